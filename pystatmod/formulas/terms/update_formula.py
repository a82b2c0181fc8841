"""Changing a formula: R's ``update.formula``."""

from dataclasses import replace

from pystatmod.formulas.syntax.parser import check_nesting
from pystatmod.formulas.syntax.tree import Node, Number, map_children
from pystatmod.formulas.terms.formula import Formula, as_formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, as_terms, substitute_dot


def update_formula(old: FormulaLike, new: FormulaLike) -> Formula:
    """R's ``update.formula``: ``new`` with each ``.`` replaced by that side of ``old``.

    The result is simplified to a sum of terms. If ``new`` has no left side it keeps the old one.

    Examples
    --------
    >>> update_formula("y ~ a * b", "log(.) ~ . - a:b + x")
    log(y) ~ a + b + x
    """
    before, change = as_formula(old), as_formula(new)
    lhs = change.lhs or before.lhs
    if change.lhs and before.lhs:
        lhs = substitute_dot(change.lhs, before.lhs)
    updated = Formula(lhs, substitute_dot(change.rhs, before.rhs))
    check_nesting(updated.node)
    simplified = as_terms(updated).simplified()
    return Formula(lhs, _as_in_labels(simplified.rhs))


def _as_in_labels(node: Node) -> Node:
    """R rebuilds the right side from the labels of its terms, in which ``2L`` is ``2``."""
    return (
        replace(node, integer=False)
        if isinstance(node, Number)
        else map_children(node, _as_in_labels)
    )
