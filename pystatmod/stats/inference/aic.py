"""The information criteria of Akaike and Schwarz."""

import math
from typing import Any, overload

from pystatmod.formulas.syntax.spelling import variable_name
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.inference.log_lik import LogLik, log_lik_of


def _criterion(name: str, fits: tuple[Any, ...], penalty: float | None) -> float | RTable:
    likelihoods = [log_lik_of(fit) for fit in fits]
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


@overload
def AIC(object: Fit | LogLik, *, k: float = 2) -> float: ...
@overload
def AIC(
    object: Fit | LogLik, other: Fit | LogLik, /, *others: Fit | LogLik, k: float = 2
) -> RTable: ...
def AIC(object: Fit | LogLik, *others: Fit | LogLik, k: float = 2) -> float | RTable:
    """Akaike's criterion, ``-2 * logLik + k * df``. Several fits give a table.

    Examples
    --------
    >>> round(AIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))), 2)
    37.99
    """
    return _criterion("AIC", (object, *others), as_number(k, "k"))


@overload
def BIC(object: Fit | LogLik) -> float: ...
@overload
def BIC(object: Fit | LogLik, other: Fit | LogLik, /, *others: Fit | LogLik) -> RTable: ...
def BIC(object: Fit | LogLik, *others: Fit | LogLik) -> float | RTable:
    """Schwarz's criterion, ``-2 * logLik + log(nobs) * df``. Several fits give a table.

    Examples
    --------
    >>> round(BIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))), 2)
    38.58
    """
    return _criterion("BIC", (object, *others), None)
