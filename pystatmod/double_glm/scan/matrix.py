"""The matrix in ``over``, which is read a chunk of columns at a time."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.formulas.values.columns import library_of, read_value
from pystatmod.formulas.values.kinds import Factor, Value, cells, take
from pystatmod.formulas.values.tables import Index, is_table
from pystatmod.rbase.arguments import as_floats
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rbase.values.cells import as_text

# Some columns: the rows of a matrix if they are all numbers.
Columns: TypeAlias = Matrix | list[Value]


@dataclass(frozen=True, eq=False, repr=False)
class ScannedMatrix:
    """The user's matrix, uncopied, under the name of the variable that its columns stand for."""

    variable: str
    values: Any

    @property
    def is_dask(self) -> bool:
        return library_of(self.values) == "dask"

    @property
    def row_labels(self) -> "Index | None":
        return self.values.index if isinstance(self.values, pd.DataFrame) else None

    @property
    def column_labels(self) -> Index:
        if isinstance(self.values, pd.DataFrame):
            return self.values.columns.copy()
        return pd.RangeIndex(self.values.shape[1])


def read_over(over: Any, na_value: Any) -> ScannedMatrix:
    if not (isinstance(over, Mapping) and len(over) == 1 and isinstance(next(iter(over)), str)):
        found = f"the keys {list(over)}" if isinstance(over, Mapping) else type(over).__name__
        raise StatModError(
            'over must name one variable and give its matrix, as in {"snp": genotypes}: '
            f"found {found}"
        )
    [(variable, given)] = over.items()
    values = _as_matrix(given, f"over[{variable!r}]")
    if not (na_value is None or isinstance(na_value, numbers.Real | str)):
        raise StatModError(f"na_value must be one number or string: found {na_value!r}")
    if isinstance(na_value, str) and _holds_numbers(values):
        raise StatModError(f"na_value must be a number, as over holds numbers: found {na_value!r}")
    return ScannedMatrix(variable, values)


def _as_matrix(given: Any, name: str) -> Any:
    if isinstance(given, pd.Series | pd.DataFrame):
        return pd.DataFrame(given) if given.ndim == 1 else given
    if library_of(given) in ("polars", "pyarrow") and is_table(given):
        return given.to_pandas()
    if isinstance(given, np.ma.MaskedArray) or (
        library_of(given) == "dask" and hasattr(given, "chunks")
    ):
        values = given
    else:
        try:
            values = np.asarray(given)
        except ValueError:
            raise StatModError(f"{name} must be a matrix: found rows of unequal length") from None
    if values.ndim not in (1, 2):
        raise StatModError(
            f"{name} must be a NumPy array, a DataFrame or a Dask array of two dimensions: found a "
            f"{type(given).__name__}" + f" of {values.ndim} dimensions" * bool(values.ndim)
        )
    if values.dtype.kind not in "biufOUST":
        raise StatModError(f"{name} must hold numbers or text: found {values.dtype}")
    if np.isnan(values.shape).any():
        raise StatModError(f"{name} has chunks of unknown size: call its compute_chunk_sizes()")
    return values[:, None] if values.ndim == 1 else values


def _holds_numbers(values: Any) -> bool:
    dtypes = set(values.dtypes) if isinstance(values, pd.DataFrame) else [values.dtype]
    return all(dtype.kind in "iuf" for dtype in dtypes)


def columns_between(values: Any, start: int, stop: int) -> Any:
    """Some columns, in their own type. Each is contiguous, so a file is read only once."""
    if isinstance(values, pd.DataFrame):
        part = values.iloc[:, start:stop]
        if not _holds_numbers(part):
            return part
        return np.asfortranarray(part.to_numpy(dtype=np.float64, na_value=np.nan))
    return np.asanyarray(values[:, start:stop], order="F")


def read_columns(values: Any, columns: slice, variable: str, na_value: Any) -> Columns:
    """Some columns as R values. Numbers are widened to floats."""
    if isinstance(values, pd.DataFrame):
        raw = [column for _, column in values.iloc[:, columns].items()]
    elif _holds_numbers(values):
        block = as_floats(values[:, columns], variable).T
        return block if na_value is None else np.where(block == na_value, np.nan, block)
    else:
        raw = list(values[:, columns].T)
    return [_without_code(read_value(column, variable), na_value) for column in raw]


def _without_code(value: Value, na_value: Any) -> Value:
    if na_value is None:
        return value
    if isinstance(value, Factor):
        levels = [level for level in value.levels if level != as_text(na_value)]
        return replace(value.recoded(levels), is_text=value.is_text)
    absent = cells(value) == na_value
    return take(value, np.arange(len(value)), absent) if absent.any() else value
