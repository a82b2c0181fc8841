"""The values of R expressions, and R's coercions between them.

A vector is a one-dimensional array whose dtype gives its R type: float64 or int64 for numbers,
object for text (None is NA), bool for logical values, and ``LOGICAL_WITH_NA`` or
``INTEGER_WITH_NA`` where some may be missing. A scalar is a vector of length one. No value is ever
written to.
"""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pystatmod.formulas.values.times import Times
from pystatmod.rbase.arguments import as_count
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.arrays import Mask, Positions, Vector
from pystatmod.rbase.values.collation import collation_key

Array: TypeAlias = NDArray[Any]

# Holds 0, 1 and nan. Data never keep this dtype: they are widened as they are read.
LOGICAL_WITH_NA = np.dtype(np.float32)
FLOAT = np.dtype(np.float64)
# Equal to FLOAT, so ask ``is_integer``. Indexing keeps the mark, and ``numbers`` removes it.
INTEGER_WITH_NA = np.dtype(np.float64, metadata={"integer": True})


@dataclass(frozen=True, eq=False)
class LabelledMatrix:
    """A matrix, with its column names and what it must remember to treat new data alike."""

    values: Array
    names: Sequence[str] | None = None
    remembered: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False)
class Factor:
    """Codes into ``levels``, with -1 for NA.

    With ``is_text`` it is a column of strings held compactly, its levels not yet sorted.
    With ``sorts_later`` it is a factor made from such a column, which ``to_factor`` will sort.
    """

    codes: Array
    levels: Sequence[str]
    ordered: bool = False
    contrasts: str | LabelledMatrix | None = None
    is_text: bool = False
    sorts_later: bool = False

    def __len__(self) -> int:
        return len(self.codes)

    def recoded(self, levels: Sequence[str]) -> "Factor":
        """The same labels on other levels. A label that is not among them becomes NA."""
        position = {level: code for code, level in enumerate(levels)}
        return self._mapped([position.get(level, -1) for level in self.levels], levels)

    def picked(self, kept: Positions) -> "Factor":
        """The same labels on the levels at these positions, in that order."""
        mapping = np.full(len(self.levels), -1)
        mapping[kept] = np.arange(len(kept))
        return self._mapped(mapping, [self.levels[code] for code in kept.tolist()])

    def _mapped(self, mapping: ArrayLike, levels: Sequence[str]) -> "Factor":
        table = np.append(mapping, -1).astype(np.min_scalar_type(-len(levels) - 1))
        return Factor(table[self.codes], levels, self.ordered)

    def without_unused(self) -> "Factor":
        """R's ``droplevels``; this very factor if every level occurs."""
        used = np.zeros(len(self.levels) + 1, dtype=bool)
        used[self.codes] = True
        return self if used[:-1].all() else self.picked(np.flatnonzero(used[:-1]))


Value: TypeAlias = Array | Factor | LabelledMatrix | Times


def cells(value: object) -> Array:
    """The elements of a value as a vector: a matrix by columns, a factor as its labels."""
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, LabelledMatrix):
        return value.values.ravel(order="F")
    if isinstance(value, Factor):
        labels: Array = text_vector([*value.levels, None])[value.codes]
        return labels
    if isinstance(value, Times):
        return value.numbers()
    if isinstance(value, int | float | str):
        return np.array([value], dtype=object if isinstance(value, str) else None)
    if value is None:
        return np.empty(0, dtype=bool)
    raise StatModError("a vector is needed here, not a table, list or function")


def elements(value: object) -> Array | Factor | Times:
    """Like ``cells``, but a factor stays a factor, and dates stay dates."""
    return value if isinstance(value, Factor | Times) else cells(value)


def unitless(value: object) -> object:
    """Dates as numbers that sort and match as they do; any other value as it is."""
    return value.seconds if isinstance(value, Times) else value


def text_vector(texts: Sequence[str | None]) -> Array:
    return np.array(texts, dtype=object)


def is_text(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def is_logical(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype in (bool, LOGICAL_WITH_NA)


def is_integer(value: object) -> bool:
    return isinstance(value, np.ndarray) and (value.dtype.kind == "i" or bool(value.dtype.metadata))


def integers(whole: Array) -> Array:
    """Whole numbers, of which some may be nan, as R's integers."""
    return whole.astype(FLOAT, copy=False).view(INTEGER_WITH_NA)


def kind_of(value: object) -> str:
    """The name that R gives the type of a model variable."""
    if isinstance(value, LabelledMatrix):
        return f"nmatrix.{value.values.shape[1]}"
    if isinstance(value, Factor):
        return "character" if value.is_text else "ordered" if value.ordered else "factor"
    if isinstance(value, Times):
        return value.kind
    return "character" if is_text(value) else "logical" if is_logical(value) else "numeric"


def missing(value: object) -> Mask:
    """Which elements are NA."""
    if isinstance(value, Factor):
        return value.codes < 0
    return np.asarray(pd.isna(cells(unitless(value))))


def missing_rows(value: object) -> Mask:
    """Which rows hold an NA."""
    if isinstance(value, LabelledMatrix):
        return np.asarray(pd.isna(value.values).any(axis=1))
    return missing(value)


def logical(truth: Mask, unknown: Mask) -> Array:
    """A logical vector that is NA where ``unknown``."""
    return np.where(unknown, np.nan, truth).astype(LOGICAL_WITH_NA) if unknown.any() else truth


def numbers(value: object) -> Vector:
    """The elements as floats. Text and factors are refused, as in R's arithmetic."""
    if type(value) is np.ndarray and value.dtype is FLOAT:
        return value
    if isinstance(value, Factor):
        raise StatModError("numbers are needed here, not a factor")
    vector = cells(value)
    if vector.dtype == object:
        raise StatModError("numbers are needed here, not text")
    return vector.view(FLOAT) if vector.dtype.metadata else vector.astype(FLOAT, copy=False)


def unclass(value: object) -> object:
    """A factor as its codes from 1, and dates as numbers; any other value as it is."""
    if isinstance(value, Times):
        return value.numbers()
    if isinstance(value, Factor):
        return integers(np.where(value.codes < 0, np.nan, value.codes + 1.0))
    return value


def truths(value: object) -> Array:
    """The elements as a logical vector."""
    if is_logical(value):
        return cells(value)
    vector = numbers(value)
    return logical(vector != 0, np.isnan(vector))


def _labels(distinct: Array, source: Array) -> list[str]:
    if is_logical(distinct):
        return ["TRUE" if item else "FALSE" for item in distinct]
    if is_integer(source):
        return list(map(str, distinct.astype(np.int64).tolist()))
    # Python's quick format is R's too, except where R may prefer a power of ten.
    ordinary = (np.abs(distinct) >= 1e-3) & (np.abs(distinct) < 1e14)
    labels = [f"{item:.15g}" for item in distinct.tolist()]
    return [
        label if is_ordinary and not label.endswith("00000") else number_text(distinct[position])
        for position, (label, is_ordinary) in enumerate(zip(labels, ordinary.tolist(), strict=True))
    ]


def texts(value: object) -> Array:
    """R's ``as.character``."""
    if isinstance(value, Times) and not value.is_duration:
        return value.as_character()
    vector = cells(value)
    if vector.dtype == object:
        return vector
    codes, distinct = pd.factorize(vector)
    return cells(Factor(codes, _labels(distinct, vector)))


def compact_text(vector: Any) -> Factor:
    """A column of strings as codes into its distinct values."""
    codes, distinct = pd.factorize(vector)
    small = codes.astype(np.min_scalar_type(-len(distinct) - 1))
    return Factor(small, distinct.tolist(), is_text=True)


def to_factor(value: object) -> Factor:
    """R's ``as.factor``."""
    if isinstance(value, Times) and not value.is_duration:
        order = np.argsort(value.seconds, kind="stable")
        days = compact_text(value.as_character())
        return days.picked(pd.unique(days.codes[order][days.codes[order] >= 0]))
    if not isinstance(value, Factor) and is_text(cells(value)):
        value = compact_text(cells(value))
    if isinstance(value, Factor):
        if not (value.is_text or value.sorts_later):
            return value
        used = value.without_unused() if value.is_text else value
        keys = list(map(collation_key, used.levels))
        return used.picked(np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp))
    codes, distinct = pd.factorize(cells(value), sort=True)
    factor = Factor(codes, _labels(distinct, cells(value)))
    # Numbers that agree to 15 digits share a label, and so a level.
    merging = any(map(operator.eq, factor.levels, factor.levels[1:]))
    return factor.recoded(list(dict.fromkeys(factor.levels))) if merging else factor


def like(vector: Array, *templates: object) -> Value:
    """``vector`` with the shape and names of the first matrix among ``templates``, if any."""
    for template in templates:
        if isinstance(template, LabelledMatrix) and template.values.size == len(vector):
            return LabelledMatrix(vector.reshape(template.values.shape, order="F"), template.names)
    return vector


def take(value: Value, rows: Positions, absent: Mask | None = None) -> Value:
    """The given rows of a value, with NA in those that are ``absent``."""
    if isinstance(value, Factor):
        return replace(value, codes=_take(value.codes, rows, absent, -1))
    if isinstance(value, LabelledMatrix):
        return replace(value, values=take_cells(value.values, rows, absent))
    if isinstance(value, Times):
        return replace(value, seconds=take_cells(value.seconds, rows, absent))
    return take_cells(value, rows, absent)


def take_cells(array: Array, rows: Positions, absent: Mask | None = None) -> Array:
    """``take`` for a bare array."""
    if absent is not None and array.dtype.kind in "bi":
        array = array.astype(LOGICAL_WITH_NA) if array.dtype == bool else integers(array)
    return _take(array, rows, absent, None if array.dtype == object else np.nan)


def _take(array: Array, rows: Positions, absent: Mask | None, filler: float | None) -> Array:
    if absent is None:
        return array[rows]
    taken = np.full((len(rows), *array.shape[1:]), filler, dtype=array.dtype)
    taken[~absent] = array[rows[~absent]]
    return taken


def to_python(value: Value) -> Any:
    """A value as other code expects it: a new array, or a Categorical for a factor."""
    if isinstance(value, Factor):
        factor = to_factor(value)
        dtype = pd.CategoricalDtype(pd.Index(factor.levels, dtype=str), factor.ordered)
        return pd.Categorical.from_codes(factor.codes.copy(), dtype=dtype, validate=False)
    if isinstance(value, Times):
        return value.to_python()
    array = value.values if isinstance(value, LabelledMatrix) else value
    if array.dtype == LOGICAL_WITH_NA:
        return array.astype(FLOAT if np.isnan(array).any() else bool)
    return (array.view(FLOAT) if array.dtype.metadata else array).copy(order="K")


def one_number(value: object, name: str) -> float:
    """An argument that must be a single finite number."""
    vector = numbers(value)
    if len(vector) != 1 or not np.isfinite(vector[0]):
        raise StatModError(f"'{name}' must be a single finite number")
    return float(vector[0])


def one_count(value: object, name: str) -> int:
    """An argument that must be a single number from 0 up. A fraction is dropped."""
    return as_count(one_number(value, name), name, most=2**53, rule=f"invalid '{name}' argument")


def one_flag(value: object, name: str) -> bool:
    """An argument that must be TRUE or FALSE."""
    vector = numbers(value)
    if len(vector) != 1 or np.isnan(vector[0]):
        raise StatModError(f"'{name}' must be TRUE or FALSE")
    return bool(vector[0])


def one_text(value: object, name: str) -> str:
    """An argument that must be a single string."""
    vector = cells(value)
    if len(vector) != 1 or not isinstance(vector[0], str):
        raise StatModError(f"'{name}' must be a single string")
    return vector[0]
