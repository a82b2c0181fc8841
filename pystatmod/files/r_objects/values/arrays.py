"""Giving a vector's elements their dimensions and dimnames, and a table its row names."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.format.objects import NA_INTEGER, NULL, RObject
from pystatmod.files.r_objects.values.named_array import NamedArray
from pystatmod.files.r_objects.values.vectors import labels_of
from pystatmod.files.unpacking import Allowance, DamagedFileError
from pystatmod.rbase.values.tables import row_index

# What a column of a DataFrame counts for against the allowance.
COLUMN_BYTES = 2048
_MOST_DIMENSIONS = 64


def has_numpy_shape(item: RObject) -> bool:
    shape = item.shape
    return len(shape) <= _MOST_DIMENSIONS and math.prod(max(1, n) for n in shape) < 2**59


def _axis_labels(item: RObject) -> list[list[Any] | None]:
    dimnames, shape = item.attribute("dimnames"), item.shape
    axes = [labels_of(axis) or None for axis in dimnames.value] if dimnames.kind == "list" else []
    if axes and (
        len(axes) != len(shape)
        or any(axis and len(axis) != extent for axis, extent in zip(axes, shape, strict=True))
    ):
        raise DamagedFileError("an array has the wrong number of dimnames")
    return axes or [None] * len(shape)


def shaped(values: Any, item: RObject, allowance: Allowance) -> Any:
    """The elements of ``item``, which has dimensions, as an array, a Series or a DataFrame."""
    shape = item.shape
    if min(shape) < 0 or math.prod(shape) != len(values):
        raise DamagedFileError("the dimensions of an array do not match its length")
    axes, is_named = _axis_labels(item), item.attribute("dimnames") is not NULL
    if len(shape) == 1:
        return pd.Series(values, axes[0]) if is_named else values
    if len(shape) == 2 and not isinstance(values, np.ndarray):
        rows, width = shape
        allowance.spend(COLUMN_BYTES * width)
        columns = {j: values[j * rows : (j + 1) * rows] for j in range(width)}
        table = pd.DataFrame(columns, pd.RangeIndex(rows) if axes[0] is None else axes[0])
        return table.set_axis(axes[1] or pd.RangeIndex(width), axis=1)
    array = np.asarray(values).reshape(shape, order="F")
    if not is_named:
        return array
    if len(shape) == 2:
        allowance.spend(COLUMN_BYTES * shape[1] * (array.dtype == object))
        return pd.DataFrame(array, axes[0], axes[1])
    titles = item.attribute("dimnames").attribute("names").texts()
    return NamedArray(
        array,
        [
            pd.Index(axis or range(1, extent + 1), name=title or None)
            for axis, extent, title in zip(axes, shape, [*titles, *[""] * len(shape)], strict=False)
        ],
    )


def table_index(row_names: RObject) -> "pd.Index[Any] | None":
    """A data frame's row names, or None if it has none."""
    if row_names.kind != "integer":
        labels = labels_of(row_names)
        return None if labels is None else row_index(list(map(str, labels)))
    numbers = row_names.value
    # R stores automatic row names as NA and the number of rows.
    if len(numbers) == 2 and numbers[0] == NA_INTEGER:
        return pd.RangeIndex(1, abs(int(numbers[1])) + 1)
    automatic = pd.RangeIndex(1, len(numbers) + 1)
    return automatic if np.array_equal(numbers, automatic) else pd.Index(numbers)
