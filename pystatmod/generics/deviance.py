"""The generic function ``deviance``."""

from collections.abc import Callable
from typing import Never

from pystatmod.generics.generic import shows_arguments
from pystatmod.rbase.fit import Fit, deviance_default
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.rlist import RList


@shows_arguments(deviance_default)
def deviance(object: RList, *args: Never, **kwargs: Never) -> float:
    """The deviance of a fit, or of any result that has that component.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> round(deviance(fit), 5)
    0.01673
    """
    method: Callable[..., float] | None = None
    if isinstance(object, Fit):
        method = type(object).get_deviance
    elif isinstance(object, RList):
        method = deviance_default
    result: float = call_method("deviance", method, object, *args, **kwargs)
    return result
