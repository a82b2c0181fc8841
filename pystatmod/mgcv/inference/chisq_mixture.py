"""Tail probabilities of a weighted sum of chi-squared variables, by the method of Davies (1980).

The method inverts the characteristic function numerically, to a set absolute accuracy. Its bounds
and step sizes are kept as published, so that small p-values print as they do in mgcv.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from pystatmod.rbase.conditions import warn
from pystatmod.rbase.values.arrays import Vector

_ACCURACY = 2e-5
_MAX_TERMS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class _Mixture:
    """Chi-squared variables on one degree of freedom, plus normal noise that speeds convergence."""

    weights: Vector
    noise: float = 0.0

    def blurred(self, variance: float) -> "_Mixture":
        return replace(self, noise=self.noise + variance)

    def tail_bound(self, tilt: float) -> tuple[float, float]:
        """Chernoff's bound on a tail, and the point at which that tail begins."""
        if tilt > 0:
            tilt /= 1 + 2 * tilt * self.weights.max()
        x = 2 * tilt * self.weights
        exponent = tilt**2 * self.noise + np.sum(x / (1 - x) + np.log1p(-x))
        return math.exp(-exponent / 2), tilt * self.noise + float(np.sum(self.weights / (1 - x)))

    def edge(self, tilt: float, accuracy: float) -> tuple[float, float]:
        """A point with at most ``accuracy`` beyond it on the side of ``tilt``, and its own tilt."""
        mean = float(self.weights.sum())
        inner_tilt, inner = 0.0, mean
        bound, outer = self.tail_bound(tilt)
        while bound > accuracy:
            inner_tilt, inner, tilt = tilt, outer, 2 * tilt
            bound, outer = self.tail_bound(tilt)
        while (inner - mean) / (outer - mean) < 0.9:
            middle = (inner_tilt + tilt) / 2
            bound, point = self.tail_bound(middle)
            if bound > accuracy:
                inner_tilt, inner = middle, point
            else:
                tilt, outer = middle, point
        return outer, tilt

    def truncation_error(self, frequency: float) -> float:
        """The least of three bounds on the integral beyond ``frequency``."""
        squares = (2 * frequency * self.weights) ** 2
        large = squares[squares > 1]
        damping = self.noise * frequency**2 / 2
        decay = 4 * damping + float(np.log1p(squares).sum())
        modulus = math.exp(-decay / 4) / math.pi
        return min(
            2 * modulus * math.exp(np.log1p(1 / large).sum() / 4) / len(large) if len(large) else 1,
            2.5 * modulus if decay > 1 else 1,
            modulus / damping if damping > modulus else 1,
        )

    def cutoff(self, frequency: float, accuracy: float) -> float:
        """Roughly the lowest frequency at which the integral may stop, searched from a guess."""
        while self.truncation_error(frequency / 4) <= accuracy:
            frequency /= 4
        while self.truncation_error(frequency) > accuracy:
            frequency *= 4
        for divisor in (2.0, 1.4, 1.2, 1.1):
            if self.truncation_error(frequency / divisor) <= accuracy:
                frequency /= divisor
        return frequency

    def blur_error(self, x: float) -> float:
        """The error at ``x`` for each unit of noise variance. Infinite if it cannot be bounded."""
        distance, excess = abs(x), 0.0
        ascending = np.sort(self.weights[self.weights * x > 0]).tolist()
        for position, weight in enumerate(ascending):
            safe, remaining = 8 * weight / math.log(2), distance - weight
            if remaining <= safe:
                distance = min(distance, safe)
                excess = (distance - remaining) / weight + len(ascending) - position - 1
                break
            distance = remaining
        return math.inf if excess > 100 else math.pow(2, excess / 4) / (math.pi * distance**2)

    def integrand(self, x: float, terms: int, spacing: float) -> tuple[Vector, Vector]:
        """Frequencies at the midpoints of a grid, and their shares of the tail probability."""
        frequencies = (np.arange(terms + 1) + 0.5) * spacing
        scaled = 2 * np.outer(frequencies, self.weights)
        phase = np.arctan(scaled).sum(axis=1) / 2 - frequencies * x
        log_modulus = -np.log1p(scaled**2).sum(axis=1) / 4 - self.noise * frequencies**2 / 2
        return frequencies, np.sin(phase) * np.exp(log_modulus) * spacing / (np.pi * frequencies)


def mixture_tail(x: float, weights: Vector) -> float:
    """P(sum of weights * chi-squared(1) > x), for weights that are not negative."""
    if not weights.any():
        return 1.0
    probability = _invert(x, _Mixture(weights))
    if probability is not None:
        return probability
    warn("failure of Davies method, falling back on Liu et al approximation")
    mean, second, third = (float(np.sum(weights**power)) for power in (1, 2, 3))
    freedom = second**3 / third**2
    return float(chdtrc(freedom, max(0, freedom + (x - mean) * second / third))) if x > 0 else 1.0


def _invert(x: float, mixture: _Mixture) -> float | None:
    deviation = math.sqrt(2 * np.sum(mixture.weights**2))
    cutoff = mixture.cutoff(16 / deviation, _ACCURACY / 2)
    if x and mixture.weights.max() > 0.07 * deviation:
        blurred = mixture.blurred(_ACCURACY / 4 / mixture.blur_error(x))
        if blurred.noise and blurred.truncation_error(cutoff) < _ACCURACY / 5:
            mixture, cutoff = blurred, blurred.cutoff(cutoff, _ACCURACY / 4)

    accuracy, budget, probability = _ACCURACY / 2, _MAX_TERMS, 0.5
    upper_tilt, lower_tilt = 4.5 / deviation, -4.5 / deviation
    while True:
        upper, upper_tilt = mixture.edge(upper_tilt, accuracy)
        lower, lower_tilt = mixture.edge(lower_tilt, accuracy)
        if not lower <= x <= upper:
            return float(x < lower)
        spacing = 2 * math.pi / max(upper - x, x - lower)
        terms, coarse_terms = round(cutoff / spacing), round(3 / math.sqrt(accuracy))
        period = 2 * math.pi * coarse_terms / cutoff
        if terms <= 1.5 * coarse_terms or period <= x:
            break
        # Too many terms: add more noise, and correct for it with an integral on a coarse grid.
        noise = 0.3 * accuracy / (mixture.blur_error(x - period) + mixture.blur_error(x + period))
        if not noise:
            break
        budget -= coarse_terms
        if budget < 0:
            return None
        frequencies, shares = mixture.integrand(x, coarse_terms, cutoff / coarse_terms)
        probability -= float(shares @ np.expm1(-noise * frequencies**2 / 2))
        mixture = mixture.blurred(noise)
        accuracy *= 0.67
        cutoff = mixture.cutoff(cutoff, accuracy / 4)
        accuracy *= 0.75
    if terms > budget:
        return None
    return probability + float(mixture.integrand(x, terms, spacing)[1].sum())
