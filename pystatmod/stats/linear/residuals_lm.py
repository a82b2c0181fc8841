"""The residuals of an lm."""

from typing import Literal, TypeAlias, overload

import pandas as pd

from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.stats.inference.prediction import partial_residuals
from pystatmod.stats.linear.accessors import bare_lm_residuals
from pystatmod.stats.linear_fit import LinearFit, check_lm

LmResidualType: TypeAlias = Literal["working", "response", "deviance", "pearson"]


@overload
def residuals_lm(object: LinearFit, type: LmResidualType = "working") -> "pd.Series[float]": ...
@overload
def residuals_lm(object: LinearFit, type: Literal["partial"]) -> pd.DataFrame: ...
@quiet_floats
def residuals_lm(object: LinearFit, type: str = "working") -> "pd.Series[float] | pd.DataFrame":
    """The residuals of an lm, labelled as the rows of its data. R: ``residuals.lm``.

    Parameters
    ----------
    type
        "working" or "response" for the response less the fit; "deviance" or "pearson" for that
        times the root of the weight; "partial" for a column for each term.

    Examples
    --------
    >>> print(residuals(lm("dist ~ speed", data("cars"))).round(3)[1])
    3.849
    """
    check_lm(object)
    kind = match_arg(type, ("working", "response", "deviance", "pearson", "partial"), "type")
    labels = object.glm_state.labels
    values: pd.Series[float] = labels.padded(labels.by_row(bare_lm_residuals(object, kind)))
    return partial_residuals(object, values) if kind == "partial" else values
