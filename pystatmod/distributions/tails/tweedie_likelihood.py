"""Minus twice the exact Tweedie log-likelihood, as a function of the dispersions."""

import math

import numpy as np

from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.distributions.tails.tweedie_density import correction
from pystatmod.rbase.arguments import refuse
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector

_LARGEST_LOG_STEP = 2.0
_MOST_STEPS = 200
_SETTLED = 1e-7


def check_support(y: Vector, power: float) -> None:
    """Refuse a power that has no distribution, and responses that it cannot give."""
    if 0 < power < 1:
        raise StatModError(f"no Tweedie distribution has a power between 0 and 1: found {power:g}")
    if power >= 1:
        refuse(y < 0, y, "negative values not allowed for the Tweedie family")
    if power >= 2:
        rule = f"a Tweedie power of {power:g} allows no zeros, which need a power between 1 and 2"
        refuse(y == 0, y, rule)


class TweedieLikelihood:
    """For a power above 1, and responses whose dispersions are phi over positive ``weights``.

    The means enter through the unit deviances ``d``, which include the weights. A zero contributes
    just d / phi.
    """

    def __init__(self, y: Vector, weights: Vector, power: float) -> None:
        self.power, self.positive = power, np.flatnonzero(y > 0)
        if not len(self.positive):
            raise StatModError("every response is zero, so the dispersion cannot be estimated")
        log_y = np.log(y[self.positive])
        self._log_variance = (power - 2) * log_y - np.log(weights[self.positive])
        self._constant = LOG_2PI + 2 * log_y

    def terms(self, d: Vector, phi: Vector) -> Vector:
        """Each row's part."""
        terms = d / phi
        log_variance = self._log_variance + np.log(phi[self.positive])
        terms[self.positive] += (
            self._constant + log_variance - 2 * correction(log_variance, self.power)[0]
        )
        return terms

    def slopes(self, d: Vector, phi: Vector) -> tuple[Vector, Vector]:
        """The first and second derivatives of each row's part by its log(phi)."""
        second = d / phi
        first = -second
        log_variance = self._log_variance + np.log(phi[self.positive])
        _, slope, bend = correction(log_variance, self.power, 2)
        first[self.positive] += 1 - 2 * slope
        second[self.positive] -= 2 * bend
        return first, second

    def total(self, d: Vector, phi: float) -> float:
        """The sum over the rows, for one dispersion."""
        return float(self.terms(d, np.broadcast_to(phi, d.shape)).sum())

    def best_dispersion(self, d: Vector) -> float:
        """The one dispersion of highest likelihood, by Newton steps that stay in a bracket."""
        if not 0 < (start := d.sum() / len(self.positive)) < math.inf:
            raise StatModError("the model fits every response exactly, which leaves no dispersion")
        log_phi, low, high = math.log(start), -math.inf, math.inf
        for _ in range(_MOST_STEPS):
            phi = np.broadcast_to(math.exp(log_phi), d.shape)
            first, second = (part.sum() for part in self.slopes(d, phi))
            step = -first / max(second, abs(first) / _LARGEST_LOG_STEP)
            if abs(step) < _SETTLED or high - low < _SETTLED:
                return math.exp(log_phi + step * (abs(step) < _SETTLED))
            low, high = (low, log_phi) if first > 0 else (log_phi, high)
            log_phi = log_phi + step if low < log_phi + step < high else (low + high) / 2
        raise StatModError("the likelihood has no maximum in the dispersion")

    def dispersion_deviances(self, d: Vector, phi: Vector) -> Vector:
        """How far each row's part falls when the row has a dispersion of its own."""
        start = self.terms(d, phi)
        lowest, rows = np.zeros(len(d)), self.positive
        lowest[rows] = start[rows]
        # With no deviance the part falls without end, so rounding error stands in for none.
        d, own = np.maximum(d, np.finfo(float).eps * phi), phi.copy()
        own[rows] = d[rows]
        reach = np.full(len(rows), _LARGEST_LOG_STEP)
        last = np.zeros(len(rows))
        for _ in range(_MOST_STEPS):
            first, second = (part[rows] for part in self.slopes(d, own))
            step = -first / np.maximum(second, np.abs(first) / reach + 1e-300)
            if not np.abs(first * step).max() > _SETTLED**2 * len(rows):
                break
            reach[step * last < 0] /= 2
            own[rows] *= np.exp(last := step)
        lowest[rows] = np.minimum(lowest[rows], self.terms(d, own)[rows])
        return start - lowest
