"""Tweedie quantiles, by Newton steps in log(y) that stay inside a bracket."""

import numpy as np
from scipy import special

from pystatmod.distributions.tails.tweedie import tweedie_log_tails
from pystatmod.distributions.tails.tweedie_density import claim_rate, tweedie_log_density
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Vector

# The logs of the smallest and the largest float.
_LEAST, _GREATEST = -744.0, 709.0
_FREE_STEPS, _MOST_STEPS = 12, 160
_SETTLED = 1e-8


def _positive_quantiles(p: Vector, mu: Vector, phi: Vector, power: float, rate: Vector) -> Vector:
    """The asinh of the log odds, among positive values, is nearly linear in both tails."""
    target = np.arcsinh(np.log(p - np.exp(-rate)) - np.log1p(-p))
    start = np.log(mu) - np.log(-np.expm1(-rate))
    log_y, low, high = start.copy(), np.full(len(p), _LEAST), np.full(len(p), _GREATEST)
    rows = np.arange(len(p))
    for iteration in range(_MOST_STEPS):
        if not len(rows):
            break
        here = log_y[rows]
        arguments = (np.exp(here), mu[rows], phi[rows], power)
        lower, upper = tweedie_log_tails(*arguments)
        lower += np.log(np.maximum(-np.expm1(-rate[rows] - lower), 0))
        odds, height = (
            np.nan_to_num(lower, nan=-np.inf) - upper,
            tweedie_log_density(*arguments) + here,
        )
        slope = (np.exp(height - lower) + np.exp(height - upper)) / np.hypot(1, odds)
        excess = np.arcsinh(odds) - target[rows]
        low[rows], high[rows] = np.where(excess > 0, (low[rows], here), (here, high[rows]))
        reach = 3 + np.abs(here - start[rows])
        step = np.clip(
            np.where(np.isfinite(excess / slope), -excess / slope, -excess * np.inf), -reach, reach
        )
        settled = np.maximum(np.abs(step), np.abs(excess)) < _SETTLED
        inside = (here + step > low[rows]) & (here + step < high[rows])
        inside &= iteration < _FREE_STEPS or iteration % 2 == 0
        log_y[rows] = np.where(settled | inside, here + step, (low[rows] + high[rows]) / 2)
        rows = rows[~settled & (high[rows] - low[rows] > 1e-15 * (1 + np.abs(here)))]
    return np.where(log_y < _LEAST + 1e-6, 0.0, np.exp(log_y))


def poisson_quantiles(p: Vector, mu: Vector) -> Vector:
    count = np.floor(np.nan_to_num(special.pdtrik(p, mu)))
    # A probability that is within rounding error of a jump belongs to that count.
    for _ in range(2):
        count += special.pdtr(count, mu) < p * (1 - 8 * np.finfo(float).eps)
    return np.where(np.isnan(p + mu), np.nan, np.where(p == 1, np.inf, count))


@quiet_floats
def tweedie_quantiles(p: Vector, mu: Vector, phi: Vector, power: float) -> Vector:
    """For vectors of one length, probabilities from 0 to 1, and a power from 1 up."""
    if power == 1:
        return phi * poisson_quantiles(p, mu / phi)
    if power == 2:
        return np.asarray(special.gammaincinv(1 / phi, p) * phi * mu)
    known = (mu > 0) & (mu < np.inf) & (phi > 0) & (phi < np.inf) & ~np.isnan(p)
    rate = claim_rate(mu, phi, power) if power < 2 else np.full(len(p), np.inf)
    quantiles = np.where(known, np.where(p == 1, np.inf, 0.0), np.nan)
    inner = known & (p > np.exp(-rate)) & (p < 1)
    quantiles[inner] = _positive_quantiles(p[inner], mu[inner], phi[inner], power, rate[inner])
    return quantiles
