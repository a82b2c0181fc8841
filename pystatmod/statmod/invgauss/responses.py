"""Lets ``simulate`` draw from an inverse Gaussian glm, for which R needs a further package."""

from typing import Any

from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom
from pystatmod.statmod.invgauss.invgauss import rinvgauss
from pystatmod.stats.generalized.simulate import SAMPLERS


def _inverse_gaussian(rng: RRandom, count: int, mu: Vector, phi: Vector) -> Any:
    return rinvgauss(count, mu, dispersion=phi, rng=rng)


SAMPLERS["inverse.gaussian"] = _inverse_gaussian
