"""R's summaries of a vector, for use in formulas."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.dates import lagged_differences
from pystatmod.formulas.values.kinds import (
    Array,
    LabelledMatrix,
    cells,
    logical,
    missing,
    numbers,
    one_flag,
    one_number,
    one_text,
    truths,
    unclass,
    unitless,
)
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.quantile import sample_quantiles


def mean_of(x: Vector) -> float:
    """The mean, in extended precision as in R, so that ``x > mean(x)`` settles ties alike."""
    return float(x.sum(dtype=np.longdouble) / len(x))


def _variance(x: Vector) -> float:
    return float(np.square(x - mean_of(x)).sum() / (len(x) - 1)) if len(x) > 1 else np.nan


def _median(x: Vector) -> float:
    return float(np.median(x)) if len(x) else np.nan


def _present(x: object, na_rm: object) -> Vector:
    vector = numbers(x)
    return vector[~np.isnan(vector)] if one_flag(na_rm, "na.rm") else vector


def _of_one(statistic: Callable[[Vector], Any]) -> Callable[..., Vector]:
    return lambda x, na_rm=False: np.array(statistic(_present(x, na_rm)), dtype=float, ndmin=1)


def _of_all(statistic: Callable[[Vector], Any]) -> Callable[..., Vector]:
    def summary(*values: object, na_rm: object = False) -> Vector:
        return _of_one(statistic)(np.concatenate([np.empty(0), *map(numbers, values)]), na_rm)

    return summary


r_sum = _of_all(lambda x: x.sum(dtype=np.longdouble))
r_prod = _of_all(np.prod)
r_min = _of_all(lambda x: x.min(initial=np.inf))
r_max = _of_all(lambda x: x.max(initial=-np.inf))
r_range = _of_all(lambda x: [x.min(initial=np.inf), x.max(initial=-np.inf)])
r_median = _of_one(_median)
r_var = _of_one(_variance)
r_sd = _of_one(lambda x: np.sqrt(_variance(x)))


def r_mean(x: object, trim: object = 0, na_rm: object = False) -> Vector:
    vector, share = _present(x, na_rm), one_number(trim, "trim")
    if share > 0 and not np.isnan(vector).any():
        cut = min(int(len(vector) * min(share, 0.5)), (len(vector) - 1) // 2)
        vector = np.sort(vector)[cut : len(vector) - cut]
    return np.array([mean_of(vector)])


def r_weighted_mean(x: object, w: object, *, na_rm: object = False) -> Vector:
    values, weights = numbers(x), numbers(w)
    if len(values) != len(weights):
        raise StatModError("'x' and 'w' must have the same length")
    used = (weights != 0) & ~(np.isnan(values) & one_flag(na_rm, "na.rm"))
    return np.array([values[used] @ weights[used] / weights[used].sum()])


def r_mad(x: object, *, constant: object = 1.4826, na_rm: object = False) -> Vector:
    vector = _present(x, na_rm)
    return numbers(constant) * _median(np.abs(vector - _median(vector)))


def r_quantile(x: object, probs: object = None, na_rm: object = False) -> Vector:
    vector = _present(x, na_rm)
    shares = np.linspace(0, 1, 5) if probs is None else numbers(probs)
    if np.isnan(vector).any():
        raise StatModError("missing values and NaN's not allowed if 'na.rm' is FALSE")
    if (np.abs(shares - 0.5) > 0.5 + 1e-14).any():
        raise StatModError("'probs' outside [0,1]")
    return sample_quantiles(vector, shares.clip(0, 1))


def r_interquartile_range(x: object, na_rm: object = False) -> Vector:
    return np.diff(r_quantile(x, np.array([0.25, 0.75]), na_rm))


def quantifier(decisive: bool) -> Callable[..., Array]:
    """``any`` or ``all``: one ``decisive`` value gives the answer, even beside NA."""

    def decide(*values: object, na_rm: object = False) -> Array:
        truth = np.concatenate([np.empty(0), *map(truths, values)])
        settled = (truth == decisive).any(keepdims=True)
        unknown = ~settled & missing(truth).any() & (not one_flag(na_rm, "na.rm"))
        return logical(settled == decisive, unknown)

    return decide


def margin_summary(axis: int, average: bool) -> Callable[..., Vector]:
    def total(x: object, na_rm: object = False) -> Vector:
        if not isinstance(x, LabelledMatrix):
            raise StatModError("'x' must be an array of at least two dimensions")
        values = numbers(x).reshape(x.values.shape, order="F")
        used = ~(np.isnan(values) & one_flag(na_rm, "na.rm"))
        sums: Vector = values.sum(axis, where=used)
        return sums / used.sum(axis) if average else sums

    return total


def r_diff(x: object, lag: object = 1) -> Vector | Times:
    step = int(one_number(lag, "lag"))
    if step < 1:
        raise StatModError("'lag' must be at least 1")
    if isinstance(x, Times):
        return lagged_differences(x, step)
    return numbers(x)[step:] - numbers(x)[:-step]


def r_rank(x: object, *, ties_method: object = "average") -> Vector:
    choices = ("average", "first", "min", "max")
    method: Any = match_arg(one_text(ties_method, "ties.method"), choices, "ties.method")
    vector = numbers(unclass(unitless(x)))
    ranks = np.array(pd.Series(vector).rank(method=method), dtype=np.float64)
    absent = np.isnan(vector)
    ranks[absent] = np.arange(len(vector) - absent.sum(), len(vector)) + 1
    return ranks


def r_which(x: object) -> Array:
    return np.flatnonzero(cells(truths(x)) == 1) + 1


def position_of(extreme: np.ufunc) -> Callable[[object], Array]:
    def position(x: object) -> Array:
        values = numbers(unitless(x))
        return r_which(values == extreme.reduce(values, initial=np.nan))[:1]

    return position
