"""Which terms can leave or join a model without parting an interaction from its margins."""

from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms, as_terms
from pystatmod.formulas.terms.update_formula import update_formula
from pystatmod.rbase.conditions import StatModError

Term = frozenset[str]


def term_sets(terms: Terms) -> dict[Term, str]:
    """The label of each term under its variables, so that ``a:b`` is ``b:a``."""
    return {
        frozenset(terms.variable_labels[position] for position, _ in coding): label
        for coding, label in zip(terms.codings, terms.term_labels, strict=True)
    }


def scope_terms(model: Terms, scope: FormulaLike) -> Terms:
    """The terms of a scope's formula, in which ``.`` is the model."""
    return as_terms(update_formula(model, scope))


def _without(whole: Terms, part: Terms, complaint: str) -> dict[Term, str]:
    every, some = term_sets(whole), term_sets(part)
    if strays := [label for term, label in some.items() if term not in every]:
        raise StatModError(complaint.format(", ".join(f"‘{label}’" for label in strays)))
    return {term: label for term, label in every.items() if term not in some}


def droppable(model: Terms, lower: Terms | None = None) -> list[str]:
    """The terms above ``lower`` that are not a margin of another."""
    free = term_sets(model)
    if lower is not None and free:
        free = _without(model, lower, "lower scope has term {} not included in model")
    return [label for term, label in free.items() if not any(term < other for other in free)]


def addable(model: Terms, upper: Terms | None) -> list[str]:
    """The terms of ``upper`` whose margins in it are all in the model."""
    if upper is None or not upper.codings:
        return []
    free = _without(upper, model, "upper scope must hold every term of the model: it lacks {}")
    return [label for term, label in free.items() if not any(other < term for other in free)]
