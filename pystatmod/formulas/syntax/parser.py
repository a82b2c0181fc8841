"""Reading R text into a syntax tree, by precedence climbing. Nothing is ever run."""

import functools
import math

from pystatmod.formulas.limits import MAX_LENGTH, MAX_NESTING
from pystatmod.formulas.syntax.tokens import Token, tokenize
from pystatmod.formulas.syntax.tree import (
    CONSTANTS,
    KEYWORDS,
    PREFIX_PRECEDENCE,
    Apply,
    Argument,
    Constant,
    Group,
    Name,
    Node,
    Number,
    Operation,
    Span,
    String,
    Unary,
    children,
    precedence,
)
from pystatmod.rbase.conditions import FormulaError

_TOO_DEEP = f"the formula is nested more than {MAX_NESTING} deep"
_ASSIGNMENT = "; a formula cannot assign"
_HINTS = {
    "=": "; write ~ between the sides of a formula and == to compare",
    "<-": f"{_ASSIGNMENT}: to compare with a negative number write '< -'",
    "<<-": _ASSIGNMENT,
    "->": _ASSIGNMENT,
    "name": "; an operator is missing, or a name with spaces needs `backticks`",
}


@functools.lru_cache(maxsize=512)
def parse(text: str) -> Node:
    """The syntax tree of one R expression."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}")
    parser = _ExpressionParser(text)
    node = parser.expression()
    parser.expect("end")
    check_nesting(node)
    return node


def check_nesting(node: Node) -> None:
    """Refuse a tree so deep that walking it could overflow Python's stack."""
    level = [node]
    for _ in range(MAX_NESTING + 1):
        level = [child for parent in level for child in children(parent)]
        if not level:
            return
    raise level[0].error(_TOO_DEEP)


class _ExpressionParser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokenize(text)
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def expect(self, kind: str, opener: Token | None = None) -> None:
        if self.next.kind == "end" and opener:
            raise self.error(f"malformed formula: {opener.text!r} is never closed", opener)
        if self.next.kind != kind:
            raise self.unexpected(self.next)
        self.position += 1

    def error(self, message: str, token: Token) -> FormulaError:
        return FormulaError(message, self.text, token.start, token.end)

    def unexpected(self, token: Token) -> FormulaError:
        what = "end of input" if token.kind == "end" else repr(token.text[:40])
        hint = _HINTS.get(token.kind, "")
        return self.error(f"malformed formula: unexpected {what}{hint}", token)

    def since(self, first: Token) -> Span:
        return Span(self.text, first.start, self.tokens[self.position - 1].end)

    def expression(self, above: int = 0) -> Node:
        """Read on while the operators bind more tightly than ``above``."""
        first = self.next
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            raise self.error(_TOO_DEEP, first)
        node = self.operand()
        while (rank := precedence(self.next.kind)) > above:
            operators, operands = list[str](), [node]
            while precedence(self.next.kind) == rank:
                if operators and rank == precedence("=="):
                    raise self.unexpected(self.next)
                operators.append(self.take().kind)
                # Only ^ is right-associative.
                operands.append(self.expression(rank - (operators[-1] == "^")))
            node = Operation(tuple(operators), tuple(operands), span=self.since(first))
        self.depth -= 1
        return node

    def operand(self) -> Node:
        first = self.take()
        if first.kind in PREFIX_PRECEDENCE:
            inner = self.expression(PREFIX_PRECEDENCE[first.kind])
            return Unary(first.kind, inner, span=self.since(first))
        node: Node
        if first.kind == "(":
            inner = self.expression()
            self.expect(")", first)
            node = Group(inner, span=self.since(first))
        else:
            node = self.atom(first)
        for _ in range(MAX_NESTING + 1):
            if self.next.kind in ("$", "::", ":::"):
                operator, member = self.take().kind, self.take()
                if member.kind not in ("name", "quoted", "string"):
                    raise self.unexpected(member)
                node = Operation((operator,), (node, self.atom(member)), span=self.since(first))
            elif self.next.kind in ("(", "[", "[["):
                opener = self.take()
                node = Apply(node, self.arguments(opener), opener.kind, span=self.since(first))
            else:
                return node
        raise self.error(_TOO_DEEP, first)

    def atom(self, token: Token) -> Node:
        kind, word, span = token.kind, token.text, Span(self.text, token.start, token.end)
        if kind == "name" and word in KEYWORDS:
            raise self.error(
                f"R's '{word}' cannot be used in a formula; write `{word}` for a variable", token
            )
        if kind == "name" and word in CONSTANTS:
            return Constant(word, span=span)
        if kind in ("name", "quoted"):
            return Name(word, span=span)
        if kind == "string":
            return String(word, span=span)
        if kind != "number":
            raise self.unexpected(token)
        digits = word.removesuffix("L")
        try:
            value = float.fromhex(digits) if digits[:2] in ("0x", "0X") else float(digits)
        except OverflowError:
            value = math.inf
        if value == math.inf:
            return Constant("Inf", span=span)
        return Number(value, word != digits and value.is_integer() and value < 2**31, span=span)

    def arguments(self, opener: Token) -> tuple[Argument, ...]:
        closer = ")" if opener.kind == "(" else "]"
        arguments = []
        more = self.next.kind != closer
        while more:
            name = None
            named = self.next.kind in ("name", "quoted", "string")
            if named and self.tokens[self.position + 1].kind == "=":
                name = self.take().text
                self.take()
            empty = self.next.kind in (",", closer, "end")
            arguments.append(Argument(name, None if empty else self.expression()))
            more = self.next.kind == ","
            self.position += more
        for _ in opener.kind:
            self.expect(closer, opener)
        return tuple(arguments)
