"""The generic function ``residuals``."""

from collections.abc import Callable
from typing import Any, Literal, overload

import pandas as pd

from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import Numbers
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.residuals_glm import ResidualType, residuals_glm
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.lm_fit import LeastSquaresFit
from pystatmod.stats.linear.residuals_lm import LmResidualType
from pystatmod.stats.linear.result import LmFit


@overload
def residuals(object: LmFit, type: LmResidualType = "working") -> "pd.Series[float]": ...
@overload
def residuals(object: LeastSquaresFit) -> Numbers: ...
@overload
def residuals(object: GlmFit, type: ResidualType = "deviance") -> "pd.Series[float]": ...
@overload
def residuals(object: GlmFit | LmFit, type: Literal["partial"]) -> pd.DataFrame: ...
@overload
def residuals(
    object: GamFit, type: Literal["deviance", "pearson", "response"] = "deviance"
) -> "pd.Series[float]": ...
@shows_arguments(residuals_glm)
def residuals(object: Fit, *args: Any, **kwargs: Any) -> Numbers:
    """The residuals of a fit: by default the deviance residuals, but the raw ones of an lm.

    See ``residuals_lm`` and ``residuals_glm``. A gam has "deviance", "pearson" and "response".

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> residuals(fit, type="response").round(1).tolist()[:2]
    [-4.9, 4.7]
    """
    method: Callable[..., Numbers] | None = (
        type(object).get_residuals if isinstance(object, Fit) else None
    )
    result: Numbers = call_method("residuals", method, object, *args, **kwargs)
    return result


resid = residuals
