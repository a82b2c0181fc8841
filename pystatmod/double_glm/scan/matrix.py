"""The matrix in ``over``, which is read a chunk of columns at a time."""

import numbers
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.genotypes import MISSING_CALL, GenotypeSource
from pystatmod.formulas.values.columns import library_of, read_value
from pystatmod.formulas.values.kinds import Factor, Value, cells, take
from pystatmod.formulas.values.tables import Index, is_table
from pystatmod.rbase.arguments import as_floats
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Positions
from pystatmod.rbase.values.cells import as_text

# Some columns: the rows of a matrix if they are all numbers.
Columns: TypeAlias = Matrix | list[Value]

# The pause before each further try at a read that has failed.
RETRY_SECONDS = (0.1, 0.5, 1.0)
_USUAL_MISSING_CODES = (-9, -127)


@dataclass(frozen=True, eq=False, repr=False)
class ScannedMatrix:
    """The user's matrix, uncopied, under the name of the variable that its columns stand for."""

    variable: str
    values: Any
    na_value: Any

    @property
    def is_dask(self) -> bool:
        return library_of(self.values) == "dask"

    @property
    def row_labels(self) -> "Index | None":
        return self.values.index if isinstance(self.values, pd.DataFrame) else None

    @property
    def samples(self) -> pd.DataFrame | None:
        """The rows' labels, read as sample IDs."""
        if isinstance(self.values, GenotypeSource):
            return self.values.samples
        if (index := self.row_labels) is None:
            return None
        parts = zip(("IID", "FID"), reversed(range(index.nlevels)), strict=False)
        return pd.DataFrame({part: index.get_level_values(level) for part, level in parts})

    @property
    def column_labels(self) -> Index:
        if isinstance(self.values, GenotypeSource):
            names: Index = pd.Index(self.values.markers["ID"].array)
            return names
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
    if isinstance(na_value, str) and holds_numbers(values):
        raise StatModError(f"na_value must be a number, as over holds numbers: found {na_value!r}")
    if isinstance(values, GenotypeSource):
        if na_value is not None and 0 <= float(na_value) <= 2:
            raise StatModError(
                f"these genotypes mark their own missing calls: leave out na_value={na_value}"
            )
        na_value = MISSING_CALL
    return ScannedMatrix(variable, values, na_value)


def _is_lazy(given: Any) -> bool:
    """Whether this is an array that is read by slicing, as those of Zarr, HDF5 and Dask are."""
    is_array = isinstance(getattr(given, "dtype", None), np.dtype) and hasattr(given, "__getitem__")
    return is_array and not isinstance(given, np.ndarray) and len(getattr(given, "shape", ())) == 2


def _as_matrix(given: Any, name: str) -> Any:
    if isinstance(given, GenotypeSource):
        return given
    if isinstance(given, pd.Series | pd.DataFrame):
        return pd.DataFrame(given) if given.ndim == 1 else given
    if library_of(given) in ("polars", "pyarrow") and is_table(given):
        return given.to_pandas()
    is_dask = library_of(given) == "dask" and hasattr(given, "chunks")
    if is_dask or _is_lazy(given) or isinstance(given, np.ma.MaskedArray):
        values = given
    else:
        try:
            values = np.asarray(given)
        except ValueError:
            raise StatModError(f"{name} must be a matrix: found rows of unequal length") from None
    if values.ndim not in (1, 2):
        raise StatModError(
            f"{name} must be an array of two dimensions, a DataFrame or the result of read_plink: "
            f"found a {type(given).__name__}" + f" of {values.ndim} dimensions" * bool(values.ndim)
        )
    if values.dtype.kind not in "biufOUST":
        raise StatModError(f"{name} must hold numbers or text: found {values.dtype}")
    if np.isnan(values.shape).any():
        raise StatModError(f"{name} has chunks of unknown size: call its compute_chunk_sizes()")
    return values[:, None] if values.ndim == 1 else values


def holds_numbers(values: Any) -> bool:
    if isinstance(values, GenotypeSource):
        return True
    dtypes = set(values.dtypes) if isinstance(values, pd.DataFrame) else [values.dtype]
    return all(dtype.kind in "iuf" for dtype in dtypes)


def columns_between(values: Any, start: int, stop: int) -> Any:
    """Some columns, in their own type. Each is contiguous, so a file is read only once."""
    if isinstance(values, pd.DataFrame):
        part = values.iloc[:, start:stop]
        if not holds_numbers(part):
            return part
        return np.asfortranarray(part.to_numpy(dtype=np.float64, na_value=np.nan))
    for pause in RETRY_SECONDS:
        try:
            return _read(values, start, stop)
        except OSError:
            time.sleep(pause)
    return _read(values, start, stop)


def _read(values: Any, start: int, stop: int) -> Any:
    if isinstance(values, GenotypeSource):
        return values.read_codes(start, stop)
    return np.asanyarray(values[:, start:stop], order="F")


def as_numbers(chunk: Any, variable: str, na_value: Any) -> np.ndarray[Any, Any] | None:
    """A chunk as a plain array with a row for each column, unless some column is not numbers."""
    if isinstance(chunk, np.ndarray) and not np.ma.isMaskedArray(chunk) and holds_numbers(chunk):
        return chunk.T
    columns = read_columns(chunk, np.arange(chunk.shape[1]), variable, na_value)
    if all(isinstance(column, np.ndarray) and column.dtype.kind in "if" for column in columns):
        return np.asarray(columns, dtype=np.float64)
    return None


def undeclared_code(numbers: np.ndarray[Any, Any], na_value: Any) -> int | None:
    """A negative code among genotypes, which is most likely a reader's mark of a missing call."""
    if not numbers.size or not (lowest := np.fmin.reduce(numbers, axis=None)) < 0:
        return None
    if lowest == na_value or np.fmax.reduce(numbers, axis=None) > 2:
        return None
    if na_value is not None and lowest not in _USUAL_MISSING_CODES:
        return None
    is_code = numbers.dtype.kind == "i" or lowest in _USUAL_MISSING_CODES
    return int(lowest) if is_code or (numbers % 1 == 0).all() else None


def read_columns(values: Any, columns: Positions, variable: str, na_value: Any) -> Columns:
    """Some columns as R values. Numbers are widened to floats."""
    if isinstance(values, pd.DataFrame):
        raw = [column for _, column in values.iloc[:, columns].items()]
    elif holds_numbers(values):
        block = as_floats(values.T[columns], variable)
        return block if na_value is None else np.where(block == na_value, np.nan, block)
    else:
        raw = list(values[:, columns].T)
    return [_without_code(read_value(column, variable), na_value) for column in raw]


def in_data_rows(columns: Columns, rows: Positions | None) -> Columns:
    """Columns by sample, as columns by row of the data. A row with no sample is missing."""
    if rows is None:
        return columns
    if isinstance(columns, np.ndarray):
        return np.where(rows < 0, np.nan, columns.take(rows, axis=1))
    return [take(column, np.maximum(rows, 0), rows < 0) for column in columns]


def _without_code(value: Value, na_value: Any) -> Value:
    if na_value is None:
        return value
    if isinstance(value, Factor):
        levels = [level for level in value.levels if level != as_text(na_value)]
        return replace(value.recoded(levels), is_text=value.is_text)
    absent = cells(value) == na_value
    return take(value, np.arange(len(value)), absent) if absent.any() else value
