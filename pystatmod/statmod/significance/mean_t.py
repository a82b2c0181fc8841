"""The mean over time points of the two-sample t statistic.

A permutation test counts the statistics that exactly equal the observed one, so on tied data its
p-value depends on the last bit. Sums are therefore formed as R forms them: in order, and in the
platform's extended precision.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pystatmod.rbase.arguments import as_floats, as_matrix
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike
from pystatmod.rbase.values.arrays import EPSILON, Mask, Matrix, Vector

Extended = NDArray[np.longdouble]


def _sum_in_order(terms: NDArray[np.floating[Any]]) -> Extended:
    """The sum along the first axis. NumPy's own may add in pairs."""
    if len(terms) ** 2 > terms.size:
        last: Extended = np.cumsum(terms, axis=0, dtype=np.longdouble)[-1]
        return last
    return functools.reduce(np.add, terms, np.zeros(terms.shape[1:], dtype=np.longdouble))


def _moments(curves: NDArray[np.float64]) -> tuple[Vector, Vector, Vector]:
    """Count, mean and variance along the first axis, without missing values."""
    missing = np.isnan(curves)
    count = len(curves) - missing.sum(axis=0, dtype=np.float64)
    values = curves.astype(np.longdouble)

    def total(terms: Extended) -> Extended:
        terms[missing] = 0
        return _sum_in_order(terms)

    mean = total(values) / count
    refined = (mean + total(values - mean) / count).astype(np.float64)
    values -= refined.astype(np.longdouble)
    variance = total(values * values) / (count - 1)
    return count, mean.astype(np.float64), variance.astype(np.float64)


def _mean_t_statistics(first: NDArray[np.float64], second: NDArray[np.float64]) -> Vector:
    """The statistic for arrays indexed by individual, then comparison, then time."""
    (n1, mean1, variance1), (n2, mean2, variance2) = _moments(first), _moments(second)
    df = n1 + n2 - 2
    pooled = ((n1 - 1) * variance1 + (n2 - 1) * variance2) / df
    t = (mean1 - mean2) / np.sqrt(pooled * (1 / n1 + 1 / n2))
    weights = df / (n1 + n2)
    weighted, total = (
        _sum_in_order(np.where(np.isnan(t), 0.0, terms).T).astype(np.float64)
        for terms in (t * weights, weights)
    )
    return weighted / total


def _rough_mean_t(y: Matrix, in_first: Mask) -> tuple[Vector, Vector]:
    """The statistic from the groups' totals alone, and a bound on its distance from R's."""
    present = ~np.isnan(y)
    n = present.sum(axis=0)[:, None]
    values = np.where(present, y, 0.0).T
    centred = np.where(present.T, values - values.sum(axis=1, keepdims=True) / n, 0.0)
    n1, sum1 = np.split(np.vstack([present.T, centred]) @ in_first.astype(np.float64), 2)
    n2, sum2 = n - n1, centred.sum(axis=1, keepdims=True) - sum1
    squares = np.vecdot(centred, centred)[:, None]
    within = squares - sum1 * sum1 / n1 - sum2 * sum2 / n2
    # Where cancellation or underflow has taken too many digits, there is no bound.
    within[within < 1e-4 * squares + 1e-200] = np.nan
    standard_error = np.sqrt(within * (n / (n - 2)) / (n1 * n2))
    t = (sum1 / n1 - sum2 / n2) / standard_error
    rounding_of_means = 8 * EPSILON * np.abs(values).max(axis=1, keepdims=True)
    errors = (1 + np.abs(t)) * (1e-6 + rounding_of_means / standard_error)
    used = (n1 > 1) & (n2 > 1)
    weights = np.where(used, (n - 2) / n, 0.0)
    mean = np.where(used, t * weights, 0.0).sum(axis=0) / weights.sum(axis=0)
    return mean, np.where(used, errors, 0.0).sum(axis=0)


def relabelled_mean_t(y: Matrix, in_first: Mask, observed: float) -> Vector:
    """The statistic for each column of labels, ordered in size against ``observed`` as R's is.

    Only those that come close to a tie are computed to R's last bit.
    """
    statistics, errors = _rough_mean_t(y, in_first)
    close = np.flatnonzero(~(np.abs(np.abs(statistics) - abs(observed)) > errors))
    if len(close):
        labels = in_first.T[close]
        rows = (side.nonzero()[1].reshape(len(close), -1).T for side in (labels, ~labels))
        statistics[close] = _mean_t_statistics(*(y.take(chosen, axis=0) for chosen in rows))
    return statistics


@quiet_floats
def meanT(y1: MatrixLike, y2: MatrixLike) -> float:
    """Mean t statistic between two groups of growth curves: statmod's ``meanT``.

    Each time point gives a pooled two-sample t statistic, weighted by its degrees of freedom
    over its number of values. A time at which a group has fewer than two values is left out.

    Parameters
    ----------
    y1, y2 : matrix or DataFrame
        A row for each individual and a column for each time. Values may be missing.

    Returns
    -------
    float
        nan if an argument is a plain vector, or if no time has a statistic.

    Examples
    --------
    >>> round(meanT([[1, 2], [2, 4], [3, 5]], [[3, 6], [4, 7], [6, 9]]), 6)
    -2.576734
    """
    first, second = as_floats(y1, "y1"), as_floats(y2, "y2")
    if min(first.ndim, second.ndim) < 2:
        return math.nan
    first, second = as_matrix(first, "y1"), as_matrix(second, "y2")
    if first.shape[1] != second.shape[1]:
        raise StatModError(
            f"Number of time points must match: y1 has {first.shape[1]}, y2 has {second.shape[1]}"
        )
    return float(_mean_t_statistics(first[:, None], second[:, None])[0])
