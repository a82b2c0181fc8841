"""A Tweedie distribution as a Poisson number of gamma amounts."""

import math
from typing import Any

import numpy as np

from pystatmod.distributions.tails.tweedie_density import claim_rate
from pystatmod.rbase.arguments import as_vector, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn_defect
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.tweedie_tools.parameters import chosen_power, mean_and_dispersion


class PoissonGamma(RList):
    """The parameters of the number of amounts, and of each amount."""

    poisson_lambda: Any
    gamma_shape: float
    gamma_scale: Any
    p0: Any
    gamma_mean: Any
    gamma_phi: Any


def _misnamed_gamma_parameter(values: Any, name: str, right: str) -> Any:
    """The warning waits until the component is read, since most users want only the others."""
    problem = f"R's {name} is returned, but that of the gamma amounts is {right}"
    warn_defect("tweedie-convert", "tweedie_convert", problem, "use compat=False for it")
    return values


@checked(same_rows=("mu", "phi"))
@quiet_floats
def tweedie_convert(
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    power: float | None = None,
    *,
    compat: bool = True,
) -> PoissonGamma:
    """The claim frequency and severity behind a Tweedie distribution. R: ``tweedie.convert``.

    Parameters
    ----------
    xi, mu, phi, power
        As for ``dtweedie``, with a power below 2.
    compat : bool
        R's ``gamma_mean`` and ``gamma_phi`` are not the mean and the dispersion of the amounts.
        True gives R's, with a warning when they are read; False gives the right ones.

    Returns
    -------
    RList
        ``poisson_lambda``, ``gamma_shape``, ``gamma_scale``, ``p0`` (the probability of a zero),
        ``gamma_mean`` and ``gamma_phi``.

    Examples
    --------
    >>> tweedie_convert(1.5, mu=4, phi=2).poisson_lambda
    2.0
    """
    index = chosen_power(xi, power)
    if index >= 2:
        raise StatModError(
            f"{'power' if xi is None else 'xi'} must be less than 2: found {index:g}"
        )
    means, dispersions = (len(as_vector(v, name)) for v, name in ((mu, "mu"), (phi, "phi")))
    longer, like = (mu, "mu") if means >= dispersions else (phi, "phi")
    mean, dispersion = mean_and_dispersion(mu, phi, max(means, dispersions), like)
    rate, scale = (
        claim_rate(mean, dispersion, index),
        dispersion * (index - 1) * mean ** (index - 1),
    )
    shape = (2 - index) / (index - 1) if index > 1 else math.inf
    amount = mean / rate
    if compat:
        gamma_mean: Any = Lazy(
            _misnamed_gamma_parameter,
            shaped_like(scale / dispersion, longer),
            "gamma_mean",
            "shape * scale",
        )
        gamma_phi: Any = Lazy(
            _misnamed_gamma_parameter, shaped_like(amount * scale, longer), "gamma_phi", "1 / shape"
        )
    else:
        gamma_mean, gamma_phi = (
            shaped_like(amount, longer),
            shaped_like(np.full(len(mean), 1 / shape), longer),
        )
    return PoissonGamma(
        {
            "poisson.lambda": shaped_like(rate, longer),
            "gamma.shape": shape,
            "gamma.scale": shaped_like(scale, longer),
            "p0": shaped_like(np.exp(-rate), longer),
            "gamma.mean": gamma_mean,
            "gamma.phi": gamma_phi,
        }
    )
