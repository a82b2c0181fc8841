"""The syntax tree of an R expression."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pystatmod.rbase.conditions import FormulaError

# How tightly each operator binds. Any %op% ranks as %%.
_PRECEDENCE = {
    operator: rank
    for rank, operators in enumerate(
        ["~", "| ||", "& &&", "", "< > <= >= == !=", "+ -", "* /", "%%", ":", "", "^", "$ :: :::"],
        start=1,
    )
    for operator in operators.split()
}
PREFIX_PRECEDENCE = {"~": 1, "!": 4, "+": 10, "-": 10}
CONSTANTS = (
    "TRUE",
    "FALSE",
    "NULL",
    "NA",
    "NA_real_",
    "NA_integer_",
    "NA_character_",
    "Inf",
    "NaN",
)
KEYWORDS = ("if", "else", "for", "in", "while", "repeat", "function", "break", "next")


def precedence(operator: str) -> int:
    """The rank of a binary operator, higher for tighter; 0 for anything else."""
    return _PRECEDENCE.get("%%" if operator.startswith("%") else operator, 0)


class Span(NamedTuple):
    """The piece of text that a node was read from."""

    text: str = ""
    start: int = 0
    end: int = 0


@dataclass(frozen=True, slots=True)
class Node:
    """An expression. Nodes are equal when they mean the same, wherever they were written."""

    span: Span = field(default=Span(), compare=False, repr=False, kw_only=True)

    def error(self, message: str) -> FormulaError:
        """An error that points at this node."""
        return FormulaError(message, *self.span)


@dataclass(frozen=True, slots=True)
class Name(Node):
    """A variable or function name, without backticks."""

    name: str


@dataclass(frozen=True, slots=True)
class Number(Node):
    """A number; ``integer`` if it was written with R's ``L``."""

    value: float
    integer: bool = False


@dataclass(frozen=True, slots=True)
class String(Node):
    """Quoted text."""

    value: str


@dataclass(frozen=True, slots=True)
class Constant(Node):
    """One of ``CONSTANTS``."""

    word: str


@dataclass(frozen=True, slots=True)
class Group(Node):
    """An expression in parentheses."""

    inner: Node


@dataclass(frozen=True, slots=True)
class Unary(Node):
    """A prefix operator and its operand."""

    operator: str
    operand: Node


@dataclass(frozen=True, slots=True)
class Operation(Node):
    """Operands joined from the left by operators of one rank: a long sum is wide, not deep."""

    operators: tuple[str, ...]
    operands: tuple[Node, ...]


class Argument(NamedTuple):
    """An argument of a call. The value is None in an empty slot, as in ``x[, 1]``."""

    name: str | None
    value: Node | None


@dataclass(frozen=True, slots=True)
class Apply(Node):
    """A call ``target(...)``, or by ``bracket`` an index ``target[...]`` or ``target[[...]]``."""

    target: Node
    arguments: tuple[Argument, ...]
    bracket: str = "("

    @property
    def function(self) -> str | None:
        """The name of the function called, without a prefix such as ``stats::``."""
        match self.bracket, self.target:
            case "(", Name(name) | Operation(("::" | ":::",), (Name(), Name(name))):
                return name
        return None


def children(node: Node) -> Sequence[Node]:
    """The expressions directly inside ``node``. A function's name is not one."""
    match node:
        case Group(inner) | Unary(_, inner):
            return (inner,)
        case Operation(_, operands):
            return operands
        case Apply(target, arguments):
            values = [value for _, value in arguments if value is not None]
            return values if node.function else [target, *values]
    return ()


def walk(node: Node) -> Iterator[Node]:
    """``node`` and everything inside it, from left to right."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(children(node)))


def variable_names(node: Node) -> list[str]:
    """R's ``all.vars``: the distinct names that an expression uses, other than of functions."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def join(operator: str, operands: Sequence[Node]) -> Node:
    """The operands with ``operator`` between them; a single one is returned as it is."""
    if len(operands) == 1:
        return operands[0]
    return Operation((operator,) * (len(operands) - 1), tuple(operands))


def map_children(node: Node, change: Callable[[Node], Node]) -> Node:
    """A copy of ``node`` with ``change`` applied to each of its children."""
    match node:
        case Group(inner):
            return replace(node, inner=change(inner))
        case Unary(_, operand):
            return replace(node, operand=change(operand))
        case Operation(_, operands):
            return replace(node, operands=tuple(map(change, operands)))
        case Apply(target, arguments):
            changed = tuple(Argument(name, value and change(value)) for name, value in arguments)
            target = target if node.function else change(target)
            return replace(node, target=target, arguments=changed)
    return node
