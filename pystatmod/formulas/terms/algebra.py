"""The algebra of model terms: what ``+ - * : / ^ %in%`` mean on the right of a formula.

A term is a set of variables, held as the bits of an integer. A list of terms is a dict of them,
which keeps the order of first appearance.
"""

import functools
import operator
from collections.abc import Iterable
from typing import TypeAlias

from pystatmod.formulas.limits import MAX_TERM_STEPS, MAX_TERMS
from pystatmod.formulas.syntax.tree import Constant, Group, Node, Number, Operation, String, Unary

TermSet: TypeAlias = dict[int, None]

MODEL_OPERATORS = frozenset(["+", "-", "*", "/", ":", "^", "%in%"])


def members(term: int) -> tuple[int, ...]:
    """The positions of a term's variables, in order."""
    positions = []
    while term:
        positions.append(term.bit_length() - 1)
        term ^= 1 << positions[-1]
    return tuple(reversed(positions))


class Expansion:
    """The variables, terms and intercept of a formula, found in one pass from left to right."""

    def __init__(self, lhs: Node | None, rhs: Node) -> None:
        self.variables: dict[Node, int] = {} if lhs is None else {lhs: 0}
        self.intercept = True
        self._steps = 0
        self.terms = list(self._expand(rhs, adding=True))

    def _expand(self, node: Node, adding: bool) -> TermSet:
        match node:
            case Group(inner) | Unary("+", inner):
                return self._expand(inner, adding)
            case Unary("-", inner):
                self._expand(inner, not adding)
                return {}
            case Number(0 | 1) | Constant("TRUE" | "FALSE"):
                one = node.value == 1 if isinstance(node, Number) else node.word == "TRUE"
                self.intercept = one == adding
                return {}
            case Constant("NULL"):
                return {}
            case Number() | Constant():
                raise node.error(
                    "invalid model formula: the only numbers that are terms are 0 and 1"
                )
            case String():
                raise node.error("invalid term in model formula: quote a name with `backticks`")
            case Unary("~") | Operation(("~", *_)):
                raise node.error("malformed formula: it has more than one ~")
            case Operation(operators) if operators[-1] in MODEL_OPERATORS:
                return self._expand_operation(node, adding)
        self._spend(1, node)
        return {1 << self.variables.setdefault(node, len(self.variables)): None}

    def _expand_operation(self, node: Operation, adding: bool) -> TermSet:
        # In a %% b %in% c, everything up to the last foreign operator is one variable.
        start = max(i * (s not in MODEL_OPERATORS) for i, s in enumerate(node.operators, 1))
        head = Operation(node.operators[:start], node.operands[: start + 1], span=node.span)
        terms = self._expand(head if start else node.operands[0], adding)
        for symbol, operand in zip(node.operators[start:], node.operands[start + 1 :], strict=True):
            if symbol == "^":
                terms = self._power(terms, operand)
            else:
                right = self._expand(operand, adding != (symbol == "-"))
                terms = self._combine(terms, symbol, right, operand)
            self._check_count(terms, operand)
        return terms

    def _combine(self, left: TermSet, symbol: str, right: TermSet, node: Node) -> TermSet:
        self._spend(len(right), node)
        if symbol == "+":
            left.update(right)
        elif symbol == "-":
            for term in right:
                left.pop(term, None)
        elif symbol == ":":
            return self._products(left, right, node)
        elif symbol == "%in%":
            return self._products(left, [self._union(right, node)], node)
        # In R, crossing or nesting with nothing on the left, as in 1 * a, leaves nothing.
        elif left and symbol == "*":
            left.update(right | self._products(left, right, node))
        elif left:
            left.update(self._products(right, [self._union(left, node)], node))
        return left

    def _power(self, terms: TermSet, exponent: Node) -> TermSet:
        if not (isinstance(exponent, Number) and 2 <= exponent.value < 2**31):
            raise exponent.error(
                "invalid power in formula: it must be a number from 2 up; for arithmetic use I()"
            )
        result = terms
        for _ in range(int(exponent.value) - 1):
            previous, result = result, self._products(terms, result, exponent)
            if list(previous) == list(result):
                break
        return result

    def _products(self, left: TermSet, right: TermSet | list[int], node: Node) -> TermSet:
        self._spend(len(left) * len(right), node)
        products = dict.fromkeys([first | second for first in left for second in right])
        self._check_count(products, node)
        return products

    def _union(self, terms: TermSet, node: Node) -> int:
        self._spend(len(terms), node)
        return functools.reduce(operator.or_, terms, 0)

    def _spend(self, steps: int, node: Node) -> None:
        # A step takes longer, and more memory, as the variables and so the integers grow.
        self._steps += steps * (1 + len(self.variables) // 2000)
        if self._steps > MAX_TERM_STEPS or len(self.variables) > MAX_TERMS:
            raise node.error(f"the formula expands to too many terms; the limit is {MAX_TERMS}")

    @staticmethod
    def _check_count(terms: TermSet, node: Node) -> None:
        if len(terms) > MAX_TERMS:
            raise node.error(f"the formula expands to too many terms; the limit is {MAX_TERMS}")


def with_margins(terms: Iterable[tuple[int, ...]]) -> list[tuple[tuple[int, bool], ...]]:
    """Pair each variable of each term with whether the term without it is already in the model.

    If it is, a factor is coded by contrasts; if not, it needs a column for every level.
    """
    # For each variable, the earlier terms that hold it, as bits.
    holders: dict[int, int] = {}
    coded = []
    for position, term in enumerate(terms):
        # The terms that hold all the variables before each one, and all those after it.
        before, after = [-1], [-1]
        for first, last in zip(term[:-1], term[:0:-1], strict=True):
            before.append(before[-1] & holders.get(first, 0))
            after.append(after[-1] & holders.get(last, 0))
        covered = [bool(a & b) for a, b in zip(before, reversed(after), strict=True)]
        coded.append(tuple(zip(term, covered, strict=True)))
        for variable in term:
            holders[variable] = holders.get(variable, 0) | 1 << position
    return coded
