"""A snapshot of the user's table, whose columns are read when first used.

A small table is copied whole. A large DataFrame is shared, and only the columns that are used are
copied: pandas' copy-on-write guards against edits of the table, but not of an array under it.
"""

import copy
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.formulas.values.columns import columns_as_matrix, library_of, read_value
from pystatmod.formulas.values.kinds import FLOAT, LabelledMatrix, Value
from pystatmod.formulas.values.times import TIME_TYPES
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.factor import as_factor
from pystatmod.rbase.values.marks import is_marked_integer, value_labels
from pystatmod.rbase.values.rlist import RList

Index: TypeAlias = "pd.Index[Any]"

_COPY_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
# A table with fewer cells than this is simply copied.
_LARGE = 1_000_000
_REPEATED = -1


def is_table(value: object) -> bool:
    """Whether ``value`` holds named variables."""
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    if isinstance(value, pd.DataFrame | Mapping | RList):
        return True
    return library_of(value) in ("polars", "pyarrow") and hasattr(value, "columns")


def is_data(value: object) -> bool:
    """Whether ``value`` could be a variable, unlike a module, a function or a class."""
    if isinstance(value, type):
        return False
    plain = isinstance(value, numbers.Number | str | list | tuple | range)
    plain = plain or isinstance(value, TIME_TYPES)
    return plain or hasattr(value, "__array__") or is_table(value)


def row_names(index: "Index | None", count: int) -> list[str]:
    """R's ``rownames``: the labels as text, or for rows that have none the numbers from 1."""
    if index is None or index.equals(pd.RangeIndex(count)):
        return [str(row + 1) for row in range(count)]
    return list(map(str, index))


def _is_shared(data: pd.DataFrame) -> bool:
    """Whether a snapshot shares this table's memory, relying on pandas' copy-on-write."""
    return _COPY_ON_WRITE and len(data) * len(data.columns) >= _LARGE


def _snapshot(data: Any, depth: int = 0) -> Any:
    """A copy that later edits of ``data`` cannot reach."""
    if isinstance(data, pd.DataFrame):
        return data.copy(deep=depth > 0 or not _is_shared(data))
    if isinstance(data, Fit):
        # Whole, for its accessors; and shallow, so that its lazy components stay unmade.
        return copy.copy(data)
    if isinstance(data, Mapping | RList):
        # The depth stops at a mapping that holds itself, as globals() can.
        items = data.items() if depth < 3 else ()
        return {key: _snapshot(item, depth + 1) for key, item in items if is_data(item)}
    if isinstance(data, list | tuple):
        nested = len(data) and depth < 3 and isinstance(data[0], list | np.ndarray)
        return [_snapshot(row, depth + 1) for row in data] if nested else list(data)
    if library_of(data) == "pyarrow":
        return data
    if library_of(data) == "polars":
        return data.collect() if hasattr(data, "collect") else data.clone()
    return data.copy() if hasattr(data, "copy") else copy.copy(data)


def _labels(columns: Index) -> list[Any]:
    """``columns.tolist()``, which is slow for text that Arrow holds."""
    array: Any = columns.array if type(columns) is pd.Index else None
    is_arrow_text = isinstance(array, pd.arrays.ArrowStringArray)
    labels = array.__arrow_array__().to_pylist() if is_arrow_text else None
    return columns.tolist() if labels is None or None in labels else labels


class Table:
    """Named variables: a pandas, polars or pyarrow table, a record array, a dict or an RList.

    ``index`` is the row labels, if it has any; ``rows`` is None if lengths are free to differ.
    """

    shares_memory = False

    def __init__(self, data: Any) -> None:
        self.index: Index | None = None
        self.rows: int | None = None
        self._read: dict[str, Value | Table] = {}
        if isinstance(data, pd.DataFrame):
            self.shares_memory = _is_shared(data)
            self._data: Any = data.copy(deep=not self.shares_memory)
            self._keys: list[Any] = _labels(data.columns)
            self.index = self._data.index
            self.rows = len(self._data.index)
        elif isinstance(data, Mapping | RList):
            self._data = _snapshot(data)
            self._keys = list(self._data.keys())
        elif not isinstance(data, str) and (library_of(data) == "polars" or is_table(data)):
            self._data = _snapshot(data)
            self._keys = _column_names(self._data)
            self.rows = len(self._data)
        else:
            raise _not_a_table(data)
        self._positions = {str(key): position for position, key in enumerate(self._keys)}
        if len(self._positions) < len(self._keys):
            for position, key in enumerate(self._keys):
                if self._positions[str(key)] != position:
                    self._positions[str(key)] = _REPEATED

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_read": {}}

    def __iter__(self) -> Iterator[str]:
        return map(str, self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def data(self) -> Any:
        """A copy of the table as it was given, which the user is free to edit."""
        return _snapshot(self._data)

    @property
    def is_fit(self) -> bool:
        return isinstance(self._data, Fit)

    def spelling(self, name: str) -> str | None:
        """The column that ``name`` means: itself, or else itself with underscores for dots."""
        if name in self._positions:
            return name
        name = name.replace(".", "_")
        return name if name in self._positions else None

    def column(self, name: str) -> "Value | Table":
        """The variable of exactly this name."""
        value = self._read.get(name)
        if value is None:
            raw = self._raw(name)
            if raw is None:
                raise StatModError(f"the component '{name}' is NULL")
            value = Table(raw) if is_table(raw) else read_value(raw, name, self.shares_memory)
            self._read[name] = value
        return value

    def labelled_column(self, name: str) -> Value | None:
        """The variable as a factor of haven's value labels, if it has any."""
        raw = self._raw(name)
        return None if value_labels(raw) is None else read_value(as_factor(raw), name)

    def borrow(self, name: str) -> Vector | None:
        """A column of floats in the user's memory, if that saves a copy. It must not be kept."""
        if not self.shares_memory or name in self._read:
            return None
        raw = self._raw(name)
        return raw.to_numpy() if raw.dtype is FLOAT and not is_marked_integer(raw) else None

    def keep(self, name: str, private_copy: Vector) -> None:
        """Use a copy that already exists as the value of this column."""
        self._read.setdefault(name, private_copy)

    def matrix(self, name: str, columns: Sequence[str] | None = None) -> LabelledMatrix:
        """All the columns, or those given, as a matrix. ``name`` is the table's, for errors."""
        chosen = list(self if columns is None else columns)
        unnamed = self._keys == list(range(len(self)))
        return columns_as_matrix(list(map(self.column, chosen)), None if unnamed else chosen, name)

    def length(self) -> int:
        """The number of rows; for a dict, the length of its longest variable."""
        if self.rows is not None:
            return self.rows
        return max(
            (len(item) for item in self._data.values() if hasattr(item, "__len__")), default=0
        )

    def row_names(self) -> list[str]:
        return row_names(self.index, self.rows or 0)

    def labels_of(self, name: str) -> "Index | None":
        """The row labels that a variable carries."""
        if self.rows is not None:
            return self.index
        raw = self._raw(name)
        return raw.index if isinstance(raw, pd.Series | pd.DataFrame) else None

    def _raw(self, name: str) -> Any:
        position = self._positions[name]
        if position == _REPEATED:
            raise StatModError(f"the data have more than one column named '{name}'")
        key = self._keys[position]
        by_position = isinstance(self._data, pd.DataFrame) and not isinstance(key, str)
        return self._data.iloc[:, position] if by_position else self._data[key]


def check_table(value: object, name: str) -> None:
    """Refuse an argument, other than ``data``, that should hold named variables and does not."""
    if not is_table(value):
        raise _not_a_table(value, name)


def _not_a_table(data: object, name: str = "data") -> StatModError:
    return StatModError(
        f"{name} must be a data frame or a dict of variables: found {type(data).__name__}"
    )


def _column_names(data: Any) -> list[str]:
    if isinstance(data, np.ndarray):
        return list(data.dtype.names or ())
    if not is_table(data):
        raise _not_a_table(data)
    return list(data.column_names if library_of(data) == "pyarrow" else data.columns)
