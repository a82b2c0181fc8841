"""The terms that a ``scope`` offers to drop or add, and the columns of those to add."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.formulas.design.design import compact_design, rebuilt_matrix
from pystatmod.formulas.terms.terms_formula import Terms, as_terms
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.arguments import as_matrix, refuse
from pystatmod.rbase.conditions import StatModError, gathered_warnings, warn, warn_defect
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions
from pystatmod.stats.fit_data import design_of, frame_of
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.selection.marginality import addable, droppable, scope_terms, term_sets
from pystatmod.stats.selection.term_table import NO_CHANGE, TermOptions


def _is_formula(scope: Any) -> bool:
    return (
        "~" in scope if isinstance(scope, str) else not np.iterable(scope) or "terms" in dir(scope)
    )


def _as_labels(scope: Any) -> list[str]:
    return [scope] if isinstance(scope, str) else [str(label) for label in scope]


def term_numbers(labels: Sequence[str], terms: Terms) -> list[int]:
    """The number that ``assign`` gives to each of these terms."""
    numbers = {term: number for number, term in enumerate(term_sets(terms), 1)}
    found = []
    for label in labels:
        spelt = list(term_sets(as_terms(f"~ {label}")))
        if len(spelt) != 1 or spelt[0] not in numbers:
            raise StatModError(
                f"scope is not a subset of term labels: found {label!r}, among {terms.term_labels}"
            )
        found.append(numbers[spelt[0]])
    return found


def labels_to_drop(fit: LinearFit, scope: Any) -> list[str]:
    terms = frame_of(fit).terms
    if scope is None:
        return droppable(terms)
    return scope_terms(terms, scope).term_labels if _is_formula(scope) else _as_labels(scope)


def labels_to_add(fit: LinearFit, scope: Any) -> list[str]:
    if scope is None:
        raise StatModError("no terms in scope: give the largest model, or the labels of terms")
    terms = frame_of(fit).terms
    labels = addable(terms, scope_terms(terms, scope)) if _is_formula(scope) else _as_labels(scope)
    if not labels:
        raise StatModError("no terms in scope for adding to object")
    return labels


@dataclass(frozen=True, eq=False, repr=False)
class Candidates:
    """A model matrix with every term to add.

    ``own`` marks the model's columns, and ``joined`` those of the model with each term. ``rows``
    marks the fit's rows that have all the values, if some do not.
    """

    labels: list[str]
    x: DesignMatrix
    own: Mask
    joined: list[Mask]
    rows: Mask | None


def _wider_design(
    fit: LinearFit, terms: Terms, scope: Scope
) -> tuple[DesignMatrix, Positions, Mask | None]:
    frame = frame_of(fit).with_terms(terms, scope)
    design = compact_design(replace(frame, suspect=()), design_of(fit).contrasts)
    x = design.matrix
    complete = np.isfinite(x @ np.ones(x.shape[1]))
    if complete.all():
        return x, design.assign, None
    doubtful = np.asarray(x[~complete])
    infinite = np.isinf(doubtful) & ~np.isnan(doubtful).any(axis=1, keepdims=True)
    refuse(infinite, doubtful, "NA/NaN/Inf in a term of scope", frame.index[~complete])
    if not (kept := int(complete.sum())):
        raise StatModError("no row has a value for every term of scope")
    warn(f"using the {kept}/{len(x)} row{'s' * (kept != 1)} from a combined fit")
    return x[complete], design.assign, complete


def _given_design(x: Any, rows: int) -> tuple[Matrix, Positions]:
    matrix, assign = as_matrix(x, "x"), getattr(x, "attrs", {}).get("assign", ())
    if matrix.shape != (rows, len(assign)):
        raise StatModError(
            f"x must be the model_matrix of the model with every term of scope, in its {rows} rows"
        )
    return np.asfortranarray(matrix), np.array(assign)


def _kept_labels(terms: Terms, wider: Terms, options: TermOptions) -> list[str]:
    """The model's own terms. R misses an interaction that the wider formula spells another way."""
    missed = [label for label in terms.term_labels if label not in wider.term_labels]
    if not (options.compat and missed):
        return terms.term_labels
    warn_defect(
        "add1-lost-term",
        options.function,
        f"these are R's numbers, but R leaves {', '.join(missed)} out of every model that it "
        "compares here",
        "use compat=False for the right ones",
    )
    return [label for label in terms.term_labels if label not in missed]


def _coded_apart(fit: LinearFit, found: Candidates, scope: Scope) -> dict[int, DesignMatrix]:
    """The true matrices of the models that the wider formula gives other columns, by place.

    A factor has a column for each level if the term lacks a margin, which another may supply.
    """
    frame, design = frame_of(fit), design_of(fit)
    apart = {0: design.matrix} if design.matrix.shape[1] != found.own.sum() else {}
    present = set(term_sets(frame.terms))
    if frame.terms.intercept:
        present.add(frozenset())

    def has_margins(terms: Terms) -> bool:
        return all(term - {name} in present for term in term_sets(terms) for name in term)

    is_nested = has_margins(frame.terms)
    for place, (label, columns) in enumerate(zip(found.labels, found.joined, strict=True), 1):
        if is_nested and has_margins(as_terms(f"~ {label}")):
            continue
        with gathered_warnings():
            larger = frame.with_terms(scope_terms(frame.terms, f"~ . + {label}"), scope)
        x = rebuilt_matrix(replace(larger, suspect=()), design.contrasts, compact=True)
        if x.shape[1] != columns.sum():
            apart[place] = x
    return apart


def _recoded(found: Candidates, apart: dict[int, DesignMatrix], options: TermOptions) -> Candidates:
    """The candidates with those matrices beside the wider one, unless R is to be followed."""
    if options.compat:
        rows = ", ".join([NO_CHANGE, *found.labels][place] for place in apart)
        warn_defect(
            "add1-lost-term",
            options.function,
            "these are R's numbers, but R codes factors as if every term of the scope were in "
            f"the model, and so fits the wrong columns for {rows}",
            "use compat=False for the right ones",
        )
        return found
    kept = slice(None) if found.rows is None else found.rows
    blocks = [np.asarray(found.x), *(np.asarray(x)[kept] for x in apart.values())]
    sources = np.repeat([-1, *apart], [block.shape[1] for block in blocks])
    own, *joined = (
        sources == place if place in apart else np.pad(columns, (0, len(sources) - len(columns)))
        for place, columns in enumerate([found.own, *found.joined])
    )
    return replace(found, x=np.asfortranarray(np.hstack(blocks)), own=own, joined=joined)


def candidates(
    fit: LinearFit, labels: list[str], options: TermOptions, scope: Scope, given: Any = None
) -> Candidates:
    terms, rows = frame_of(fit).terms, None
    wider = scope_terms(terms, f"~ . + {' + '.join(labels)}")
    numbers = term_numbers(labels, wider)
    if given is None:
        x, assign, rows = _wider_design(fit, wider, scope)
    else:
        x, assign = _given_design(given, len(fit.glm_state.mu))
    kept = _kept_labels(terms, wider, options)
    own = np.isin(assign, [0, *term_numbers(kept, wider)])
    found = Candidates(labels, x, own, [own | (assign == number) for number in numbers], rows)
    if given is None and kept == terms.term_labels and (apart := _coded_apart(fit, found, scope)):
        return _recoded(found, apart, options)
    return found
