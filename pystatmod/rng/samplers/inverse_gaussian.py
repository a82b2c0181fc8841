"""Inverse Gaussian variates by the method of Michael, Schucany and Haas (1976)."""

import numpy as np

from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.filling import spread
from pystatmod.rng.samplers.normal import standard_normals
from pystatmod.rng.twister import Twister


@quiet_floats
def inverse_gaussians(twister: Twister, count: int, mean: Vector, dispersion: Vector) -> Vector:
    """``count`` variates. The parameters are recycled, and invalid ones give nan."""
    mu, phi = spread(count, mean), spread(count, dispersion)
    values = np.where(phi == np.inf, 0.0, np.nan)
    proper = (phi > 0) & (phi < np.inf)
    unbounded, bounded = proper & (mu == np.inf), proper & (mu > 0) & (mu < np.inf)
    with twister.lock:
        values[unbounded] = standard_normals(twister, int(unbounded.sum())) ** -2.0 / phi[unbounded]
        chi_square = standard_normals(twister, int(bounded.sum())) ** 2
        u = twister.uniforms(len(chi_square))
    # This form of the smaller root loses digits, but seeded draws must equal R's.
    y = chi_square * phi[bounded] * mu[bounded]
    root = np.where(y > 5e5, 1 / y, 1 + y / 2 * (1 - np.sqrt(1 + 4 / y)))
    values[bounded] = mu[bounded] * np.where(u < 1 / (1 + root), root, 1 / root)
    return values
