"""Variance functions, each with its unit deviance and the means that it allows."""

import math

import numpy as np
from scipy import special

from pystatmod.rbase.values.arrays import Vector, greatest, least

# Above this, the logarithm of a ratio near 1 loses digits. Below, it rounds as in MASS, which
# decides where dglm starts when a row is fitted exactly.
_LARGE_THETA = 100


def any_mean(mu: Vector) -> bool:
    return True


def positive_mean(mu: Vector) -> bool:
    return not mu.size or (least(mu) > 0 and greatest(mu) < math.inf)


def probability(mu: Vector) -> bool:
    return not mu.size or (least(mu) > 0 and greatest(mu) < 1)


def constant_variance(mu: Vector) -> Vector:
    return np.ones(mu.shape)


def gaussian_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    return wt * np.square(y - mu)


def binomial_variance(mu: Vector) -> Vector:
    return mu * (1 - mu)


def _y_log_ratio(y: Vector, mu: Vector) -> Vector:
    """y * log(y / mu), and 0 where y is, whatever mu."""
    ratio = y / mu
    np.putmask(ratio, y == 0, 1.0)
    np.log(ratio, out=ratio)
    ratio *= y
    return ratio


def binomial_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    return 2 * wt * (_y_log_ratio(y, mu) + _y_log_ratio(1 - y, 1 - mu))


def linear_variance(mu: Vector) -> Vector:
    return mu


def poisson_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    deviances = _y_log_ratio(y, mu)
    deviances -= y - mu
    deviances *= wt
    deviances *= 2
    return deviances


def square_variance(mu: Vector) -> Vector:
    return mu * mu


def gamma_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    ratio = y / mu
    np.putmask(ratio, y == 0, 1.0)
    return 2 * wt * ((y - mu) / mu - np.log(ratio))


def quasi_gamma_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    """The gamma deviance as R's quasi() has it, which allows zeros and is never negative."""
    return np.maximum(2 * wt * ((y - mu) / mu - np.log(np.where(y == 0, 1, y) / mu)), 0)


def cubic_variance(mu: Vector) -> Vector:
    return mu * mu * mu


def inverse_gaussian_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    return wt * np.square(y - mu) / (y * mu * mu)


def negative_binomial_variance(theta: float, mu: Vector) -> Vector:
    return mu + mu * mu / theta


def negative_binomial_deviance(theta: float, y: Vector, mu: Vector, wt: Vector) -> Vector:
    # As in MASS, a response between 0 and 1 counts as 1 inside the logarithm.
    counts = y * np.log(np.maximum(y, 1) / mu)
    if theta > _LARGE_THETA:
        return 2 * wt * (counts - special.xlog1py(y + theta, (y - mu) / (mu + theta)))
    return 2 * wt * (counts - (y + theta) * np.log((y + theta) / (mu + theta)))
