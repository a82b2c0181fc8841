"""The generic function ``logLik``."""

from collections.abc import Callable
from typing import Any, overload

from pystatmod.generics.generic import shows_arguments
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.inference.log_lik import LogLik, log_lik_of
from pystatmod.stats.linear.accessors import log_lik_lm
from pystatmod.stats.linear.result import LmFit


@overload
def logLik(object: LmFit, REML: bool = False) -> LogLik: ...
@overload
def logLik(object: Fit | LogLik) -> LogLik: ...
@shows_arguments(log_lik_of, log_lik_lm)
def logLik(object: Fit | LogLik, *args: Any, **kwargs: Any) -> LogLik:
    """The log-likelihood of a fit, with its degrees of freedom as ``df``.

    For an lm, ``REML=True`` gives the restricted log-likelihood.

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
