"""R's functions that build, convert and rearrange vectors, for use in formulas."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.dates import in_units
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    elements,
    integers,
    is_integer,
    is_logical,
    is_text,
    like,
    missing,
    missing_rows,
    numbers,
    one_count,
    one_flag,
    one_number,
    take,
    text_vector,
    texts,
    to_factor,
    truths,
    unclass,
    unitless,
)
from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.arguments import recycle_to
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Mask, Vector

_TRUTH_WORDS = dict.fromkeys(["TRUE", "true", "True", "T"], 1.0)
_TRUTH_WORDS |= dict.fromkeys(["FALSE", "false", "False", "F"], 0.0)


def common_type(values: Sequence[object]) -> list[Array]:
    """The values as vectors of the one type that can hold them all. Factors give their codes."""
    vectors = [cells(unclass(value)) for value in values]
    if any(map(is_text, vectors)):
        return list(map(texts, vectors))
    if all(map(is_logical, vectors)) or all(vector.dtype.kind == "i" for vector in vectors):
        return vectors
    if all(is_integer(vector) or is_logical(vector) for vector in vectors):
        return list(map(integers, vectors))
    return list(map(numbers, vectors))


def _typed_as(combined: Array, part: Array) -> Array:
    """Values drawn from vectors of one type, with the integer mark that NumPy drops."""
    return integers(combined) if part.dtype.metadata else combined


def r_identity(x: object) -> object:
    return x


def r_offset(object: object) -> object:
    return object


def r_combine(*values: object, budget: Budget) -> Value | None:
    budget.reserve(sum(len(elements(value)) for value in values))
    factors = [value for value in values if isinstance(value, Factor)]
    if values and len(factors) == len(values):
        levels = list(dict.fromkeys(level for factor in factors for level in factor.levels))
        codes = np.concatenate([factor.recoded(levels).codes for factor in factors])
        return Factor(codes, levels, all(f.ordered and list(f.levels) == levels for f in factors))
    parts = common_type(values)
    return _typed_as(np.concatenate(parts), parts[0]) if parts else None


def r_ifelse(test: object, yes: object, no: object) -> Value:
    truth = truths(test)
    # A branch that is never taken has no say in the type of the result.
    taken = [(truth == 1, yes), (truth == 0, no)]
    taken = [(rows, branch) for rows, branch in taken if rows.any()]
    branches = common_type([branch for _, branch in taken])
    if not all(map(len, branches)):
        raise StatModError("replacement has length zero")
    if not branches:
        return like(truth, test)
    first, last = (recycle_to(branch, len(truth)) for branch in (branches[0], branches[-1]))
    chosen, unknown = _typed_as(np.where(taken[0][0], first, last), branches[0]), missing(truth)
    return like(
        cells(take(chosen, np.arange(len(truth)), unknown if unknown.any() else None)), test
    )


def r_matrix(
    data: object, nrow: object = None, ncol: object = None, byrow: object = False, *, budget: Budget
) -> LabelledMatrix:
    vector = cells(data)
    columns = 1 if ncol is None else one_count(ncol, "ncol")
    rows = -(-len(vector) // max(columns, 1)) if nrow is None else one_count(nrow, "nrow")
    if ncol is None:
        columns = -(-len(vector) // max(rows, 1))
    budget.reserve(rows, columns)
    if not len(vector) or rows * columns % len(vector):
        raise StatModError(f"{len(vector)} values do not fill a {rows} by {columns} matrix")
    filled = np.resize(vector, rows * columns)
    return LabelledMatrix(
        filled.reshape((rows, columns), order="C" if one_flag(byrow, "byrow") else "F")
    )


def r_as_numeric(x: object, *, units: object = None) -> Vector:
    if units is not None:
        return in_units(x, units).numbers()
    if not is_text(cells(unclass(x))):
        return numbers(unclass(x))
    words = pd.Series(cells(x), dtype=object).str.strip()
    values = np.array([_read_number(word) for word in words.fillna("")], dtype=np.float64)
    if (np.isnan(values) & words.notna() & ~words.isin(["", "NA", "NaN"])).any():
        warn("NAs introduced by coercion")
    return values


def _read_number(word: str) -> float:
    try:
        return float(word) if word.isascii() and "_" not in word else np.nan
    except ValueError:
        return np.nan


def r_as_integer(x: object) -> Array:
    values = np.trunc(r_as_numeric(x))
    if (too_large := np.abs(values) >= 2**31).any():
        warn("NAs introduced by coercion to integer range")
        values[too_large] = np.nan
    return integers(values) if np.isnan(values).any() else values.astype(np.int64)


def r_as_logical(x: object) -> Array:
    vector = cells(x)
    if is_text(vector):
        vector = np.array([_TRUTH_WORDS.get(word, np.nan) for word in vector])
    return truths(vector)


def r_as_matrix(x: object) -> LabelledMatrix:
    return x if isinstance(x, LabelledMatrix) else LabelledMatrix(cells(x)[:, None])


def _sort_keys(x: object) -> Vector:
    return numbers(unclass(to_factor(x) if is_text(x) else unitless(x)))


def r_order(*values: object, decreasing: object = False) -> Array:
    sign = -1 if one_flag(decreasing, "decreasing") else 1
    keys = [sign * _sort_keys(value) for value in reversed(values)]
    if len(set(map(len, keys))) != 1:
        raise StatModError("argument lengths differ")
    return np.asarray(np.lexsort(keys) + 1)


def r_sort(x: object, decreasing: object = False) -> Value:
    return take(elements(x), r_order(x, decreasing=decreasing)[: np.sum(~missing(x))] - 1)


def r_duplicated(x: object) -> Mask:
    return pd.DataFrame(r_as_matrix(unitless(x)).values).duplicated().to_numpy()


def r_unique(x: object) -> Value:
    rows = x if isinstance(x, LabelledMatrix) else elements(x)
    return take(rows, np.flatnonzero(~r_duplicated(x)))


def r_complete_cases(*tables: object) -> Mask:
    columns = [c for x in tables for c in (map(x.column, x) if isinstance(x, Table) else [x])]
    gaps = [missing_rows(column) for column in columns]
    if len(set(map(len, gaps))) != 1:
        raise StatModError("not all arguments have the same length")
    return np.asarray(~np.any(gaps, axis=0))


def r_nrow(table: object) -> Array:
    if isinstance(table, Table):
        return np.array([table.length()])
    return np.array([len(r_as_matrix(unitless(table)))])


def r_row_names(table: object) -> Array | None:
    return text_vector(table.row_names()) if isinstance(table, Table) else None


def r_as_vector(x: object) -> Array:
    return cells(x)


def r_unclass(x: object) -> object:
    return unclass(x)


def r_drop(x: object) -> object:
    return cells(x) if isinstance(x, LabelledMatrix) and 1 in x.values.shape else x


def r_length(x: object) -> Array:
    return np.array([len(elements(x))])


def r_ncol(x: object) -> Array:
    return np.array([r_as_matrix(x).values.shape[1]])


def r_rev(x: object) -> Value:
    return take(elements(x), np.arange(len(elements(x)))[::-1])


def end_of(last: bool) -> Callable[..., Value]:
    """``head`` or ``tail``. A negative ``n`` is how many to leave out."""

    def end(x: object, n: object = 6) -> Value:
        rows = x if isinstance(x, LabelledMatrix) else elements(x)
        order = -1 if last else 1
        count = int(np.clip(one_number(n, "n"), -len(rows), len(rows)))
        return take(rows, np.arange(len(rows))[::order][:count][::order])

    return end
