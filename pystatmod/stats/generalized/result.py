"""The result of glm: its methods and its printout."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.families.family import Family, declared_dispersion
from pystatmod.formulas.terms.formula import Formula
from pystatmod.rbase.printing.formatting import check_digits, format_number, signif
from pystatmod.rbase.printing.print_ import show_list
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.accessors import (
    vcov_glm,
    weights_glm,
)
from pystatmod.stats.generalized.anova_glm import anova_glm
from pystatmod.stats.generalized.predict_glm import predict_glm
from pystatmod.stats.generalized.profiling.intervals import profile_intervals
from pystatmod.stats.generalized.refitting import PlainGlm, as_plain_glm
from pystatmod.stats.generalized.residuals_glm import bare_residuals, residuals_glm
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES, summary_glm
from pystatmod.stats.generalized.term_tests import glm_additions, glm_deletions
from pystatmod.stats.inference.log_lik import LogLik
from pystatmod.stats.inference.simulate import SAMPLERS, common_dispersions
from pystatmod.stats.linear_fit import PRINT_DIGITS, coefficient_lines, missingness_note
from pystatmod.stats.linear_methods import LinearMethods
from pystatmod.stats.selection.term_table import TermOptions

# The AIC of these families counts the dispersion as a parameter.
_SCALE_FAMILIES = ("gaussian", "Gamma", "inverse.gaussian")


class GlmFit(LinearMethods):
    """A fitted generalized linear model, with R's components in R's order."""

    R: pd.DataFrame
    family: Family
    linear_predictors: "pd.Series[float]"
    deviance: float
    aic: float
    null_deviance: float
    iter: int
    prior_weights: "pd.Series[float]"
    df_null: int
    converged: bool
    boundary: bool
    formula: Formula
    data: Any
    control: RList
    method: Any

    summary = summary_glm
    predict = predict_glm
    anova = anova_glm
    vcov = vcov_glm
    get_residuals = residuals_glm
    get_weights = weights_glm
    _bare_residuals = bare_residuals
    _deletions = glm_deletions
    _additions = glm_additions
    _intervals = profile_intervals

    def logLik(self) -> LogLik:
        declared = declared_dispersion(self["family"])
        is_free = self["family"]["family"] in _SCALE_FAMILIES
        df = self["rank"] + (is_free if declared is None else math.isnan(declared))
        observations = int(np.count_nonzero(~np.isnan(self.glm_state.residuals)))
        return LogLik(df - self["aic"] / 2, df, observations)

    def get_family(self) -> Family:
        return self.family

    def _plain_glm(self) -> PlainGlm:
        return as_plain_glm(self)

    def _row_dispersions(self) -> Vector | None:
        return common_dispersions(self) if self["family"]["family"] in SAMPLERS else None

    def _dispersion(self) -> float:
        return float(self.summary()["dispersion"])

    def _known_dispersion(self) -> float | None:
        declared = declared_dispersion(self["family"])
        if declared is not None and not math.isnan(declared):
            return declared
        return 1.0 if self["family"]["family"] in FIXED_SCALE_FAMILIES else None

    def _criterion(self, options: TermOptions) -> Vector:
        return self._step_criterion(options.k)

    def _step_criterion(self, k: float) -> Vector:
        """The number of parameters, and the AIC with a penalty of ``k`` for each."""
        used = len(self._state.mu) - self["df.residual"]
        return np.array([used, self["aic"] + (k - 2) * used])

    def to_text(self, digits: int | None = None) -> str:
        if "call" not in self:
            return show_list(self.items(), digits)
        digits = check_digits(digits, PRINT_DIGITS)
        body = coefficient_lines(self, digits) if len(self["coefficients"]) else "No coefficients\n"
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

    def get_residuals(self) -> "pd.Series[float]":  # type: ignore[override]
        return self.residuals.copy()

    def get_weights(self) -> "pd.Series[float]":  # type: ignore[override]
        return self.weights.copy()
