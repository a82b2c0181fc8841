"""Sums over a lattice of terms with one peak, which give the noncentral distributions."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import special

from pystatmod.distributions.engine.law import Ends, Law, Parameters, SpecialCase, pick
from pystatmod.distributions.tails.saddlepoint import log_poisson
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask, Vector

_FIRST_REACH, _LONGEST_REACH = 32, 2**21
_TERMS_AT_ONCE = 2**18
# A term this far below the peak, in logs, no longer changes the sum.
_NEGLIGIBLE = 45.0

LogTerms = Callable[[Vector, Vector, Parameters], Vector]


def log_lattice_sum(log_terms: LogTerms, start: Vector, x: Vector, theta: Parameters) -> Vector:
    """For each x, the log of the sum over all whole j of ``exp(log_terms(j, x, theta))``.

    A window around ``start`` moves to the largest term and widens, until both its ends are
    negligible.
    """
    totals, centre = np.empty(len(x)), np.rint(start)
    pending, reach = np.arange(len(x)), _FIRST_REACH
    while len(pending):
        if reach > _LONGEST_REACH:
            raise StatModError(
                "ncp is too large, or the value too far out, to sum this distribution"
            )
        offsets, unfinished = np.arange(-reach, reach + 1.0), []
        for rows in np.array_split(pending, -(-len(pending) * len(offsets) // _TERMS_AT_ONCE)):
            each = np.repeat(rows, len(offsets))
            places = centre[rows, None] + offsets
            logs = log_terms(places.ravel(), x[each], pick(theta, each)).reshape(places.shape)
            totals[rows], peak = special.logsumexp(logs, axis=1), logs.max(axis=1)
            centre[rows] += offsets[logs.argmax(axis=1)]
            unfinished.append(rows[logs[:, [0, -1]].max(axis=1) > peak - _NEGLIGIBLE])
        pending, reach = np.concatenate(unfinished), 2 * reach
    return totals


class PoissonMixture(Law):
    """A central law whose first parameter grows by ``stride`` times a Poisson count.

    The count's mean is ncp / 2, and ``ncp`` comes after the central law's parameters.
    """

    def __init__(self, central: Law, stride: float) -> None:
        self.central, self.stride = central, stride
        self.rule = f"{central.rule}, and ncp must be finite and not negative"

    def is_valid(self, theta: Parameters) -> Mask:
        return self.central.is_valid(theta[:-1]) & (theta[-1] >= 0) & (theta[-1] < np.inf)

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return [(theta[-1] == 0, self.central, theta[:-1])]

    def support(self, theta: Parameters) -> Ends:
        return self.central.support(theta[:-1])

    def has_mass_at_start(self, theta: Parameters) -> Mask:
        return np.asarray((theta[0] == 0) & (theta[-1] > 0))

    def component(self, count: Vector, x: Vector, theta: Parameters) -> tuple[Vector, Parameters]:
        """The value and the central law's parameters, given the Poisson count."""
        return x, (theta[0] + self.stride * count, *theta[1:-1])

    def _mixed(
        self, log_value: Callable[[Vector, Parameters], Vector], x: Vector, theta: Parameters
    ) -> Vector:
        def log_terms(j: Vector, x: Vector, theta: Parameters) -> Vector:
            logs, used = np.full(len(j), -np.inf), j >= 0
            j, x, theta = j[used], x[used], pick(theta, used)
            logs[used] = log_poisson(j, theta[-1] / 2) + log_value(*self.component(j, x, theta))
            return logs

        return log_lattice_sum(log_terms, theta[-1] / 2, x, theta)

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return self._mixed(self.central.log_density, x, theta)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        logs = self._mixed(lambda at, own: self.central.log_small_tail(at, own, upper), x, theta)
        return np.minimum(logs, 0.0)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return self.central.guess(p, log_p, self.component(theta[-1] / 2, p, theta)[1], upper)
