"""The information criteria of Akaike and Schwarz."""

import math
from typing import Any

from pystatmod.formulas.syntax.spelling import variable_name
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.inference.log_lik import LogLik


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
