"""Centred and scaled columns."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.direct_calls import read_arguments, table_or_array
from pystatmod.formulas.values.kinds import LabelledMatrix, cells, is_logical, numbers, one_flag
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.tables import RTable


def _per_column(option: object, name: str, width: int) -> Vector | bool:
    """An option of ``scale``: whether to estimate it, or its value for each column."""
    if is_logical(cells(option)):
        return one_flag(option, name)
    if len(numbers(option)) != width:
        raise StatModError(f"length of '{name}' must equal the number of columns of 'x'")
    return numbers(option)


def standardise(x: object, center: object = True, scale: object = True) -> LabelledMatrix:
    shape = x.values.shape if isinstance(x, LabelledMatrix) else (len(numbers(x)), 1)
    values = numbers(x).reshape(shape, order="F")
    shift, spread = _per_column(center, "center", shape[1]), _per_column(scale, "scale", shape[1])
    present = ~np.isnan(values)
    if shift is True:
        shift = (values.sum(0, np.longdouble, where=present) / present.sum(0)).astype(np.float64)
    values = values - shift
    if spread is True:
        spread = np.sqrt(
            np.square(values).sum(0, where=present) / np.maximum(1, present.sum(0) - 1)
        )
    if spread is not False:
        values /= spread
    names = x.names if isinstance(x, LabelledMatrix) else None
    return LabelledMatrix(values, names, {"center": shift, "scale": spread})


@overload
def scale(
    x: "pd.Series[Any] | pd.DataFrame", center: VectorLike = ..., scale: VectorLike = ...
) -> RTable: ...
@overload
def scale(
    x: Matrix | Sequence[Any], center: VectorLike = ..., scale: VectorLike = ...
) -> Matrix: ...
@overload
def scale(x: MatrixLike, center: VectorLike = ..., scale: VectorLike = ...) -> RTable | Matrix: ...
@quiet_floats
def scale(x: MatrixLike, center: VectorLike = True, scale: VectorLike = True) -> RTable | Matrix:
    """R's ``scale``: centre the columns of a matrix and divide them by their spread.

    Parameters
    ----------
    x : array_like
        A vector counts as one column.
    center, scale : bool or array_like
        Whether to use each column's mean and standard deviation, or the values to use.

    Examples
    --------
    >>> scale([1, 2, 3]).tolist()
    [[-1.0], [0.0], [1.0]]
    """
    return table_or_array(standardise(**read_arguments(x=x, center=center, scale=scale)), x)
