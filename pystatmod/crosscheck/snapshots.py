"""Snapshots: R values as plain JSON data, the form in which they are stored and compared.

A snapshot is ``None`` for NULL, or a dict with a ``type``:

- ``double``, ``integer``, ``logical``, ``character``, ``factor``: ``values`` (down the columns,
  ``None`` for NA), and where they apply ``names``, ``dim``, ``dimnames``, ``levels``, ``ordered``,
  and for times the class as ``time`` with ``units``, ``tzone`` or ``offsets`` from UTC
- ``list``, ``data.frame``: ``components`` by name (``[[1]]`` where unnamed), and ``row.names``
- ``language``: the deparsed ``text`` of a call or formula
- ``opaque``: a function, environment or other value that cannot be compared
"""

import dataclasses
import decimal
import fractions
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.crosscheck.times import as_times, time_snapshot
from pystatmod.formulas.values.columns import library_of
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.factor import as_factor
from pystatmod.rbase.values.marks import is_marked_integer, restore_integers
from pystatmod.rbase.values.rlist import RList

Snapshot: TypeAlias = dict[str, Any]
Labels: TypeAlias = Sequence[str | None] | None

_R_INTEGER_LIMIT = 2**31


def pack_labels(labels: Iterable[Any]) -> Labels:
    """Labels as text, with R's automatic ones shortened to ``"1:n"``."""
    texts = [None if label is None else str(label) for label in labels]
    if len(texts) > 2 and all(text == str(i) for i, text in enumerate(texts, 1)):
        return f"1:{len(texts)}"
    return texts


def unpack_labels(labels: Labels) -> list[str | None] | None:
    if isinstance(labels, str):
        return [str(i + 1) for i in range(int(labels.removeprefix("1:")))]
    return None if labels is None else list(labels)


def pack_double(value: float) -> float | str | None:
    """A float as JSON can hold it."""
    if math.isfinite(value):
        return value
    return None if math.isnan(value) else "Inf" if value > 0 else "-Inf"


def numbers(node: Snapshot) -> np.ndarray[Any, np.dtype[np.float64]]:
    """The values of a numeric or logical snapshot, flat."""
    return np.array([math.nan if value is None else float(value) for value in node["values"]])


def from_foreign(value: Any) -> Any:
    """A polars or pyarrow table or column as a pandas one. Any other value is left as it is."""
    if library_of(value) not in ("polars", "pyarrow"):
        return value
    import narwhals

    def column(series: Any) -> Any:
        if isinstance(series.dtype, narwhals.Enum):
            return pd.Categorical(series.to_list(), list(series.dtype.categories))
        return pd.Series(series.to_list(), dtype=object).array

    wrapped: Any = narwhals.from_native(value, allow_series=True, pass_through=True)
    if isinstance(wrapped, narwhals.LazyFrame):
        wrapped = wrapped.collect()
    if isinstance(wrapped, narwhals.DataFrame):
        return pd.DataFrame({series.name: column(series) for series in wrapped.iter_columns()})
    return column(wrapped) if isinstance(wrapped, narwhals.Series) else value


def components_of(value: Any) -> dict[str, Any] | RList | None:
    """A Python container as R's list, or None if it is not one."""
    if isinstance(value, RList):
        return value
    if isinstance(value, Mapping | pd.DataFrame):
        components: dict[str, Any] = {}
        for i, (name, item) in enumerate(value.items(), 1):
            components[f"[[{i}]]" if str(name) in components else str(name)] = item
        return components
    if isinstance(value, SimpleNamespace):
        return vars(value)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, list | tuple):
        return {f"[[{i}]]": item for i, item in enumerate(value, 1)}
    return None


def snapshot(value: Any) -> Snapshot | None:
    """The R value that a Python value stands for."""
    if value is None:
        return None
    value = from_foreign(value)
    is_list = isinstance(value, RList | Mapping | pd.DataFrame) or (
        isinstance(value, list | tuple) and not all(map(_is_scalar, value))
    )
    components = components_of(value) if is_list else None
    if components is None:
        return atomic_snapshot(value)
    node: Snapshot = {"type": "list"}
    if isinstance(value, pd.DataFrame):
        node = {"type": "data.frame", "row.names": pack_labels(value.index)}
        components = {name: _column_values(column) for name, column in components.items()}
    return node | {"components": {name: snapshot(item) for name, item in components.items()}}


def _column_values(column: "pd.Series[Any]") -> Any:
    """Integers with an NA go as doubles, as in older records, unless R would spell one as 1e+05."""
    if is_marked_integer(column) and ((column != 0) & (column % 100_000 == 0)).any():
        return restore_integers(column)
    return column.array


def atomic_snapshot(value: Any) -> Snapshot:
    """A Python scalar, vector or table as an R vector, factor or matrix."""
    node: Snapshot = {}
    if isinstance(value, pd.Series) and not _is_default(value.index):
        node["names"] = pack_labels(value.index)
    if isinstance(value, pd.DataFrame):
        node["dimnames"] = [None if _is_default(axis) else pack_labels(axis) for axis in value.axes]
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        coded = as_factor(value)
        levels = [str(level) for level in coded.categories]
        texts = [None if code < 0 else levels[code] for code in coded.codes]
        ordered = bool(value.dtype.ordered)
        return {"type": "factor", "levels": levels, "ordered": ordered, "values": texts} | node
    if isinstance(value, np.ma.MaskedArray):
        value = value.tolist()
    if isinstance(value, np.ndarray) and value.dtype.kind in "mM":
        # As objects, NumPy would give bare nanoseconds.
        value = np.array(list(value.flat), dtype=object).reshape(value.shape)
    array = np.asarray(value, dtype=object)
    if array.ndim > 1:
        node["dim"] = list(array.shape)
    items = [_cell(item) for item in array.ravel(order="F").tolist()]
    if times := as_times(items):
        return time_snapshot(times) | node
    kind = _type_of([item for item in items if item is not None], value)
    convert: Any = {"logical": bool, "integer": int, "character": str}.get(
        kind, lambda item: pack_double(float(item))
    )
    return {"type": kind} | node | {"values": [None if i is None else convert(i) for i in items]}


def _is_default(index: "pd.Index[Any]") -> bool:
    return isinstance(index, pd.RangeIndex) and index.start == 0 and index.step == 1


def _is_scalar(item: object) -> bool:
    return pd.api.types.is_scalar(item) or isinstance(item, os.PathLike)


def _cell(item: Any) -> Any:
    """An element as a plain scalar, or None if it is missing."""
    if isinstance(item, float):
        return None if math.isnan(item) else item
    if isinstance(item, int | str):
        return item
    if isinstance(item, np.ndarray) and item.ndim == 0:
        return _cell(item[()])
    if isinstance(item, os.PathLike):
        return os.fspath(item)
    if isinstance(item, decimal.Decimal | fractions.Fraction):
        return _cell(float(item))
    return None if pd.isna(item) is True else item


def _type_of(items: list[Any], whole: object) -> str:
    kinds = {type(item) for item in items}
    if not kinds:
        return "double"
    if all(issubclass(kind, bool | np.bool_) for kind in kinds):
        return "logical"
    if all(issubclass(kind, str) for kind in kinds):
        return "character"
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        return "integer" if all(abs(int(item)) < _R_INTEGER_LIMIT for item in items) else "double"
    if all(issubclass(kind, int | float | np.integer | np.floating) for kind in kinds):
        return "double"
    found = ", ".join(sorted(kind.__name__ for kind in kinds))
    raise StatModError(f"R has no counterpart of a {type(whole).__name__} that holds {found}")


def restore(node: Snapshot | None) -> Any:
    """The Python value that a snapshot stands for."""
    if node is None or node["type"] == "opaque":
        return None
    if node["type"] == "language":
        return node["text"]
    if "components" in node:
        components = {name: restore(item) for name, item in node["components"].items()}
        if node["type"] == "list" or any(np.ndim(item) != 1 for item in components.values()):
            return RList(components)
        index = _index(node["row.names"])
        columns = {name: getattr(item, "array", item) for name, item in components.items()}
        return pd.DataFrame(columns, index=index)
    values = _restore_values(node)
    if "dim" in node and len(node["dim"]) > 1:
        matrix = np.reshape(values, node["dim"], order="F")
        if "dimnames" not in node or matrix.ndim > 2:
            return matrix
        rows, columns_ = (_index(labels) for labels in node["dimnames"])
        return pd.DataFrame(matrix, index=rows, columns=columns_)
    return pd.Series(values, index=_index(node["names"])) if "names" in node else values


def _restore_values(node: Snapshot) -> Any:
    values = node["values"]
    if node["type"] == "factor":
        levels = [level for level in node["levels"] if level is not None]
        return pd.Categorical(values, categories=levels, ordered=node["ordered"])
    if node["type"] == "character" or (node["type"] == "logical" and None in values):
        return np.array(values, dtype=object)
    if node["type"] == "double" or None in values:
        return numbers(node)
    return np.array(values, dtype=bool if node["type"] == "logical" else np.int64)


def _index(labels: Labels) -> "pd.Index[Any] | None":
    texts = unpack_labels(labels)
    if texts is None:
        return None
    if all(text and text.isascii() and text.isdigit() and text == str(int(text)) for text in texts):
        return pd.Index([int(str(text)) for text in texts], dtype=np.int64)
    return pd.Index(texts)
