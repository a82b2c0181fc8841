"""Log-likelihoods."""

import math
from typing import Self

import numpy as np

from pystatmod.rbase.dispatch import method_of
from pystatmod.rbase.printing.formatting import check_digits, format_number
from pystatmod.rbase.storage.pickling import Stored
from pystatmod.stats.generalized.result import GlmFit

# The AIC of these families counts the dispersion as a parameter.
_SCALE_FAMILIES = ("gaussian", "Gamma", "inverse.gaussian")


class LogLik(Stored, float):
    """A log-likelihood: a float with the number of parameters ``df``, and ``nobs``."""

    df: float
    nobs: int

    def __new__(cls, value: float, df: float = math.nan, nobs: int = 0) -> Self:
        self = super().__new__(cls, value)
        self.df, self.nobs = df, nobs
        return self

    def to_text(self, digits: int | None = None) -> str:
        value = format_number(float(self), check_digits(digits))
        return f"'log Lik.' {value} (df={format_number(self.df)})"

    def __repr__(self) -> str:
        return self.to_text()


@method_of("logLik", LogLik)
def _unchanged(object: LogLik) -> LogLik:
    return object


@method_of("logLik", GlmFit)
def _glm_log_likelihood(object: GlmFit) -> LogLik:
    df = object["rank"] + (object["family"]["family"] in _SCALE_FAMILIES)
    observations = int(np.count_nonzero(~np.isnan(object._state.residuals)))
    return LogLik(df - object["aic"] / 2, df, observations)
