"""The tails of the Tweedie distributions, whose variance is phi * mu^power."""

import math

import numpy as np

from pystatmod.distributions.tails import tilted_stable
from pystatmod.distributions.tails.gamma_beta import log_gamma_tail
from pystatmod.distributions.tails.invgauss import invgauss_log_tails
from pystatmod.distributions.tails.saddlepoint import count_divergence
from pystatmod.distributions.tails.stirling import count_normaliser
from pystatmod.distributions.tails.tweedie_density import claim_rate
from pystatmod.rbase.arguments import refuse
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Vector

_TERMS_AT_ONCE, _MOST_TERMS = 1 << 16, 1 << 24


def _log_complement(log_p: Vector) -> Vector:
    return np.where(log_p > -math.log(2), np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def _log_mixture_tail(y: Vector, mu: Vector, phi: Vector, power: float, upper: bool) -> Vector:
    """One tail of a Poisson sum of gamma variates, as a series over their number.

    The terms peak near the number that best explains ``y``, so this is for the tail on its side.
    """
    shape = (2 - power) / (power - 1)
    rate = claim_rate(mu, phi, power)
    x = y / (phi * (power - 1) * mu ** (power - 1))
    peak = claim_rate(y, phi, power)
    reach = 9 * np.sqrt(peak) + 12
    first = np.maximum(np.floor(peak - reach), 1.0)
    # Terms that vary slowly may be sampled: the error of the trapezoid rule is then negligible.
    stride = np.where(first > 1, np.maximum(np.floor(0.7 * np.sqrt(peak / (1 + shape))), 1), 1)
    lengths = np.nan_to_num(np.ceil((peak + reach - first) / stride)).astype(np.intp) + 1
    refuse(lengths > _MOST_TERMS, phi, "phi is too small for a power so close to 1")
    sums = np.empty(len(y))
    batch_ends = np.flatnonzero(np.diff(np.cumsum(lengths) // _TERMS_AT_ONCE)) + 1
    for batch in np.split(np.arange(len(y)), batch_ends):
        owner = np.repeat(batch, lengths[batch])
        starts = np.cumsum(lengths[batch]) - lengths[batch]
        advance = stride[owner] * (np.arange(len(owner)) - starts.repeat(lengths[batch]))
        count = first[owner] + advance
        terms = log_gamma_tail(x[owner], count * shape, upper) - count_normaliser(count)
        terms -= count_divergence(count, rate[owner], first[owner] - rate[owner] + advance)
        sums[batch] = np.logaddexp.reduceat(terms, starts)
    # Terms this far out overflow, so their logs are taken as minus infinity.
    sums = np.where(peak * (1 + shape) > 1e300, -np.inf, sums + np.log(stride))
    return sums if upper else np.logaddexp(sums, -rate)


def _compound_poisson_tails(
    y: Vector, mu: Vector, phi: Vector, power: float
) -> tuple[Vector, Vector]:
    mostly_zero = mu ** (2 - power) < 0.5 * phi * (2 - power)
    is_upper = (y > mu) | mostly_zero
    direct = np.empty(len(y))
    for upper in (False, True):
        if (at := is_upper == upper).any():
            direct[at] = _log_mixture_tail(y[at], mu[at], phi[at], power, upper)
    other = _log_complement(direct)
    return np.where(is_upper, other, direct), np.where(is_upper, direct, other)


def _positive_tails(y: Vector, mu: Vector, phi: Vector, power: float) -> tuple[Vector, Vector]:
    if power == 1:
        passed = np.floor(y / phi + 1e-7) + 1
        return log_gamma_tail(mu / phi, passed, True), log_gamma_tail(mu / phi, passed, False)
    if power < 2:
        return _compound_poisson_tails(y, mu, phi, power)
    if power == 2:
        x = y / (mu * phi)
        return log_gamma_tail(x, 1 / phi, False), log_gamma_tail(x, 1 / phi, True)
    if power == 3:
        return invgauss_log_tails(y, mu, phi)
    return tilted_stable.log_tails(y, mu, phi, power)


@quiet_floats
def tweedie_log_tails(q: Vector, mu: Vector, phi: Vector, power: float) -> tuple[Vector, Vector]:
    """log P(Y <= q) and log P(Y > q), for vectors of one length and a power from 1 up."""
    known = (mu > 0) & (mu < np.inf) & (phi > 0) & (phi < np.inf)
    at_zero = -claim_rate(mu, phi, power) if power < 2 else -np.inf
    lower = np.select([~known, q < 0, q == 0, q > 0], [np.nan, -np.inf, at_zero, 0.0], np.nan)
    upper = _log_complement(lower)
    inner = known & (q > 0) & (q < np.inf)
    lower[inner], upper[inner] = _positive_tails(q[inner], mu[inner], phi[inner], power)
    # The log of a tail near 1 is known best from the other tail.
    return (
        np.where(lower > upper, _log_complement(upper), lower),
        np.where(upper > lower, _log_complement(lower), upper),
    )
