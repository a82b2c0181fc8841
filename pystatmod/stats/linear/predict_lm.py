"""Predictions from an lm, with their standard errors and intervals."""

import math
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, cast, overload

import numpy as np
import pandas as pd

from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.rbase.arguments import as_number, match_arg, one_each, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.printing.print_ import show_list
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.fit_data import current_scope, frame_of
from pystatmod.stats.inference.confint import tail_areas
from pystatmod.stats.inference.estimability import TOLERANCE, DeficiencyRule, RankDeficient
from pystatmod.stats.inference.prediction import (
    PredictionRows,
    TermsTable,
    prediction_rows,
    term_shares,
)
from pystatmod.stats.linear.accessors import given_weights, residual_variance
from pystatmod.stats.linear.summary_lm import t_quantiles
from pystatmod.stats.linear_fit import LinearFit, check_lm

Interval: TypeAlias = Literal["confidence", "prediction"]


class LmPrediction(RList):
    """Predictions with their standard errors. Those of terms can have ``lwr`` and ``upr``."""

    fit: Any
    se_fit: Any
    lwr: TermsTable
    upr: TermsTable
    df: float
    residual_scale: float

    # In some cases R's standard errors have no names. Ours keep theirs, but print as R's do.
    _prints_bare_errors = False

    def to_text(self, digits: int | None = None) -> str:
        shown = dict(self.items())
        if self._prints_bare_errors:
            shown["se.fit"] = np.asarray(shown["se.fit"])
        return show_list(shown.items(), digits)


AnyLmPrediction: TypeAlias = "pd.Series[float] | RTable | LmPrediction"


def _variance_and_df(fit: LinearFit, scale: float | None, df: float) -> tuple[float, float]:
    if scale is None:
        return residual_variance(fit), fit["df.residual"]
    if not 0 <= (scale := as_number(scale, "scale")) < math.inf:
        raise StatModError(f"scale must be positive and finite: found {scale}")
    if not (df := as_number(df, "df")) > 0:
        raise StatModError(f"df must be positive: found {df}")
    return scale**2, df


def _future_weights(
    rows: PredictionRows, weights: Any, has_variance: bool, env: Mapping[str, Any] | None
) -> Any:
    """The weights of the responses to come, with R's warnings about those that it assumes."""
    fit, own = rows.fit, given_weights(rows.fit)
    if rows.frame is not None:
        if weights is None and own is not None and not has_variance:
            warn("Assuming constant prediction variance even though model fit is weighted")
        return rows.frame.extras["weights"] if isinstance(weights, str) else weights
    warn("predictions on current data refer to _future_ responses")
    if weights is None and own is not None:
        warn("assuming prediction variance inversely proportional to weights used for fitting")
        return own
    if isinstance(weights, str):
        frame = frame_of(fit).with_terms(f"~ I({weights})", current_scope(fit, env))
        return next(iter(frame.columns.values()))
    return weights


def _future_variances(rows: PredictionRows, variance: float, pred_var: Any, weights: Any) -> Vector:
    name, given = ("weights", weights) if pred_var is None else ("pred_var", pred_var)
    values = one_each(1.0 if given is None else given, name, len(rows.eta))
    refuse(values < 0, values, f"{name} must not be negative", rows.index)
    return variance / values if pred_var is None else values


@overload
def predict_lm(
    object: LinearFit,
    newdata: TableLike | None = None,
    se_fit: Literal[False] = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] = "none",
    level: float = 0.95,
    type: Literal["response"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    *,
    env: Mapping[str, Any] | None = None,
) -> "pd.Series[float]": ...
@overload
def predict_lm(
    object: LinearFit,
    newdata: TableLike | None = None,
    se_fit: Literal[False] = False,
    scale: float | None = None,
    df: float = math.inf,
    *,
    interval: Interval,
    level: float = 0.95,
    type: Literal["response"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> RTable: ...
@overload
def predict_lm(
    object: LinearFit,
    newdata: TableLike | None = None,
    se_fit: Literal[False] = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] = "none",
    level: float = 0.95,
    *,
    type: Literal["terms"],
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> TermsTable: ...
@overload
def predict_lm(
    object: LinearFit,
    newdata: TableLike | None = None,
    *,
    se_fit: Literal[True],
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] | Interval = "none",
    level: float = 0.95,
    type: Literal["response", "terms"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> LmPrediction: ...
@overload
def predict_lm(
    object: LinearFit,
    newdata: TableLike | None = None,
    se_fit: bool = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] | Interval = "none",
    level: float = 0.95,
    type: Literal["response", "terms"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    *,
    env: Mapping[str, Any] | None = None,
) -> AnyLmPrediction: ...
@checked()
@quiet_floats
def predict_lm(
    object: LinearFit,
    newdata: TableLike | None = None,
    se_fit: bool = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] | Interval = "none",
    level: float = 0.95,
    type: Literal["response", "terms"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    *,
    env: Mapping[str, Any] | None = None,
) -> AnyLmPrediction:
    """Predict from an lm. R: ``predict.lm``.

    Parameters
    ----------
    se_fit, scale, df
        Whether to give standard errors; a residual standard deviation to assume in place of the
        fit's, and its degrees of freedom.
    interval, level
        "confidence" for the mean or "prediction" for a new response, and the confidence level.
    type
        "response", or "terms" for each term's centred share of it.
    pred_var, weights
        For prediction intervals, the variance of each new response, or the weights that divide the
        residual variance to give it: numbers, or an expression in the data such as ``"~ x^2"``.
    rankdeficient, tol
        What to do about rows of ``newdata`` that aliased coefficients leave undetermined: "NA" or
        "NAwarn" give nan; "non-estim" lists their positions in ``attrs["non-estim"]``; "warnif"
        also warns, and is the default from R 4.3 on; "simple" warns without looking. ``tol`` is
        the share of a row's length that may lie outside the span of the fitted rows.
    newdata, terms, na_action, env
        As for ``predict_glm``.

    Returns
    -------
    Series, or with ``interval`` a DataFrame of ``fit``, ``lwr`` and ``upr``. With ``se_fit``, or
    intervals for terms, a list of ``fit``, ``se_fit``, ``df`` and ``residual_scale``.

    Examples
    --------
    >>> predict(lm("dist ~ speed", data("cars")), {"speed": [21]}, interval="prediction")
           fit      lwr     upr
    0 65.00149 33.42257 96.5804
    """
    check_lm(object)
    kind = match_arg(type, ("response", "terms"), "type")
    band = match_arg(interval, ("none", "confidence", "prediction"), "interval")
    extras = {}
    if isinstance(weights, str):
        weights = extras["weights"] = weights.strip().removeprefix("~")
    rule = DeficiencyRule.of(rankdeficient, tol)
    rows = prediction_rows(object, newdata, na_action, env, **extras)
    doubtful = rows.doubtful(rule)
    shares = term_shares(rows, terms, se_fit or band != "none") if kind == "terms" else None
    eta = rule.blanked(rows.eta, doubtful) if shares is None else rows.eta
    fit: Any = rule.marked(rows.labelled(eta), doubtful) if shares is None else shares.table()
    if not se_fit and band == "none":
        return cast("pd.Series[float] | TermsTable", fit)
    variance, df = _variance_and_df(object, scale, df)
    variances = rows.variances(variance) if shares is None else variance * shares.variances
    sd, limits = math.sqrt(variance), {}
    if band != "none":
        spread = variances
        if band == "prediction":
            future = _future_weights(rows, weights, pred_var is not None, env)
            spread = (variances.T + _future_variances(rows, variance, pred_var, future)).T
        reach = t_quantiles(tail_areas(level), df)[1] * np.sqrt(spread)
        if shares is None:
            table = np.column_stack([eta, eta - reach, eta + reach])
            fit = bounded = RTable(rows.table(table, ["fit", "lwr", "upr"]))
            if not se_fit:
                return bounded
        else:
            limits = {"lwr": shares.table(-reach), "upr": shares.table(reach)}
    errors = rows.labelled(np.sqrt(variances)) if shares is None else shares.errors(sd)
    result = LmPrediction({"fit": fit, "se.fit": errors, **limits, "df": df, "residual.scale": sd})
    is_plain_fit = newdata is None and given_weights(object) is None
    is_thin = min(len(rows.eta), object["rank"]) <= 1
    result._prints_bare_errors = shares is None and (is_plain_fit or is_thin)
    return result
