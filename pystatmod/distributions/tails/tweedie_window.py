"""The Tweedie probabilities that R gives when the means or dispersions of one call vary.

For a power between 1 and 2 the variable is a Poisson number of gamma amounts. R sums over one
window of counts for all the values. It runs from the lowest likely count at the highest rate to
the highest likely count at the lowest rate, so it leaves out counts that matter.
"""

import numpy as np
from scipy import special

from pystatmod.distributions.tails.tweedie_density import claim_rate
from pystatmod.rbase.conditions import warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.values.arrays import Vector

# From this power up, R integrates instead.
_SERIES_BELOW = 1.999
# A count is likely until its log probability is this far below that of the mean count.
_LOG_DROP = 39
_NEGLIGIBLE_LOSS, _NOTABLE_SHARE = 1e-13, 1e-4
_TERMS_AT_ONCE, _LONGEST_WINDOW = 1 << 16, 1 << 20


def _first_unlikely(rate: float, stride: int) -> float:
    """The first unlikely count met on leaving ``rate`` in strides, by Stirling's formula."""
    steps = np.arange(1, 10 * np.sqrt(rate) + 60)
    counts = rate + stride * steps
    counts = counts if stride > 0 else np.maximum(counts, 1)
    ratios = counts / rate
    drops = rate - counts + (counts + 0.5) * np.log(ratios)
    return float(counts[np.argmax((drops >= _LOG_DROP) | ((counts == 1) & (stride < 0)))])


def _window_sums(counts: Vector, rate: Vector, x: Vector, shape: float) -> Vector:
    sums = np.exp(-rate)
    log_factorials = special.gammaln(counts + 1)
    for rows in np.array_split(np.arange(len(x)), len(x) * len(counts) // _TERMS_AT_ONCE + 1):
        logs = np.outer(np.log(rate[rows]), counts) - rate[rows, None] - log_factorials
        row, column = np.nonzero(logs > logs.max(axis=1, keepdims=True) - 2 * _LOG_DROP)
        terms = np.exp(logs[row, column]) * special.gammainc(shape * counts[column], x[rows][row])
        sums[rows] += np.bincount(row, terms, len(rows))
    return sums


def cut_as_in_r(
    tails: tuple[Vector, Vector], q: Vector, mu: Vector, phi: Vector, power: float
) -> tuple[Vector, Vector]:
    """Replace the right log ``tails`` by R's, with a warning if that matters.

    A probability that R would give as 0 stays right.
    """
    rates = claim_rate(mu, phi, power)
    counted = (q >= 0) & (rates > 0) & (rates < _LONGEST_WINDOW)
    if not (1 < power < _SERIES_BELOW and counted.any() and np.ptp(rates[counted]) > 0):
        return tails
    start = np.floor(_first_unlikely(rates[counted].max(), -2))
    first, last = sorted([start, np.ceil(_first_unlikely(rates[counted].min(), 1))])

    rows = np.flatnonzero(counted & (q > 0) & (q < np.inf))
    shape, rate = (2 - power) / (power - 1), rates[rows]
    x = (q / (phi * (power - 1) * mu ** (power - 1)))[rows]
    lost_at_most = special.pdtr(first - 1, rate) - np.exp(-rate)
    lost_at_most += special.pdtrc(last, rate) * special.gammainc(shape * last, x)
    cut = lost_at_most > _NEGLIGIBLE_LOSS
    sums = _window_sums(np.arange(first, last + 1), rate[cut], x[cut], shape)
    possible = (sums > 0) & (sums < 1)
    rows, sums = rows[cut][possible], sums[possible]

    lower, upper = (tail.copy() for tail in tails)
    smaller_tail = np.exp(np.minimum(lower[rows], upper[rows]))
    errors = np.abs(sums - np.exp(lower[rows]))
    if (errors > _NOTABLE_SHARE * smaller_tail).any():
        warn_defect(
            "ptweedie-series",
            called_function(),
            "these are R's values, which cut the Tweedie series short when the means or "
            f"dispersions vary (a probability is off by up to {errors.max():.1g})",
            "compat=False sums all of it",
        )
    lower[rows], upper[rows] = np.log(sums), np.log1p(-sums)
    return lower, upper
