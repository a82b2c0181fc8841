"""The uniform distribution."""

import numpy as np

from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import Ends, Law, Parameters
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class UniformLaw(Law):
    rule = "min and max must be finite, and min below max"
    guess_is_exact = True

    def is_valid(self, theta: Parameters) -> Mask:
        return (theta[0] <= theta[1]) & np.isfinite(theta[1] - theta[0])

    def support(self, theta: Parameters) -> Ends:
        return theta[0], theta[1]

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        low, high = theta
        return np.where(low < high, -np.log(high - low), np.nan)

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        low, high = theta
        return (high - x if upper else x - low) / (high - low)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return np.log(self.tail(x, theta, upper))

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        low, high = theta
        return high - p * (high - low) if upper else low + p * (high - low)


UNIFORM = UniformLaw()


@vectorised
def dunif(x: VectorLike, min: VectorLike = 0, max: VectorLike = 1, log: bool = False) -> Numbers:
    """The density of the uniform distribution. R: ``dunif``.

    The interval runs from ``min`` to ``max``.

    Examples
    --------
    >>> round(dunif(1.5, 0, 4), 6)
    0.25
    """
    return density(UNIFORM, log, x=x, min=min, max=max)


@vectorised
def punif(
    q: VectorLike,
    min: VectorLike = 0,
    max: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the uniform distribution. R: ``punif``.

    The parameters are those of ``dunif``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(punif(1.5, 0, 4, lower_tail=False), 6)
    0.625
    """
    return tail_probability(UNIFORM, lower_tail, log_p, q=q, min=min, max=max)


@vectorised
def qunif(
    p: VectorLike,
    min: VectorLike = 0,
    max: VectorLike = 1,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the uniform distribution. R: ``qunif``.

    The inverse of ``punif``, with the same arguments.

    Examples
    --------
    >>> round(qunif(0.975, 0, 4), 6)
    3.9
    """
    return quantiles(UNIFORM, lower_tail, log_p, p=p, min=min, max=max)
