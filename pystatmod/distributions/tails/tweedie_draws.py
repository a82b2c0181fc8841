"""Tweedie variates from R's stream."""

import numpy as np

from pystatmod.distributions.tails.tweedie_density import claim_rate
from pystatmod.distributions.tails.tweedie_quantiles import tweedie_quantiles
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom


def tweedie_draws(rng: RRandom, mu: Vector, phi: Vector, power: float) -> Vector:
    """One for each mean, for a power from 1 up. All the counts are drawn before any amount."""
    count = len(mu)
    if power == 1:
        return phi * rng.rpois(count, mu / phi)
    if power > 2:
        return tweedie_quantiles(rng.twister.uniforms(count), mu, phi, power)
    if power == 2:
        shape = 1 / phi
    else:
        shape = rng.rpois(count, claim_rate(mu, phi, power)) * np.full(
            count, (2 - power) / (power - 1)
        )
    return np.atleast_1d(rng.rgamma(count, shape, scale=phi * (power - 1) * mu ** (power - 1)))
