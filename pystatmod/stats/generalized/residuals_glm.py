"""The residuals and fitted values of a glm."""

from typing import Literal, TypeAlias, overload

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.inference.prediction import partial_residuals
from pystatmod.stats.linear_fit import LinearFit, check_glm

ResidualType: TypeAlias = Literal["deviance", "pearson", "working", "response"]
RESIDUAL_TYPES = ("deviance", "pearson", "working", "response", "partial")


def bare_residuals(fit: LinearFit, kind: str) -> Vector:
    """Residuals of any kind but partial, with no labels and no padding."""
    state = fit.glm_state
    y, mu, prior, kernel = state.problem.y, state.mu, state.problem.prior, state.problem.kernel
    if kind == "working":
        return state.residuals
    if kind == "response":
        return y - mu
    if kind == "pearson":
        return (y - mu) * np.sqrt(prior) / np.sqrt(kernel.variance(mu))
    if fit["df.residual"] <= 0:
        return np.zeros(len(y))
    sizes = np.sqrt(np.maximum(kernel.dev_resids(y, mu, prior), 0))
    return np.where(y > mu, sizes, -sizes)


@overload
def residuals_glm(object: LinearFit, type: ResidualType = "deviance") -> "pd.Series[float]": ...
@overload
def residuals_glm(object: LinearFit, type: Literal["partial"]) -> pd.DataFrame: ...
@quiet_floats
def residuals_glm(object: LinearFit, type: str = "deviance") -> "pd.Series[float] | pd.DataFrame":
    """The residuals of a glm, labelled as the rows of its data. R: ``residuals.glm``.

    Parameters
    ----------
    type
        "deviance", "pearson", "working", "response", or "partial" (a column for each term).

    Examples
    --------
    >>> fit = glm("dist ~ speed", data=data("cars"))
    >>> print(residuals(fit, type="resp").round(3)[1])
    3.849
    """
    check_glm(object)
    kind = match_arg(type, RESIDUAL_TYPES, "type")
    labels = object.glm_state.labels
    values: pd.Series[float] = labels.padded(
        labels.by_row(bare_residuals(object, kind.replace("partial", "working")))
    )
    return partial_residuals(object, values) if kind == "partial" else values
