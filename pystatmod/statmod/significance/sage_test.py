"""Binomial tests that compare the counts of each tag in two libraries."""

from collections.abc import Callable
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pystatmod.rbase.arguments import as_number, as_vector, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector

Counts: TypeAlias = NDArray[np.int64]

_MOST_FOR_EXACT = 10_000
# Outcomes whose probabilities agree this closely are tied, as in R's exact tests.
TIE_TOLERANCE = 1e-7


def _counts(value: VectorLike, name: str) -> Vector:
    counts = np.rint(as_vector(value, name))
    refuse(np.isnan(counts), counts, f"missing values not allowed in {name}")
    refuse((counts < 0) | (counts == np.inf), counts, f"{name} must be non-negative and finite")
    return counts


def _library_size(value: float | None, name: str, counts: Vector, counts_name: str) -> float:
    size = counts.sum() if value is None else np.rint(as_number(value, name))
    if size == np.inf:
        raise StatModError(f"{name} must be finite")
    refuse(counts > size, counts, f"{counts_name} cannot be greater than {name}, which is {size:g}")
    return float(size)


def _last_that(holds: Callable[[Counts], Mask], inside: Counts, outside: Counts) -> Counts:
    """Bisect between counts that are taken to hold and counts that are taken not to."""
    while (apart := np.abs(outside - inside) > 1).any():
        middle = (inside + outside) // 2
        held = holds(middle)
        inside = np.where(apart & held, middle, inside)
        outside = np.where(apart & ~held, middle, outside)
    return inside


def _two_sided_binomial(x: Counts, total: Counts, n1: float, n2: float) -> Vector:
    """The probability of the outcomes that are no more likely than ``x``."""
    log_factorials = special.gammaln(np.arange(1.0, total.max(initial=0) + 3))
    log_odds = np.log(n1 / n2)

    def log_mass(k: Counts) -> Vector:
        logs: Vector = k * log_odds - log_factorials[k] - log_factorials[total - k]
        return logs

    ceiling = log_mass(x) + TIE_TOLERANCE
    p, q = n1 / (n1 + n2), n2 / (n1 + n2)
    mode = np.minimum(((total + 1) * p).astype(np.int64), total)
    left = _last_that(lambda k: log_mass(k) <= ceiling, np.full_like(x, -1), mode + 1)
    right = _last_that(lambda k: log_mass(k) <= ceiling, total + 1, mode)
    below = np.where(left < 0, 0.0, special.betainc(total - left, left + 1, q))
    above = np.where(right > total, 0.0, special.betainc(right, total - right + 1, p))
    return np.where(right == left + 1, 1.0, np.minimum(below + above, 1.0))


def _yates_chi_square(x: Vector, y: Vector, n1: float, n2: float) -> Vector:
    tagged, grand = x + y, n1 + n2
    if (np.minimum(tagged, grand - tagged) * min(n1, n2) / grand < 5).any():
        warn("Chi-squared approximation may be incorrect: an expected count is below 5")
    gap = np.maximum(np.abs(x * n2 - y * n1) / grand - 0.5, 0.0)
    statistic: Vector = gap**2 * grand**3 / (n1 * n2 * tagged * (grand - tagged))
    return special.erfc(np.sqrt(statistic / 2))


@overload
def sage_test(x: float, y: float, n1: float | None = ..., n2: float | None = ...) -> float: ...
@overload
def sage_test(
    x: VectorLike, y: VectorLike, n1: float | None = ..., n2: float | None = ...
) -> Vector: ...
@checked(same_rows=("x", "y"))
@quiet_floats
def sage_test(
    x: VectorLike, y: VectorLike, n1: float | None = None, n2: float | None = None
) -> float | Vector:
    """Two-sided binomial tests of each tag in two libraries: statmod's ``sage.test``.

    Given ``x + y``, each ``x`` is binomial with probability ``n1 / (n1 + n2)`` if its tag is
    equally common in both. When the libraries differ in size, tags with more than 10,000 counts
    get the chi-square test with Yates' correction.

    Parameters
    ----------
    x, y : array_like
        The counts in the two libraries. They are rounded.
    n1, n2 : int, optional
        The sizes of the libraries. By default, the sums of ``x`` and ``y``.

    Returns
    -------
    ndarray, or float for one tag
        The p-values.

    Examples
    --------
    >>> sage_test([0, 5, 10], [0, 30, 50], n1=10000, n2=15000)
    array([1.00000000e+00, 1.54281816e-03, 1.68917970e-04])
    """
    first, second = _counts(x, "x"), _counts(y, "y")
    if len(first) != len(second):
        raise StatModError(f"x and y must have same length: found {len(first)} and {len(second)}")
    size1, size2 = _library_size(n1, "n1", first, "x"), _library_size(n2, "n2", second, "y")
    total = first + second
    p = np.ones(len(total))
    if size1 == size2:
        at = first != second
        fewer = np.minimum(first, second)[at]
        p[at] = np.minimum(2 * special.betainc(total[at] - fewer, fewer + 1, 0.5), 1.0)
    elif size1 and size2:
        large = total > _MOST_FOR_EXACT
        p[large] = _yates_chi_square(first[large], second[large], size1, size2)
        pairs = (total * (_MOST_FOR_EXACT + 1) + first)[~large].astype(np.int64)
        distinct, places = np.unique(pairs, return_inverse=True)
        totals, counts = np.divmod(distinct, _MOST_FOR_EXACT + 1)
        p[~large] = _two_sided_binomial(counts, totals, size1, size2)[places]
    return p if np.asarray(x).ndim else p.item()
