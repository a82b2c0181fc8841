"""R's mathematical and summary functions, for use in formulas."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.formulas.functions.matching import BUILTINS, builtin
from pystatmod.formulas.functions.operators import paired
from pystatmod.formulas.values.kinds import (
    Array,
    LabelledMatrix,
    Value,
    cells,
    like,
    logical,
    missing,
    numbers,
    one_flag,
    one_number,
    one_text,
    truths,
    unclass,
)
from pystatmod.rbase.arguments import match_arg, recycle
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import round_digits, signif
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.quantile import sample_quantiles

_AS_IN_NUMPY = """abs sqrt exp expm1 log2 log10 log1p floor trunc sign
    sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"""
_ELEMENTWISE: dict[str, Callable[[Vector], Any]] = {
    **{name: getattr(np, name) for name in _AS_IN_NUMPY.split()},
    "ceiling": np.ceil,
    "sinpi": lambda x: special.sindg(180 * x),
    "cospi": lambda x: special.cosdg(180 * x),
    "gamma": lambda x: np.where(x == 0, np.nan, special.gamma(x)),
    "lgamma": special.gammaln,
    "digamma": lambda x: np.where(x == 0, np.nan, special.digamma(x)),
    "trigamma": lambda x: special.polygamma(1, np.where(x < -1e6, np.nan, x)),
    "factorial": lambda x: _ELEMENTWISE["gamma"](x + 1),
    "lfactorial": lambda x: special.gammaln(x + 1),
}


def _apply(function: Callable[..., Any], *arguments: object) -> Value:
    """Apply a function to each element, with R's warning where it is not defined."""
    vectors = [numbers(argument) for argument in arguments]
    if len(vectors) > 1:
        vectors = recycle(*vectors)
    result = function(*vectors)
    undefined = np.isnan(result)
    if np.count_nonzero(undefined) and (undefined & ~np.isnan(vectors).any(axis=0)).any():
        warn("NaNs produced")
    return like(result, *arguments)


def _elementwise(function: Callable[[Vector], Any]) -> Callable[[object], Value]:
    return lambda x: _apply(function, x)


def _choose(n: Vector, k: Vector) -> Vector:
    k = np.rint(k)
    # A negative n by reflection, since the gamma function has poles there.
    ways = np.where(n < 0, (-1) ** k * special.binom(k - n - 1, k), special.binom(n, k))
    return np.where(k < 0, 0 * n, ways)


def _positive(scale: object) -> object:
    if (numbers(scale) <= 0).any():
        raise StatModError("the scale must be positive")
    return scale


def _cdf(standard: Callable[[Vector], Any], q: object, centre: object, scale: object) -> Value:
    return _apply(lambda x, m, s: standard((x - m) / s), q, centre, _positive(scale))


def _inverse(standard: Callable[[Vector], Any], p: object, centre: object, scale: object) -> Value:
    return _apply(lambda x, m, s: m + s * standard(x), p, centre, _positive(scale))


BUILTINS.update({name: _elementwise(function) for name, function in _ELEMENTWISE.items()})
BUILTINS.update(
    {
        "round": lambda x, digits=0: _apply(round_digits, x, digits),
        "signif": lambda x, digits=6: _apply(signif, x, digits),
        "atan2": lambda y, x: _apply(np.arctan2, y, x),
        "choose": lambda n, k: _apply(_choose, n, k),
        "plogis": lambda q, location=0, scale=1: _cdf(special.expit, q, location, scale),
        "qlogis": lambda p, location=0, scale=1: _inverse(special.logit, p, location, scale),
        "pnorm": lambda q, mean=0, sd=1: _cdf(special.ndtr, q, mean, sd),
        "qnorm": lambda p, mean=0, sd=1: _inverse(special.ndtri, p, mean, sd),
        "cumsum": lambda x: np.cumsum(numbers(x), dtype=np.longdouble).astype(np.float64),
        "cumprod": lambda x: np.cumprod(numbers(x)),
        "cummax": lambda x: np.maximum.accumulate(numbers(x)),
        "cummin": lambda x: np.minimum.accumulate(numbers(x)),
    }
)


@builtin("log", "logb")
def _log(x: object, base: object = None) -> Value:
    if base is None:
        return _apply(np.log, x)

    def logarithm(values: Vector, bases: Vector) -> Vector:
        # These two bases are exact at their own powers.
        exact = [np.log10(values), np.log2(values)]
        return np.select([bases == 10, bases == 2], exact, np.log(values) / np.log(bases))

    return _apply(logarithm, x, base)


def _parallel(function: np.ufunc, skipping_na: np.ufunc) -> Callable[..., Value]:
    def extreme(*values: object, na_rm: object = False) -> Value:
        if not values:
            raise StatModError("no arguments")
        chosen = skipping_na if one_flag(na_rm, "na.rm") else function
        result = functools.reduce(lambda a, b: chosen(*paired(a, b)), map(numbers, values))
        return like(result, values[0])

    return extreme


BUILTINS.update(pmin=_parallel(np.minimum, np.fmin), pmax=_parallel(np.maximum, np.fmax))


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


BUILTINS.update(
    sum=_of_all(lambda x: x.sum(dtype=np.longdouble)),
    prod=_of_all(np.prod),
    min=_of_all(lambda x: x.min(initial=np.inf)),
    max=_of_all(lambda x: x.max(initial=-np.inf)),
    range=_of_all(lambda x: [x.min(initial=np.inf), x.max(initial=-np.inf)]),
    median=_of_one(_median),
    var=_of_one(_variance),
    sd=_of_one(lambda x: np.sqrt(_variance(x))),
)


@builtin("mean")
def _mean(x: object, trim: object = 0, na_rm: object = False) -> Vector:
    vector, share = _present(x, na_rm), one_number(trim, "trim")
    if share > 0 and not np.isnan(vector).any():
        cut = min(int(len(vector) * min(share, 0.5)), (len(vector) - 1) // 2)
        vector = np.sort(vector)[cut : len(vector) - cut]
    return np.array([mean_of(vector)])


@builtin("weighted.mean")
def _weighted_mean(x: object, w: object, *, na_rm: object = False) -> Vector:
    values, weights = numbers(x), numbers(w)
    if len(values) != len(weights):
        raise StatModError("'x' and 'w' must have the same length")
    used = (weights != 0) & ~(np.isnan(values) & one_flag(na_rm, "na.rm"))
    return np.array([values[used] @ weights[used] / weights[used].sum()])


@builtin("mad")
def _mad(x: object, *, constant: object = 1.4826, na_rm: object = False) -> Vector:
    vector = _present(x, na_rm)
    return numbers(constant) * _median(np.abs(vector - _median(vector)))


@builtin("quantile")
def _quantile(x: object, probs: object = None, na_rm: object = False) -> Vector:
    vector = _present(x, na_rm)
    shares = np.linspace(0, 1, 5) if probs is None else numbers(probs)
    if np.isnan(vector).any():
        raise StatModError("missing values and NaN's not allowed if 'na.rm' is FALSE")
    if not (np.abs(shares - 0.5) <= 0.5 + 1e-14).all():
        raise StatModError("'probs' outside [0,1]")
    return sample_quantiles(vector, shares.clip(0, 1))


@builtin("IQR")
def _interquartile_range(x: object, na_rm: object = False) -> Vector:
    return np.diff(_quantile(x, np.array([0.25, 0.75]), na_rm))


def _quantifier(decider: bool) -> Callable[..., Array]:
    def decide(*values: object, na_rm: object = False) -> Array:
        truth = np.concatenate([np.empty(0), *map(truths, values)])
        settled = (truth == decider).any(keepdims=True)
        unknown = ~settled & missing(truth).any() & (not one_flag(na_rm, "na.rm"))
        return logical(settled == decider, unknown)

    return decide


BUILTINS.update(any=_quantifier(True), all=_quantifier(False))


def _margin(axis: int, average: bool) -> Callable[..., Vector]:
    def total(x: object, na_rm: object = False) -> Vector:
        if not isinstance(x, LabelledMatrix):
            raise StatModError("'x' must be an array of at least two dimensions")
        values = numbers(x).reshape(x.values.shape, order="F")
        used = ~(np.isnan(values) & one_flag(na_rm, "na.rm"))
        sums: Vector = values.sum(axis, where=used)
        return sums / used.sum(axis) if average else sums

    return total


BUILTINS.update(
    rowSums=_margin(1, average=False),
    rowMeans=_margin(1, average=True),
    colSums=_margin(0, average=False),
    colMeans=_margin(0, average=True),
)


@builtin("diff")
def _diff(x: object, lag: object = 1) -> Vector:
    vector, step = numbers(x), int(one_number(lag, "lag"))
    if step < 1:
        raise StatModError("'lag' must be at least 1")
    return vector[step:] - vector[:-step]


@builtin("rank")
def _rank(x: object, *, ties_method: object = "average") -> Vector:
    choices = ("average", "first", "min", "max")
    method: Any = match_arg(one_text(ties_method, "ties.method"), choices, "ties.method")
    vector = numbers(unclass(x))
    ranks = np.array(pd.Series(vector).rank(method=method), dtype=np.float64)
    absent = np.isnan(vector)
    ranks[absent] = np.arange(len(vector) - absent.sum(), len(vector)) + 1
    return ranks


@builtin("which")
def _which(x: object) -> Array:
    return np.flatnonzero(cells(truths(x)) == 1) + 1


def _position_of(extreme: np.ufunc) -> Callable[[object], Array]:
    return lambda x: _which(numbers(x) == extreme.reduce(numbers(x), initial=np.nan))[:1]


BUILTINS.update({"which.max": _position_of(np.fmax), "which.min": _position_of(np.fmin)})
