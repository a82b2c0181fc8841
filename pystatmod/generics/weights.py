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
from pystatmod.stats.linear.result import LmFit


@overload
def weights(object: LmFit) -> "pd.Series[float] | None": ...
@overload
def weights(object: GlmFit, type: Literal["prior", "working"] = "prior") -> "pd.Series[float]": ...
@overload
def weights(object: GamFit) -> "pd.Series[float]": ...
@shows_arguments(weights_glm)
def weights(object: Fit, *args: Any, **kwargs: Any) -> "pd.Series[float] | None":
    """The prior weights of a fit, or with ``type="working"`` a glm's last working weights.

    An lm that was given no weights has None.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> weights(fit).tolist()[:2]
    [1.0, 1.0]
    """
    method: Callable[..., pd.Series[float] | None] | None = (
        type(object).get_weights if isinstance(object, Fit) else None
    )
    return call_method("weights", method, object, *args, **kwargs)
