"""The gamma function and its derivatives, less their leading terms.

Subtracting those terms loses every digit for large arguments, so there the remainders come
straight from their asymptotic series.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from pystatmod.rbase.values.arrays import Vector

LOG_2PI = math.log(2 * math.pi)

_SERIES_FROM = 20.0
# Up to this many values, a loop in Python is quicker than eight NumPy calls.
_FEW_VALUES = 24
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66)
_LGAMMA_SERIES = tuple(b / (2 * k * (2 * k - 1)) for k, b in enumerate(_BERNOULLI, 1))
_DIGAMMA_SERIES = tuple(b / (2 * k) for k, b in enumerate(_BERNOULLI, 1))


def _polynomial(coefficients: tuple[float, ...], t: Any) -> Any:
    c0, c1, c2, c3, c4 = coefficients
    return (((c4 * t + c3) * t + c2) * t + c1) * t + c0


def _piecewise(
    x: Vector, direct: Callable[[Vector], Vector], series: Callable[[Any], Any]
) -> Vector:
    """``direct(x)`` for small x, and ``series(1 / x)`` for large. That takes a float too."""
    if x.ndim == 1 and 0 < len(x) <= _FEW_VALUES:
        values = x.tolist()
        if min(values) >= _SERIES_FROM and max(values) < math.inf:
            return np.array([series(1 / value) for value in values])
    large = x >= _SERIES_FROM
    count = np.count_nonzero(large)
    if count == 0:
        return direct(x)
    result: Vector = series(1 / x)
    if count < x.size:
        result[~large] = direct(x[~large])
    return result


def log_minus_digamma(x: Vector) -> Vector:
    return _piecewise(
        x,
        lambda x: np.log(x) - special.digamma(x),
        lambda r: r * (0.5 + r * _polynomial(_DIGAMMA_SERIES, r * r)),
    )


def _trigamma_series(r: Any) -> Any:
    square = r * r
    return square * (0.5 + r * _polynomial(_BERNOULLI, square))


def _trigamma_by_recurrence(x: Vector) -> Vector:
    # SciPy's zeta is slow on long vectors, but one call is cheaper than forty on short ones.
    if x.size < 500:
        return np.asarray(special.zeta(2, x) - 1 / x)
    total: Vector = _trigamma_series(1 / (x + _SERIES_FROM))
    for step in range(int(_SERIES_FROM) - 1, -1, -1):
        shifted = x + step
        total += 1 / (shifted * shifted * (shifted + 1))
    return total


def trigamma_minus_inverse(x: Vector) -> Vector:
    return _piecewise(x, _trigamma_by_recurrence, _trigamma_series)


def _gamma_series(r: Any) -> Any:
    log = math.log(r) if type(r) is float else np.log(r)
    return 0.5 * (LOG_2PI + log) + r * _polynomial(_LGAMMA_SERIES, r * r)


def gamma_normaliser(shape: Vector) -> Vector:
    """lgamma(shape) - shape * log(shape) + shape, the log of a gamma density's constant."""
    return _piecewise(
        shape,
        lambda x: special.gammaln(x) + x * (1 - np.log(x)),
        _gamma_series,
    )


def count_normaliser(count: Vector) -> Vector:
    """Minus the log of the Poisson probability of ``count`` at its own mean."""
    positive = np.where(count > 0, count, 1.0)
    return np.where(count > 0, gamma_normaliser(positive) + np.log(positive), 0.0)
