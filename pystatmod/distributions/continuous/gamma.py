"""The gamma distribution."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from pystatmod.distributions.engine.evaluation import density, quantiles, tail_probability
from pystatmod.distributions.engine.law import (
    SPIKE,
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
    log_gamma_kernel,
)
from pystatmod.rbase.arguments import as_floats
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class GammaLaw(Law):
    rule = "the shape must not be negative, and the rate or scale must be positive"

    def is_valid(self, theta: Parameters) -> Mask:
        shape, scale = theta
        return (shape >= 0) & (scale > 0)

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        shape, scale = theta
        at_infinity = (shape == np.inf) | (scale == np.inf)
        return [((shape == 0) | at_infinity, SPIKE, (np.where(shape == 0, 0, np.inf),))]

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        shape, scale = theta
        y = x / scale
        direct = special.xlogy(shape - 1, y) - y - special.gammaln(shape) - np.log(scale)
        # The direct terms cancel when the shape is large.
        return np.where((shape > 10) & (x > 0), log_gamma_kernel(y, shape) - np.log(x), direct)

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return gamma_tail(x / theta[1], theta[0], upper)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return log_gamma_tail(x / theta[1], theta[0], upper)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        shape, scale = theta
        return scale * (special.gammainccinv if upper else special.gammaincinv)(shape, p)


class GammaByRate(GammaLaw):
    def is_valid(self, theta: Parameters) -> Mask:
        return super().is_valid((theta[0], 1 / theta[1]))

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return [(np.ones(len(theta[0]), dtype=bool), GAMMA, (theta[0], 1 / theta[1]))]


GAMMA = GammaLaw()


def _rate_or_scale(rate: VectorLike, scale: VectorLike | None) -> tuple[Law, dict[str, VectorLike]]:
    if scale is None:
        return GammaByRate(), {"rate": rate}
    rates = as_floats(rate, "rate")
    if (rates != 1).any():
        message = "specify 'rate' or 'scale' but not both"
        if rates.size != 1 or not np.all(np.abs(rates * as_floats(scale, "scale") - 1) < 1e-15):
            raise StatModError(message)
        warn(message)
    return GAMMA, {"scale": scale}


@vectorised
def dgamma(
    x: VectorLike,
    shape: VectorLike,
    rate: VectorLike = 1,
    scale: VectorLike | None = None,
    log: bool = False,
) -> Numbers:
    """The density of the gamma distribution. R: ``dgamma``.

    Give ``rate`` or ``scale``, which is ``1 / rate``. The mean is ``shape * scale``.

    Examples
    --------
    >>> round(dgamma(1.5, 2, scale=3), 6)
    0.101088
    """
    law, spread = _rate_or_scale(rate, scale)
    return density(law, log, x=x, shape=shape, **spread)


@vectorised
def pgamma(
    q: VectorLike,
    shape: VectorLike,
    rate: VectorLike = 1,
    scale: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the gamma distribution. R: ``pgamma``.

    The parameters are those of ``dgamma``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pgamma(1.5, 2, scale=3, lower_tail=False), 6)
    0.909796
    """
    law, spread = _rate_or_scale(rate, scale)
    return tail_probability(law, lower_tail, log_p, q=q, shape=shape, **spread)


@vectorised
def qgamma(
    p: VectorLike,
    shape: VectorLike,
    rate: VectorLike = 1,
    scale: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the gamma distribution. R: ``qgamma``.

    The inverse of ``pgamma``, with the same arguments.

    Examples
    --------
    >>> round(qgamma(0.975, 2, scale=3), 6)
    16.71493
    """
    law, spread = _rate_or_scale(rate, scale)
    return quantiles(law, lower_tail, log_p, p=p, shape=shape, **spread)
