"""The components of a saved fit: R's, in R's order, with the types that our own fits give them."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.fits.code import syntax_tree
from pystatmod.files.r_objects.fits.context import Context
from pystatmod.files.r_objects.fits.variables import saved_matrix
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.files.r_objects.values.vectors import NUMERIC_KINDS
from pystatmod.formulas.syntax.tree import Operation
from pystatmod.formulas.terms.formula import Formula
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.stats.generalized.glm import contrasts_of, na_action_of, xlevels_of
from pystatmod.stats.state import GlmState, Labels, QRDecomposition

_BY_ROW = ("residuals", "fitted.values", "linear.predictors", "prior.weights", "y")


def _matrix(item: RObject, index: "pd.Index[Any] | None") -> pd.DataFrame:
    matrix = saved_matrix(item)
    return pd.DataFrame(matrix.values, index, None if matrix.names is None else list(matrix.names))


def _qr(saved: RObject, state: GlmState, context: Context) -> QRDecomposition:
    parts = {name: context.reading.convert(item) for name, item in saved.items() if name != "qr"}
    parts |= {"pivot": saved["pivot"].value - 1, "qraux": saved["qraux"].floats()}
    if saved["qr"] is not NULL:
        index, weights = state.labels.index, vars(state).get("weights")
        rows = None if index is None or weights is None else index[weights > 0]
        parts["qr"] = _matrix(saved["qr"], rows)
    return QRDecomposition({name: parts[name] for name, _ in saved.items()})


def _formula(saved: RObject, labels: Labels) -> Formula:
    assert labels.frame is not None
    match syntax_tree(saved):
        case Operation(("~",), (response, right)):
            return Formula(response, right)
    return labels.frame.terms.formula


def _component(name: str, item: RObject, fit: RObject, state: GlmState, context: Context) -> Any:
    labels, is_numeric = state.labels, item.kind in NUMERIC_KINDS
    frame, design = labels.frame, labels.design
    assert frame is not None and design is not None
    if is_numeric and (name in _BY_ROW or (name == "weights" and "glm" in fit.classes)):
        return Lazy(labels.by_row, item.floats())
    match name:
        case "terms":
            return frame.terms
        case "formula":
            return _formula(item, labels)
        case "family":
            return state.family
        case "model":
            return Lazy(frame.to_pandas)
        case "na.action" if frame.omitted is not None:
            return Lazy(na_action_of, frame)
        case "contrasts":
            return Lazy(contrasts_of, design)
        case "xlevels":
            return Lazy(xlevels_of, frame) if item.value else RList()
        case "qr":
            return _qr(item, state, context)
        case "x" | "z" if is_numeric:
            return _matrix(item, labels.index)
        case "coefficients":
            return pd.Series(item.floats(), labels.columns)
        case "weights" | "offset" | "aic" if is_numeric:
            return float(item.floats()[0]) if name == "aic" else item.floats()
        case "iter" | "rank" | "df.residual" | "df.null" if is_numeric:
            count = float(item.floats()[0])
            return int(count) if count.is_integer() else count
        case "assign":
            return np.array(item.value)
    return context.reading.convert(item)


def restore_components(fit: RObject, state: GlmState, context: Context) -> dict[str, Any]:
    """Every component. ``call`` and ``dispersion.fit`` hold their places for the caller to fill."""
    return {
        name: None
        if item is NULL or name in ("call", "dispersion.fit")
        else _component(name, item, fit, state, context)
        for name, item in fit.items()
    }
