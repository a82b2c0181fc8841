"""The power of Fisher's exact test for two proportions, by simulation."""

from typing import Literal

import numpy as np
from scipy.special import gammaln

from pystatmod.rbase.arguments import as_count, as_number, match_arg
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.statmod.significance.sage_test import TIE_TOLERANCE

# A p-value this close to alpha equals it, as 1 / 20 equals 0.05, and is not significant.
_ROUNDING = 1e-11


def _log_binomial_coefficients(n: int) -> Vector:
    """log(choose(n, k)) for k = 0, ..., n, less a constant."""
    log_factorials = gammaln(np.arange(1.0, n + 2))
    return -log_factorials - log_factorials[::-1]


def _p_values(log_masses: Vector, alternative: str) -> Vector:
    """The p-value of each outcome of a distribution that is known up to a factor."""
    masses: Vector = np.exp(log_masses - log_masses.max())
    masses /= masses.sum()
    if alternative == "less":
        return masses.cumsum()
    if alternative == "greater":
        return masses[::-1].cumsum()[::-1]
    rising = np.sort(masses)
    return rising.cumsum()[rising.searchsorted(masses * (1 + TIE_TOLERANCE), side="right") - 1]


def _proportion(value: float, name: str) -> float:
    number = as_number(value, name)
    if not 0 <= number <= 1:
        raise StatModError(f"{name} must be between 0 and 1: found {number:g}")
    return number


def power_fisher_test(
    p1: float,
    p2: float,
    n1: int,
    n2: int,
    alpha: float = 0.05,
    nsim: int = 100,
    alternative: Literal["two.sided", "less", "greater"] = "two.sided",
    *,
    rng: RRandom | None = None,
) -> float:
    """Simulated power of Fisher's exact test: statmod's ``power.fisher.test``.

    Parameters
    ----------
    p1, p2 : float
        The true proportions in the two groups.
    n1, n2 : int
        The sizes of the groups.
    alpha : float
        A p-value below this is significant.
    nsim : int
        The number of simulated tables.
    alternative : {"two.sided", "less", "greater"}
        How ``p1`` differs from ``p2`` under the alternative.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    float
        The share of the tables that are significant.

    Examples
    --------
    >>> power_fisher_test(0.5, 0.9, 20, 20, rng=RRandom(1))
    0.75
    """
    proportions = _proportion(p1, "p1"), _proportion(p2, "p2")
    size1, size2 = as_count(n1, "n1", whole=True), as_count(n2, "n2", whole=True)
    count = as_count(nsim, "nsim", least=1, whole=True)
    for name, size in (("n1", size1), ("n2", size2), ("nsim", count)):
        require_room(5 * size, name, size)
    level = as_number(alpha, "alpha") * (1 - _ROUNDING)
    side = match_arg(alternative, ["two.sided", "less", "greater"], "alternative")
    stream = resolve_rng(rng)
    with stream.twister.lock:
        first = np.atleast_1d(stream.rbinom(count, size1, proportions[0]))
        totals = first + stream.rbinom(count, size2, proportions[1])
    ways1, ways2 = _log_binomial_coefficients(size1), _log_binomial_coefficients(size2)
    significant = 0
    for total in progress(np.unique(totals), "power_fisher_test"):
        support = np.arange(max(total - size2, 0), min(total, size1) + 1)
        p = _p_values(ways1[support] + ways2[total - support], side)
        significant += int(np.count_nonzero(p[first[totals == total] - support[0]] < level))
    return significant / count
