"""The result of ``gam``, with its methods."""

from typing import Literal

import numpy as np
import pandas as pd

from pystatmod.formulas.terms.formula import Formula
from pystatmod.mgcv.additive_fit import (
    RESIDUAL_TYPES,
    AdditiveFit,
    log_lik_gam,
    reported_residuals,
    vcov_gam,
)
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.inference.anova_gam import anova_gam
from pystatmod.mgcv.inference.predict_gam import model_matrix_gam, predict_gam
from pystatmod.mgcv.inference.summary_gam import summary_gam
from pystatmod.rbase.arguments import match_arg
from pystatmod.stats.inference.aic import AIC, BIC
from pystatmod.stats.selection.update import update_default


class GamFit(AdditiveFit):
    """A fitted location-scale additive model. ``gam`` describes the components."""

    summary = summary_gam
    predict = predict_gam
    anova = anova_gam
    vcov = vcov_gam
    logLik = log_lik_gam
    update = update_default
    model_matrix = model_matrix_gam
    AIC = AIC
    BIC = BIC

    def model_frame(self) -> pd.DataFrame:
        return self.model

    def get_residuals(
        self, type: Literal["deviance", "pearson", "response"] = "deviance"
    ) -> "pd.Series[float]":
        values = reported_residuals(self, match_arg(type, RESIDUAL_TYPES, "type"), "residuals")
        return self._model.padded(pd.Series(values, index=self.y.index))

    def get_fitted(self) -> pd.DataFrame:
        """The fitted means and scales, in columns 0 and 1."""
        return self._model.padded(self.fitted_values.copy())

    def get_weights(self) -> "pd.Series[float]":
        """The prior weights."""
        return self._model.padded(self.prior_weights.copy())

    def get_nobs(self) -> int:
        return int(np.count_nonzero(self.prior_weights))

    nobs = get_nobs

    def get_df_residual(self) -> float:
        return self.df_residual

    def get_family(self) -> LocationScaleFamily:
        return self.family

    def get_formula(self) -> list[Formula]:
        return self.formula
