"""Exponents of saddlepoint densities, to full relative precision even next to the mean."""

import math

import numpy as np
from scipy.special import xlogy

from pystatmod.distributions.tails.stirling import count_normaliser, gamma_normaliser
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
    ratio = y / mu
    direct = xlogy(y, ratio)
    if (extreme := (ratio == np.inf) | (ratio == 0)).any():
        direct = np.where(extreme & (y > 0), y * (np.log(y) - np.log(mu)), direct)
    return np.where(np.abs(v) < 0.06, series, direct - excess)


def log_poisson(count: Vector, mean: Vector) -> Vector:
    """The log of a Poisson probability."""
    return -count_divergence(count, mean, count - mean) - count_normaliser(count)


def log_gamma_kernel(x: Vector, shape: Vector) -> Vector:
    """The log of x^shape exp(-x) / gamma(shape)."""
    return -count_divergence(shape, x, shape - x) - gamma_normaliser(shape)


def split_divergence(a: Vector, b: Vector, x: Vector, rest: Vector) -> Vector:
    """Half the binomial deviance of a successes and b failures, at chances x and rest = 1 - x."""
    excess = a * rest - b * x
    return count_divergence(a, (a + b) * x, excess) + count_divergence(b, (a + b) * rest, -excess)


def log_beta_kernel(x: Vector, rest: Vector, a: Vector, b: Vector) -> Vector:
    """The log of x^a rest^b / beta(a, b), where ``rest`` is 1 - x."""
    normaliser = gamma_normaliser(a) + gamma_normaliser(b) - gamma_normaliser(a + b)
    return -split_divergence(a, b, x, rest) - normaliser
