"""The Poisson distribution."""

from collections.abc import Iterable

import numpy as np

from pystatmod.distributions.continuous.normal import NORMAL
from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import (
    CERTAIN_COUNT,
    Ends,
    Law,
    Parameters,
    SpecialCase,
)
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.distributions.tails.gamma_beta import (
    gamma_tail,
    log_gamma_tail,
)
from pystatmod.distributions.tails.saddlepoint import (
    log_poisson,
)
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class PoissonLaw(Law):
    rule = "lambda must not be negative"
    is_discrete = True

    def is_valid(self, theta: Parameters) -> Mask:
        return theta[0] >= 0

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return [(np.isin(theta[0], (0, np.inf)), CERTAIN_COUNT, theta)]

    def support(self, theta: Parameters) -> Ends:
        return 0.0, np.where(theta[0] > 0, np.inf, 0.0)

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return log_poisson(x, theta[0])

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return gamma_tail(theta[0], x + 1, not upper)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return log_gamma_tail(theta[0], x + 1, not upper)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return NORMAL.guess(p, log_p, (theta[0], np.sqrt(theta[0])), upper)


POISSON = PoissonLaw()


@vectorised
def dpois(x: VectorLike, lambda_: VectorLike, log: bool = False) -> Numbers:
    """The probability of a count under the Poisson distribution. R: ``dpois``.

    ``lambda_`` is the mean.

    Examples
    --------
    >>> round(dpois(3, 2.5), 6)
    0.213763
    """
    return density(POISSON, log, x=x, lambda_=lambda_)


@vectorised
def ppois(
    q: VectorLike, lambda_: VectorLike, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The distribution function of the Poisson distribution. R: ``ppois``.

    The parameters are those of ``dpois``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(ppois(3, 2.5, lower_tail=False), 6)
    0.242424
    """
    return tail_probability(POISSON, lower_tail, log_p, q=q, lambda_=lambda_)


@vectorised
def qpois(
    p: VectorLike, lambda_: VectorLike, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The quantiles of the Poisson distribution. R: ``qpois``.

    The inverse of ``ppois``: the least count at which it reaches ``p``.

    Examples
    --------
    >>> round(qpois(0.975, 2.5), 6)
    6.0
    """
    return quantiles(POISSON, lower_tail, log_p, p=p, lambda_=lambda_)
