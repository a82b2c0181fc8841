"""The log-normal distribution."""

from collections.abc import Iterable

import numpy as np

from pystatmod.distributions.continuous.normal import NORMAL
from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import (
    SPIKE,
    Law,
    Parameters,
    SpecialCase,
)
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class LogNormalLaw(Law):
    rule = "sdlog must not be negative"
    guess_is_exact = True

    def is_valid(self, theta: Parameters) -> Mask:
        return NORMAL.is_valid(theta)

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        meanlog, sdlog = theta
        return [(sdlog == 0, SPIKE, (np.exp(meanlog),))]

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return np.where(x > 0, NORMAL.log_density(np.log(x), theta) - np.log(x), -np.inf)

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return NORMAL.tail(np.log(x), theta, upper)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return NORMAL.log_small_tail(np.log(x), theta, upper)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return np.exp(NORMAL.guess(p, log_p, theta, upper))


LOG_NORMAL = LogNormalLaw()


@vectorised
def dlnorm(
    x: VectorLike, meanlog: VectorLike = 0, sdlog: VectorLike = 1, log: bool = False
) -> Numbers:
    """The density of the log-normal distribution. R: ``dlnorm``.

    ``meanlog`` and ``sdlog`` are the mean and standard deviation of the logarithm.

    Examples
    --------
    >>> round(dlnorm(1.5, 1, 0.5), 6)
    0.262317
    """
    return density(LOG_NORMAL, log, x=x, meanlog=meanlog, sdlog=sdlog)


@vectorised
def plnorm(
    q: VectorLike,
    meanlog: VectorLike = 0,
    sdlog: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the log-normal distribution. R: ``plnorm``.

    The parameters are those of ``dlnorm``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(plnorm(1.5, 1, 0.5, lower_tail=False), 6)
    0.882794
    """
    return tail_probability(LOG_NORMAL, lower_tail, log_p, q=q, meanlog=meanlog, sdlog=sdlog)


@vectorised
def qlnorm(
    p: VectorLike,
    meanlog: VectorLike = 0,
    sdlog: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the log-normal distribution. R: ``qlnorm``.

    The inverse of ``plnorm``, with the same arguments.

    Examples
    --------
    >>> round(qlnorm(0.975, 1, 0.5), 6)
    7.242613
    """
    return quantiles(LOG_NORMAL, lower_tail, log_p, p=p, meanlog=meanlog, sdlog=sdlog)
