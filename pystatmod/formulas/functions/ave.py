"""Summaries within groups, of all the groups at once: R's ``ave`` and ``reorder``."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.syntax.tree import Name
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    elements,
    numbers,
    one_text,
    to_factor,
    unitless,
)
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector


class _Runs:
    """Values sorted by group. Each method gives a result for each value."""

    def __init__(self, values: Vector, groups: Array) -> None:
        self.values, self.groups = values, groups
        self.starts = np.flatnonzero(np.diff(groups, prepend=-1))
        self.sizes = np.diff(self.starts, append=len(groups))

    def reduced(self, operation: np.ufunc, values: Array | None = None) -> Array:
        """In extended precision, as R sums."""
        wide = (self.values if values is None else values).astype(np.longdouble)
        return np.repeat(operation.reduceat(wide, self.starts), self.sizes)

    def length(self) -> Array:
        return self.sizes.repeat(self.sizes)

    def place(self) -> Array:
        return np.arange(1, len(self.values) + 1) - self.starts.repeat(self.sizes)

    def mean(self) -> Vector:
        return (self.reduced(np.add) / self.length()).astype(np.float64)

    def variance(self) -> Vector:
        squares = self.reduced(np.add, np.square(self.values - self.mean()))
        return np.asarray(squares / (self.length() - 1), dtype=np.float64)

    def median(self) -> Vector:
        ranked = self.values[np.lexsort([self.values, self.groups])]
        low, high = (ranked[self.starts + (self.sizes - gap) // 2] for gap in (1, 0))
        has_na = np.isnan(ranked[self.starts + self.sizes - 1])
        return np.where(has_na, np.nan, (low + high) / 2).repeat(self.sizes)

    def accumulated(self, operation: np.ufunc) -> Array:
        """Each pass doubles how far back within its group a value reaches."""
        result, place = self.values.astype(np.longdouble), self.place()
        for power in range(int(self.sizes.max() - 1).bit_length()):
            rows = np.flatnonzero(place > 2**power)
            result[rows] = operation(result[rows], result[rows - 2**power])
        return result

    def rank(self) -> Vector:
        ranks = pd.Series(self.values).groupby(self.groups).rank().to_numpy()
        # Missing values come last, in their own order.
        places = np.empty(len(ranks))
        places[np.lexsort([self.values, self.groups])] = self.place()
        return np.where(np.isnan(ranks), places, ranks)


_GROUP_FUNCTIONS: dict[str, Callable[[_Runs], Any]] = {
    "mean": _Runs.mean,
    "median": _Runs.median,
    "sum": lambda runs: runs.reduced(np.add),
    "min": lambda runs: runs.reduced(np.minimum),
    "max": lambda runs: runs.reduced(np.maximum),
    "sd": lambda runs: np.sqrt(runs.variance()),
    "var": _Runs.variance,
    "length": _Runs.length,
    "cumsum": lambda runs: runs.accumulated(np.add),
    "cummax": lambda runs: runs.accumulated(np.maximum),
    "cummin": lambda runs: runs.accumulated(np.minimum),
    "rank": _Runs.rank,
    "seq_along": _Runs.place,
}


def _by_group(x: object, groups: Array, function: object) -> Vector:
    """Apply the named function within each group. A row whose group is -1 keeps its value."""
    name = function.name if isinstance(function, Name) else one_text(function, "FUN")
    if name not in _GROUP_FUNCTIONS:
        raise StatModError(f"FUN must be one of {', '.join(_GROUP_FUNCTIONS)}")
    result = numbers(x).copy()
    _require_length(groups, len(result))
    rows = np.argsort(groups, kind="stable")[np.count_nonzero(groups < 0) :]
    if len(rows):
        result[rows] = _GROUP_FUNCTIONS[name](_Runs(result[rows], groups[rows]))
    return result


def _require_length(groups: Array, length: int) -> None:
    if len(groups) != length:
        raise StatModError("the values and their groups must have the same length")


def _group_codes(value: object) -> Array:
    """Which values share a level. Naming the levels is slow, and matters only for fractions."""
    vector = elements(unitless(value))
    if isinstance(vector, np.ndarray) and not (vector.dtype.kind == "f" and (vector % 1 > 0).any()):
        return pd.factorize(vector)[0]
    return to_factor(vector).codes


def r_ave(x: object, *values: object, FUN: object = "mean") -> Vector:
    groups = np.zeros(len(numbers(x)), dtype=np.int64)
    for codes in map(_group_codes, values):
        _require_length(codes, len(groups))
        pairs = groups * (int(codes.max(initial=0)) + 1) + codes
        groups = np.where((groups < 0) | (codes < 0), -1, pd.factorize(pairs)[0])
    return _by_group(x, groups, FUN)


def r_reorder(x: object, X: object, FUN: object = "mean") -> Factor:
    factor = to_factor(x)
    scores = np.full(len(factor.levels) + 1, np.nan)
    scores[factor.codes] = _by_group(X, factor.codes, FUN)
    return factor.picked(np.argsort(scores[:-1], kind="stable"))
