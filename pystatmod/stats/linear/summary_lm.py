"""The summary of an lm, its printout, and the covariance and intervals that come from it."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.distributions.tails.p_values import f_tail
from pystatmod.formulas.calls import Call
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats, warn, warn_defect
from pystatmod.rbase.printing.formatting import (
    NOT_A_NUMBER,
    check_digits,
    format_number,
    format_pval,
    signif,
    zapsmall,
)
from pystatmod.rbase.printing.print_ import show_vector
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.labels import name_index, named_matrix, named_vector
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.rbase.values.tables import RTable, RVector
from pystatmod.stats.fit_data import design_of
from pystatmod.stats.inference.coefficient_table import (
    FEW_RESIDUAL_DF,
    T_COLUMNS,
    coefficient_table,
    correlation_lines,
    correlations,
    five_numbers,
    full_covariance,
    table_lines,
)
from pystatmod.stats.inference.confint import symmetric_intervals
from pystatmod.stats.linear.accessors import (
    bare_lm_residuals,
    given_weights,
    residual_sum_of_squares,
    residual_variance,
)
from pystatmod.stats.linear.solving import sum_of_squares
from pystatmod.stats.linear_fit import PRINT_DIGITS, LinearFit, check_lm, missingness_note

# A residual variance below this share of the mean square of the fit is rounding error.
_ROUNDING = 1e-30
_EMPTY_ORDER = "aliased residuals df coefficients sigma adj.r.squared r.squared cov.unscaled"


def _padded_text(value: float, digits: int) -> str:
    """R's ``formatC``."""
    text = f"{value:.{digits}g}".replace("nan", "NaN").replace("inf", "Inf")
    return text.rjust(digits + 1)


class LmSummary(RList):
    """The summary of an lm, with R's components in R's order."""

    call: Call
    terms: Terms
    weights: Vector
    residuals: "pd.Series[float]"
    coefficients: pd.DataFrame
    aliased: "pd.Series[bool]"
    sigma: float
    df: Any
    r_squared: float
    adj_r_squared: float
    fstatistic: "pd.Series[float]"
    cov_unscaled: pd.DataFrame
    correlation: pd.DataFrame
    na_action: "pd.Series[int]"

    def to_text(
        self,
        digits: int | None = None,
        symbolic_cor: bool | None = None,
        signif_stars: bool = True,
        **options: Any,
    ) -> str:
        digits = check_digits(digits, PRINT_DIGITS)
        is_weighted = "weights" in self and np.ptp(self["weights"]) > 0
        sigma = format_number(signif(self["sigma"], digits))
        return "\n".join(
            [
                f"\nCall:\n{self['call'].to_text()}\n",
                "Weighted Residuals:" if is_weighted else "Residuals:",
                self._residual_text(digits),
                *table_lines(self, digits, signif_stars=signif_stars, **options),
                f"\nResidual standard error: {sigma} on {self['df'][1]} degrees of freedom",
                *missingness_note(self),
                *self._explained_lines(digits),
                *correlation_lines(self, digits, symbolic_cor),
                "",
            ]
        )

    def _residual_text(self, digits: int) -> str:
        (rank, df, _), residuals = self["df"], self["residuals"]
        if not df:
            return f"ALL {rank} residuals are 0: no residual degrees of freedom!"
        if df <= FEW_RESIDUAL_DF:
            return show_vector(residuals, residuals.index, digits)
        quartiles = five_numbers(residuals)
        return show_vector(zapsmall(quartiles, digits + 1), quartiles.index, digits)

    def _explained_lines(self, digits: int) -> list[str]:
        if "fstatistic" not in self:
            return []
        ratio, df, residual_df = self["fstatistic"].to_numpy()
        shares = (self["r.squared"], self["adj.r.squared"], ratio)
        plain, adjusted, statistic = (_padded_text(value, digits) for value in shares)
        [p_value] = format_pval(f_tail(ratio, df, residual_df), digits)
        return [
            f"Multiple R-squared:  {plain},\tAdjusted R-squared:  {adjusted} ",
            f"F-statistic: {statistic} on {format_number(df)} and {format_number(residual_df)} DF,"
            f"  p-value: {p_value}",
        ]


def _checked_variance(fit: LinearFit) -> float:
    """The residual variance, with R's warning if it is no more than rounding error."""
    variance, fitted = residual_variance(fit), fit.glm_state.mu
    if fit["rank"] and variance < _ROUNDING * (fitted @ fitted) / len(fitted):
        warn("essentially perfect fit: summary may be unreliable")
    return variance


def _variation(fit: LinearFit, values: Vector) -> np.float64:
    """The sum of squares of the values: about their mean, if the model has an intercept."""
    weights = given_weights(fit)
    centred = values - np.average(values, weights=weights) if fit["terms"].intercept else values
    return np.float64(sum_of_squares(centred, weights))


def _explained(fit: LinearFit, rss: float, compat: bool) -> np.float64:
    """The sum of squares that the terms explain. R 4.2 counts the offset's as theirs."""
    fitted, offset = fit.glm_state.mu, fit.glm_state.problem.offset
    right = _variation(fit, fitted if offset is None else fitted - offset)
    if offset is None or not compat or Change.LM_OFFSET_EXPLAINS_NOTHING.applies():
        return right
    as_r = _variation(fit, fitted)
    if not math.isclose(as_r, right, rel_tol=1e-6, abs_tol=1e-12 * rss):
        warn_defect(
            "lm-offset-r-squared",
            "summary",
            "these are R's numbers, but its R-squared and F statistic credit the terms with the "
            f"offset: R-squared is {as_r / (as_r + rss):.4g} for {right / (right + rss):.4g}",
            'use compat=False or set_r_version("4.3") for the right ones',
        )
    return as_r


def _goodness(fit: LinearFit, variance: float, compat: bool) -> dict[str, Any]:
    slopes, df = fit["rank"] - fit["terms"].intercept, fit["df.residual"]
    if slopes <= 0:
        return {"adj.r.squared": 0.0, "r.squared": 0.0}
    rss = residual_sum_of_squares(fit)
    explained = _explained(fit, rss, compat)
    total = explained + rss
    test = [explained / slopes / variance, slopes, df]
    return {
        "r.squared": float(explained / total),
        "adj.r.squared": float(1 - variance / (total / (slopes + df))),
        "fstatistic": Lazy(RVector, test, name_index(("value", "numdf", "dendf"))),
    }


def weighted_residuals_of(fit: LinearFit) -> "pd.Series[float]":
    values: pd.Series[float] = fit.glm_state.labels.by_row(bare_lm_residuals(fit, "pearson"))
    return values


@checked()
@quiet_floats
def summary_lm(
    object: LinearFit, correlation: bool = False, symbolic_cor: bool = False, *, compat: bool = True
) -> LmSummary:
    """Summarise an lm. R: ``summary.lm``.

    Parameters
    ----------
    correlation, symbolic_cor
        Whether to add the correlations of the coefficients, and to print them as symbols.
    compat
        With an offset, R 4.2's R-squared and F statistic count it as explained by the terms. True
        gives them with an ``RDefectWarning``, and False compares with the offset alone.

    Returns
    -------
    LmSummary
        ``residuals`` (weighted), ``coefficients`` (the table), ``aliased``, ``sigma``, ``df``,
        ``r_squared``, ``adj_r_squared``, ``fstatistic`` and ``cov_unscaled``.

    Examples
    --------
    >>> round(summary(lm("dist ~ speed", data("cars"))).r_squared, 4)
    0.6511
    """
    check_lm(object)
    state, df, variance = object.glm_state, object["df.residual"], _checked_variance(object)
    solution, names = state.solution, state.kept_names or []
    unscaled = solution.unscaled_covariance()
    estimates = solution.coefficients[solution.kept]
    table = coefficient_table(estimates, variance * unscaled.diagonal(), df)
    own = ("call", "terms", *["weights"] * (given_weights(object) is not None))
    parts = {
        "residuals": Lazy(weighted_residuals_of, object),
        "coefficients": Lazy(named_matrix, table, names, T_COLUMNS),
        "aliased": Lazy(named_vector, np.isnan(solution.with_missing()), state.labels.columns),
        "sigma": math.sqrt(variance) if df else NOT_A_NUMBER,
        "df": np.array([solution.rank, df, len(solution.pivot)]),
        **_goodness(object, variance, compat),
        "cov.unscaled": Lazy(named_matrix, unscaled, names, names),
    }
    if not solution.rank:
        parts = {name: parts[name] for name in _EMPTY_ORDER.split()}
    summary = LmSummary({name: Lazy(object.__getitem__, name) for name in own} | parts)
    if correlation and solution.rank:
        summary["correlation"] = correlations(unscaled, names)
        summary["symbolic.cor"] = symbolic_cor
    if "na.action" in object and solution.rank:
        summary["na.action"] = object["na.action"]
    return summary


@checked()
def vcov_lm_summary(object: LmSummary, complete: bool = True) -> pd.DataFrame:
    """The covariance of the coefficients. If ``complete``, aliased ones have rows of nan."""
    covariance = object["cov.unscaled"] * object["sigma"] ** 2
    return full_covariance(covariance, object["aliased"], complete)


def vcov_lm(object: LinearFit, complete: bool = True) -> pd.DataFrame:
    """The covariance of the coefficients. If ``complete``, aliased ones have rows of nan."""
    return vcov_lm_summary(summary_lm(object, compat=False), complete)


def t_quantiles(tails: Vector, df: float) -> Vector:
    """The quantiles of Student's t at two tail areas that add up to 1."""
    if not df > 0:
        warn("NaNs produced: there are no residual degrees of freedom")
        return np.full(2, NOT_A_NUMBER)
    lower = special.ndtri(tails[0]) if math.isinf(df) else special.stdtrit(df, tails[0])
    return np.array([lower, -lower])


def t_intervals(object: LinearFit, columns: list[int], tails: Vector, trace: bool) -> RTable:
    names, solution = design_of(object).column_names, object.glm_state.solution
    errors = np.sqrt(vcov_lm(object).to_numpy().diagonal()[columns])
    quantiles = t_quantiles(tails, object["df.residual"])
    estimates = solution.with_missing()[columns]
    return symmetric_intervals([names[j] for j in columns], estimates, errors, quantiles, tails)
