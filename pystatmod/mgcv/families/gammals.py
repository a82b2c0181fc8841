"""The gamma location-scale family."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.special import expit, zeta

from pystatmod.distributions.tails.stirling import (
    gamma_normaliser,
    log_minus_digamma,
    trigamma_minus_inverse,
)
from pystatmod.families.links import Link, make_link
from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.mgcv.families.derivatives import Derivatives, soft_maximum
from pystatmod.mgcv.families.location_scale import LocationScaleFamily, link_with
from pystatmod.mgcv.releases import RELEASES, MgcvRelease, release_name
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.rng.stream import RRandom

_LINKS = [["identity"], ["identity", "log"]]


def _floored_link(floor: float, origin: float, mu: Vector) -> Vector:
    height = np.maximum(mu - floor, EPSILON)
    eta: Vector = floor - origin + height + np.log(-np.expm1(-height))
    return eta


def _floored_inverse(floor: float, origin: float, eta: Vector) -> Vector:
    return soft_maximum(floor, eta + origin, 0)[0]


def _floored_slope(floor: float, origin: float, eta: Vector) -> Vector:
    slope: Vector = expit(eta + origin - floor)
    return slope


class GammaLocationScale(LocationScaleFamily):
    """The family that ``gammals`` returns."""

    _origin = 0.0
    """The log(phi) that a predictor of zero stands for, but for the floor. The older link has b."""

    def _origin_in(self, release: MgcvRelease) -> float:
        return self.b if release.older_link and self.link[1] == "log" else 0.0

    def as_in(self, release: MgcvRelease) -> Self:
        family = type(self)(self.family, self.link, _LINKS, self.b)
        family._origin = self._origin_in(release)
        return family

    def link_shift(self, release: MgcvRelease) -> float:
        return self._origin - self._origin_in(release)

    def _scale_link(self) -> Link:
        if self.link[1] == "identity":
            return make_link("identity")
        functions = _floored_link, _floored_inverse, _floored_slope
        return link_with("log", functions, self.b, self._origin)

    @property
    def _floor(self) -> float:
        return self.b if self.link[1] == "log" else -math.inf

    def half_deviance(self, y: Vector, eta: Vector, order: int) -> Derivatives:
        log_ratio = np.log(y) - eta
        excess = np.expm1(log_ratio)
        ratio = excess + 1
        return [excess - log_ratio, -excess, ratio, -ratio, ratio][: order + 1]

    def log_dispersion(self, eta: Vector, order: int) -> Derivatives:
        return soft_maximum(self._floor, eta + self._origin, order)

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
        start: Vector = np.log(np.maximum(size - floor, floor * EPSILON)) - self._origin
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
        if it is "log", then log(phi) = b + log(1 + exp(eta - b)). mgcv up to 1.9-3 has
        exp(eta) there, and so does a fit under such a release: see ``mgcv_version`` in ``gam``.
    b : float
        The lower limit of log(phi) under the "log" link.

    Returns
    -------
    LocationScaleFamily
        With components ``family``, ``link``, ``nlp``, ``b`` and ``linfo``, which holds each
        predictor's link with its ``linkfun``, ``linkinv`` and ``mu_eta``.

    Examples
    --------
    >>> gammals(link=["identity", "identity"]).link
    ['identity', 'identity']
    """
    family = GammaLocationScale("gammals", link, _LINKS, as_number(b, "b"))
    return family.as_in(RELEASES[release_name()])
