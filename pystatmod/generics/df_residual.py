"""The generic function ``df_residual``."""

from collections.abc import Callable
from typing import Any, overload

from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.lm_fit import LeastSquaresFit
from pystatmod.stats.linear.result import LmFit


@overload
def df_residual(object: LmFit | GlmFit | LeastSquaresFit) -> int: ...
@overload
def df_residual(object: GamFit) -> float: ...
@shows_arguments(GlmFit.get_df_residual)
def df_residual(object: Fit, *args: Any, **kwargs: Any) -> float:
    """The residual degrees of freedom.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> df_residual(fit)
    7
    """
    method: Callable[..., float] | None = (
        type(object).get_df_residual if isinstance(object, Fit) else None
    )
    return call_method("df_residual", method, object, *args, **kwargs)
