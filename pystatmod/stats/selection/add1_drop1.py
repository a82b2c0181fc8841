"""``drop1`` and ``add1``: the effect of one term at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.terms.terms_formula import Terms, as_terms
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.arguments import as_matrix, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import RDefectWarning, StatModError, quiet_floats, warn
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.stats.generalized.fit_data import current_scope, design_of, frame_of
from pystatmod.stats.generalized.refitting import Refitter, Working, score_statistic
from pystatmod.stats.linear_fit import LinearFit, check_glm
from pystatmod.stats.selection.marginality import addable, droppable, scope_terms, term_sets
from pystatmod.stats.selection.term_table import TermFits, TermOptions, TermTest, term_table


def _is_formula(scope: Any) -> bool:
    return (
        "~" in scope if isinstance(scope, str) else not np.iterable(scope) or "terms" in dir(scope)
    )


def _as_labels(scope: Any) -> list[str]:
    return [scope] if isinstance(scope, str) else [str(label) for label in scope]


def _term_numbers(labels: Sequence[str], terms: Terms) -> list[int]:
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


def _score(
    x: Matrix, working: Working, intercept: bool, offset: Vector | None, options: TermOptions
) -> float:
    """R's score statistic takes an intercept for granted, and in ``add1`` the offset again."""
    if options.test != "Rao":
        return math.nan
    right = score_statistic(x, working, intercept)
    if not options.compat or (intercept and offset is None):
        return right
    as_r = score_statistic(x, working, True, offset)
    if not math.isclose(
        as_r, right, rel_tol=1e-4, abs_tol=1e-8 * (working.weights @ working.residuals**2)
    ):
        cause = "assumes an intercept" if offset is None else "subtracts the offset twice"
        warn(
            f"these are R's numbers, but R's score test {cause} and is wrong for this model. "
            "Use compat=False for the right test",
            RDefectWarning,
        )
    return as_r


def deletions(model: LinearFit, labels: list[str], options: TermOptions) -> AnovaTable:
    terms, assign = frame_of(model).terms, design_of(model).assign
    numbers = _term_numbers(labels, terms)
    fit, refitter = model._plain_glm()
    x = refitter.problem.x
    rows = [(fit["rank"], fit["deviance"], math.nan)]
    for number in progress(numbers, "drop1"):
        refit = refitter.on_columns(x, assign != number)
        score = _score(x, refit.working, terms.intercept, None, options)
        rows.append((refit.rank, refit.deviance, score))
    ranks, deviances, scores = np.array(rows).T
    found = TermFits(labels, ranks, deviances, scores, len(x), sign=-1)
    return term_table(fit, found, options, "Single term deletions")


def _wider_design(
    fit: LinearFit, terms: Terms, scope: Scope, refitter: Refitter
) -> tuple[Matrix, Positions, Refitter]:
    """The model matrix of the fit with every candidate, in the rows that have all their values."""
    frame = frame_of(fit).with_terms(terms, scope)
    design = build_design(replace(frame, suspect=()), design_of(fit).contrasts)
    x = design.matrix
    if not math.isfinite(x.sum()):
        complete = np.asarray(~np.isnan(x).any(axis=1))
        refuse(np.isinf(x) & complete[:, None], x, "NA/NaN/Inf in a term of scope", frame.index)
        kept = int(complete.sum())
        if not kept:
            raise StatModError("no row has a value for every term of scope")
        warn(f"using the {kept}/{len(x)} row{'s' * (kept != 1)} from a combined fit")
        x, refitter = np.asfortranarray(x[complete]), refitter.in_rows(complete)
    return x, design.assign, refitter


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
    warn(
        f"these are R's numbers, but R leaves {', '.join(missed)} out of every model that it "
        "compares here. Use compat=False for the right ones",
        RDefectWarning,
    )
    return [label for label in terms.term_labels if label not in missed]


def additions(
    model: LinearFit, labels: list[str], options: TermOptions, scope: Scope, given: Any = None
) -> AnovaTable:
    terms = frame_of(model).terms
    wider = scope_terms(terms, f"~ . + {' + '.join(labels)}")
    numbers = _term_numbers(labels, wider)
    fit, refitter = model._plain_glm()
    if given is None:
        x, assign, refitter = _wider_design(model, wider, scope, refitter)
    else:
        x, assign = _given_design(given, len(refitter.mustart))
    old = np.isin(assign, [0, *_term_numbers(_kept_labels(terms, wider, options), wider)])
    base = refitter.on_columns(x, old)
    working, offset = base.working, refitter.problem.offset
    rows = [(base.rank, base.deviance, math.nan)]
    for number in progress(numbers, "add1"):
        refit = refitter.on_columns(x, old | (assign == number))
        score = _score(refit.problem.x, working, terms.intercept, offset, options)
        rows.append((refit.rank, refit.deviance, score))
    ranks, deviances, scores = np.array(rows).T
    found = TermFits(labels, ranks, deviances, scores, len(x), sign=1)
    return term_table(fit, found, options, "Single term additions")


def _options(fit: LinearFit, scale: float, test: str, k: float, compat: bool) -> TermOptions:
    check_glm(fit)
    # R cannot do this for a dglm's submodel (it has no control), so compat does not apply.
    return TermOptions.read(scale, test, k, compat and "control" in fit)


@checked()
@quiet_floats
def drop1(
    object: LinearFit,
    scope: Any = None,
    scale: float = 0,
    test: TermTest = "none",
    k: float = 2,
    *,
    compat: bool = True,
) -> AnovaTable:
    """Drop each term from a model in turn. R: ``drop1``.

    A submodel of a double glm counts as the glm that it is with the other held fixed. Test the
    mean's terms with ``scale=1``, and those of its ``dispersion_fit`` with ``scale=2``.

    Parameters
    ----------
    scope
        A formula or the labels of terms. By default, those that are not a margin of another.
    scale
        A known dispersion. By default, that of the summary.
    test
        "none", "LRT" or "Chisq" (likelihood ratio), "Rao" (score) or "F".
    k
        The penalty for each parameter in the AIC.
    compat
        R's score test is wrong for a model with no intercept. True gives it with an
        ``RDefectWarning``, and False gives the right one.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", poisson, data("warpbreaks"))
    >>> print(drop1(fit, test="Chisq").loc["wool", "LRT"].round(3))
    16.039
    """
    options = _options(object, scale, test, k, compat)
    terms = frame_of(object).terms
    if scope is None:
        labels = droppable(terms)
    else:
        labels = scope_terms(terms, scope).term_labels if _is_formula(scope) else _as_labels(scope)
    return deletions(object, labels, options)


@checked()
@quiet_floats
def add1(
    object: LinearFit,
    scope: Any,
    scale: float = 0,
    test: TermTest = "none",
    x: Any = None,
    k: float = 2,
    *,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> AnovaTable:
    """Add each of some terms to a model in turn. R: ``add1``.

    Parameters
    ----------
    scope
        The largest model, such as ``"~ . + x"`` or ``"~ .^2"``, or the labels of terms. Their
        variables are found as ``update`` finds them.
    x
        The ``model_matrix`` of the model with every term to add, if you have it already.
    compat
        R's score test is wrong for a model with an offset or no intercept, and R can lose an
        interaction that was written before its main effects. True gives R's numbers with an
        ``RDefectWarning``, and False gives the right ones.
    env
        Further variables and functions for the terms.
    scale, test, k
        As for ``drop1``.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", poisson, data("warpbreaks"))
    >>> print(add1(fit, "~ .^2", test="Chisq").loc["wool:tension", "LRT"].round(3))
    28.087
    """
    options = _options(object, scale, test, k, compat)
    terms = frame_of(object).terms
    labels = addable(terms, scope_terms(terms, scope)) if _is_formula(scope) else _as_labels(scope)
    if not labels:
        raise StatModError("no terms in scope for adding to object")
    return additions(object, labels, options, current_scope(object, env), x)
