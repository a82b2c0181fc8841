"""The summary of a glm, and its printout."""

import math
from typing import Any

import numpy as np
import pandas as pd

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
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rbase.values.labels import named_matrix, named_vector
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.stats.generalized.residuals_glm import residuals_glm
from pystatmod.stats.inference.coefficient_table import (
    FEW_RESIDUAL_DF,
    T_COLUMNS,
    Z_COLUMNS,
    coefficient_table,
    correlation_lines,
    correlations,
    five_numbers,
    table_lines,
)
from pystatmod.stats.inference.coefficient_table import two_sided_p_values as two_sided_p_values
from pystatmod.stats.linear_fit import PRINT_DIGITS, LinearFit, check_glm, missingness_note

FIXED_SCALE_FAMILIES = ("poisson", "binomial")
_FROM_THE_FIT = (
    "call", "terms", "family", "deviance", "aic", "contrasts", "df.residual", "null.deviance",
    "df.null", "iter", "na.action",
)  # fmt: skip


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
        show_residuals: bool | None = None,
        **options: Any,
    ) -> str:
        digits = check_digits(digits, PRINT_DIGITS)
        if show_residuals is None:
            show_residuals = not Change.SUMMARY_HIDES_RESIDUALS.applies()
        lines = [
            f"\nCall:\n{self['call'].to_text()}",
            *(self._residual_lines(digits) if show_residuals else ()),
            *table_lines(self, digits, signif_stars=signif_stars, **options),
            f"\n(Dispersion parameter for {self['family']['family']} family taken to be "
            f"{format_number(self['dispersion'])})\n",
            *self._deviance_lines(digits),
            *missingness_note(self),
            f"AIC: {format_number(self['aic'], max(4, digits + 1))}\n",
            f"Number of Fisher Scoring iterations: {self['iter']}",
        ]
        return "\n".join([*lines, *correlation_lines(self, digits, symbolic_cor), ""])

    def _residual_lines(self, digits: int) -> list[str]:
        residuals = residual_overview(self)
        shown = zapsmall(residuals, digits + 1)
        # The residuals of a saturated fit are plain zeros in R.
        labels = residuals.index if self["df.residual"] > 0 else None
        return [
            "\nDeviance Residuals: ",
            show_vector(shown, labels, digits, print_gap=2, na_print=""),
        ]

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
    if summary["df.residual"] <= FEW_RESIDUAL_DF:
        return residuals
    return five_numbers(residuals.dropna())


def pearson_dispersion(fit: LinearFit) -> float:
    """The weighted sum of squared working residuals, over the residual degrees of freedom."""
    if fit["df.residual"] <= 0:
        return NOT_A_NUMBER
    weights, residuals = fit.glm_state.weights, fit.glm_state.residuals
    if np.count_nonzero(weights) < len(weights):
        warn("observations with zero weight not used for calculating dispersion")
        weights, residuals = weights[weights > 0], residuals[weights > 0]
    return float(np.einsum("i,i,i", weights, residuals, residuals) / fit["df.residual"])


def _labelled_covariance(root: Matrix, dispersion: float, names: list[str]) -> pd.DataFrame:
    return named_matrix(dispersion * (root @ root.T), names, names)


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
    known = object._known_dispersion()
    estimated = dispersion is None and known is None
    if dispersion is None:
        dispersion = pearson_dispersion(object) if known is None else known
    elif not 0 <= (dispersion := as_number(dispersion, "dispersion")) < math.inf:
        raise StatModError(f"dispersion must be positive and finite: found {dispersion}")
    names = state.kept_names or [f"x{j + 1}" for j in solution.kept]
    inverse = solution.inverse_factor()
    table = coefficient_table(
        solution.coefficients[solution.kept],
        dispersion * np.einsum("ij,ij->i", inverse, inverse),
        df if estimated else None,
    )
    columns = T_COLUMNS if estimated or not solution.rank else Z_COLUMNS
    summary = GlmSummary(
        {name: Lazy(object.__getitem__, name) for name in _FROM_THE_FIT if name in object}
        | {
            "deviance.resid": Lazy(residuals_glm, object),
            "coefficients": Lazy(named_matrix, table, names, columns),
            "aliased": Lazy(named_vector, np.isnan(solution.with_missing()), state.labels.columns),
            "dispersion": dispersion,
            "df": np.array([solution.rank, df, len(solution.pivot)]),
            "cov.unscaled": Lazy(_labelled_covariance, inverse, 1.0, names),
            "cov.scaled": Lazy(_labelled_covariance, inverse, dispersion, names),
        }
    )
    if correlation and solution.rank:
        summary["correlation"] = correlations(inverse @ inverse.T, names)
        summary["symbolic.cor"] = symbolic_cor
    return summary
