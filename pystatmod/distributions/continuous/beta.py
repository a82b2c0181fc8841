"""The beta distribution, central or not."""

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
from pystatmod.distributions.engine.mixtures import PoissonMixture
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.distributions.tails.gamma_beta import (
    beta_tail,
    log_beta_tail,
)
from pystatmod.distributions.tails.saddlepoint import (
    log_beta_kernel,
)
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class BetaLaw(Law):
    rule = "the shapes must not be negative, nor both 0"

    def is_valid(self, theta: Parameters) -> Mask:
        a, b = theta
        return (a >= 0) & (b >= 0) & (a + b > 0)

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        a, b = theta
        is_limit = (a == 0) | (b == 0) | (a + b == np.inf)
        return [(is_limit, SPIKE, (np.where(a == b, 0.5, a > b),))]

    def support(self, theta: Parameters) -> Ends:
        return 0.0, 1.0

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        a, b = theta
        direct = special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b)
        # The direct terms cancel when the shapes are large.
        stable = log_beta_kernel(x, 1 - x, a, b) - np.log(x) - np.log1p(-x)
        return np.where((a + b > 20) & (x > 0) & (x < 1), stable, direct)

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        a, b = theta
        return beta_tail(1 - x, b, a, x) if upper else beta_tail(x, a, b, 1 - x)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        a, b = theta
        return log_beta_tail(1 - x, b, a, x) if upper else log_beta_tail(x, a, b, 1 - x)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        a, b = theta
        return np.asarray(1 - special.betaincinv(b, a, p) if upper else special.betaincinv(a, b, p))


BETA = PoissonMixture(BetaLaw(), stride=1)


@vectorised
def dbeta(
    x: VectorLike, shape1: VectorLike, shape2: VectorLike, ncp: VectorLike = 0, log: bool = False
) -> Numbers:
    """The density of the beta distribution. R: ``dbeta``.

    With a noncentrality ``ncp`` of 0, the mean is ``shape1 / (shape1 + shape2)``.

    Examples
    --------
    >>> round(dbeta(0.3, 2, 5), 6)
    2.1609
    """
    return density(BETA, log, x=x, shape1=shape1, shape2=shape2, ncp=ncp)


@vectorised
def pbeta(
    q: VectorLike,
    shape1: VectorLike,
    shape2: VectorLike,
    ncp: VectorLike = 0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the beta distribution. R: ``pbeta``.

    The parameters are those of ``dbeta``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pbeta(0.3, 2, 5, lower_tail=False), 6)
    0.420175
    """
    return tail_probability(BETA, lower_tail, log_p, q=q, shape1=shape1, shape2=shape2, ncp=ncp)


@vectorised
def qbeta(
    p: VectorLike,
    shape1: VectorLike,
    shape2: VectorLike,
    ncp: VectorLike = 0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the beta distribution. R: ``qbeta``.

    The inverse of ``pbeta``, with the same arguments.

    Examples
    --------
    >>> round(qbeta(0.975, 2, 5), 6)
    0.641235
    """
    return quantiles(BETA, lower_tail, log_p, p=p, shape1=shape1, shape2=shape2, ncp=ncp)
