"""Writing a syntax tree as R writes it: its spacing, its quoting and its line breaks."""

import math

from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import (
    Apply,
    Constant,
    Group,
    Name,
    Node,
    Number,
    Operation,
    String,
    Unary,
)
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.cells import escape
from pystatmod.rbase.values.make_names import is_syntactic

_UNSPACED = frozenset(["/", "^", ":", "%%", "%/%", "$", "::", ":::"])


def quote_name(name: str) -> str:
    """``name``, in backticks unless R could read it bare."""
    return name if is_syntactic(name) else "`" + escape(name).replace("`", "\\`") + "`"


def deparse(node: Node) -> str:
    """R's text for an expression, on one line."""
    return _Deparser(math.inf).lines_of(node)[0]


def term_label(node: Node) -> str:
    """R's text for a variable in the name of a term or coefficient, where ``2L`` is ``2``."""
    return _Deparser(math.inf, mark_integers=False).lines_of(node)[0]


def column_label(node: Node) -> str:
    """R's name for a variable in a model frame, where a bare name has no backticks."""
    return node.name if isinstance(node, Name) else deparse(node)


def deparse_lines(r_source: str | Node, cutoff: int = 60) -> list[str]:
    """The lines of R's ``deparse(quote(r_source), width.cutoff=cutoff)``."""
    return _Deparser(cutoff).lines_of(parse(r_source) if isinstance(r_source, str) else r_source)


class _Deparser:
    """A line ends at the first comma or spaced operator that comes after ``cutoff`` bytes."""

    def __init__(self, cutoff: float, mark_integers: bool = True) -> None:
        self.cutoff = cutoff
        self.mark_integers = mark_integers
        self.lines: list[list[str]] = [[]]
        self.width = 0
        self.indent = 0

    def lines_of(self, node: Node) -> list[str]:
        self.write(node)
        return ["".join(line) for line in self.lines]

    def put(self, text: str) -> None:
        self.lines[-1].append(text)
        self.width += len(text.encode(errors="replace"))

    def wrap(self, indent: int) -> None:
        """Start a new line at this indent if the present one is full."""
        if self.width > self.cutoff:
            self.lines.append([])
            self.width, self.indent = 0, indent
            self.put(" " * (2 * indent + 2 * min(indent, 4)))

    def write(self, node: Node) -> None:
        match node:
            case Name(name):
                self.put(quote_name(name))
            case Number(value, True):
                self.put(f"{value:.0f}" + "L" * self.mark_integers)
            case Number(value):
                self.put(number_text(value))
            case String(text):
                self.put(escape(text, quote=True))
            case Constant(word):
                self.put(word)
            case Group(inner):
                self.put("(")
                self.write(inner)
                self.put(")")
            case Unary(operator, operand):
                self.put(operator)
                self.write(operand)
            case Operation():
                self.write_operation(node)
            case Apply():
                self.write_apply(node)

    def write_operation(self, node: Operation) -> None:
        outer = self.indent
        self.write(node.operands[0])
        for operator, operand in zip(node.operators, node.operands[1:], strict=True):
            self.put(operator if operator in _UNSPACED else f" {operator} ")
            if operator not in _UNSPACED:
                self.wrap(outer + 1)
            self.write(operand)
            self.indent = outer

    def write_apply(self, node: Apply) -> None:
        outer = self.indent
        self.write(node.target)
        self.put(node.bracket)
        for position, (name, value) in enumerate(node.arguments):
            if position:
                self.put(", ")
                self.wrap(outer + 1)
            if name is not None:
                self.put(f"{quote_name(name)} = ")
            if value is not None:
                self.write(value)
        self.put(")" if node.bracket == "(" else "]" * len(node.bracket))
        self.indent = outer
