"""The result of glm: its methods and its printout."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.families.family import Family
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.fit import fitted_default
from pystatmod.rbase.printing.formatting import check_digits, format_number, format_numbers, signif
from pystatmod.rbase.printing.print_ import show_list, show_vector
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.generalized.accessors import (
    model_frame_glm,
    model_matrix_glm,
    vcov_glm,
    weights_glm,
)
from pystatmod.stats.generalized.anova_glm import anova_glm
from pystatmod.stats.generalized.effects import effects
from pystatmod.stats.generalized.fit_data import current_scope, frame_of
from pystatmod.stats.generalized.predict_glm import predict_glm
from pystatmod.stats.generalized.refitting import PlainGlm, as_plain_glm
from pystatmod.stats.generalized.residuals_glm import residuals_glm
from pystatmod.stats.generalized.simulate import SAMPLERS, common_dispersions, simulate
from pystatmod.stats.generalized.summary_glm import summary_glm
from pystatmod.stats.inference.aic import AIC, BIC
from pystatmod.stats.inference.confint import confint, confint_default
from pystatmod.stats.inference.log_lik import LogLik
from pystatmod.stats.influence.influence import (
    cooks_distance,
    dfbeta,
    dfbetas,
    dffits,
    hatvalues,
    influence,
    rstandard,
    rstudent,
)
from pystatmod.stats.influence.influence_measures import influence_measures
from pystatmod.stats.linear_fit import PRINT_DIGITS, LinearFit, missingness_note
from pystatmod.stats.selection.add1_drop1 import add1, drop1
from pystatmod.stats.selection.extract_aic import extractAIC
from pystatmod.stats.selection.step import Moves, step
from pystatmod.stats.selection.term_table import TermOptions
from pystatmod.stats.selection.update import update_default

# The AIC of these families counts the dispersion as a parameter.
_SCALE_FAMILIES = ("gaussian", "Gamma", "inverse.gaussian")


class GlmFit(LinearFit):
    """A fitted generalized linear model, with R's components in R's order."""

    summary = summary_glm
    predict = predict_glm
    anova = anova_glm
    vcov = vcov_glm
    update = update_default
    model_frame = model_frame_glm
    model_matrix = model_matrix_glm
    confint = confint
    confint_default = confint_default
    AIC = AIC
    BIC = BIC
    extractAIC = extractAIC
    add1 = add1
    drop1 = drop1
    step = step
    simulate = simulate
    influence = influence
    influence_measures = influence_measures
    hatvalues = hatvalues
    rstandard = rstandard
    rstudent = rstudent
    cooks_distance = cooks_distance
    dfbeta = dfbeta
    dfbetas = dfbetas
    dffits = dffits
    get_residuals = residuals_glm
    get_weights = weights_glm
    get_effects = effects

    def logLik(self) -> LogLik:
        df = self["rank"] + (self["family"]["family"] in _SCALE_FAMILIES)
        observations = int(np.count_nonzero(~np.isnan(self.glm_state.residuals)))
        return LogLik(df - self["aic"] / 2, df, observations)

    def get_fitted(self) -> "pd.Series[float]":
        values: pd.Series[float] = self.glm_state.labels.padded(fitted_default(self))
        return values

    def get_nobs(self) -> int:
        return int(np.count_nonzero(self.glm_state.problem.prior))

    nobs = get_nobs

    def get_df_residual(self) -> int:
        return self.df_residual

    def get_family(self) -> Family:
        return self.family

    def get_terms(self) -> Terms:
        return frame_of(self).terms

    def get_formula(self) -> Formula:
        return frame_of(self).terms.formula

    def _plain_glm(self) -> PlainGlm:
        return as_plain_glm(self)

    def _row_dispersions(self) -> Vector | None:
        return common_dispersions(self) if self["family"]["family"] in SAMPLERS else None

    def _moves(self, options: TermOptions, env: Mapping[str, Any] | None) -> Moves:
        return Moves(options, current_scope(self, env))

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

    def get_residuals(self) -> "pd.Series[float]":  # type: ignore[override]
        return self.residuals.copy()

    def get_weights(self) -> "pd.Series[float]":  # type: ignore[override]
        return self.weights.copy()
