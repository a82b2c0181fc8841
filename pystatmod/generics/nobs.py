"""The generic function ``nobs``."""

from collections.abc import Callable
from typing import Never

from pystatmod.generics.generic import shows_arguments
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.result import GlmFit


@shows_arguments(GlmFit.get_nobs)
def nobs(object: Fit, *args: Never, **kwargs: Never) -> int:
    """The number of observations with a weight that is not zero.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> nobs(fit)
    9
    """
    method: Callable[..., int] | None = type(object).get_nobs if isinstance(object, Fit) else None
    return call_method("nobs", method, object, *args, **kwargs)
