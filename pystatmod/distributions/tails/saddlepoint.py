"""Exponents of saddlepoint densities, to full relative precision even next to the mean."""

import math

import numpy as np
from scipy.special import xlogy

from pystatmod.rbase.values.arrays import Vector

_EXPONENTIAL_SERIES = [1 / math.factorial(k) for k in range(13, 1, -1)]
_ATANH_SERIES = [1 / k for k in range(13, 1, -2)]


def exp_remainder(x: Vector) -> Vector:
    """exp(x) - 1 - x."""
    return np.where(np.abs(x) < 0.25, x * x * np.polyval(_EXPONENTIAL_SERIES, x), np.expm1(x) - x)


def log_ratio(y: Vector, mu: Vector) -> Vector:
    """log(y / mu)."""
    return np.where(np.abs(y - mu) < 0.5 * mu, np.log1p((y - mu) / mu), np.log(y) - np.log(mu))


def count_divergence(y: Vector, mu: Vector, excess: Vector) -> Vector:
    """Half the Poisson deviance, y log(y / mu) - (y - mu), given ``excess`` = y - mu."""
    v = excess / (y + mu)
    series = v * (excess + 2 * y * v * v * np.polyval(_ATANH_SERIES, v * v))
    return np.where(np.abs(v) < 0.06, series, xlogy(y, y / mu) - excess)
