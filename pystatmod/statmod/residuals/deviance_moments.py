"""The mean and variance of the unit deviance of binomial and negative binomial counts.

They are sums over all counts. Away from zero the terms vary smoothly, so the trapezoid rule
on a coarser grid gives the same sum to rounding error, and some hundred terms are always enough.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from pystatmod.distributions.tails.saddlepoint import count_divergence
from pystatmod.distributions.tails.stirling import count_normaliser
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector

# Counts are left out where the log probability has fallen by more than this.
_DEPTH = 46.0
# Below this skewness, one term of Bartlett's expansion is exact to rounding error.
_NEGLIGIBLE_SKEWNESS = 3e-4
_SMALL_BINOMIAL = 150
_TERMS_AT_ONCE = 1 << 14


def _widening_grid() -> tuple[Vector, Vector]:
    """Nodes that start as 0, 1, 2, ... and turn smoothly geometric, and their spacing."""
    steps = np.arange(11_000.0)
    u = steps / 16 - 3.75
    growth = np.exp(u - np.exp(-u))
    return steps + 16 * growth * (steps > 0), 1 + growth * (1 + np.exp(-u))


_NODES, _SPACINGS = _widening_grid()

# Long vectors are interpolated in log(mu), on panels narrow enough for 14 digits.
_PANELS_PER_UNIT, _DEGREE = 16, 6
_PANEL_NODES = chebyshev.chebpts1(_DEGREE + 1) / 2
_TO_COEFFICIENTS = np.linalg.inv(polynomial.polyvander(_PANEL_NODES, _DEGREE))


def _binomial_terms(y: Matrix, mu: Matrix, n: Matrix) -> tuple[Matrix, Matrix]:
    failures = np.maximum(n - y, 0.0)
    half = count_divergence(y, mu, y - mu) + count_divergence(failures, n - mu, mu - y)
    saturated = count_normaliser(n) - count_normaliser(y) - count_normaliser(failures)
    return half, np.where(y <= n, saturated, -np.inf)


def _negative_binomial_terms(y: Matrix, mu: Matrix, size: Matrix) -> tuple[Matrix, Matrix]:
    # Written as for y successes and ``size`` failures, the deviance has no cancellation.
    trials, share = y + size, size / (mu + size)
    excess = share * (y - mu)
    half = count_divergence(y, trials * (mu / (mu + size)), excess)
    half += count_divergence(size, trials * share, -excess)
    saturated = count_normaliser(trials) - count_normaliser(y) - count_normaliser(size)
    return half, saturated + np.log(size / trials)


class CountDistribution(NamedTuple):
    """A distribution with variance mu (1 + sign * mu / size).

    ``terms`` gives half the deviance of a count, and its log probability at its own mean.
    """

    sign: float
    terms: Callable[[Matrix, Matrix, Matrix], tuple[Matrix, Matrix]]


BINOMIAL = CountDistribution(-1.0, _binomial_terms)
NEGATIVE_BINOMIAL = CountDistribution(1.0, _negative_binomial_terms)


def _sum_over(
    counts: CountDistribution, y: Matrix, spacing: Vector | float, mu: Vector, size: Vector
) -> Matrix:
    half, saturated = counts.terms(y, mu[:, None], size[:, None])
    mass = np.exp(saturated - half) * spacing
    mass /= mass.sum(axis=1, keepdims=True)
    deviance = np.where(mass > 0, 2 * half, 0.0)
    mean = (mass * deviance).sum(axis=1)
    return np.array([mean, (mass * (deviance - mean[:, None]) ** 2).sum(axis=1)])


def _batches(chosen: Positions, lengths: Positions) -> Iterator[tuple[Positions, int]]:
    """Groups of elements that need about as many terms, and that number."""
    order = chosen[np.argsort(-lengths[chosen])]
    while len(order):
        terms = int(lengths[order[0]])
        count = 1 + _TERMS_AT_ONCE // terms
        yield order[:count], terms
        order = order[count:]


def _summed(counts: CountDistribution, mu: Vector, size: Vector) -> Matrix:
    ratio = counts.sign * mu / size
    variance = mu * (1 + ratio)
    sd = np.sqrt(mu) * np.sqrt(1 + ratio)
    # Bartlett's correction, (5 skewness^2 - 3 kurtosis) / 12.
    correction = (1 / variance + counts.sign / size) / 6
    moments = np.array([1 + correction, 2 + 4 * correction])
    skewed = (1 + 2 * np.maximum(ratio, 0)) / sd > _NEGLIGIBLE_SKEWNESS
    low = mu - np.sqrt(2 * _DEPTH) * sd
    high = mu + np.sqrt(2 * _DEPTH) * sd + _DEPTH * np.maximum(1 + ratio, 0.5)
    every = (counts.sign < 0) & (size < _SMALL_BINOMIAL)
    for at, terms in _batches(np.flatnonzero(every), np.minimum(size, high).astype(np.intp) + 1):
        moments[:, at] = _sum_over(counts, np.arange(float(terms)), 1.0, mu[at], size[at])
    wide = np.flatnonzero(skewed & ~every & (low <= 0))
    for at, terms in _batches(wide, _NODES.searchsorted(high) + 1):
        moments[:, at] = _sum_over(counts, _NODES[:terms], _SPACINGS[:terms], mu[at], size[at])
    narrow = np.flatnonzero(skewed & ~every & (low > 0))
    for at, terms in _batches(narrow, np.nan_to_num((high - low) / (0.5 * sd)).astype(np.intp) + 1):
        y = low[at, None] + 0.5 * sd[at, None] * np.arange(terms)
        moments[:, at] = _sum_over(counts, y, 1.0, mu[at], size[at])
    return moments


def _interpolated(counts: CountDistribution, mu: Vector, size: float) -> Matrix | None:
    """The moments for one size, or None if there are too few means for this to pay."""
    place = np.log(mu) * _PANELS_PER_UNIT
    centre = np.rint(place)
    panel = (centre - centre.min()).astype(np.intp)
    used = np.flatnonzero(np.bincount(panel))
    if len(mu) <= len(used) * (_DEGREE + 1):
        return None
    nodes = np.exp(np.add.outer(_PANEL_NODES, used + centre.min()) / _PANELS_PER_UNIT)
    values = _summed(counts, nodes.ravel(), np.full(nodes.size, size)).reshape(2, *nodes.shape)
    table = np.zeros((2, _DEGREE + 1, used[-1] + 1))
    table[:, :, used] = _TO_COEFFICIENTS @ values
    moments = np.zeros((2, len(mu)))
    for start in range(0, len(mu), _TERMS_AT_ONCE):
        at = slice(start, start + _TERMS_AT_ONCE)
        offset, panels, block = place[at] - centre[at], panel[at], moments[:, at]
        for degree in range(_DEGREE, -1, -1):
            block *= offset
            block += table[:, degree].take(panels, axis=1)
    return moments


def _groups_of_one_size(size: Vector) -> Iterator[Positions]:
    """The positions of each size that is common enough to be worth interpolating."""
    sizes, frequencies = np.unique(size, return_counts=True)
    for common in sizes[frequencies > 200]:
        yield np.flatnonzero(size == common)


def deviance_moments(counts: CountDistribution, mu: Vector, size: Vector) -> Matrix:
    """Means and variances, as two rows, for positive and finite ``mu``.

    There is one size, or one for each mean. A binomial mean is at most half its size.
    """
    if len(size) == 1:
        found = _interpolated(counts, mu, size[0]) if len(mu) > 200 else None
        return _summed(counts, mu, np.full(len(mu), size[0])) if found is None else found
    moments, rest = np.empty((2, len(mu))), np.ones(len(mu), dtype=bool)
    for group in _groups_of_one_size(size):
        moments[:, group], rest[group] = deviance_moments(counts, mu[group], size[group[:1]]), False
    moments[:, rest] = _summed(counts, mu[rest], size[rest])
    return moments
