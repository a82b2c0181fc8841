"""The mathematics of a double glm, row by row.

Every function here takes arrays of any one shape, so that it serves a block of rows of one fit
and a batch of fits alike. The unit deviances ``d`` include the prior weights.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pystatmod.distributions.tails.stirling import (
    count_normaliser,
    gamma_normaliser,
    log_minus_digamma,
    trigamma_minus_inverse,
)
from pystatmod.families.digamma import digamma_family
from pystatmod.families.family import STATMOD_ORDER, Family, Kernel, kernel_of
from pystatmod.families.links import Link, floored_exp
from pystatmod.families.standard import Gamma, binomial_normaliser
from pystatmod.rbase.values.arrays import Vector

# Minus the mean of the logarithm of a chi-square on one degree of freedom, to R's five decimals.
_LOG_CHI_SQUARE_BIAS = 1.27036
_STAND_IN_FOR_ZERO = 1 / 6
_DIGAMMA_ORDER = (*STATMOD_ORDER, "initialize", "validmu", "valideta")


def has_gamma_response(family: Family) -> bool:
    return bool(family["family"] == "Gamma" or family._var_power == 2)


def series_power(family: Family) -> float | None:
    """The power of a Tweedie family whose density has no closed form."""
    power = family._var_power
    return power if power is not None and power > 1 and power not in (2, 3) else None


def dispersion_family(family: Family, link: Link) -> Family:
    """The family of the unit deviances: exactly Digamma for a gamma response, otherwise Gamma."""
    if has_gamma_response(family):
        return digamma_family(link, _DIGAMMA_ORDER)
    return Gamma(link)


def constant_terms(family: Family, y: Vector, prior: Vector) -> Vector:
    """Each row's part of minus twice the log-likelihood that holds no parameter."""
    if has_gamma_response(family):
        return 2 * np.log(y)
    if family._var_power == 1:
        return 2 * count_normaliser(y)
    if family["family"] == "binomial":
        return 2 * binomial_normaliser(prior * y, prior * np.ones(y.shape)) + np.log(prior)
    # The saddlepoint approximation, which is exact for a normal or inverse Gaussian response.
    variance_of = kernel_of(family).variance
    variance = variance_of(y)
    if np.count_nonzero(variance) < variance.size:
        inward = np.where(y == 1, -_STAND_IN_FOR_ZERO, _STAND_IN_FOR_ZERO)
        variance = np.where(variance == 0, variance_of(y + inward), variance)
    return np.log(2 * math.pi * variance)


@dataclass(frozen=True, eq=False, repr=False)
class Submodels:
    """The families of the mean and of the dispersion."""

    mean: Kernel
    dispersion: Kernel
    gamma_response: bool
    series_power: float | None = None

    @classmethod
    def of(cls, family: Family, dfamily: Family) -> "Submodels":
        return cls(
            kernel_of(family), kernel_of(dfamily), has_gamma_response(family), series_power(family)
        )

    @property
    def separable(self) -> bool:
        return self.mean.separable and self.dispersion.separable

    @property
    def has_log_dispersion(self) -> bool:
        return self.dispersion.linkinv is floored_exp

    def likelihood_terms(self, d: Vector, prior: Vector, phi: Vector) -> Vector:
        """Each row's part of minus twice the log-likelihood, less ``constant_terms``."""
        if self.gamma_response:
            return d / phi + 2 * gamma_normaliser(prior / phi)
        return d / phi + np.log(phi / prior)

    def deviance_moments(self, prior: Vector, phi: Vector) -> tuple[Vector, Vector]:
        """The mean of a unit deviance, and half its variance."""
        if not self.gamma_response:
            return phi, phi * phi
        shape, twice = prior / phi, 2 * prior
        return twice * log_minus_digamma(shape), twice * prior * trigamma_minus_inverse(shape)

    def first_dispersion_response(self, d: Vector) -> Vector:
        """What is regressed on the dispersion's design to start from."""
        return self.dispersion.linkfun(np.where(d <= 0, _STAND_IN_FOR_ZERO, d))

    @property
    def first_dispersion_shift(self) -> float:
        """What is added to that regression's fitted values."""
        return _LOG_CHI_SQUARE_BIAS if self.has_log_dispersion else 0.0

    def mean_step_as_r(
        self, y: Vector, prior: Vector, eta: Vector, mu: Vector, phi: Vector
    ) -> tuple[Vector, Vector]:
        """R's working residuals and weights for the mean. ``eta`` is without the offset.

        They are the likelihood's only for a canonical link and no offset.
        """
        return (y - mu) / self.mean.mu_eta(eta), prior * self.mean.variance(mu) / phi

    def dispersion_step(
        self, d: Vector, prior: Vector, eta: Vector, phi: Vector, leverages: Vector | None = None
    ) -> tuple[Vector, Vector]:
        """Working residuals and weights for the dispersion; with ``leverages``, R's for REML."""
        expected, half_variance = self.deviance_moments(prior, phi)
        relative_slope = self.dispersion.mu_eta(eta) / phi
        slope = relative_slope * half_variance / phi
        weights = slope * relative_slope / phi
        if leverages is not None:
            expected = expected - phi * leverages
            weights = weights - 2 * leverages * relative_slope**2 + leverages**2
        return (d - expected) / slope, weights


def has_settled(previous: Any, current: Any, epsilon: float) -> Any:
    """R's stopping rule, on minus twice the log-likelihood."""
    return abs(previous - current) / (abs(previous) + 1) <= epsilon
