"""The generic function ``logLik``."""

from collections.abc import Callable
from typing import Never

from pystatmod.generics.generic import shows_arguments
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.inference.log_lik import LogLik, log_lik_of


@shows_arguments(log_lik_of)
def logLik(object: Fit | LogLik, *args: Never, **kwargs: Never) -> LogLik:
    """The log-likelihood of a fit, with its degrees of freedom as ``df``.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> logLik(fit).df
    3
    """
    method: Callable[..., LogLik] | None = None
    if isinstance(object, Fit):
        method = type(object).logLik
    elif isinstance(object, LogLik):
        method = log_lik_of
    return call_method("logLik", method, object, *args, **kwargs)
