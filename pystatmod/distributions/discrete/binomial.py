"""The binomial distribution."""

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
    is_whole,
)
from pystatmod.distributions.engine.signatures import vectorised
from pystatmod.distributions.tails.gamma_beta import (
    beta_tail,
    log_beta_tail,
)
from pystatmod.distributions.tails.saddlepoint import (
    split_divergence,
)
from pystatmod.distributions.tails.stirling import count_normaliser
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class BinomialLaw(Law):
    rule = "size must be a whole number that is not negative, and prob between 0 and 1"
    is_discrete = True

    def is_valid(self, theta: Parameters) -> Mask:
        size, prob = theta
        return (size >= 0) & (size < np.inf) & is_whole(size) & (prob >= 0) & (prob <= 1)

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        size, prob = np.rint(theta[0]), theta[1]
        return [((size == 0) | (prob == 0) | (prob == 1), CERTAIN_COUNT, (size * prob,))]

    def support(self, theta: Parameters) -> Ends:
        size, prob = theta
        return 0.0, np.where(prob > 0, np.rint(size), 0.0)

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        size, prob = np.rint(theta[0]), theta[1]
        normaliser = count_normaliser(x) + count_normaliser(size - x) - count_normaliser(size)
        inside = -split_divergence(x, size - x, prob, 1 - prob) - normaliser
        return np.where(
            x == 0, size * np.log1p(-prob), np.where(x == size, x * np.log(prob), inside)
        )

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return beta_tail(*_as_beta(x, theta, upper))

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return log_beta_tail(*_as_beta(x, theta, upper))

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        size, prob = theta
        return NORMAL.guess(p, log_p, (size * prob, np.sqrt(size * prob * (1 - prob))), upper)


def _as_beta(
    count: Vector, theta: Parameters, upper: bool
) -> tuple[Vector, Vector, Vector, Vector]:
    failures, prob = np.rint(theta[0]) - count, theta[1]
    return (prob, count + 1, failures, 1 - prob) if upper else (1 - prob, failures, count + 1, prob)


BINOMIAL = BinomialLaw()


@vectorised
def dbinom(x: VectorLike, size: VectorLike, prob: VectorLike, log: bool = False) -> Numbers:
    """The probability of a count under the binomial distribution. R: ``dbinom``.

    The count is of successes in ``size`` trials, each with probability ``prob``.

    Examples
    --------
    >>> round(dbinom(3, 10, 0.25), 6)
    0.250282
    """
    return density(BINOMIAL, log, x=x, size=size, prob=prob)


@vectorised
def pbinom(
    q: VectorLike, size: VectorLike, prob: VectorLike, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The distribution function of the binomial distribution. R: ``pbinom``.

    The parameters are those of ``dbinom``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pbinom(3, 10, 0.25, lower_tail=False), 6)
    0.224125
    """
    return tail_probability(BINOMIAL, lower_tail, log_p, q=q, size=size, prob=prob)


@vectorised
def qbinom(
    p: VectorLike, size: VectorLike, prob: VectorLike, lower_tail: bool = True, log_p: bool = False
) -> Numbers:
    """The quantiles of the binomial distribution. R: ``qbinom``.

    The inverse of ``pbinom``: the least count at which it reaches ``p``.

    Examples
    --------
    >>> round(qbinom(0.975, 10, 0.25), 6)
    5.0
    """
    return quantiles(BINOMIAL, lower_tail, log_p, p=p, size=size, prob=prob)
