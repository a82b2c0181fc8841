"""The analysis of deviance of one glm, term by term, or of several side by side."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.families.family import declared_dispersion
from pystatmod.formulas.syntax.deparse import column_label
from pystatmod.rbase.arguments import as_number, as_vector, match_arg
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.progress import progress
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Mask
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.fit_data import design_of, frame_of
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.fit_method import find_method, is_irls
from pystatmod.stats.generalized.refitting import PlainGlm, Working, score_statistic
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.inference.comparison import (
    ANOVA_TESTS,
    AnovaTest,
    Columns,
    comparable,
    comparison_table,
    decreases,
    tests_of_falls,
)
from pystatmod.stats.linear_fit import LinearFit, check_glm

_TITLE = "Analysis of Deviance Table\n"


class _Stage(NamedTuple):
    """The model of the first few terms."""

    df_residual: int
    deviance: float
    working: Working | None


def _default_test(fit: LinearFit, dispersion: float | None) -> str | None:
    if not Change.ANOVA_TESTS_BY_DEFAULT.applies():
        return None
    if dispersion is not None or fit._known_dispersion() is not None:
        return "Chisq"
    return None if declared_dispersion(fit["family"]) is None else "F"


def _dispersion_df(fit: LinearFit, dispersion: float, is_given: bool, is_alone: bool) -> float:
    """The denominator's degrees of freedom in an F test: infinite if the dispersion is known."""
    is_declared = declared_dispersion(fit["family"]) is not None
    known = fit._known_dispersion()
    if Change.ANOVA_TESTS_BY_DEFAULT.applies():
        is_known = known is not None or (dispersion == 1 and not is_declared)
    elif not is_alone:
        is_known = dispersion in (1, known) or (is_declared and known is not None)
    elif Change.ANOVA_FIXES_UNDECLARED_DISPERSION.applies():
        is_known = is_given or known is not None or not is_declared
    else:
        is_known = is_given or known is not None or dispersion == 1
    return math.inf if is_known else float(fit["df.residual"])


def _test_columns(
    table: Columns, test: str | None, fit: LinearFit, given: float | None, is_alone: bool
) -> Columns:
    """The test of each row of a table, by the dispersion that is given or else that of ``fit``."""
    if test is None:
        # Before it tested by default, R estimated the dispersion of one fit anyway, and warned.
        if is_alone and given is None and not Change.ANOVA_TESTS_BY_DEFAULT.applies():
            dispersion_of(fit)
        return {}
    dispersion = dispersion_of(fit) if given is None else given
    dispersion_df = _dispersion_df(fit, dispersion, given is not None, is_alone)
    if test == "F" and not dispersion_df and Change.ANOVA_TESTS_BY_DEFAULT.applies():
        return {}
    if test == "Cp":
        parameters = len(fit.glm_state.mu) - table["Resid. Df"]
        return {"Cp": table["Resid. Dev"] + 2 * dispersion * parameters}
    if test == "F" and dispersion_df == math.inf:
        name = fit["family"]["family"]
        cause = f"'{name}' family" if name in FIXED_SCALE_FAMILIES else "fixed dispersion"
        warn(f"using F test with a {cause} is inappropriate")
    falls = table.get("Rao", table["Deviance"]) / dispersion
    return tests_of_falls(falls, table["Df"], test, dispersion_df)


def _stage(plain: PlainGlm, columns: Mask, for_scores: bool) -> _Stage:
    fit, problem = plain.fit, plain.refitter.problem
    method = fit.get("method", "glm.fit")
    if is_irls(method):
        refit = plain.refitter.on_columns(problem.x, columns)
        df = fit["df.residual"] + fit["rank"] - refit.rank
        return _Stage(df, refit.deviance, refit.working if for_scores else None)
    answer = find_method(method)(
        x=fit.glm_state.model_matrix().loc[:, columns],
        y=fit.glm_state.labels.by_row(problem.y),
        weights=np.array(problem.prior),
        offset=fit.get("offset"),
        family=fit["family"],
        control=fit["control"],
    )
    parts = {name.replace("_", "."): value for name, value in answer.items()}
    vectors = (as_vector(parts[name], name) for name in ("residuals", "weights"))
    return _Stage(
        parts["df.residual"], parts["deviance"], Working(*vectors) if for_scores else None
    )


def _sequential_rows(plain: PlainGlm, with_scores: bool) -> Iterator[tuple[float, float, float]]:
    """The residual df, the deviance and the score statistic, as each term is added."""
    fit, x = plain.fit, plain.refitter.problem.x
    terms, assign = fit["terms"], design_of(fit).assign
    count = len(terms.term_labels)
    yield fit["df.null"], fit["null.deviance"], math.nan
    working = _stage(plain, assign == 0, True).working if with_scores else None
    for term in progress(range(1, count + 1), "anova"):
        score = math.nan
        if working is not None:
            score = score_statistic(
                x[:, : np.count_nonzero(assign <= term)], working, terms.intercept
            )
        if term == count:
            yield fit["df.residual"], fit["deviance"], score
        else:
            df, deviance, working = _stage(plain, assign <= term, with_scores)
            yield df, deviance, score


def _sequential(model: LinearFit, dispersion: float | None, test: str | None) -> AnovaTable:
    terms, plain = frame_of(model).terms, model._plain_glm()
    fit = plain.fit
    df, deviances, scores = np.array(list(_sequential_rows(plain, test == "Rao"))).T
    table = {
        "Df": decreases(df),
        "Deviance": np.maximum(decreases(deviances), 0),
        "Resid. Df": df.astype(np.int64),
        "Resid. Dev": deviances,
    }
    if test == "Rao":
        table["Rao"] = scores
    table |= _test_columns(table, test, fit, dispersion, is_alone=True)
    heading = (
        f"{_TITLE}\nModel: {fit['family']['family']}, link: {fit['family']['link']}\n\n"
        f"Response: {column_label(terms.variables[0])}\n\n"
        "Terms added sequentially (first to last)\n\n"
    )
    return anova_table(pd.DataFrame(table, index=["NULL", *terms.term_labels]), [heading])


def _score_between(first: LinearFit, second: LinearFit) -> float:
    """The score test of the smaller model against the larger: negative if that comes first."""
    gained = first["df.residual"] - second["df.residual"]
    small, large = (first, second) if gained > 0 else (second, first)
    state = small.glm_state
    working = Working(state.residuals, state.weights)
    score = score_statistic(large.glm_state.problem.x, working, small["terms"].intercept)
    return -score if gained < 0 else score


def _largest(fits: Sequence[LinearFit]) -> LinearFit:
    return min(fits, key=lambda fit: fit["df.residual"])


def _comparison(
    fits: Sequence[LinearFit], dispersion: float | None, test: str | None
) -> AnovaTable:
    df, deviances = np.array([(fit["df.residual"], fit["deviance"]) for fit in fits]).T
    table = {
        "Resid. Df": df,
        "Resid. Dev": deviances,
        "Df": decreases(df),
        "Deviance": decreases(deviances),
    }
    if test == "Rao":
        pairs = itertools.pairwise(fit._plain_glm().fit for fit in fits)
        table["Rao"] = np.array([np.nan, *itertools.starmap(_score_between, pairs)])
    table |= _test_columns(table, test, _largest(fits), dispersion, is_alone=False)
    return comparison_table(fits, table, _TITLE)


@quiet_floats
def anova_glm(
    object: LinearFit,
    *others: LinearFit,
    dispersion: float | None = None,
    test: AnovaTest | Literal[False] | None = None,
) -> AnovaTable:
    """The analysis of deviance of a glm, or a comparison of several. R: ``anova.glm``.

    For one fit, the terms are added in turn. A submodel of a double glm counts as the glm that it
    is with the other held fixed; its dispersion is then 1 for the mean and 2 for the dispersion.

    Parameters
    ----------
    dispersion
        A known dispersion. By default, that of the summary of the largest model.
    test
        "Chisq" or "LRT" (likelihood ratio), "F", "Rao" (score), "Cp", or False for none. By
        default there is none, until from ``set_r_version("4.4")`` on the family chooses.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", poisson, data("warpbreaks"))
    >>> print(anova(fit, test="Chisq").loc["tension", "Deviance"].round(3))
    70.942
    """
    check_glm(object)
    for other in others:
        check_glm(other, "every argument without a name")
    kind = None if test is None or test is False else match_arg(test, ANOVA_TESTS, "test")
    if dispersion is not None and not (dispersion := as_number(dispersion, "dispersion")) > 0:
        raise StatModError(f"dispersion must be positive: found {dispersion}")
    fits = comparable([object, *others])
    if test is None:
        kind = _default_test(_largest(fits), dispersion)
    if len(fits) == 1:
        return _sequential(object, dispersion, kind)
    return _comparison(fits, dispersion, kind)
