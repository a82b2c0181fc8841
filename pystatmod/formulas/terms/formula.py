"""The formula object, and the ways to make one."""

import functools

from pystatmod.formulas.syntax.deparse import deparse, deparse_lines
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Group, Node, Operation, Unary, variable_names
from pystatmod.rbase.conditions import FormulaError
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.storage.pickling import Stored


class Formula(Stored):
    """A model formula: the syntax trees of its sides. ``lhs`` is None if it has no response.

    ``str`` gives R's text on one line, and ``repr`` breaks it into lines as R prints it.
    """

    def __init__(self, lhs: Node | None, rhs: Node) -> None:
        self.lhs = lhs
        self.rhs = rhs

    @property
    def node(self) -> Node:
        """The whole formula as one expression."""
        return Unary("~", self.rhs) if self.lhs is None else Operation(("~",), (self.lhs, self.rhs))

    @functools.cached_property
    def has_dot(self) -> bool:
        """Whether ``.`` appears on the right."""
        return "." in variable_names(self.rhs)

    @functools.cached_property
    def _text(self) -> str:
        return deparse(self.node)

    def to_text(self, digits: int | None = None) -> str:
        """The text of R's ``print(formula)``."""
        return "\n".join(deparse_lines(self.node))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return for_console(self.to_text())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and (self.lhs, self.rhs) == (other.lhs, other.rhs)

    def __hash__(self) -> int:
        return hash(self._text)


@functools.lru_cache(maxsize=512)
def read_formula(text: str) -> Formula:
    if not text.strip():
        raise FormulaError("malformed formula: the text is empty")
    node = parse(text)
    while isinstance(node, Group):
        node = node.inner
    match node:
        case Operation(("~",), (lhs, rhs)):
            return Formula(lhs, rhs)
        case Operation(("~", *_), (_, _, extra, *_)) | Unary("~", Unary("~") as extra):
            raise extra.error("malformed formula: it has more than one ~")
        case Unary("~", rhs):
            return Formula(None, rhs)
    raise node.error("malformed formula: it needs a ~, as in 'y ~ x'")


def as_formula(object: object) -> Formula:
    """R's ``as.formula``: the formula that a text spells, or that of a terms object or a fit.

    Examples
    --------
    >>> as_formula("lot1~log( u )")
    lot1 ~ log(u)
    """
    if isinstance(object, str):
        return read_formula(object)
    if isinstance(object, Formula):
        return object
    held = getattr(object, "terms", object)
    formula = getattr(held, "formula", None)
    if isinstance(formula, Formula):
        return formula
    raise FormulaError(f"a formula must be text such as 'y ~ x': found {type(object).__name__}")
