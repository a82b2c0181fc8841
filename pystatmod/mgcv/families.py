"""The location-scale families ``gammals`` and ``gaulss``.

Both are double generalised linear models. With dispersion phi, the log-likelihood of one
observation is ``normaliser(log phi) - half_deviance(y, mean) / phi`` plus a term in y alone.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy.special import zeta

from pystatmod.families.stirling import (
    LOG_2PI,
    gamma_normaliser,
    log_minus_digamma,
    trigamma_minus_inverse,
)
from pystatmod.formulas.spelling import remembers_spelling
from pystatmod.mgcv.derivatives import Derivatives, chain, soft_maximum
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.arrays import EPSILON, Matrix, Vector
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.rlist import RList
from pystatmod.rng.stream import RRandom

_POWER_LINKS = {"identity": 1.0, "inverse": -1.0, "sqrt": 0.5}


class LocationScaleFamily(RList, ABC):
    """A response distribution with one linear predictor for its mean and one for its scale."""

    family: str
    link: list[str]
    nlp: int
    b: float

    def __init__(self, name: str, link: Sequence[str], allowed: list[list[str]], b: float) -> None:
        if isinstance(link, str) or len(link) != 2:
            raise StatModError(f"{name} requires 2 links specified as character strings")
        for given, choices, parameter in zip(link, allowed, ("mean", "scale"), strict=True):
            if given not in choices:
                raise StatModError(
                    f"{given} link not available for the {parameter} of {name}: "
                    f"use {' or '.join(choices)}"
                )
        if not math.isfinite(b):
            raise StatModError(f"b must be finite: found {b}")
        super().__init__(family=name, link=list(link), nlp=2, b=b)

    def to_text(self, digits: int | None = None) -> str:
        return f"\nFamily: {self.family} \nLink function: {' '.join(self.link)} \n"

    @abstractmethod
    def half_deviance(self, y: Vector, eta: Vector, order: int) -> Derivatives:
        """Half the unit deviance, as a function of the first linear predictor."""

    @abstractmethod
    def log_dispersion(self, eta: Vector, order: int) -> Derivatives:
        """log(phi), as a function of the second linear predictor."""

    @abstractmethod
    def normaliser(self, log_dispersion: Vector, order: int) -> Derivatives:
        """The part of the log-likelihood that depends on the dispersion alone."""

    @abstractmethod
    def data_term(self, y: Vector) -> Vector:
        """The part of the log-likelihood that depends on the response alone."""

    @abstractmethod
    def fitted(self, eta: Matrix) -> tuple[Matrix, Matrix]:
        """The two columns of fitted values, and their slopes in their linear predictors."""

    @abstractmethod
    def spread(self, fitted: Matrix) -> Vector:
        """The standard deviation of the response."""

    @abstractmethod
    def deviance_residuals(self, y: Vector, fitted: Matrix) -> Vector:
        """Signed roots of the unit deviances over the dispersions."""

    @abstractmethod
    def simulate(self, fitted: Matrix, rng: RRandom) -> Vector:
        """One new response for each row."""

    @abstractmethod
    def starting_mean(self, y: Vector) -> Vector:
        """What mgcv regresses on the first model matrix to get started."""

    @abstractmethod
    def starting_scale(self, y: Vector, eta: Vector) -> Vector:
        """What mgcv then regresses on the second."""


class GammaLocationScale(LocationScaleFamily):
    """The family that ``gammals`` returns."""

    @property
    def _floor(self) -> float:
        return self.b if self.link[1] == "log" else -math.inf

    def half_deviance(self, y: Vector, eta: Vector, order: int) -> Derivatives:
        log_ratio = np.log(y) - eta
        excess = np.expm1(log_ratio)
        ratio = excess + 1
        return [excess - log_ratio, -excess, ratio, -ratio, ratio][: order + 1]

    def log_dispersion(self, eta: Vector, order: int) -> Derivatives:
        return soft_maximum(self._floor, eta, order)

    def normaliser(self, log_dispersion: Vector, order: int) -> Derivatives:
        shape = np.exp(-log_dispersion)
        result = [-gamma_normaliser(shape)]
        if order:
            first = -shape * log_minus_digamma(shape)
            second = -(shape**2) * trigamma_minus_inverse(shape)
            result += [first, second - first]
        if order > 2:
            third = shape * (2 * shape**2 * zeta(3, shape) - 1)
            fourth = shape * (2 - 6 * shape**3 * zeta(4, shape))
            result += [first - 3 * second - third, 7 * second + 6 * third + fourth - first]
        return result

    def data_term(self, y: Vector) -> Vector:
        return -np.log(y)

    def fitted(self, eta: Matrix) -> tuple[Matrix, Matrix]:
        mean, scale = np.exp(eta[:, 0]), self.log_dispersion(eta[:, 1], 2)
        return np.column_stack([mean, scale[0]]), np.column_stack([mean, scale[1]])

    def spread(self, fitted: Matrix) -> Vector:
        spread: Vector = fitted[:, 0] * np.exp(fitted[:, 1] / 2)
        return spread

    def deviance_residuals(self, y: Vector, fitted: Matrix) -> Vector:
        half = np.maximum(self.half_deviance(y, np.log(fitted[:, 0]), 0)[0], 0)
        residuals: Vector = np.sign(y - fitted[:, 0]) * np.sqrt(2 * half * np.exp(-fitted[:, 1]))
        return residuals

    def simulate(self, fitted: Matrix, rng: RRandom) -> Vector:
        dispersion = np.exp(fitted[:, 1])
        return np.asarray(rng.rgamma(len(fitted), 1 / dispersion, scale=fitted[:, 0] * dispersion))

    def starting_mean(self, y: Vector) -> Vector:
        start: Vector = np.log(y + y.max() * EPSILON**0.75)
        return start

    def starting_scale(self, y: Vector, eta: Vector) -> Vector:
        # mgcv compares y with its log mean here. That is crude, but it picks mgcv's first sp.
        size = np.maximum(np.abs(y - eta), EPSILON)
        floor = math.exp(self._floor)
        return np.log(np.maximum(size - floor, floor * EPSILON))


class GaussianLocationScale(LocationScaleFamily):
    """The family that ``gaulss`` returns."""

    def _mean(self, eta: Vector, order: int) -> Derivatives:
        if self.link[0] == "log":
            return [np.exp(eta)] * (order + 1)
        exponent = 1 / _POWER_LINKS[self.link[0]]
        factors = np.cumprod([1.0, *(exponent - np.arange(order))])
        return [
            factor * eta ** (exponent - i) if factor else np.zeros(len(eta))
            for i, factor in enumerate(factors)
        ]

    def half_deviance(self, y: Vector, eta: Vector, order: int) -> Derivatives:
        mean = self._mean(eta, order)
        error, zero = mean[0] - y, np.zeros(len(y))
        return chain([error**2 / 2, error, zero + 1, zero, zero][: order + 1], mean)

    def log_dispersion(self, eta: Vector, order: int) -> Derivatives:
        floor = math.log(self.b) if self.b else -math.inf
        return [2 * derivative for derivative in soft_maximum(floor, eta, order)]

    def normaliser(self, log_dispersion: Vector, order: int) -> Derivatives:
        zero = np.zeros(len(log_dispersion))
        return [-log_dispersion / 2, zero - 0.5, zero, zero, zero][: order + 1]

    def data_term(self, y: Vector) -> Vector:
        return np.full(len(y), -LOG_2PI / 2)

    def fitted(self, eta: Matrix) -> tuple[Matrix, Matrix]:
        mean, scale = self._mean(eta[:, 0], 2), self.log_dispersion(eta[:, 1], 2)
        precision = np.exp(-scale[0] / 2)
        slopes = np.column_stack([mean[1], -precision * scale[1] / 2])
        return np.column_stack([mean[0], precision]), slopes

    def spread(self, fitted: Matrix) -> Vector:
        return 1 / fitted[:, 1]

    def deviance_residuals(self, y: Vector, fitted: Matrix) -> Vector:
        return (y - fitted[:, 0]) * fitted[:, 1]

    def simulate(self, fitted: Matrix, rng: RRandom) -> Vector:
        return np.asarray(rng.rnorm(len(fitted), fitted[:, 0], self.spread(fitted)))

    def starting_mean(self, y: Vector) -> Vector:
        if self.link[0] == "identity":
            return y
        size: Vector = np.abs(y) + 1e-7 * abs(y.max())
        return np.log(size) if self.link[0] == "log" else size ** _POWER_LINKS[self.link[0]]

    def starting_scale(self, y: Vector, eta: Vector) -> Vector:
        size = np.abs(y - self._mean(eta, 0)[0])
        start: Vector = np.log(np.maximum(size, EPSILON * (size.max() or 1)))
        return start


@remembers_spelling
def gammals(link: Sequence[str] = ("identity", "log"), b: float = -7) -> LocationScaleFamily:
    """The gamma location-scale family for ``gam`` (mgcv's ``gammals``).

    The response has mean mu and variance phi * mu**2. The first linear predictor is log(mu) and
    the second governs log(phi). Fitted values have the columns mu and log(phi).

    Parameters
    ----------
    link : pair of str
        The first must be "identity". If the second is "identity" its predictor eta is log(phi);
        if it is "log", then log(phi) = b + log(1 + exp(eta - b)).
    b : float
        The lower limit of log(phi) under the "log" link.

    Returns
    -------
    LocationScaleFamily
        With components ``family``, ``link``, ``nlp`` and ``b``.

    Examples
    --------
    >>> gammals(link=["identity", "identity"]).link
    ['identity', 'identity']
    """
    allowed = [["identity"], ["identity", "log"]]
    return GammaLocationScale("gammals", link, allowed, as_number(b, "b"))


@remembers_spelling
def gaulss(link: Sequence[str] = ("identity", "logb"), b: float = 0.01) -> LocationScaleFamily:
    """The normal location-scale family for ``gam`` (mgcv's ``gaulss``).

    The second linear predictor is log(sigma - b), for standard deviation sigma. Fitted values
    have the columns mu and 1 / sigma.

    Parameters
    ----------
    link : pair of str
        "identity", "log", "inverse" or "sqrt" for the mean, and "logb" for the scale.
    b : float
        The lower limit of the standard deviation.

    Returns
    -------
    LocationScaleFamily
        With components ``family``, ``link``, ``nlp`` and ``b``.

    Examples
    --------
    >>> gaulss(b=0.001).link
    ['identity', 'logb']
    """
    floor = as_number(b, "b")
    if floor < 0:
        raise StatModError(f"b, the least standard deviation, must not be negative: found {b}")
    return GaussianLocationScale("gaulss", link, [[*_POWER_LINKS, "log"], ["logb"]], floor)
