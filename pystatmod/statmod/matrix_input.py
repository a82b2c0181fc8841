"""Checks and labels shared by the fitters that take a response and design matrices."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_matrix, as_vector, refuse
from pystatmod.rbase.checking import require_aligned
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.solvers.least_squares import Solution, with_missing
from pystatmod.stats.linear_fit import LinearFit


def finite_vector(value: Any, name: str) -> Vector:
    """``value`` as a vector with no missing or infinite element."""
    vector = as_vector(value, name)
    refuse(~np.isfinite(vector), vector, f"All {name} values must be finite and non-missing")
    return vector


def finite_matrix(value: Any, name: str, rows: int) -> Matrix:
    """``value`` as a matrix with one row for each response and no missing or infinite element."""
    matrix = as_matrix(value, name)
    if len(matrix) != rows:
        raise StatModError(f"length(y) not equal to nrow({name}): found {rows} and {len(matrix)}")
    refuse(~np.isfinite(matrix), matrix, f"All {name} values must be finite and non-missing")
    return matrix


def check_columns(matrix: Matrix, name: str) -> None:
    """Refuse a design that has no columns, or more columns than rows."""
    rows, columns = matrix.shape
    if columns == 0:
        raise StatModError(f"{name} has no columns")
    if columns > rows:
        raise StatModError(f"More columns than rows in {name}: found {columns} and {rows}")


def starting_coefficients(coef_start: Any, columns: int) -> Vector:
    """The user's starting values, one for each column of X."""
    start = finite_vector(coef_start, "coef_start")
    if len(start) != columns:
        raise StatModError(
            f"coef_start must have one value for each column of X: found {len(start)} for {columns}"
        )
    return start.copy()


def fitted_rows(values: Vector, given: Any, name: str, fit: LinearFit) -> Vector:
    """The ``values`` read from ``given``, without any rows that the fit dropped as incomplete."""
    labels, kept = fit.glm_state.labels, np.arange(len(values))
    omitted = labels.frame and labels.frame.omitted
    if omitted and len(values) == len(fit.glm_state.mu) + len(omitted.positions):
        kept = np.delete(kept, omitted.positions)
        values = values[kept]
    if isinstance(given, pd.Series | pd.DataFrame) and labels.index is not None:
        require_aligned({name: given.index[kept[: len(given)]]}, labels.index, "the fit")
    return values


def named_coefficients(
    values: Vector, names: list[str] | None, prefix: str = "x"
) -> "pd.Series[float]":
    """Label coefficients by ``names``, or number them after ``prefix``."""
    labels = names or [f"{prefix}{j + 1}" for j in range(len(values))]
    return pd.Series(values, index=name_index(labels), copy=False)


def cat(*items: str | float | Vector) -> None:
    """Print words and numbers on one line, as R's ``cat(..., "\\n")`` does."""
    words = [
        item if isinstance(item, str) else " ".join(map(format_number, np.ravel(item).tolist()))
        for item in items
    ]
    print(*words, "")


def standard_errors(solution: Solution) -> Vector:
    """The standard errors at a dispersion of 1, with nan for aliased columns."""
    errors = np.sqrt(solution.unscaled_covariance().diagonal())
    return with_missing(errors, solution.kept, len(solution.pivot))


def rows_like(values: Vector, y: Any) -> "Vector | pd.Series[float]":
    """Give one value for each response the labels of ``y``, if it has any."""
    return pd.Series(values, index=y.index, copy=False) if isinstance(y, pd.Series) else values
