"""The residuals and fitted values of a glm."""

from typing import Any

import numpy as np

from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.result import GlmFit, MatrixFit, check_glm

RESIDUAL_TYPES = ("deviance", "pearson", "working", "response", "partial")


def bare_residuals(fit: GlmFit, kind: str) -> Vector:
    """Residuals of any kind but partial, with no labels and no padding."""
    state = fit._state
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


@method_of("residuals", GlmFit)
@quiet_floats
def residuals_glm(object: GlmFit, type: str = "deviance") -> Any:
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
    labels = object._state.labels
    values = labels.padded(
        labels.by_row(bare_residuals(object, kind.replace("partial", "working")))
    )
    if kind != "partial":
        return values
    terms = dispatch("predict", object, type="terms")
    partial = terms + np.asarray(values)[:, None]
    partial.attrs = terms.attrs
    return partial


@method_of("residuals", MatrixFit)
def _residuals_component(object: MatrixFit) -> Any:
    return object["residuals"].copy()


@method_of("weights", MatrixFit)
def _weights_component(object: MatrixFit) -> Any:
    return object["weights"].copy()


@method_of("fitted", RList)
def _fitted(object: RList) -> Any:
    if "fitted.values" not in object:
        raise StatModError("object has no fitted.values component")
    values = object["fitted.values"].copy()
    return object._state.labels.padded(values) if isinstance(object, GlmFit) else values
