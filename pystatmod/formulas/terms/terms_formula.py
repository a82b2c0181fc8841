"""R's terms object: the variables and terms that a formula expands to."""

import copy
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.formulas.syntax.deparse import column_label, deparse_lines, term_label
from pystatmod.formulas.syntax.tree import (
    Apply,
    Argument,
    Constant,
    Group,
    Name,
    Node,
    Number,
    Operation,
    Unary,
    join,
    map_children,
    precedence,
    variable_names,
    walk,
)
from pystatmod.formulas.terms.algebra import MODEL_OPERATORS, Expansion, members, with_margins
from pystatmod.formulas.terms.formula import Formula, as_formula
from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.checking import checked
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.print_ import show_matrix, show_vector
from pystatmod.rbase.storage.pickling import Stored

DOT = Name(".")


class Terms(Stored):
    """The expansion of a formula that has no ``.`` left in it. It never changes once made.

    Attributes
    ----------
    formula : Formula
    variables : tuple of Node
        The response, if any, then the other variables in order of appearance.
    variable_names : tuple of str
        Their names in a model frame.
    term_labels, order : list
        Each term's name, and its number of variables.
    intercept, response : bool
    offsets : tuple of int
        The 0-based positions in ``variables`` of the ``offset()`` calls.
    codings : list
        For each term, pairs of a variable's position and whether contrasts suffice for it.
    remembered : dict
        By variable name, the arguments that make ``poly``, ``ns``, ``bs`` or ``scale`` treat
        new data as they treated the training data.
    """

    def __init__(self, formula: Formula, keep_order: bool = False) -> None:
        expansion = Expansion(formula.lhs, formula.rhs)
        self.formula = formula
        self.response = formula.lhs is not None
        self.intercept = expansion.intercept
        self.variables = tuple(expansion.variables)
        self.variable_names = tuple(map(column_label, self.variables))
        self.variable_labels = tuple(map(term_label, self.variables))
        self.offsets = tuple(
            position
            for position, node in enumerate(self.variables)
            if position >= self.response
            and isinstance(node, Apply)
            and node.target == Name("offset")
        )
        offset_bits = sum(1 << position for position in self.offsets)
        terms = [members(term) for term in expansion.terms if not term & offset_bits]
        self.codings = with_margins(terms if keep_order else sorted(terms, key=len))
        self._labels = [
            ":".join(self.variable_labels[position] for position, _ in coding)
            for coding in self.codings
        ]
        self.remembered: Mapping[str, Mapping[str, Any]] = {}

    @property
    def term_labels(self) -> list[str]:
        return list(self._labels)

    @property
    def order(self) -> list[int]:
        return [len(coding) for coding in self.codings]

    @property
    def factors(self) -> pd.DataFrame:
        """Variables by terms: 0 if absent, 1 if coded by contrasts, 2 if by every level."""
        codes = np.zeros((len(self.variables), len(self.codings)), dtype=np.int64)
        for column, coding in enumerate(self.codings):
            for position, by_contrasts in coding:
                codes[position, column] = 1 if by_contrasts else 2
        return pd.DataFrame(codes, index=list(self.variable_labels), columns=self._labels)

    def used_variables(self) -> list[int]:
        """The positions of the response, the offsets and the variables that are in a term."""
        in_terms = (position for coding in self.codings for position, _ in coding)
        return sorted({*range(self.response), *self.offsets, *in_terms})

    def remembering(self, remembered: Mapping[str, Mapping[str, Any]]) -> Self:
        """These terms with the training values of their data-dependent variables."""
        if not remembered:
            return self
        twin = copy.copy(self)
        twin.remembered = remembered
        return twin

    def with_formula(self, formula: Formula) -> Self:
        """These terms under another spelling of their formula."""
        twin = copy.copy(self)
        twin.formula = formula
        return twin

    def with_variables(self, variables: Iterable[Node]) -> Self:
        """These terms with other expressions for working out the variables."""
        twin = copy.copy(self)
        twin.variables = tuple(variables)
        return twin

    def without_response(self) -> "Terms":
        """R's ``delete.response``. The other variables and the terms keep their order."""
        if not self.response:
            return self
        twin = self.with_formula(Formula(None, self.formula.rhs))
        twin.response = False
        # A response that is also part of an interaction is still needed.
        twin.codings = [() if coding == ((0, True),) else coding for coding in self.codings]
        if not any(position == 0 for coding in twin.codings for position, _ in coding):
            twin.variables = self.variables[1:]
            twin.variable_names = self.variable_names[1:]
            twin.variable_labels = self.variable_labels[1:]
            twin.offsets = tuple(position - 1 for position in self.offsets)
            twin.codings = [tuple((p - 1, by) for p, by in coding) for coding in twin.codings]
        return twin

    def simplified(self, keep: Iterable[int] | None = None) -> Formula:
        """The formula as a plain sum of its terms, or of those at ``keep``, and its offsets."""
        codings = self.codings if keep is None else [self.codings[i] for i in keep]
        terms = [[self.variables[position] for position, _ in coding] for coding in codings]
        terms += [[self.variables[position]] for position in self.offsets]
        alone = self.intercept and [len(term) for term in terms] == [1]
        parts = [_term_node(term, alone) for term in terms if term] or [Number(1.0)]
        if self.intercept:
            return Formula(self.formula.lhs, join("+", parts))
        operators = ("+",) * (len(parts) - 1) + ("-",)
        return Formula(self.formula.lhs, Operation(operators, (*parts, Number(1.0))))

    def to_text(self, digits: int | None = None) -> str:
        """The text of R's ``print(terms(formula))``."""
        listed = Apply(Name("list"), tuple(Argument(None, node) for node in self.variables))
        factors, labels = self.factors.to_numpy(), self._labels
        attributes = {
            "variables": "\n".join(deparse_lines(listed)),
            "offset": show_vector(np.array(self.offsets) + 1) if self.offsets else None,
            "factors": show_matrix(factors, self.variable_labels, labels)
            if labels
            else "integer(0)",
            "term.labels": show_vector(np.array(labels, dtype=object))
            if labels
            else "character(0)",
            "order": show_vector(np.array(self.order)) if labels else "integer(0)",
            "intercept": f"[1] {self.intercept:d}",
            "response": f"[1] {self.response:d}",
            ".Environment": "<environment: R_GlobalEnv>",
        }
        shown = (f'attr(,"{name}")\n{text}' for name, text in attributes.items() if text)
        return "\n".join([self.formula.to_text(), *shown])

    def __deepcopy__(self, memo: object) -> Self:
        # A model frame keeps its terms in attrs, which pandas copies at every step.
        return self

    def __str__(self) -> str:
        return str(self.formula)

    def __repr__(self) -> str:
        return for_console(self.to_text())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Terms)
            and self.formula == other.formula
            and self._labels == other._labels
        )

    def __hash__(self) -> int:
        return hash(self.formula)


# Text such as "y ~ x", a formula, its terms, or a fit that has terms.
FormulaLike: TypeAlias = str | Formula | Terms | Fit


def _term_node(variables: Sequence[Node], alone: bool) -> Node:
    """The variables joined by colons, in parentheses where they would otherwise come apart."""

    def is_loose(node: Node) -> bool:
        if isinstance(node, Operation):
            return precedence(node.operators[0]) < precedence(":" if len(variables) > 1 else "+")
        return isinstance(node, Unary)

    if len(variables) == 1 and "|" in term_label(variables[0]):
        return Group(variables[0])
    return join(":", [Group(v) if is_loose(v) and not alone else v for v in variables])


def substitute_dot(node: Node, value: Node, inside_calls: bool = True) -> Node:
    """``node`` with ``value`` for each ``.``, in parentheses where R puts them."""
    rank = precedence(value.operators[-1]) if isinstance(value, Operation) else None
    if isinstance(value, Unary):
        rank = precedence(value.operator)

    def change(part: Node, parent: str = "") -> Node:
        match part:
            case Name("."):
                return Group(value) if rank is not None and rank <= precedence(parent) else value
            case Operation(operators, operands) if inside_calls or operators[-1] in MODEL_OPERATORS:
                # Only at the start of a sum can a sum go without parentheses.
                parents = (
                    "" if operators[0] == "+" and rank == precedence("+") else operators[0],
                    *operators,
                )
                return Operation(operators, tuple(map(change, operands, parents)), span=part.span)
            case Unary("+" | "-" as operator, operand):
                return Unary(operator, change(operand, operator), span=part.span)
            case Group(inner):
                return Group(change(inner), span=part.span)
        return map_children(part, change) if inside_calls else part

    return change(node)


@functools.lru_cache(maxsize=256)
def _expanded(formula: str | Formula, columns: tuple[str, ...] | None, keep_order: bool) -> Terms:
    """The terms, with ``.`` spelt out as the columns that the left side does not use."""
    parsed = as_formula(formula)
    if not parsed.has_dot:
        return Terms(parsed, keep_order)
    used = set(variable_names(parsed.lhs) if parsed.lhs else ())
    others = [Name(column) for column in columns or () if column not in used]
    rhs = substitute_dot(parsed.rhs, join("+", others or [Constant("NULL")]), inside_calls=False)
    if columns is None and rhs != parsed.rhs:
        dot = next(part for part in walk(parsed.rhs) if part == DOT)
        raise dot.error("'.' in formula and no 'data' argument")
    terms = Terms(Formula(parsed.lhs, rhs), keep_order)
    return terms if others else terms.with_formula(parsed)


def as_terms(
    formula: object, columns: Iterable[str] | None = None, keep_order: bool = False
) -> Terms:
    """The terms of a text, Formula or Terms. ``columns`` are the names that ``.`` stands for."""
    if isinstance(formula, Terms):
        return formula
    parsed = as_formula(formula)
    names = tuple(columns) if parsed.has_dot and columns is not None else None
    # Text is the quicker key, and errors then point into it as it was typed.
    return _expanded(formula if isinstance(formula, str) else parsed, names, keep_order)


@checked()
def terms_formula(
    x: str | Formula | Terms,
    *,
    data: TableLike | None = None,
    keep_order: bool = False,
    simplify: bool = False,
) -> Terms:
    """R's ``terms.formula``: expand a formula. ``terms(x)`` calls this.

    Parameters
    ----------
    x : str or formula
    data : table, optional
        Its columns give ``.`` its meaning.
    keep_order : bool
        Leave the terms as written, rather than main effects first.
    simplify : bool
        Rewrite the formula as a plain sum of its terms.

    Returns
    -------
    Terms
        With ``term_labels``, ``order``, ``factors``, ``intercept``, ``response``,
        ``variable_names`` and ``formula``.

    Examples
    --------
    >>> terms("y ~ a/b + x").term_labels
    ['a', 'x', 'a:b']
    """
    expanded = as_terms(x, None if data is None else Table(data), keep_order)
    return expanded.with_formula(expanded.simplified()) if simplify else expanded
