"""R's functions that build, convert and rearrange vectors, for use in formulas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.matching import BUILTINS, builtin
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    elements,
    is_logical,
    is_text,
    like,
    missing,
    missing_rows,
    numbers,
    one_count,
    one_flag,
    take,
    text_vector,
    texts,
    to_factor,
    truths,
    unclass,
)
from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.arguments import recycle_to
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Mask, Vector

_TRUTH_WORDS = dict.fromkeys(["TRUE", "true", "True", "T"], 1.0)
_TRUTH_WORDS |= dict.fromkeys(["FALSE", "false", "False", "F"], 0.0)


def _common_type(values: Sequence[object]) -> list[Array]:
    """The values as vectors of the one type that can hold them all. Factors give their codes."""
    vectors = [cells(unclass(value)) for value in values]
    if any(map(is_text, vectors)):
        return list(map(texts, vectors))
    if all(map(is_logical, vectors)) or all(vector.dtype.kind == "i" for vector in vectors):
        return vectors
    return list(map(numbers, vectors))


@builtin("I", "identity")
def _identity(x: object) -> object:
    return x


@builtin("offset")
def _offset(object: object) -> object:
    return object


@builtin("c")
def _combine(*values: object, budget: Budget) -> Value | None:
    budget.reserve(sum(len(elements(value)) for value in values))
    factors = [value for value in values if isinstance(value, Factor)]
    if values and len(factors) == len(values):
        levels = list(dict.fromkeys(level for factor in factors for level in factor.levels))
        codes = np.concatenate([factor.recoded(levels).codes for factor in factors])
        return Factor(codes, levels, all(f.ordered and list(f.levels) == levels for f in factors))
    return np.concatenate(_common_type(values)) if values else None


@builtin("cbind")
def bind_columns(*values: object, captions: Sequence[str], budget: Budget) -> LabelledMatrix:
    """R's ``cbind``. Vectors are recycled and take their captions as names."""
    given = [pair for pair in zip(values, captions, strict=True) if len(cells(unclass(pair[0])))]
    heights = {len(value) for value, _ in given if isinstance(value, LabelledMatrix)}
    if len(heights) > 1:
        raise StatModError("number of rows of matrices must match")
    if not given:
        raise StatModError("there is nothing to bind")
    vectors = _common_type([value for value, _ in given])
    rows = max(heights or map(len, vectors))
    names: list[str] = []
    for value, caption in given:
        if isinstance(value, LabelledMatrix):
            names += value.names or [""] * value.values.shape[1]
        else:
            names.append(caption)
    budget.reserve(rows, len(names))
    for position, (value, _) in enumerate(given):
        if not isinstance(value, LabelledMatrix):
            if rows % len(vectors[position]):
                warn(
                    "number of rows of result is not a multiple of vector length "
                    f"(arg {position + 1})"
                )
            vectors[position] = recycle_to(vectors[position], rows)
    matrix = np.concatenate(vectors).reshape(rows, len(names), order="F")
    return LabelledMatrix(matrix, names if any(names) else None)


@builtin("ifelse")
def _ifelse(test: object, yes: object, no: object) -> Value:
    truth = truths(test)
    # A branch that is never taken has no say in the type of the result.
    taken = [(truth == 1, yes), (truth == 0, no)]
    taken = [(rows, branch) for rows, branch in taken if rows.any()]
    branches = _common_type([branch for _, branch in taken])
    if not all(map(len, branches)):
        raise StatModError("replacement has length zero")
    if not branches:
        return like(truth, test)
    first, last = (recycle_to(branch, len(truth)) for branch in (branches[0], branches[-1]))
    chosen, unknown = np.where(taken[0][0], first, last), missing(truth)
    return like(
        cells(take(chosen, np.arange(len(truth)), unknown if unknown.any() else None)), test
    )


@builtin("matrix")
def _matrix(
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


@builtin("as.numeric", "as.double")
def _as_numeric(x: object) -> Vector:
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


@builtin("as.integer")
def _as_integer(x: object) -> Array:
    values = np.trunc(_as_numeric(x))
    if (too_large := np.abs(values) >= 2**31).any():
        warn("NAs introduced by coercion to integer range")
        values[too_large] = np.nan
    return values if np.isnan(values).any() else values.astype(np.int64)


@builtin("as.logical")
def _as_logical(x: object) -> Array:
    vector = cells(x)
    if is_text(vector):
        vector = np.array([_TRUTH_WORDS.get(word, np.nan) for word in vector])
    return truths(vector)


@builtin("as.matrix")
def _as_matrix(x: object) -> LabelledMatrix:
    return x if isinstance(x, LabelledMatrix) else LabelledMatrix(cells(x)[:, None])


def _sort_keys(x: object) -> Vector:
    return numbers(unclass(to_factor(x) if is_text(x) else x))


@builtin("order")
def _order(*values: object, decreasing: object = False) -> Array:
    sign = -1 if one_flag(decreasing, "decreasing") else 1
    keys = [sign * _sort_keys(value) for value in reversed(values)]
    if len(set(map(len, keys))) != 1:
        raise StatModError("argument lengths differ")
    return np.asarray(np.lexsort(keys) + 1)


@builtin("sort")
def _sort(x: object, decreasing: object = False) -> Value:
    return take(elements(x), _order(x, decreasing=decreasing)[: np.sum(~missing(x))] - 1)


@builtin("duplicated")
def _duplicated(x: object) -> Mask:
    return pd.DataFrame(_as_matrix(x).values).duplicated().to_numpy()


@builtin("unique")
def _unique(x: object) -> Value:
    rows = x if isinstance(x, LabelledMatrix) else elements(x)
    return take(rows, np.flatnonzero(~_duplicated(x)))


@builtin("complete.cases")
def _complete_cases(*tables: object) -> Mask:
    columns = [c for x in tables for c in (map(x.column, x) if isinstance(x, Table) else [x])]
    gaps = [missing_rows(column) for column in columns]
    if len(set(map(len, gaps))) != 1:
        raise StatModError("not all arguments have the same length")
    return np.asarray(~np.any(gaps, axis=0))


@builtin("nrow", "NROW")
def _nrow(table: object) -> Array:
    if isinstance(table, Table):
        return np.array([table.length()])
    return np.array([len(_as_matrix(table))])


@builtin("rownames", "row.names")
def _row_names(table: object) -> Array | None:
    return text_vector(table.row_names()) if isinstance(table, Table) else None


BUILTINS.update(
    {
        "as.character": lambda x: texts(x),
        "as.vector": lambda x: cells(x),
        "unclass": lambda x: unclass(x),
        "drop": lambda x: cells(x) if isinstance(x, LabelledMatrix) and 1 in x.values.shape else x,
        "length": lambda x: np.array([len(elements(x))]),
        "ncol": lambda x: np.array([_as_matrix(x).values.shape[1]]),
        "rev": lambda x: take(elements(x), np.arange(len(elements(x)))[::-1]),
    }
)
