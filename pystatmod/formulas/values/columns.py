"""Reading one variable, held in any of Python's many ways, as an R value."""

import decimal
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.values.kinds import (
    FLOAT,
    Array,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    compact_text,
    integers,
    logical,
    take,
)
from pystatmod.formulas.values.times import TIME_TYPES, Times, read_times, read_zoned
from pystatmod.rbase.arguments import column_names
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.cells import as_text
from pystatmod.rbase.values.marks import is_marked_date, is_marked_integer
from pystatmod.rbase.values.rlist import RList

_NUMBER_TYPES = (numbers.Real, decimal.Decimal, np.bool_)


def library_of(value: object) -> str:
    """The top-level package that defines the type of ``value``."""
    return type(value).__module__.partition(".")[0]


def read_value(value: Any, name: str, copy: bool = True) -> Value:
    """``value`` as an R value, which shares no memory with it unless ``copy`` is false."""
    if type(value) is pd.Series and not value.attrs and isinstance(value.dtype, np.dtype):
        # The array says all that such a column does, and is much quicker to ask.
        value = value.to_numpy()
    if is_marked_integer(value) and value.ndim == 1 and not np.ma.isMaskedArray(value):
        return integers(np.array(value, copy=copy or None, order="C"))
    if type(value) is np.ndarray:
        return _read_array(value, name, copy)
    if isinstance(value, Factor | LabelledMatrix | Times):
        return value
    if isinstance(value, pd.DataFrame):
        columns = [read_value(column, name, False) for _, column in value.items()]
        return columns_as_matrix(columns, column_names(value), name)
    if is_marked_date(value):
        return read_times(value.to_numpy().astype("datetime64[D]"), name)
    if isinstance(value, pd.Series | pd.Index):
        if isinstance(value.dtype, np.dtype):
            return _read_array(value.to_numpy(), name, copy)
        value = value.array
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return _read_extension(value, name)
    if isinstance(value, np.ma.MaskedArray):
        return _read_masked(value, name)
    if library_of(value) in ("polars", "pyarrow"):
        return _read_foreign(value, name)
    if isinstance(value, range):
        return np.arange(value.start, value.stop, value.step, dtype=np.int64)
    if isinstance(value, list | tuple | str):
        # As objects, so that NumPy does not turn the numbers in a mixed list into text.
        try:
            return _read_array(np.array(value, dtype=object), name, False)
        except ValueError as error:
            raise (
                error if isinstance(error, StatModError) else _invalid(name, "ragged list")
            ) from None
    if isinstance(value, RList):
        raise _invalid(name, "list")
    return _read_array(np.asarray(value), name, copy)


def columns_as_matrix(
    columns: Sequence[object], names: Sequence[str] | None, name: str
) -> LabelledMatrix:
    """The columns of a table, which stands for a matrix with names."""
    vectors = [column for column in columns if isinstance(column, np.ndarray)]
    if len(vectors) < len(columns) or len({len(vector) for vector in vectors}) != 1:
        raise StatModError(f"'{name}' is a table that cannot serve as a matrix of numbers")
    return LabelledMatrix(np.array(vectors, dtype=FLOAT).T, names)


def _invalid(name: str, kind: object) -> StatModError:
    dated = any(word in str(kind).lower() for word in ("date", "time", "period", "duration"))
    hint = "; convert it to dates, or to a number such as days since a start" if dated else ""
    return StatModError(f"invalid type ({kind}) for variable '{name}'{hint}")


def _read_array(array: Array, name: str, copy: bool) -> Value:
    if array.ndim == 0:
        array = array.reshape(1)
    elif array.ndim > 2:
        raise _invalid(name, f"array of {array.ndim} dimensions")
    elif array.ndim == 2:
        flat = _read_array(array.ravel(order="F"), name, copy)
        return LabelledMatrix(cells(flat).reshape(array.shape, order="F"))
    kind = array.dtype.kind
    if kind == "f" or (kind == "u" and array.max(initial=0) >= 2**63):
        return array.astype(FLOAT, order="C", copy=copy)
    if kind in "iub":
        return array.astype(bool if kind == "b" else np.int64, order="C", copy=copy)
    if kind in "mM":
        return read_times(array, name)
    if kind in "OUST":
        return _read_objects((array.astype(str) if kind == "S" else array).astype(object), name)
    raise _invalid(name, array.dtype)


def _read_objects(array: Array, name: str) -> Value:
    if pd.api.types.infer_dtype(array, skipna=True) == "string":
        return compact_text(array)
    absent = pd.isna(array)
    present = array[~absent]
    types = set(map(type, present))
    if types <= {bool, np.bool_}:
        return logical(np.where(absent, False, array).astype(bool), absent)
    if all(issubclass(kind, str) for kind in types):
        return compact_text(array)
    if all(issubclass(kind, TIME_TYPES) for kind in types):
        return read_times(array, name)
    if all(issubclass(kind, _NUMBER_TYPES) for kind in types):
        whole = all(issubclass(kind, numbers.Integral) for kind in types)
        whole = whole and max(map(abs, map(int, present))) < 2**63
        if whole and not absent.any():
            return array.astype(np.int64)
        floats = np.where(absent, np.nan, array).astype(FLOAT)
        return integers(floats) if whole else floats
    if all(issubclass(kind, (str, *_NUMBER_TYPES)) for kind in types):
        text = next(item for item in present if isinstance(item, str))
        raise StatModError(f"variable '{name}' mixes numbers with text such as {text!r}")
    if types <= {list, tuple, np.ndarray} and not absent.any():
        rows = [np.asarray(row, dtype=object) for row in present]
        if len({row.shape for row in rows}) == 1:
            return _read_array(np.stack(rows), name, False)
    raise _invalid(name, ", ".join(sorted(kind.__name__ for kind in types)))


def _read_masked(array: np.ma.MaskedArray[Any, Any], name: str) -> Value:
    flat = np.ma.MaskedArray(np.asarray(array.data), array.mask).ravel(order="F")
    absent = np.ma.getmaskarray(flat)
    value = _read_array(flat.compressed(), name, True)
    if absent.any():
        value = take(value, np.cumsum(~absent) - 1, absent)
    return (
        LabelledMatrix(cells(value).reshape(array.shape, order="F")) if array.ndim == 2 else value
    )


def _read_extension(array: Any, name: str) -> Value:
    dtype = array.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return Factor(array.codes.copy(), _level_names(dtype.categories), bool(dtype.ordered))
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
        return _read_foreign(array.__arrow_array__(), name)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return read_zoned(array, name)
    if dtype.kind in "mM":
        return read_times(array if isinstance(dtype, pd.ArrowDtype) else array.to_numpy(), name)
    if dtype.kind == "b":
        return logical(
            array.to_numpy(dtype=bool, na_value=False, copy=True), np.array(array.isna())
        )
    if dtype.kind == "f" or (dtype.kind in "iu" and array.isna().any()):
        floats = np.array(array.to_numpy(dtype=FLOAT, na_value=np.nan))
        return floats if dtype.kind == "f" else integers(floats)
    if dtype.type is str:
        return compact_text(array)
    return _read_array(np.asarray(array), name, True)


def _level_names(categories: "pd.Index[Any]") -> list[str]:
    items = categories.tolist()
    names = items if categories.inferred_type == "string" else list(map(as_text, items))
    # Categories such as 1 and "1" must stay apart.
    return names if len(set(names)) == len(names) else list(map(repr, items))


def _read_foreign(column: Any, name: str) -> Value:
    """A polars Series or a pyarrow array."""
    import narwhals

    if library_of(column) == "pyarrow":
        if hasattr(column.type, "index_type") or getattr(column.type, "tz", None):
            return _read_extension(column.to_pandas().array, name)
        if str(column.type).startswith(("int", "uint")) and column.null_count:
            return integers(column.to_numpy(zero_copy_only=False))
        if not hasattr(column, "chunks"):
            return read_value(column.to_numpy(zero_copy_only=False), name)
    series = narwhals.from_native(column, series_only=True)
    if isinstance(series.dtype, narwhals.Datetime) and (zone := series.dtype.time_zone):
        in_utc = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        return read_zoned(pd.DatetimeIndex(in_utc, tz="UTC").tz_convert(zone), name)
    value = read_value(series.to_numpy(), name)
    if series.dtype.is_integer() and series.null_count():
        return integers(cells(value))
    # An Enum declares the order of its levels. A polars Categorical has none, so it is text.
    if isinstance(series.dtype, narwhals.Enum):
        return compact_text(cells(value)).recoded(list(series.dtype.categories))
    return value
