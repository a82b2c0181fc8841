"""Log-likelihoods."""

import math
from typing import Self

from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import no_method
from pystatmod.rbase.printing.formatting import check_digits, format_number
from pystatmod.rbase.storage.pickling import Stored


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


def log_lik_of(object: Fit | LogLik) -> LogLik:
    """The log-likelihood of a fit. One that is given already is returned as it is."""
    if isinstance(object, LogLik):
        return object
    if not isinstance(object, Fit):
        raise no_method("logLik", object)
    likelihood: LogLik = type(object).logLik(object)
    return likelihood
