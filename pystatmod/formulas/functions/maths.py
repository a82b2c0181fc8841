"""R's elementwise and cumulative mathematics, for use in formulas."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from pystatmod.formulas.functions.operators import paired
from pystatmod.formulas.values.kinds import (
    Value,
    like,
    numbers,
    one_flag,
)
from pystatmod.rbase.arguments import recycle
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import round_digits, signif
from pystatmod.rbase.values.arrays import Vector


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


def elementwise(function: Callable[[Vector], Any]) -> Callable[[object], Value]:
    """A function of arrays as a formula function, whose argument is ``x``."""
    return lambda x: _apply(function, x)


def sin_pi(x: Vector) -> Vector:
    return special.sindg(180 * x)


def cos_pi(x: Vector) -> Vector:
    return special.cosdg(180 * x)


def gamma_function(x: Vector) -> Vector:
    return np.where(x == 0, np.nan, special.gamma(x))


def digamma_function(x: Vector) -> Vector:
    return np.where(x == 0, np.nan, special.digamma(x))


def trigamma_function(x: Vector) -> Vector:
    return special.polygamma(1, np.where(x < -1e6, np.nan, x))


def _choose(n: Vector, k: Vector) -> Vector:
    k = np.rint(k)
    # A negative n by reflection, since the gamma function has poles there.
    ways = np.where(n < 0, (-1) ** k * special.binom(k - n - 1, k), special.binom(n, k))
    return np.where(k < 0, 0 * n, ways)


def _positive(scale: object) -> object:
    if (numbers(scale) <= 0).any():
        raise StatModError("the scale must be positive")
    return scale


def r_log(x: object, base: object = None) -> Value:
    if base is None:
        return _apply(np.log, x)

    def logarithm(values: Vector, bases: Vector) -> Vector:
        # These two bases are exact at their own powers.
        exact = [np.log10(values), np.log2(values)]
        return np.select([bases == 10, bases == 2], exact, np.log(values) / np.log(bases))

    return _apply(logarithm, x, base)


def parallel_extreme(function: np.ufunc, skipping_na: np.ufunc) -> Callable[..., Value]:
    def extreme(*values: object, na_rm: object = False) -> Value:
        if not values:
            raise StatModError("no arguments")
        chosen = skipping_na if one_flag(na_rm, "na.rm") else function
        result = functools.reduce(lambda a, b: chosen(*paired(a, b)), map(numbers, values))
        return like(result, values[0])

    return extreme


def r_round(x: object, digits: object = 0) -> Value:
    return _apply(round_digits, x, digits)


def r_signif(x: object, digits: object = 6) -> Value:
    return _apply(signif, x, digits)


def r_atan2(y: object, x: object) -> Value:
    return _apply(np.arctan2, y, x)


def r_choose(n: object, k: object) -> Value:
    return _apply(_choose, n, k)


def r_plogis(q: object, location: object = 0, scale: object = 1) -> Value:
    return _apply(lambda x, m, s: special.expit((x - m) / s), q, location, _positive(scale))


def r_qlogis(p: object, location: object = 0, scale: object = 1) -> Value:
    return _apply(lambda x, m, s: m + s * special.logit(x), p, location, _positive(scale))


def r_cumsum(x: object) -> Vector:
    return np.cumsum(numbers(x), dtype=np.longdouble).astype(np.float64)


def r_cumprod(x: object) -> Vector:
    return np.cumprod(numbers(x), dtype=np.float64)


def r_cummax(x: object) -> Vector:
    return np.maximum.accumulate(numbers(x))


def r_cummin(x: object) -> Vector:
    return np.minimum.accumulate(numbers(x))
