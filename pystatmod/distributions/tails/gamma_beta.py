"""Logarithms of the tails of the gamma and beta distributions, exact where the tails underflow."""

from collections.abc import Callable

import numpy as np
from scipy import special

from pystatmod.distributions.tails.saddlepoint import count_divergence
from pystatmod.distributions.tails.stirling import gamma_normaliser
from pystatmod.rbase.values.arrays import Vector

# Below this a tail is taken from its continued fraction, which so far out needs few terms.
_TINY, _TERMS = 1e-280, 60
# SciPy's gamma tails lose digits much sooner when the shape is large.
_LARGE_SHAPE, _SMALL = 1e4, 1e-5


def log_gamma_tail(x: Vector, shape: Vector, upper: bool) -> Vector:
    """The log probability that a gamma variate of scale 1 is above ``x``, or below it."""
    tail = special.gammaincc(shape, x) if upper else special.gammainc(shape, x)
    result: Vector = np.log(tail)
    far = (
        (tail < np.where(shape > _LARGE_SHAPE, _SMALL, _TINY))
        & (x > 0)
        & (x < np.inf)
        & (shape > 0)
    )
    if far.any():
        a, at = shape[far], x[far]
        if upper:
            fraction = _continued(lambda k: k * (a - k), lambda k: at - a + 2 * k + 1)
        else:
            fraction = _continued(lambda k: k * at, lambda k: a + k - at)
        result[far] = -count_divergence(a, at, a - at) - gamma_normaliser(a) - np.log(fraction)
    return result


def log_beta_tail(x: Vector, a: Vector, b: Vector) -> Vector:
    """The log probability that a beta variate is below ``x``."""
    tail = special.betainc(a, b, x)
    result: Vector = np.log(tail)
    far = (tail < _TINY) & (x > 0) & (a > 0) & (b > 0)
    if far.any():
        x, a, b = x[far], a[far], b[far]

        def numerator(k: int) -> Vector:
            half = k // 2
            factor = -(a + half) * (a + b + half) if k % 2 else half * (b - half)
            return factor * x / ((a + k - 1) * (a + k))

        fraction = _continued(numerator, lambda k: np.ones(len(x)))
        kernel = a * np.log(x) + b * np.log1p(-x) - special.betaln(a, b)
        result[far] = kernel - np.log(a * fraction)
    return result


def _continued(numerator: Callable[[int], Vector], denominator: Callable[[int], Vector]) -> Vector:
    """``d(0) + n(1) / (d(1) + n(2) / (d(2) + ...))``."""
    value = denominator(_TERMS)
    for k in range(_TERMS, 0, -1):
        value = denominator(k - 1) + numerator(k) / value
    return value
