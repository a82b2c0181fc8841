"""The generic function ``family``."""

from collections.abc import Callable
from typing import Any, overload

from pystatmod.families.family import Family
from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit


@overload
def family(object: LmFit | GlmFit) -> Family: ...
@overload
def family(object: GamFit) -> LocationScaleFamily: ...
@shows_arguments(GlmFit.get_family)
def family(object: Fit, *args: Any, **kwargs: Any) -> Family | LocationScaleFamily:
    """The family of a fit.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> family(fit).link
    'inverse'
    """
    method: Callable[..., Family | LocationScaleFamily] | None = (
        type(object).get_family if isinstance(object, Fit) else None
    )
    return call_method("family", method, object, *args, **kwargs)
