"""The normal distribution."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import (
    SPIKE,
    Ends,
    Law,
    Parameters,
    SpecialCase,
)
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class NormalLaw(Law):
    rule = "the standard deviation must not be negative"
    guess_is_exact = True

    def is_valid(self, theta: Parameters) -> Mask:
        return theta[1] >= 0

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        mean, sd = theta
        return [(sd == 0, SPIKE, (mean,))]

    def support(self, theta: Parameters) -> Ends:
        return -np.inf, np.inf

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        mean, sd = theta
        return np.where(
            sd < np.inf, -0.5 * (LOG_2PI + ((x - mean) / sd) ** 2) - np.log(sd), -np.inf
        )

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        mean, sd = theta
        return special.ndtr((mean - x if upper else x - mean) / sd)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        mean, sd = theta
        return special.log_ndtr((mean - x if upper else x - mean) / sd)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        mean, sd = theta
        z = special.ndtri(p)
        if (far := p < 1e-300).any():
            z[far] = special.ndtri_exp(log_p[far])
        return mean - sd * z if upper else mean + sd * z


NORMAL = NormalLaw()


@vectorised
def dnorm(x: VectorLike, mean: VectorLike = 0, sd: VectorLike = 1, log: bool = False) -> Numbers:
    """The density of the normal distribution. R: ``dnorm``.

    All arguments are recycled, and the first of full length gives the result its shape and labels.

    Examples
    --------
    >>> round(dnorm(1.5, mean=1, sd=2), 6)
    0.193334
    """
    return density(NORMAL, log, x=x, mean=mean, sd=sd)


@vectorised
def pnorm(
    q: VectorLike,
    mean: VectorLike = 0,
    sd: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the normal distribution. R: ``pnorm``.

    The parameters are those of ``dnorm``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pnorm(1.5, mean=1, sd=2, lower_tail=False), 6)
    0.401294
    """
    return tail_probability(NORMAL, lower_tail, log_p, q=q, mean=mean, sd=sd)


@vectorised
def qnorm(
    p: VectorLike,
    mean: VectorLike = 0,
    sd: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the normal distribution. R: ``qnorm``.

    The inverse of ``pnorm``, with the same arguments.

    Examples
    --------
    >>> round(qnorm(0.975, mean=1, sd=2), 6)
    4.919928
    """
    return quantiles(NORMAL, lower_tail, log_p, p=p, mean=mean, sd=sd)
