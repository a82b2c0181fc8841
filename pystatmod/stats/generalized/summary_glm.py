"""The summary of a glm, and its printout."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.families.family import Family
from pystatmod.formulas.calls import Call
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.printing.formatting import (
    NOT_A_NUMBER,
    check_digits,
    format_number,
    format_numbers,
    zapsmall,
)
from pystatmod.rbase.printing.print_ import show_vector
from pystatmod.rbase.printing.print_coefmat import (
    show_coefmat,
    show_correlation,
    show_symbolic_correlation,
)
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import named_matrix, named_vector
from pystatmod.rbase.values.quantile import sample_quantiles
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.stats.generalized.residuals_glm import residuals_glm
from pystatmod.stats.linear_fit import PRINT_DIGITS, LinearFit, check_glm, missingness_note

FIXED_SCALE_FAMILIES = ("poisson", "binomial")
_FROM_THE_FIT = (
    "call", "terms", "family", "deviance", "aic", "contrasts", "df.residual", "null.deviance",
    "df.null", "iter", "na.action",
)  # fmt: skip
_T_COLUMNS = ("Estimate", "Std. Error", "t value", "Pr(>|t|)")
_Z_COLUMNS = ("Estimate", "Std. Error", "z value", "Pr(>|z|)")
_FEW_RESIDUAL_DF = 5


class GlmSummary(RList):
    """The summary of a glm, with R's components in R's order."""

    call: Call
    terms: Terms
    family: Family
    deviance: float
    aic: float
    contrasts: RList | None
    df_residual: int
    null_deviance: float
    df_null: int
    iter: int
    deviance_resid: "pd.Series[float]"
    coefficients: pd.DataFrame
    aliased: "pd.Series[bool]"
    dispersion: float
    df: Any
    cov_unscaled: pd.DataFrame
    cov_scaled: pd.DataFrame
    correlation: pd.DataFrame

    def to_text(
        self,
        digits: int | None = None,
        symbolic_cor: bool | None = None,
        signif_stars: bool = True,
        **options: Any,
    ) -> str:
        digits = check_digits(digits, PRINT_DIGITS)
        residuals = residual_overview(self)
        shown = zapsmall(residuals, digits + 1)
        # The residuals of a saturated fit are plain zeros in R.
        labels = residuals.index if self["df.residual"] > 0 else None
        lines = [
            f"\nCall:\n{self['call'].to_text()}\n",
            "Deviance Residuals: ",
            show_vector(shown, labels, digits, print_gap=2, na_print=""),
            *self._coefficient_lines(digits, signif_stars=signif_stars, **options),
            f"\n(Dispersion parameter for {self['family']['family']} family taken to be "
            f"{format_number(self['dispersion'])})\n",
            *self._deviance_lines(digits),
            *missingness_note(self),
            f"AIC: {format_number(self['aic'], max(4, digits + 1))}\n",
            f"Number of Fisher Scoring iterations: {self['iter']}",
        ]
        if len(self.get("correlation", ())) > 1:
            symbolic = self["symbolic.cor"] if symbolic_cor is None else symbolic_cor
            table = self["correlation"]
            text = show_symbolic_correlation(table) if symbolic else show_correlation(table, digits)
            lines += ["\nCorrelation of Coefficients:", text]
        return "\n".join([*lines, ""])

    def _coefficient_lines(self, digits: int, **options: Any) -> list[str]:
        aliased = self["aliased"]
        if not len(aliased):
            return ["\nNo Coefficients"]
        table = np.full((len(aliased), 4), np.nan)
        table[~aliased.to_numpy()] = self["coefficients"].to_numpy()
        full = pd.DataFrame(table, index=aliased.index, columns=self["coefficients"].columns)
        note = f" ({aliased.sum()} not defined because of singularities)" if aliased.any() else ""
        return [f"\nCoefficients:{note}", show_coefmat(full, digits, **options)]

    def _deviance_lines(self, digits: int) -> list[str]:
        deviances = format_numbers([self["null.deviance"], self["deviance"]], max(5, digits + 1))
        # A dispersion submodel has no df.null, and R then prints the residual df twice.
        degrees = format_numbers([self.get("df.null", self["df.residual"]), self["df.residual"]])
        return [
            f"{label:>8} deviance: {deviance}  on {df}  degrees of freedom"
            for label, deviance, df in zip(("Null", "Residual"), deviances, degrees, strict=True)
        ]


def residual_overview(summary: RList) -> "pd.Series[float]":
    """The quartiles of the deviance residuals, or all of them if they are few."""
    residuals: pd.Series[float] = summary["deviance.resid"]
    if summary["df.residual"] <= _FEW_RESIDUAL_DF:
        return residuals
    quartiles = sample_quantiles(np.asarray(residuals.dropna(), dtype=np.float64))
    return pd.Series(quartiles, index=["Min", "1Q", "Median", "3Q", "Max"])


def pearson_dispersion(fit: LinearFit) -> float:
    """The weighted sum of squared working residuals, over the residual degrees of freedom."""
    if fit["df.residual"] <= 0:
        return NOT_A_NUMBER
    weights, residuals = fit.glm_state.weights, fit.glm_state.residuals
    if np.count_nonzero(weights) < len(weights):
        warn("observations with zero weight not used for calculating dispersion")
        weights, residuals = weights[weights > 0], residuals[weights > 0]
    return float(np.einsum("i,i,i", weights, residuals, residuals) / fit["df.residual"])


def two_sided_p_values(statistics: Vector, df: Any = None) -> Vector:
    """Against the t distribution, or the normal if there are no degrees of freedom."""
    size = -np.abs(statistics)
    return np.asarray(2 * (special.ndtr(size) if df is None else special.stdtr(df, size)))


def _coefficient_table(estimates: Vector, variances: Vector, df: int | None) -> Matrix:
    table = np.empty((4, len(estimates)))
    table[0] = estimates
    table[1] = np.sqrt(variances)
    table[2] = estimates / table[1]
    table[3] = two_sided_p_values(table[2], df)
    np.putmask(table, np.isnan(table), NOT_A_NUMBER)
    return table.T


@checked()
@quiet_floats
def summary_glm(
    object: LinearFit,
    dispersion: float | None = None,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> GlmSummary:
    """Summarise a glm, or a submodel of a double glm. R: ``summary.glm``.

    Parameters
    ----------
    dispersion
        A known dispersion, which gives z tests. By default it is 1 for the binomial and Poisson
        families, and otherwise Pearson's estimate, which gives t tests.
    correlation, symbolic_cor
        Whether to add the correlations of the coefficients, and to print them as symbols.

    Returns
    -------
    GlmSummary
        ``coefficients`` (the table), ``aliased``, ``dispersion``, ``df``, ``cov_unscaled``,
        ``cov_scaled`` and ``deviance_resid``, after the fit's call, deviances and the like.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> round(summary(fit).dispersion, 6)
    0.002446
    """
    check_glm(object)
    state, df = object.glm_state, object["df.residual"]
    solution = state.solution
    estimated = dispersion is None and state.family["family"] not in FIXED_SCALE_FAMILIES
    if dispersion is None:
        dispersion = pearson_dispersion(object) if estimated else 1.0
    elif not 0 <= (dispersion := as_number(dispersion, "dispersion")) < math.inf:
        raise StatModError(f"dispersion must be positive and finite: found {dispersion}")
    names = state.kept_names or [f"x{j + 1}" for j in solution.kept]
    unscaled = solution.unscaled_covariance()
    table = _coefficient_table(
        solution.coefficients[solution.kept],
        dispersion * unscaled.diagonal(),
        df if estimated else None,
    )
    columns = _T_COLUMNS if estimated or not solution.rank else _Z_COLUMNS
    summary = GlmSummary(
        {name: Lazy(object.__getitem__, name) for name in _FROM_THE_FIT if name in object}
        | {
            "deviance.resid": Lazy(residuals_glm, object),
            "coefficients": Lazy(named_matrix, table, names, columns),
            "aliased": Lazy(named_vector, np.isnan(solution.with_missing()), state.labels.columns),
            "dispersion": dispersion,
            "df": np.array([solution.rank, df, len(solution.pivot)]),
            "cov.unscaled": Lazy(named_matrix, unscaled, names, names),
            "cov.scaled": Lazy(named_matrix, dispersion * unscaled, names, names),
        }
    )
    if correlation and solution.rank:
        errors = np.sqrt(unscaled.diagonal())
        summary["correlation"] = named_matrix(unscaled / np.outer(errors, errors), names, names)
        summary["symbolic.cor"] = symbolic_cor
    return summary
