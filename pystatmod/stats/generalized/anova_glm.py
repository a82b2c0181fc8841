"""The analysis of deviance of one glm, term by term, or of several side by side."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail, f_tail
from pystatmod.formulas.syntax.deparse import column_label, deparse
from pystatmod.formulas.syntax.spelling import spelling
from pystatmod.rbase.arguments import as_number, as_vector, match_arg
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.fit_data import design_of, frame_of
from pystatmod.stats.generalized.fit_method import find_method, is_irls
from pystatmod.stats.generalized.refitting import PlainGlm, Working, score_statistic
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.linear_fit import LinearFit, check_glm

_TESTS = ("Rao", "LRT", "Chisq", "F", "Cp")
_TITLE = "Analysis of Deviance Table\n"

AnovaTest: TypeAlias = Literal["Rao", "LRT", "Chisq", "F", "Cp"]
Columns = dict[str, Vector]


class _Stage(NamedTuple):
    """The model of the first few terms."""

    df_residual: int
    deviance: float
    working: Working | None


def _decreases(values: Vector) -> Vector:
    return np.concatenate(([np.nan], values[:-1] - values[1:]))


def _test_columns(
    table: Columns, test: str, fit: LinearFit, dispersion: float, dispersion_df: float
) -> Columns:
    """The test that ``dispersion``, on its degrees of freedom, gives for each row of a table."""
    if test == "Cp":
        parameters = len(fit.glm_state.mu) - table["Resid. Df"]
        return {"Cp": table["Resid. Dev"] + 2 * dispersion * parameters}
    df = table["Df"]
    # From a larger model to a smaller one, both the deviance and the df change sign.
    scaled = table.get("Rao", table["Deviance"]) * np.sign(df) / dispersion
    scaled[(df == 0) | (scaled < 0)] = np.nan
    if test != "F":
        return {"Pr(>Chi)": chi_square_tail(scaled, np.abs(df))}
    if dispersion_df == math.inf:
        name = fit["family"]["family"]
        cause = f"'{name}' family" if name in FIXED_SCALE_FAMILIES else "fixed dispersion"
        warn(f"using F test with a {cause} is inappropriate")
    ratios = scaled / np.abs(df)
    return {"F": ratios, "Pr(>F)": f_tail(ratios, np.abs(df), dispersion_df)}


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
        "Df": _decreases(df),
        "Deviance": np.maximum(_decreases(deviances), 0),
        "Resid. Df": df.astype(np.int64),
        "Resid. Dev": deviances,
    }
    if test == "Rao":
        table["Rao"] = scores
    is_known = dispersion is not None
    dispersion = dispersion_of(fit) if dispersion is None else dispersion
    if test is not None:
        dispersion_df = math.inf if is_known or dispersion == 1 else fit["df.residual"]
        table |= _test_columns(table, test, fit, dispersion, dispersion_df)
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


def _with_first_response(fits: Sequence[LinearFit]) -> list[LinearFit]:
    responses = [deparse(frame_of(fit).terms.variables[0]) for fit in fits]
    if others := [response for response in responses if response != responses[0]]:
        shown = spelling(others if len(others) > 1 else others[0])
        warn(f"models with response ‘{shown}’ removed because response differs from model 1")
    return [fit for fit, response in zip(fits, responses, strict=True) if response == responses[0]]


def _comparison(
    fits: Sequence[LinearFit], dispersion: float | None, test: str | None
) -> AnovaTable:
    if len({len(fit.glm_state.mu) for fit in fits}) > 1:
        sizes = ", ".join(str(len(fit.glm_state.mu)) for fit in fits)
        raise StatModError(f"models were not all fitted to the same size of dataset: {sizes} rows")
    df, deviances = np.array([(fit["df.residual"], fit["deviance"]) for fit in fits]).T
    table = {
        "Resid. Df": df,
        "Resid. Dev": deviances,
        "Df": _decreases(df),
        "Deviance": _decreases(deviances),
    }
    if test == "Rao":
        pairs = itertools.pairwise(fit._plain_glm().fit for fit in fits)
        table["Rao"] = np.array([np.nan, *itertools.starmap(_score_between, pairs)])
    if test is not None:
        largest = fits[int(df.argmin())]
        dispersion = dispersion_of(largest) if dispersion is None else dispersion
        dispersion_df = math.inf if dispersion == 1 else df.min()
        table |= _test_columns(table, test, largest, dispersion, dispersion_df)
    width = len(str(len(fits)))
    models = "\n".join(
        f"Model {number:{width}}: {fit['terms'].formula.to_text()}"
        for number, fit in enumerate(fits, 1)
    )
    return anova_table(pd.DataFrame(table, pd.RangeIndex(1, len(fits) + 1)), [_TITLE, models])


@quiet_floats
def anova_glm(
    object: LinearFit,
    *others: LinearFit,
    dispersion: float | None = None,
    test: AnovaTest | None = None,
) -> AnovaTable:
    """The analysis of deviance of a glm, or a comparison of several. R: ``anova.glm``.

    For one fit, the terms are added in turn. A submodel of a double glm counts as the glm that it
    is with the other held fixed; its dispersion is then 1 for the mean and 2 for the dispersion.

    Parameters
    ----------
    dispersion
        A known dispersion. By default, that of the summary of the largest model.
    test
        "Chisq" or "LRT" (likelihood ratio), "F", "Rao" (score) or "Cp".

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", poisson, data("warpbreaks"))
    >>> print(anova(fit, test="Chisq").loc["tension", "Deviance"].round(3))
    70.942
    """
    check_glm(object)
    for other in others:
        check_glm(other, "every argument without a name")
    kind = None if test is None else match_arg(test, _TESTS, "test")
    if dispersion is not None and not (dispersion := as_number(dispersion, "dispersion")) > 0:
        raise StatModError(f"dispersion must be positive: found {dispersion}")
    fits = _with_first_response([object, *others])
    if len(fits) == 1:
        return _sequential(object, dispersion, kind)
    return _comparison(fits, dispersion, kind)
