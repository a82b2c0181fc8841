"""The Gaussian location-scale family."""

import math
from collections.abc import Sequence

import numpy as np

from pystatmod.distributions.tails.stirling import (
    LOG_2PI,
)
from pystatmod.families.links import Link
from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.mgcv.families.derivatives import Derivatives, chain, soft_maximum
from pystatmod.mgcv.families.location_scale import LocationScaleFamily, link_with
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.rng.stream import RRandom

_POWER_LINKS = {"identity": 1.0, "inverse": -1.0, "sqrt": 0.5}


def _logb_link(b: float, mu: Vector) -> Vector:
    return np.log(1 / mu - b)


def _logb_inverse(b: float, eta: Vector) -> Vector:
    return 1 / (np.exp(eta) + b)


def _logb_slope(b: float, eta: Vector) -> Vector:
    slope: Vector = -np.exp(eta) * _logb_inverse(b, eta) ** 2
    return slope


class GaussianLocationScale(LocationScaleFamily):
    """The family that ``gaulss`` returns."""

    def _scale_link(self) -> Link:
        return link_with("logb", (_logb_link, _logb_inverse, _logb_slope), self.b)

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
        With components ``family``, ``link``, ``nlp``, ``b`` and ``linfo``, as for ``gammals``.

    Examples
    --------
    >>> gaulss(b=0.001).link
    ['identity', 'logb']
    """
    floor = as_number(b, "b")
    if floor < 0:
        raise StatModError(f"b, the least standard deviation, must not be negative: found {b}")
    return GaussianLocationScale("gaulss", link, [[*_POWER_LINKS, "log"], ["logb"]], floor)
