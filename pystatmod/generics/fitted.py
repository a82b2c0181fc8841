"""The generic function ``fitted``."""

from collections.abc import Callable
from typing import Any, overload

import pandas as pd

from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit, fitted_default
from pystatmod.rbase.input_kinds import Numbers
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit


@overload
def fitted(object: LmFit | GlmFit) -> "pd.Series[float]": ...
@overload
def fitted(object: GamFit) -> pd.DataFrame: ...
@overload
def fitted(object: RList) -> Numbers: ...
@shows_arguments(fitted_default)
def fitted(object: RList, *args: Any, **kwargs: Any) -> Numbers:
    """The fitted values, on the scale of the response.

    A gam has two columns, for the mean and the scale. Under ``na.exclude`` dropped rows are nan.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> fitted(fit).round(1).tolist()[:2]
    [122.9, 53.3]
    """
    method: Callable[..., Numbers] | None = None
    if isinstance(object, Fit):
        method = type(object).get_fitted
    elif isinstance(object, RList):
        method = fitted_default
    result: Numbers = call_method("fitted", method, object, *args, **kwargs)
    return result


fitted_values = fitted
