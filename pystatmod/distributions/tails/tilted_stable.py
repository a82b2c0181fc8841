"""Tails and densities of the Tweedie distributions with power above 2: tilted stable laws.

Their Laplace transform is exp(-delta ((s + theta)^alpha - theta^alpha)), where
alpha = (power - 2) / (power - 1). It is inverted along the path of steepest descent,
s + theta = rho(omega) exp(i omega), which Zolotarev's function gives in closed form. Integrating
by parts leaves

    tail = exp(-half deviance) * E[angle of s] / pi,

where the expectation is over the fall G of the exponent from the saddlepoint, a standard
exponential variable. Nothing oscillates or cancels, so far tails are as accurate as the centre.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import special

from pystatmod.distributions.tails.saddlepoint import exp_remainder, log_ratio
from pystatmod.rbase.values.arrays import Matrix, Vector

# The trapezoid rule in log(G), with the nodes drawn apart where G is negligible.
_GRID = np.arange(-17.25, 4.0, 0.25)
_LOG_FALLS = _GRID - np.exp(-14 - _GRID)
_WEIGHTS = np.exp(_LOG_FALLS - np.exp(_LOG_FALLS)) * (1 + np.exp(-14 - _GRID))
_WEIGHTS /= _WEIGHTS.sum()

_DEGREES = np.arange(1, 26)
_SINE_SERIES = special.zetac(2.0 * _DEGREES) / _DEGREES
_BLOCK = 256


class _SineRatio(NamedTuple):
    """log(sin(beta omega) / (beta sin(omega))), from the product formula for the sine.

    Its argument is the logit of z = (omega / pi)^2, which resolves both ends of (0, pi).
    """

    log_first_factor: float
    coefficients: Vector

    @classmethod
    def of(cls, log_beta: float) -> "_SineRatio":
        shrinkage = -np.expm1(2 * log_beta * _DEGREES)
        return cls(math.log(shrinkage[0]), np.append((_SINE_SERIES * shrinkage)[::-1], 0.0))

    def value(self, logit: Matrix, z: Matrix) -> Matrix:
        first: Matrix = np.logaddexp(0.0, logit + self.log_first_factor)
        return first + np.polyval(self.coefficients, z)

    def slope(self, logit: Matrix, z: Matrix) -> Matrix:
        first: Matrix = special.expit(logit + self.log_first_factor)
        return first + z * (1 - z) * np.polyval(np.polyder(self.coefficients), z)


class _Contour:
    """The path of steepest descent for one power."""

    def __init__(self, power: float) -> None:
        self.excess = power - 2
        self.modulus = _SineRatio.of(-math.log1p(1 / self.excess))
        self.partner = _SineRatio.of(-math.log1p(self.excess))
        self.logits = 4 * np.sinh(np.linspace(-5.8, 6.5, 2000))
        self.log_levels = np.log(self._level(self.logits, special.expit(self.logits)))

    def _level(self, logit: Matrix, z: Matrix) -> Matrix:
        """The log of Zolotarev's function, relative to its value at omega = 0."""
        return self.excess * self.modulus.value(logit, z) + self.partner.value(logit, z)

    def slope(self, logit: Matrix, z: Matrix) -> Matrix:
        return self.excess * self.modulus.slope(logit, z) + self.partner.slope(logit, z)

    def logit_at(self, level: Matrix) -> Matrix:
        """Invert ``_level``: a table, then two steps of Newton's method on the log scale."""
        target = np.clip(np.log(level), self.log_levels[0], self.log_levels[-1])
        logit: Matrix = np.interp(target, self.log_levels, self.logits)
        for _ in range(2):
            z = special.expit(logit)
            reached = self._level(logit, z)
            logit += (target - np.log(reached)) * reached / self.slope(logit, z)
        return logit


_path = functools.lru_cache(maxsize=16)(_Contour)


def _mean_angles(y: Vector, mu: Vector, phi: Vector, power: float) -> tuple[Vector, Vector]:
    """The mean angle of s from the positive axis and from the negative one, over pi."""
    path = _path(power)
    log_unit = (power - 2) * np.log(y) + np.log(phi) + math.log((power - 1) * (power - 2))
    logit = path.logit_at(np.logaddexp(0.0, _LOG_FALLS + log_unit[:, None]))
    z = special.expit(logit)
    turn = np.sqrt(z)
    sine = np.sin(np.pi * np.minimum(turn, special.expit(-logit) / (1 + turn)))
    log_radius = (power - 1) * (path.modulus.value(logit, z) - log_ratio(y, mu)[:, None])
    # The real part of s / rho, which is cos(omega) - theta / rho.
    across = -2 * np.sin(0.5 * np.pi * turn) ** 2 - np.expm1(-log_radius)
    return np.arctan2(sine, across) @ _WEIGHTS / np.pi, np.arctan2(sine, -across) @ _WEIGHTS / np.pi


def half_deviance(y: Vector, mu: Vector, phi: Vector, power: float) -> Vector:
    """A sum of two positive terms, formed on the log scale since high powers overflow."""
    t = log_ratio(y, mu)
    logs = [np.where(x > 50, x, np.log(exp_remainder(x))) for x in (t, (2 - power) * t)]
    bracket = np.logaddexp(logs[0], logs[1] - math.log(power - 2))
    half: Vector = np.exp(bracket + (2 - power) * np.log(mu) - np.log(phi)) / (power - 1)
    return half


def log_tails(y: Vector, mu: Vector, phi: Vector, power: float) -> tuple[Vector, Vector]:
    """Logs of the lower and upper tails at positive, finite ``y``."""
    forward, backward = np.empty(len(y)), np.empty(len(y))
    for start in range(0, len(y), _BLOCK):
        at = slice(start, start + _BLOCK)
        forward[at], backward[at] = _mean_angles(y[at], mu[at], phi[at], power)
    fall = half_deviance(y, mu, phi, power)
    lower, upper = np.log(forward) - fall, np.log(backward) - fall
    # On the far side of the mean, the path leaves out the residue at s = 0.
    residue = np.log(-np.expm1(-fall))
    below = y <= mu
    return (
        np.where(below, lower, np.logaddexp(lower, residue)),
        np.where(below, np.logaddexp(upper, residue), upper),
    )


def log_height(log_variance: Vector, power: float) -> Vector:
    """log(y f(y)) at mu = y, for nearby values of log(phi y^(power - 2)).

    It is (power - 2) E[d omega / d level] / pi, and all the values share one set of levels.
    """
    path = _path(power)
    log_unit = log_variance + math.log((power - 1) * (power - 2))
    least = log_unit.min()
    # Going down, the terms fall by the factor exp(-alpha) a unit as far as 0, and exp(-1/2) after.
    start = max(min(least, 0), least - 40 * (power - 1) / (power - 2)) - 75
    rises = np.arange(math.floor(start), log_unit.max() + 4.25, 0.25)
    logit = path.logit_at(np.logaddexp(0.0, rises))
    log_turns = 0.5 * special.log_expit(logit) + special.log_expit(-logit)
    log_turns -= np.log(path.slope(logit, special.expit(logit)))
    log_falls = rises - log_unit[:, None]
    total: Vector = special.logsumexp(log_falls - np.exp(log_falls) + log_turns, axis=1)
    return total + math.log((power - 2) * 0.25 / 2)
