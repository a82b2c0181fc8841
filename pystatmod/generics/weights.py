"""The generic function ``weights``."""

from collections.abc import Callable
from typing import Any, Literal, overload

import pandas as pd

from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.accessors import weights_glm
from pystatmod.stats.generalized.result import GlmFit


@overload
def weights(object: GlmFit, type: Literal["prior", "working"] = "prior") -> "pd.Series[float]": ...
@overload
def weights(object: GamFit) -> "pd.Series[float]": ...
@shows_arguments(weights_glm)
def weights(object: Fit, *args: Any, **kwargs: Any) -> "pd.Series[float]":
    """The prior weights of a fit, or with ``type="working"`` a glm's last working weights.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> weights(fit).tolist()[:2]
    [1.0, 1.0]
    """
    method: Callable[..., pd.Series[float]] | None = (
        type(object).get_weights if isinstance(object, Fit) else None
    )
    return call_method("weights", method, object, *args, **kwargs)
