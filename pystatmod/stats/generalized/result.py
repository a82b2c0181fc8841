"""The result of glm, and its printout."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.families.family import Family
from pystatmod.formulas.calls import ModelFit
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import check_digits, format_number, format_numbers, signif
from pystatmod.rbase.printing.print_ import show_list, show_vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.state import GlmState, QRDecomposition

PRINT_DIGITS = 4


class GlmFit(ModelFit):
    """A fitted generalized linear model, with R's components in R's order."""

    coefficients: "pd.Series[float]"
    residuals: "pd.Series[float]"
    fitted_values: "pd.Series[float]"
    effects: "pd.Series[float]"
    R: pd.DataFrame
    rank: int
    qr: QRDecomposition
    family: Family
    linear_predictors: "pd.Series[float]"
    deviance: float
    aic: float
    null_deviance: float
    iter: int
    weights: "pd.Series[float]"
    prior_weights: "pd.Series[float]"
    df_residual: int
    df_null: int
    y: "pd.Series[float]"
    converged: bool
    boundary: bool
    model: pd.DataFrame
    na_action: "pd.Series[int]"
    x: pd.DataFrame
    formula: Formula
    terms: Terms
    data: Any
    offset: Any
    control: RList
    method: Any
    contrasts: RList | None
    xlevels: RList | None

    _state: GlmState

    def to_text(self, digits: int | None = None) -> str:
        if "call" not in self:
            return show_list(self.items(), digits)
        digits = check_digits(digits, PRINT_DIGITS)
        coefficients = self["coefficients"]
        if len(coefficients):
            cells = np.array(format_numbers(coefficients, digits), dtype=object)
            table = show_vector(cells, coefficients.index, quote=False, print_gap=2)
            body = f"Coefficients:\n{table}"
        else:
            body = "No coefficients\n"
        null, residual, aic = (
            format_number(signif(self[name], digits))
            for name in ("null.deviance", "deviance", "aic")
        )
        total = f" {self['df.null']}" if "df.null" in self else ""
        return "\n".join(
            [
                f"\nCall:  {self['call'].to_text()}\n",
                body,
                f"\nDegrees of Freedom:{total} Total (i.e. Null);  {self['df.residual']} Residual",
                *missingness_note(self),
                f"Null Deviance:\t    {null} ",
                f"Residual Deviance: {residual} \tAIC: {aic}",
            ]
        )


class MatrixFit(GlmFit):
    """The result of ``glm_fit``. R's is a plain list, so its extractors just take the component."""


def check_glm(fit: Any, argument: str = "object") -> None:
    if not isinstance(fit, GlmFit):
        raise StatModError(f"{argument} must be a fitted glm: found a {type(fit).__name__}")


def missingness_note(result: RList) -> list[str]:
    """The line that counts the rows dropped for missing values, if any were."""
    if "na.action" not in result:
        return []
    count = len(result["na.action"])
    return [f"  ({count} observation{'s' * (count != 1)} deleted due to missingness)"]
