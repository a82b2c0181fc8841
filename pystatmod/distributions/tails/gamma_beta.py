"""Logarithms of the tails of the gamma and beta distributions, exact where the tails underflow."""

from collections.abc import Callable

import numpy as np
from scipy import special

from pystatmod.distributions.tails.saddlepoint import log_beta_kernel, log_gamma_kernel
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
        result[far] = log_gamma_kernel(at, a) - np.log(fraction)
    return result


def gamma_tail(x: Vector, shape: Vector, upper: bool) -> Vector:
    """The probability that a gamma variate of scale 1 is above ``x``, or below it."""
    tail: Vector = special.gammaincc(shape, x) if upper else special.gammainc(shape, x)
    if (far := (tail < _SMALL) & (shape > _LARGE_SHAPE)).any():
        tail[far] = np.exp(log_gamma_tail(x[far], shape[far], upper))
    return tail


def _direct_beta_tail(x: Vector, a: Vector, b: Vector, rest: Vector) -> Vector:
    # SciPy's shortcuts for whole shapes and for two halves round 1 - x. One ulp steers past them.
    avoid = (a + b > 1000) | ((a == 0.5) & (b == 0.5))
    b = np.where(avoid, np.nextafter(b, np.inf), b)
    tail: Vector = np.asarray(special.betainc(a, b, x))
    # Next to 1, x has lost the digits that the rest still has.
    if (close := rest < 0.01).any():
        tail[close] = special.betaincc(b[close], a[close], rest[close])
    return tail


def beta_tail(x: Vector, a: Vector, b: Vector, rest: Vector) -> Vector:
    """The probability that a beta variate is below ``x``, where ``rest`` is 1 - x."""
    tail = _direct_beta_tail(x, a, b, rest)
    if (far := tail < _TINY).any():
        tail[far] = np.exp(log_beta_tail(x[far], a[far], b[far], rest[far]))
    return tail


def log_beta_tail(x: Vector, a: Vector, b: Vector, rest: Vector | None = None) -> Vector:
    """The log of ``beta_tail``."""
    tail = special.betainc(a, b, x) if rest is None else _direct_beta_tail(x, a, b, rest)
    result: Vector = np.log(tail)
    far = (tail < _TINY) & (x > 0) & (a > 0) & (b > 0)
    if far.any():
        x, a, b, rest = x[far], a[far], b[far], 1 - x[far] if rest is None else rest[far]

        # The contracted fraction of DiDonato and Morris (1992), which never subtracts x from 1.
        def numerator(k: int) -> Vector:
            return (a + k - 1) * (a + b + k - 1) * k * (b - k) * (x / (a + 2 * k - 1)) ** 2

        def denominator(k: int) -> Vector:
            lead = k + k * (b - k) * x / (a + 2 * k - 1) if k else 0
            return lead + (a + k) / (a + 2 * k + 1) * (a * rest - b * x + 1 + k * (1 + rest))

        result[far] = log_beta_kernel(x, rest, a, b) - np.log(_continued(numerator, denominator))
    return result


def _continued(numerator: Callable[[int], Vector], denominator: Callable[[int], Vector]) -> Vector:
    """``d(0) + n(1) / (d(1) + n(2) / (d(2) + ...))``."""
    value = denominator(_TERMS)
    for k in range(_TERMS, 0, -1):
        value = denominator(k - 1) + numerator(k) / value
    return value
