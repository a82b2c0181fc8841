"""The F distribution, central or not."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from pystatmod.distributions.continuous.chisquare import CHI_SQUARE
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
from pystatmod.distributions.tails.gamma_beta import (
    log_beta_tail,
)
from pystatmod.distributions.tails.saddlepoint import (
    log_beta_kernel,
)
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class ScaledChiSquare(Law):
    """A chi-square over its degrees of freedom, which is an F with infinite ``df2``."""

    def __init__(self, unscaled: Law) -> None:
        self._unscaled = unscaled

    def is_valid(self, theta: Parameters) -> Mask:
        return theta[0] > 0

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return self._unscaled.log_density(x * theta[0], theta) + np.log(theta[0])

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return self._unscaled.log_small_tail(x * theta[0], theta, upper)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return self._unscaled.guess(p, log_p, theta, upper) / theta[0]


class InverseGamma(Law):
    """The inverse of a gamma variate, which is an F with infinite ``df1``."""

    def is_valid(self, theta: Parameters) -> Mask:
        return GAMMA.is_valid(theta)

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return np.where(x > 0, GAMMA.log_density(1 / x, theta) - 2 * np.log(x), -np.inf)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return GAMMA.log_small_tail(1 / x, theta, not upper)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return 1 / GAMMA.guess(p, log_p, theta, not upper)


class BetaOdds(Law):
    """The odds of a beta variate with shapes a and b, over a ``ratio``. An F's is df1 / df2."""

    rule = "df1 and df2 must be positive"

    def is_valid(self, theta: Parameters) -> Mask:
        a, b, _ = theta
        return (a > 0) & (b > 0)

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        a, b, ratio = theta
        share, rest = _shares(x * ratio)
        constant = a * np.log(ratio) - special.betaln(a, b)
        direct = constant + special.xlogy(a - 1, x) - (a + b) * np.log1p(x * ratio)
        # The direct terms cancel when the shapes are large.
        stable = log_beta_kernel(share, rest, a, b) - np.log(x)
        return np.where((a + b > 25) & (x > 0), stable, direct)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        a, b, ratio = theta
        share, rest = _shares(x * ratio)
        return log_beta_tail(rest, b, a, share) if upper else log_beta_tail(share, a, b, rest)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        a, b, ratio = theta
        share = special.betaincinv(b, a, p) if upper else special.betaincinv(a, b, p)
        return ((1 - share) / share if upper else share / (1 - share)) / ratio


def _shares(odds: Vector) -> tuple[Vector, Vector]:
    return np.where(odds < np.inf, odds / (1 + odds), 1.0), 1 / (1 + odds)


class FLaw(PoissonMixture):
    """Its parameters are df1, df2 and ncp, which each special case turns into its own."""

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        df1, df2, ncp = theta
        odds = (df1 / 2, df2 / 2, df1 / df2)
        return [
            ((df1 == np.inf) & (df2 == np.inf), SPIKE, (np.ones(len(ncp)),)),
            (df1 == np.inf, InverseGamma(), (df2 / 2, 2 / df2)),
            ((df2 == np.inf) & (ncp == 0), ScaledChiSquare(CHI_SQUARE.central), (df1,)),
            (df2 == np.inf, ScaledChiSquare(CHI_SQUARE), (df1, ncp)),
            (ncp >= 0, PoissonMixture(self.central, self.stride), (*odds, ncp)),
        ]

    def is_valid(self, theta: Parameters) -> Mask:
        df1, df2, ncp = theta
        return super().is_valid((df1, df2, df1 / df2, ncp))


F_DISTRIBUTION = FLaw(BetaOdds(), stride=1)


@vectorised
def df(
    x: VectorLike,
    df1: VectorLike,
    df2: VectorLike,
    ncp: VectorLike | None = None,
    log: bool = False,
) -> Numbers:
    """The density of the F distribution. R: ``df``.

    ``df1`` belongs to the numerator, as does the noncentrality ``ncp``. The star import leaves this
    function out, since ``df`` is so often a variable: import it by name.

    Examples
    --------
    >>> from pystatmod import df
    >>> round(df(1.5, 3, 20), 6)
    0.255173
    """
    return density(F_DISTRIBUTION, log, x=x, df1=df1, df2=df2, ncp=0 if ncp is None else ncp)


@vectorised
def pf(
    q: VectorLike,
    df1: VectorLike,
    df2: VectorLike,
    ncp: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the F distribution. R: ``pf``.

    The parameters are those of ``df``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its log.

    Examples
    --------
    >>> round(pf(1.5, 3, 20, lower_tail=False), 6)
    0.245052
    """
    return tail_probability(
        F_DISTRIBUTION, lower_tail, log_p, q=q, df1=df1, df2=df2, ncp=0 if ncp is None else ncp
    )


@vectorised
def qf(
    p: VectorLike,
    df1: VectorLike,
    df2: VectorLike,
    ncp: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the F distribution. R: ``qf``.

    The inverse of ``pf``, with the same arguments.

    Examples
    --------
    >>> round(qf(0.95, 3, 20), 6)
    3.098391
    """
    return quantiles(
        F_DISTRIBUTION, lower_tail, log_p, p=p, df1=df1, df2=df2, ncp=0 if ncp is None else ncp
    )
