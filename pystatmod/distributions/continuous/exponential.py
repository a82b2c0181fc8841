"""The exponential distribution."""

import numpy as np

from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import Law, Parameters
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class ExponentialLaw(Law):
    rule = "rate must not be negative"
    guess_is_exact = True

    def is_valid(self, theta: Parameters) -> Mask:
        return theta[0] >= 0

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return np.log(theta[0]) - theta[0] * x

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return np.exp(-theta[0] * x) if upper else -np.expm1(-theta[0] * x)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return -theta[0] * x if upper else np.log(self.tail(x, theta, upper))

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return -(log_p if upper else np.log1p(-p)) / theta[0]


EXPONENTIAL = ExponentialLaw()


@vectorised
def dexp(x: VectorLike, rate: VectorLike = 1, log: bool = False) -> Numbers:
    """The density of the exponential distribution. R: ``dexp``.

    The mean is ``1 / rate``.

    Examples
    --------
    >>> round(dexp(1.5, rate=2), 6)
    0.099574
    """
    return density(EXPONENTIAL, log, x=x, rate=rate)


@vectorised
def pexp(
    q: VectorLike, rate: VectorLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The distribution function of the exponential distribution. R: ``pexp``.

    The parameters are those of ``dexp``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pexp(1.5, rate=2, lower_tail=False), 6)
    0.049787
    """
    return tail_probability(EXPONENTIAL, lower_tail, log_p, q=q, rate=rate)


@vectorised
def qexp(
    p: VectorLike, rate: VectorLike = 1, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The quantiles of the exponential distribution. R: ``qexp``.

    The inverse of ``pexp``, with the same arguments.

    Examples
    --------
    >>> round(qexp(0.975, rate=2), 6)
    1.84444
    """
    return quantiles(EXPONENTIAL, lower_tail, log_p, p=p, rate=rate)
