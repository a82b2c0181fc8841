"""The inverse Gaussian's density and tails on bare arrays.

With h = 1 / sqrt(2 * dispersion * q) and c = h * q / mean, the two tails are

    lower = exp(-(c - h)^2) * (erfcx(h - c) + erfcx(c + h)) / 2
    upper = exp(-(c - h)^2) * (erfcx(c - h) - erfcx(c + h)) / 2

so neither underflows on the log scale, and an infinite mean is simply c = 0.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx

from pystatmod.rbase.values.arrays import Mask, Vector

ROOT_PI = math.sqrt(math.pi)
LARGEST = float(np.finfo(float).max)

# Where h * max(c, 1) is below this, the difference of erfcx comes from its series in h.
_CLOSE = 1 / 16
_SERIES_DEGREE = 11
# Past this value of c - h it comes from the asymptotic series of erfcx.
_REMOTE = 1e3


class Standardised(NamedTuple):
    """A value on the scale of the formulas above: h, c, and ``score`` = c - h."""

    h: Vector
    c: Vector
    score: Vector


class Tail(NamedTuple):
    """The tail that can be computed without cancellation: factor * exp(exponent)."""

    factor: Vector
    exponent: Vector
    is_upper: Mask

    def probability(self, upper: bool) -> Vector:
        """The upper or the lower tail."""
        direct = self.factor * np.exp(self.exponent)
        wanted: Vector = np.abs((self.is_upper != upper) - direct)
        return wanted

    def log_probability(self, upper: bool | Mask) -> Vector:
        """The log of the upper or the lower tail."""
        logs: Vector = np.log(self.factor) + self.exponent
        other = np.flatnonzero(self.is_upper != upper)
        logs[other] = np.log1p(-np.exp(logs[other]))
        return logs


def locate(q: Vector, mean: Vector, dispersion: Vector) -> Standardised:
    """Standardise positive, finite values. The mean may be infinite."""
    h = np.minimum(math.sqrt(0.5) / np.sqrt(dispersion) / np.sqrt(q), LARGEST)
    # fmax turns the nan of an infinite mean into its limit.
    return Standardised(h, q / mean * h, np.fmax((q - mean) / mean, -1.0) * h)


def log_density(q: Vector, mean: Vector, dispersion: Vector) -> Vector:
    """The log density at positive, finite values."""
    score = locate(q, mean, dispersion).score
    return -0.5 * (np.log(dispersion) + math.log(2 * math.pi)) - 1.5 * np.log(q) - score * score


def _close_difference(h: Vector, c: Vector) -> Vector:
    """(erfcx(c - h) - erfcx(c + h)) / 2, through the repeated integrals of erfc."""
    before, term = erfcx(c), 2 * h * (1 / ROOT_PI - c * erfcx(c))
    total = term
    for k in range(2, _SERIES_DEGREE + 1):
        before, term = term, 2 * h * (h * before - c * term) / k
        if k % 2:
            total = total + term
    return total


def direct_tail(point: Standardised) -> Tail:
    """The upper tail above the mean and wherever it is tiny, and otherwise the lower."""
    h, c, score = point
    is_upper = ~np.signbit(score)
    factor = 0.5 * (erfcx(np.abs(score)) - np.copysign(erfcx(c + h), score))
    close = np.flatnonzero(h * np.maximum(c, 1.0) < _CLOSE)
    if len(close):
        factor[close] = _close_difference(h[close], c[close])
        is_upper[close] = True
    remote = np.flatnonzero(score > _REMOTE)
    if len(remote):
        near, far = 1 / score[remote], 1 / (c[remote] + h[remote])
        correction = 1 - 0.5 * (near * near + near * far + far * far)
        factor[remote] = h[remote] * near * far * correction / ROOT_PI
    return Tail(factor, -score * score, is_upper)


def invgauss_log_tails(q: Vector, mean: Vector, dispersion: Vector) -> tuple[Vector, Vector]:
    """Logs of the lower and upper tails, for positive and finite ``q`` and ``dispersion``."""
    tail = direct_tail(locate(q, mean, dispersion))
    return tail.log_probability(False), tail.log_probability(True)
