"""The mean and variance of the scaled unit deviance."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from pystatmod.distributions.tails.stirling import log_minus_digamma, trigamma_minus_inverse
from pystatmod.rbase.arguments import as_vector, match_arg, refuse, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.statmod.residuals.deviance_moments import (
    BINOMIAL,
    NEGATIVE_BINOMIAL,
    CountDistribution,
    deviance_moments,
)

DevianceFamily: TypeAlias = Literal[
    "binomial", "gaussian", "Gamma", "inverse.gaussian", "poisson", "negative.binomial"
]

_ALIASES = {"Poisson": "poisson", "gamma": "Gamma"}
# Larger sizes and shapes are treated as infinite, and smaller means as zero.
_VAST, _NEGLIGIBLE = 1e30, 1e-290


class DevianceMoments(RList):
    """The mean and the variance, each with the shape and labels of ``mu``."""

    mean: Any
    variance: Any


def _positive(value: VectorLike | None, name: str, count: int) -> Vector:
    if value is None:
        raise StatModError(f"this family needs {name}")
    vector = as_vector(value, name)
    if len(vector) not in (1, count):
        raise StatModError(
            f"{name} must have length 1 or length must agree with mu: "
            f"found {len(vector)} for {count}"
        )
    refuse(np.isnan(vector), vector, f"NAs not allowed in {name}")
    refuse(vector <= 0, vector, f"{name} must be positive")
    return np.minimum(vector, _VAST)


def _gamma_moments(shape: Vector) -> Matrix:
    mean = 2 * shape * log_minus_digamma(shape)
    return np.array([mean, 4 * shape * shape * trigamma_minus_inverse(shape)])


def _count_moments(counts: CountDistribution, mu: Vector, size: Vector) -> Matrix:
    inner = (mu > _NEGLIGIBLE) & (mu < 1 / _NEGLIGIBLE)
    if inner.all():
        return deviance_moments(counts, mu, size)
    # With an infinite mean, a negative binomial count over its mean is a gamma variate.
    moments = np.where(mu > 1, _gamma_moments(size), 0.0)
    moments[:, inner] = deviance_moments(counts, mu[inner], size[inner] if len(size) > 1 else size)
    return moments


@checked(same_rows=("mu", "binom_size", "nbinom_size", "gamma_shape"))
@quiet_floats
def expectedDeviance(
    mu: VectorLike,
    family: DevianceFamily | Literal["Poisson", "gamma"] = "binomial",
    binom_size: VectorLike | None = None,
    nbinom_size: VectorLike | None = None,
    gamma_shape: VectorLike | None = None,
) -> DevianceMoments:
    """Mean and variance of the scaled unit deviance: statmod's ``expectedDeviance``.

    They are 1 and 2 where the chi-square approximation to the deviance holds. The values here
    are exact, to about 12 digits; R's for counts are approximations.

    Parameters
    ----------
    mu : array_like
        The means; for the binomial, the probabilities.
    family : str
        "binomial", "gaussian", "Gamma", "inverse.gaussian", "poisson" or "negative.binomial".
    binom_size, nbinom_size, gamma_shape : array_like
        The number of trials, the size or the shape, for the family that has it: one value, or
        one for each mean.

    Returns
    -------
    RList
        ``mean`` and ``variance``, each with the shape and labels of ``mu``.

    Examples
    --------
    >>> expectedDeviance([0.5, 3], family="poisson").mean
    array([1.00701757, 1.09458509])
    """
    means = as_vector(mu, "mu")
    count = len(means)
    if not count:
        return DevianceMoments(mean=shaped_like(means, mu), variance=shaped_like(means, mu))
    spelt = _ALIASES.get(family, family) if isinstance(family, str) else family
    chosen = match_arg(spelt, get_args(DevianceFamily), "family")
    if chosen not in ("gaussian", "Gamma"):
        refuse(np.isnan(means), means, "NAs not allowed in mu")
        refuse(means < 0, means, f"{chosen} mu must be non-negative")
    if chosen == "binomial":
        trials = np.floor(_positive(binom_size, "binom_size", count))
        refuse(trials < 1, trials, "binom_size must be >= 1")
        refuse(means > 1, means, "binomial mu must be between 0 and 1")
        moments = _count_moments(BINOMIAL, trials * np.minimum(means, 1 - means), trials)
    elif chosen == "poisson":
        moments = _count_moments(NEGATIVE_BINOMIAL, means, np.array([_VAST]))
    elif chosen == "negative.binomial":
        sizes = _positive(nbinom_size, "nbinom_size", count)
        moments = _count_moments(NEGATIVE_BINOMIAL, means, sizes)
    elif chosen == "Gamma":
        moments = _gamma_moments(_positive(gamma_shape, "gamma_shape", count)) * np.ones(count)
    else:
        moments = np.outer([1.0, 2.0], np.ones(count))
    return DevianceMoments(mean=shaped_like(moments[0], mu), variance=shaped_like(moments[1], mu))
