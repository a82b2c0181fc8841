"""The generic function ``coef``."""

from collections.abc import Callable
from typing import Any, overload

import pandas as pd

from pystatmod.double_glm.scan.result import DglmScan
from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit, coef_default
from pystatmod.rbase.input_kinds import Numbers
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary
from pystatmod.stats.linear.lm_fit import LeastSquaresFit
from pystatmod.stats.linear.result import LmFit
from pystatmod.stats.linear.summary_lm import LmSummary


@overload
def coef(
    object: LmFit | GlmFit | LeastSquaresFit | GamFit, complete: bool = True
) -> "pd.Series[float]": ...
@overload
def coef(object: LmSummary | GlmSummary | DglmScan, complete: bool = True) -> pd.DataFrame: ...
@overload
def coef(object: RList, complete: bool = True) -> Numbers: ...
@shows_arguments(coef_default)
def coef(object: RList, *args: Any, **kwargs: Any) -> Numbers:
    """The coefficients of a fit, or the coefficient table of its summary.

    Aliased coefficients are nan, or with ``complete=False`` are left out.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> coef(fit).round(4).tolist()
    [-0.0166, 0.0153]
    """
    method: Callable[..., Numbers] | None = None
    if isinstance(object, Fit):
        method = type(object).get_coef
    elif isinstance(object, RList):
        method = coef_default
    result: Numbers = call_method("coef", method, object, *args, **kwargs)
    return result


coefficients = coef
