"""Fitting a linear model to arrays: ``lm_fit`` and ``lm_wfit``."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import (
    as_floats,
    as_matrix,
    as_vector,
    column_names,
    one_each,
    refuse,
)
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import MatrixLike, Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.stats.linear.solving import check_method, fit_state
from pystatmod.stats.state import GlmState, Labels, QRDecomposition

_QR_ORDER = ("qr", "qraux", "pivot", "tol", "rank")
_PLAIN = "coefficients residuals effects rank fitted.values assign qr df.residual"
_WEIGHTED = "coefficients residuals fitted.values effects weights rank assign qr df.residual"
_EMPTY = "coefficients residuals fitted.values weights rank df.residual"


class LeastSquaresFit(Fit):
    """The result of ``lm_fit`` or ``lm_wfit``. As in R, it is a plain list."""

    coefficients: "pd.Series[float]"
    residuals: Numbers
    fitted_values: Numbers
    effects: "pd.Series[float]"
    weights: Vector
    rank: int
    assign: Any
    qr: QRDecomposition
    df_residual: int

    def get_residuals(self) -> Any:
        return self["residuals"].copy()

    def get_weights(self) -> Vector | None:
        return None if self.get("weights") is None else self.weights.copy()

    def get_df_residual(self) -> int:
        return self.df_residual


def one_column(response: Any, name: str) -> Vector:
    values = as_floats(response, name)
    if values.ndim > 1 and values.shape[1:] != (1,):
        raise StatModError(
            f"{name} has {values.shape[1]} columns, and a matrix response is not supported: "
            "fit each column by itself"
        )
    return values.ravel()


def components_of_fit(state: GlmState, is_weighted: bool, assign: Any) -> dict[str, Any]:
    """R's components from ``coefficients`` to ``df.residual``. Their order depends on the fit."""
    labels, (_, width), named = state.labels, state.problem.x.shape, state
    if labels.columns is None:
        named = replace(state, labels=replace(labels, columns=[f"x{j + 1}" for j in range(width)]))
    components = {
        "coefficients": Lazy(named.coefficients),
        "residuals": Lazy(state.labelled_residuals),
        "fitted.values": Lazy(labels.by_row, state.mu),
        "effects": Lazy(named.effects),
        "weights": Lazy(np.copy, state.weights) if is_weighted else None,
        "rank": state.solution.rank,
        "assign": None if assign is None else np.array(assign),
        "qr": Lazy(state.qr, _QR_ORDER),
        "df.residual": int(np.count_nonzero(state.weights)) - state.solution.rank,
    }
    order = (_WEIGHTED if is_weighted else _PLAIN) if width else _EMPTY
    return {name: components[name] for name in order.split()}


@quiet_floats
def _fit_arrays(
    x: Any, y: Any, w: Any, offset: Any, method: str, tol: float, singular_ok: bool
) -> LeastSquaresFit:
    if np.ndim(x) != 2:
        raise StatModError("'x' must be a matrix: make one column of a vector with x[:, None]")
    matrix, response = np.array(as_matrix(x, "x"), order="F"), one_column(y, "y").copy()
    weights = None if w is None else as_vector(w, "w").copy()
    labels = Labels(column_names(x), y.index if isinstance(y, pd.Series | pd.DataFrame) else None)
    shift = one_each(offset, "offset", len(matrix))
    for name, values in {"x": matrix, "y": response, "w": weights, "offset": shift}.items():
        if values is not None and len(values) != len(matrix):
            raise StatModError(
                f"incompatible dimensions: x has {len(matrix)} rows, and {name} has {len(values)}"
            )
        if values is not None and not np.isfinite(values.sum()):
            rule = "missing or negative weights not allowed" if name == "w" else "NA/NaN/Inf"
            refuse(~np.isfinite(values), values, f"{rule} in '{name}'", labels.index)
    check_method(method)
    state = fit_state(matrix, response, weights, shift, labels, tol, singular_ok)
    assign = getattr(x, "attrs", {}).get("assign")
    return LeastSquaresFit(components_of_fit(state, weights is not None, assign))


@checked(same_rows=("x", "y", "offset"))
def lm_fit(
    x: MatrixLike,
    y: MatrixLike,
    offset: VectorLike | None = None,
    method: str = "qr",
    tol: float = LM_TOLERANCE,
    singular_ok: bool = True,
) -> LeastSquaresFit:
    """Regress a response on the columns of a design matrix. R: ``lm.fit``.

    Parameters
    ----------
    x, y
        The design matrix, with its own column of ones if one is wanted, and the response.
    offset, method, tol, singular_ok
        As for ``lm``, but the offset is never text.

    Returns
    -------
    LeastSquaresFit
        The components of ``lm`` from ``coefficients`` to ``df_residual``.

    Examples
    --------
    >>> lm_fit([[1, 0], [1, 1], [1, 2]], [1, 2, 4]).coefficients.round(3).to_dict()
    {'x1': 0.833, 'x2': 1.5}
    """
    return _fit_arrays(x, y, None, offset, method, tol, singular_ok)


@checked(same_rows=("x", "y", "w", "offset"))
def lm_wfit(
    x: MatrixLike,
    y: MatrixLike,
    w: VectorLike,
    offset: VectorLike | None = None,
    method: str = "qr",
    tol: float = LM_TOLERANCE,
    singular_ok: bool = True,
) -> LeastSquaresFit:
    """``lm_fit`` with the weights ``w``, which may be zero. R: ``lm.wfit``.

    Examples
    --------
    >>> lm_wfit([[1, 0], [1, 1], [1, 2]], [1, 2, 4], [1, 1, 0]).residuals.round(3)[2]
    np.float64(1.0)
    """
    return _fit_arrays(x, y, as_vector(w, "w"), offset, method, tol, singular_ok)
