"""Predictions from a glm, with their standard errors."""

import math
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, overload

import numpy as np
import pandas as pd

from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.inference.estimability import TOLERANCE, DeficiencyRule, RankDeficient
from pystatmod.stats.inference.prediction import (
    Prediction,
    TermsTable,
    prediction_rows,
    term_shares,
)
from pystatmod.stats.linear_fit import LinearFit, check_glm

GlmPrediction: TypeAlias = "pd.Series[float] | TermsTable | Prediction[Any]"


def _residual_scale(fit: LinearFit, dispersion: float | None) -> float:
    if dispersion is None:
        return math.sqrt(dispersion_of(fit))
    if not 0 <= (dispersion := as_number(dispersion, "dispersion")) < math.inf:
        raise StatModError(f"dispersion must be positive and finite: found {dispersion}")
    return math.sqrt(dispersion)


@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response"] = "link",
    se_fit: Literal[False] = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> "pd.Series[float]": ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    *,
    type: Literal["terms"],
    se_fit: Literal[False] = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> TermsTable: ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response"] = "link",
    *,
    se_fit: Literal[True],
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> "Prediction[pd.Series[float]]": ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    *,
    type: Literal["terms"],
    se_fit: Literal[True],
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> Prediction[pd.DataFrame]: ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response", "terms"] = "link",
    se_fit: bool = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> GlmPrediction: ...
@checked()
@quiet_floats
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response", "terms"] = "link",
    se_fit: bool = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> GlmPrediction:
    """Predict from a glm, or from a submodel of a double glm. R: ``predict.glm``.

    Parameters
    ----------
    newdata
        A table with the variables of the formula and of any offset. By default, the fitted rows.
    type
        "link", "response", or "terms" for each term's centred share of the linear predictor.
    se_fit, dispersion
        Whether to give standard errors, and the dispersion to assume in place of the summary's.
    terms
        With ``type="terms"``, the labels or 0-based positions of those to give.
    na_action
        By default a row of ``newdata`` with a missing value gives nan; "na.omit" drops it.
    env
        Further variables and functions for the formula.
    rankdeficient, tol, compat
        See ``predict_lm``. R ignores the first two for a glm, so they need ``compat=False``.
        Without it, a prediction that they would change has an ``RDefectWarning``.

    Returns
    -------
    Series, or for terms a DataFrame with ``attrs["constant"]``, labelled as the rows of the data.
    With ``se_fit``, a list of ``fit``, ``se_fit`` and ``residual_scale``.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> predict(fit, {"u": [50]}, type="response").round(3).tolist()
    [23.005]
    """
    check_glm(object)
    kind = match_arg(type, ("link", "response", "terms"), "type")
    scale = _residual_scale(object, dispersion) if se_fit else math.nan
    rule = DeficiencyRule.of(rankdeficient, tol, obeyed=not compat)
    rows = prediction_rows(object, newdata, na_action, env)
    doubtful = rows.doubtful(rule)
    if kind == "terms":
        shares = term_shares(rows, terms, se_fit)
        if not se_fit:
            return shares.table()
        by_term = shares.errors(scale)
        return Prediction({"fit": shares.table(), "se.fit": by_term, "residual.scale": scale})
    kernel = object.glm_state.problem.kernel
    values = rule.blanked(kernel.linkinv(rows.eta) if kind == "response" else rows.eta, doubtful)
    fit = rule.marked(rows.labelled(values), doubtful)
    if not se_fit:
        return fit
    spread = np.sqrt(rows.variances(scale**2))
    if kind == "response":
        spread *= np.abs(kernel.mu_eta(rows.eta))
    errors = rows.labelled(spread)
    if kind == "response" and object["family"]["link"] != "identity":
        # In R the link's derivative passes the mark on.
        errors = rule.marked(errors, doubtful)
    return Prediction({"fit": fit, "se.fit": errors, "residual.scale": scale})
