"""Log-likelihoods, and the information criteria that follow from them."""

import math
from typing import Any, Self

import numpy as np

from pystatmod.formulas.spelling import variable_name
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.formatting import check_digits, format_number
from pystatmod.rbase.tables import RTable
from pystatmod.stats.glm_result import GlmFit

# The AIC of these families counts the dispersion as a parameter.
_SCALE_FAMILIES = ("gaussian", "Gamma", "inverse.gaussian")


class LogLik(float):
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


def _criterion(name: str, fits: tuple[Any, ...], penalty: float | None) -> Any:
    likelihoods: list[LogLik] = [dispatch("logLik", fit) for fit in fits]
    values = [
        -2 * value + value.df * (math.log(value.nobs) if penalty is None else penalty)
        for value in likelihoods
    ]
    if len(fits) == 1:
        return values[0]
    if len({value.nobs for value in likelihoods}) > 1:
        warn("models are not all fitted to the same number of observations")
    rows = [variable_name(fit) or str(number) for number, fit in enumerate(fits, 1)]
    return RTable({"df": [value.df for value in likelihoods], name: values}, index=rows)


@method_of("AIC", GlmFit)
def AIC(object: Any, *others: Any, k: float = 2) -> Any:
    """Akaike's criterion, ``-2 * logLik + k * df``. Several fits give a table.

    Examples
    --------
    >>> round(AIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))), 2)
    37.99
    """
    return _criterion("AIC", (object, *others), as_number(k, "k"))


@method_of("BIC", GlmFit)
def BIC(object: Any, *others: Any) -> Any:
    """Schwarz's criterion, ``-2 * logLik + log(nobs) * df``. Several fits give a table.

    Examples
    --------
    >>> round(BIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))), 2)
    38.58
    """
    return _criterion("BIC", (object, *others), None)
