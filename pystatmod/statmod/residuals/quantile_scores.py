"""Normal scores of observations under each family, on bare arrays.

Each score is computed from the logarithm of the tail that the observation lies in, so that an
outlier on either side keeps its digits.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from pystatmod.distributions.tails.gamma_beta import log_beta_tail, log_gamma_tail
from pystatmod.distributions.tails.tweedie import tweedie_log_tails
from pystatmod.distributions.tails.tweedie_window import cut_as_in_r
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rng.stream import RRandom

# For counts k in the chosen rows, log P(Y > k) if the flag is set and log P(Y <= k) if not.
CountTail = Callable[[Vector, Mask, bool], Vector]

# A count that falls short of a whole number by no more than this is that number.
_FUZZ = 1e-7


def normal_scores(log_lower: Vector, log_upper: Vector) -> Vector:
    """The normal quantiles that have these tails."""
    scores: Vector = special.ndtri_exp(np.minimum(log_lower, log_upper))
    return np.where(log_upper < log_lower, -scores, scores)


def gamma_scores(y: Vector, mu: Vector, shape: Vector) -> Vector:
    x, high = shape * y / mu, (y > mu) & (shape > 0)
    scores = np.empty(len(y))
    scores[high] = -special.ndtri_exp(log_gamma_tail(x[high], shape[high], upper=True))
    scores[~high] = special.ndtri_exp(log_gamma_tail(x[~high], shape[~high], upper=False))
    scores[shape == 0] = -np.inf
    return scores


def tweedie_scores(
    y: Vector, mu: Vector, phi: Vector, power: float, compat: bool, rng: RRandom
) -> Vector:
    """Scores with the mass at zero randomized. An infinite ``phi``, of no weight, gives nan."""
    scores, used = np.full(len(y), np.nan), np.isfinite(phi)
    y, mu, phi = y[used], mu[used], phi[used]
    if power == 0:
        scores[used] = (y - mu) / np.sqrt(phi)
        return scores
    # At power 1, R takes y itself for the Poisson count whose mean is mu / phi.
    log_lower, log_upper = tweedie_log_tails(y * phi if power == 1 else y, mu, phi, power)
    if compat:
        log_lower, log_upper = cut_as_in_r((log_lower, log_upper), y, mu, phi, power)
    if 1 < power < 2:
        zeros = y == 0
        drawn = zeros & (np.exp(log_lower) > 0)
        log_lower[drawn] += np.log(rng.twister.uniforms(int(drawn.sum())))
        log_lower[zeros & ~drawn] += np.log(0.5)
        log_upper[zeros] = np.log(-np.expm1(log_lower[zeros]))
    scores[used] = normal_scores(log_lower, log_upper)
    return scores


def poisson_scores(y: Vector, mu: Vector, rng: RRandom) -> Vector:
    def tail(k: Vector, rows: Mask, upper: bool) -> Vector:
        return np.where(k < 0, -np.inf, log_gamma_tail(mu[rows], k + 1, not upper))

    counts = np.floor(y + _FUZZ)
    return _randomized(tail, counts - 1, counts, counts > mu, rng)


def binomial_scores(proportion: Vector, trials: Vector, p: Vector, rng: RRandom) -> Vector:
    size = np.rint(trials)
    fractional = np.abs(size - trials) > _FUZZ * np.maximum(1, trials)
    if fractional.any():
        warn(
            f"non-integer n = {trials[fractional][0]:f} among the binomial weights: NaNs produced "
            "for its probabilities, and NAs produced for the residuals"
        )

    def tail(k: Vector, rows: Mask, upper: bool) -> Vector:
        failures, chance = size[rows] - k, p[rows]
        logs = np.where((k < 0) | upper, -np.inf, 0.0)
        inside = (failures > 0) & (k >= 0)
        k, failures, chance = k[inside], failures[inside], chance[inside]
        if upper:
            logs[inside] = log_beta_tail(chance, k + 1, failures)
        else:
            logs[inside] = log_beta_tail(1 - chance, failures, k + 1)
        return np.where(fractional[rows], np.nan, logs)

    counts = np.floor(proportion * trials + _FUZZ)
    return _randomized(tail, counts - 1, counts, counts > trials * p, rng)


def negative_binomial_scores(y: Vector, mu: Vector, size: float, rng: RRandom) -> Vector:
    def tail(k: Vector, rows: Mask, upper: bool) -> Vector:
        means, sizes = mu[rows], np.full(len(k), size)
        if upper:
            return log_beta_tail(means / (means + size), k + 1, sizes)
        return np.where(k < 0, -np.inf, log_beta_tail(size / (means + size), sizes, k + 1))

    return _randomized(tail, np.where(y > 0, np.maximum(y - 1, 0), -1.0), y, y > mu, rng)


def _randomized(tail: CountTail, below: Vector, at: Vector, high: Mask, rng: RRandom) -> Vector:
    """Scores of points drawn uniformly between the distribution function ``below`` and ``at``."""
    log_below, log_at = np.empty((2, len(at)))
    for rows, upper in ((high, True), (~high, False)):
        log_below[rows], log_at[rows] = tail(below[rows], rows, upper), tail(at[rows], rows, upper)
    first, last = np.exp(log_below), np.exp(log_at)
    # R draws nothing where the two ends round to one number. We follow, and take the middle.
    drawn = np.where(high, 1 - first < 1 - last, first < last)
    shares = np.full(len(at), 0.5)
    shares[drawn] = rng.twister.uniforms(int(drawn.sum()))
    points = first + (last - first) * shares
    scores: Vector = special.ndtri(points)
    far = points < 1e-280
    scores[far] = special.ndtri_exp(
        np.logaddexp(log_below[far] + np.log1p(-shares[far]), log_at[far] + np.log(shares[far]))
    )
    return np.where(high, -scores, scores)
