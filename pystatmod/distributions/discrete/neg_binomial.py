"""The negative binomial distribution."""

from collections.abc import Iterable

import numpy as np

from pystatmod.distributions.continuous.normal import NORMAL
from pystatmod.distributions.discrete.poisson import POISSON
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
    beta_tail,
    log_beta_tail,
)
from pystatmod.distributions.tails.saddlepoint import (
    log_beta_kernel,
)
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector


class NegativeBinomialLaw(Law):
    """By its size and the probability of a success."""

    rule = "size must not be negative, and prob must be above 0 and at most 1"
    is_discrete = True

    def chances(self, theta: Parameters) -> tuple[Vector, Vector]:
        """The probabilities of a success and of a failure."""
        return theta[1], 1 - theta[1]

    def is_valid(self, theta: Parameters) -> Mask:
        size, prob = theta
        return (size >= 0) & (size < np.inf) & (prob > 0) & (prob <= 1)

    def _is_always_zero(self, theta: Parameters) -> Mask:
        return np.asarray((theta[0] == 0) | (theta[1] == 1))

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return [(self._is_always_zero(theta), CERTAIN_COUNT, (np.zeros(len(theta[0])),))]

    def support(self, theta: Parameters) -> Ends:
        return 0.0, np.where(self._is_always_zero(theta), 0.0, np.inf)

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        size, (success, failure) = theta[0], self.chances(theta)
        at_zero = size * np.where(failure < 0.5, np.log1p(-failure), np.log(success))
        return np.where(x > 0, log_beta_kernel(success, failure, size, x) - np.log(x), at_zero)

    def _as_beta(
        self, count: Vector, theta: Parameters, upper: bool
    ) -> tuple[Vector, Vector, Vector, Vector]:
        size, (success, failure) = theta[0], self.chances(theta)
        return (failure, count + 1, size, success) if upper else (success, size, count + 1, failure)

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return beta_tail(*self._as_beta(x, theta, upper))

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return log_beta_tail(*self._as_beta(x, theta, upper))

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        size, (success, failure) = theta[0], self.chances(theta)
        mean = size * failure / success
        return NORMAL.guess(p, log_p, (mean, np.sqrt(mean / success)), upper)


class NegativeBinomialByMean(NegativeBinomialLaw):
    rule = "size must not be negative, and mu must be finite and not negative"

    def chances(self, theta: Parameters) -> tuple[Vector, Vector]:
        size, mu = theta
        return size / (size + mu), mu / (size + mu)

    def is_valid(self, theta: Parameters) -> Mask:
        size, mu = theta
        return (size >= 0) & (mu >= 0) & (mu < np.inf)

    def _is_always_zero(self, theta: Parameters) -> Mask:
        return np.asarray((theta[0] == 0) | (theta[1] == 0))

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return [*super().special_cases(theta), (theta[0] == np.inf, POISSON, theta[1:])]


def _prob_or_mu(
    prob: VectorLike | None, mu: VectorLike | None
) -> tuple[Law, dict[str, VectorLike]]:
    if prob is not None and mu is not None:
        raise StatModError("'prob' and 'mu' both specified: give one")
    if prob is not None:
        return NegativeBinomialLaw(), {"prob": prob}
    if mu is not None:
        return NegativeBinomialByMean(), {"mu": mu}
    raise StatModError('argument "prob" is missing, with no default: give prob or mu')


@vectorised
def dnbinom(
    x: VectorLike,
    size: VectorLike,
    prob: VectorLike | None = None,
    mu: VectorLike | None = None,
    log: bool = False,
) -> Numbers:
    """The probability of a count under the negative binomial distribution. R: ``dnbinom``.

    Give the mean ``mu``, or ``prob = size / (size + mu)``. The variance is ``mu + mu**2 / size``.

    Examples
    --------
    >>> round(dnbinom(3, size=2, mu=4), 6)
    0.131687
    """
    law, location = _prob_or_mu(prob, mu)
    return density(law, log, x=x, size=size, **location)


@vectorised
def pnbinom(
    q: VectorLike,
    size: VectorLike,
    prob: VectorLike | None = None,
    mu: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The distribution function of the negative binomial distribution. R: ``pnbinom``.

    The parameters are those of ``dnbinom``. ``lower_tail=False`` gives P(X > q), and ``log_p`` its
    log.

    Examples
    --------
    >>> round(pnbinom(3, size=2, mu=4, lower_tail=False), 6)
    0.460905
    """
    law, location = _prob_or_mu(prob, mu)
    return tail_probability(law, lower_tail, log_p, q=q, size=size, **location)


@vectorised
def qnbinom(
    p: VectorLike,
    size: VectorLike,
    prob: VectorLike | None = None,
    mu: VectorLike | None = None,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Numbers:
    """The quantiles of the negative binomial distribution. R: ``qnbinom``.

    The inverse of ``pnbinom``: the least count at which it reaches ``p``.

    Examples
    --------
    >>> round(qnbinom(0.975, size=2, mu=4), 6)
    13.0
    """
    law, location = _prob_or_mu(prob, mu)
    return quantiles(law, lower_tail, log_p, p=p, size=size, **location)
