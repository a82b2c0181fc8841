"""The chi-square distribution, central or not."""

from collections.abc import Iterable

import numpy as np

from pystatmod.distributions.continuous.gamma import GAMMA
from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import (
    SPIKE,
    Law,
    Parameters,
    SpecialCase,
)
from pystatmod.distributions.engine.mixtures import PoissonMixture
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class ChiSquareLaw(Law):
    rule = "df must not be negative"

    def is_valid(self, theta: Parameters) -> Mask:
        return theta[0] >= 0

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return [(np.isin(theta[0], (0, np.inf)), SPIKE, theta)]

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return np.where(
            theta[0] > 0, GAMMA.log_density(x, _as_gamma(theta)), SPIKE.log_density(x, theta)
        )

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return GAMMA.tail(x, _as_gamma(theta), upper)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        logs = GAMMA.log_small_tail(x, _as_gamma(theta), upper)
        return np.where(theta[0] > 0, logs, SPIKE.log_small_tail(x, theta, upper))

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return GAMMA.guess(p, log_p, _as_gamma(theta), upper)


def _as_gamma(theta: Parameters) -> Parameters:
    return theta[0] / 2, np.full(len(theta[0]), 2.0)


CHI_SQUARE = PoissonMixture(ChiSquareLaw(), stride=2)


@vectorised
def dchisq(x: VectorLike, df: VectorLike, ncp: VectorLike = 0, log: bool = False) -> Numbers:
    """The density of the chi-square distribution. R: ``dchisq``.

    ``ncp`` is the noncentrality: the mean is ``df + ncp``.

    Examples
    --------
    >>> round(dchisq(1.5, df=3), 6)
    0.230799
    """
    return density(CHI_SQUARE, log, x=x, df=df, ncp=ncp)


@vectorised
def pchisq(
    q: VectorLike, df: VectorLike, ncp: VectorLike = 0, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The distribution function of the chi-square distribution. R: ``pchisq``.

    The parameters are those of ``dchisq``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pchisq(1.5, df=3, lower_tail=False), 6)
    0.68227
    """
    return tail_probability(CHI_SQUARE, lower_tail, log_p, q=q, df=df, ncp=ncp)


@vectorised
def qchisq(
    p: VectorLike, df: VectorLike, ncp: VectorLike = 0, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The quantiles of the chi-square distribution. R: ``qchisq``.

    The inverse of ``pchisq``, with the same arguments.

    Examples
    --------
    >>> round(qchisq(0.95, df=3), 6)
    7.814728
    """
    return quantiles(CHI_SQUARE, lower_tail, log_p, p=p, df=df, ncp=ncp)
