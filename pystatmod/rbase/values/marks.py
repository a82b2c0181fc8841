"""What a plain column remembers of R: that it is integer or a Date, and haven's value labels.

An integer column with a missing value is float64, so that NumPy can work on it. Two marks say what
it was, since each survives what the other does not. Its NaNs have a payload of their own, which
outlives merges and renaming. The table's ``attrs`` name it, which outlives dropping those rows.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.rbase.values.arrays import Positions, Vector

# Pairs of a value and its label. The value is None for one of Stata's kinds of missing value.
ValueLabels: TypeAlias = Sequence[tuple[Any, str]]

LARGEST_INTEGER = 2**31 - 1

_INTEGER_COLUMNS, _DATE_COLUMNS, _VALUE_LABELS = "integer_columns", "date_columns", "value_labels"
_QUIET_NAN = 0x7FF8_0000_0000_0000
_INTEGER_NA_BITS = _QUIET_NAN | int.from_bytes(b"int")
# The upper word of a NaN has room for the position of a label.
_LABEL_SHIFT, _LABEL_MASK = 32, 2**19 - 1

INTEGER_NA = float(np.int64(_INTEGER_NA_BITS).view(np.float64))


class _ByColumn(dict[str, Any]):
    """A dict that pandas, which deep-copies ``attrs`` at every step, passes on at no cost."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _has_integer_na(values: Vector) -> bool:
    if not np.count_nonzero(np.isnan(values)):
        return False
    return bool((values.view(np.int64) & (_QUIET_NAN | 0xFFFF_FFFF) == _INTEGER_NA_BITS).any())


def _mark(column: Any, kind: str) -> Any:
    if not (isinstance(column, pd.Series) and column.attrs):
        return None
    marks = column.attrs.get(kind)
    name = "" if column.name is None else column.name
    return marks.get(name) if isinstance(marks, dict) else None


def is_marked_integer(column: Any) -> bool:
    """Whether an array or Series of floats stands for R's integers."""
    if not isinstance(column, np.ndarray | pd.Series) or column.dtype != np.float64:
        return False
    values = np.asarray(column)
    if not values.size or 0 < abs(float(values.flat[0])) % 1 < 1:
        return False
    if not (_mark(column, _INTEGER_COLUMNS) or _has_integer_na(values)):
        return False
    # Arithmetic passes both marks on to results that need not be integers.
    present = values[~np.isnan(values)]
    return bool(((np.abs(present) <= LARGEST_INTEGER) & (present == np.trunc(present))).all())


def is_marked_date(column: Any) -> bool:
    """Whether a Series of datetimes stands for R's Date, which counts days."""
    if not (_mark(column, _DATE_COLUMNS) and isinstance(column.dtype, np.dtype)):
        return False
    return column.dtype.kind == "M" and bool(column.equals(column.dt.normalize()))


def restore_integers(column: Any) -> Any:
    """A vector that stands for R's integers as pandas' nullable ones; any other as it is."""
    if not is_marked_integer(column) or column.ndim != 1:
        return column
    absent = np.isnan(np.asarray(column))
    return pd.arrays.IntegerArray(np.where(absent, 0, column).astype(np.int64), absent)


def mark_columns(
    table: "pd.DataFrame | pd.Series[Any]",
    columns: Mapping[str, Any],
    labels: Mapping[str, ValueLabels] | None = None,
    dates: Sequence[str] = (),
) -> None:
    """Record in a new table which ``columns`` are integer or ``dates``, and their value labels."""
    if dates:
        table.attrs[_DATE_COLUMNS] = _ByColumn.fromkeys(dates, True)
    if integers := [name for name, values in columns.items() if is_marked_integer(values)]:
        table.attrs[_INTEGER_COLUMNS] = _ByColumn.fromkeys(integers, True)
    if labels:
        table.attrs[_VALUE_LABELS] = _ByColumn({name: tuple(labels[name]) for name in labels})


def value_labels(column: Any) -> ValueLabels | None:
    """The labels that haven gave the values of this column, if it did."""
    labels: ValueLabels | None = _mark(column, _VALUE_LABELS)
    return labels


def labelled_missing(positions: Positions, is_integer: bool) -> Vector:
    """NaNs that remember which value label each has, such as "Refused"."""
    payload = np.where(positions < _LABEL_MASK, positions + 1, 0).astype(np.int64) << _LABEL_SHIFT
    return (payload | (_INTEGER_NA_BITS if is_integer else _QUIET_NAN)).view(np.float64)


def missing_labels(values: Vector) -> Positions:
    """The position of the label that each NaN remembers, and -1 for everything else."""
    positions = (values.view(np.int64) >> _LABEL_SHIFT & _LABEL_MASK) - 1
    return np.where(np.isnan(values), positions, -1)
