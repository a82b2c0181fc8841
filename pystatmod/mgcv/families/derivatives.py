"""A function's value with its first few derivatives, and the chain rule for them."""

from typing import TypeAlias

import numpy as np
from scipy.special import expit

from pystatmod.rbase.values.arrays import Vector

Derivatives: TypeAlias = list[Vector]
"""Element i is the i-th derivative at each observation, up to order 0, 2 or 4."""

# Further below the floor than this the derivatives are held still. Left to vanish, they would
# take the REML score to minus infinity whenever the data want a scale that is below the floor.
_DEEPEST = 30.0


def chain(outer: Derivatives, inner: Derivatives) -> Derivatives:
    """The derivatives of f(g(x)), given those of f at g(x) and of g at x (Faa di Bruno)."""
    f, g = outer, inner
    result = [f[0]]
    if len(f) > 1:
        slope_squared = g[1] ** 2
        result += [f[1] * g[1], f[2] * slope_squared + f[1] * g[2]]
    if len(f) > 3:
        result += [
            (f[3] * slope_squared + 3 * f[2] * g[2]) * g[1] + f[1] * g[3],
            (f[4] * slope_squared + 6 * f[3] * g[2]) * slope_squared
            + f[2] * (3 * g[2] ** 2 + 4 * g[1] * g[3])
            + f[1] * g[4],
        ]
    return result


def soft_maximum(floor: float, eta: Vector, order: int) -> Derivatives:
    """log(exp(floor) + exp(eta)), which is eta itself when the floor is minus infinity."""
    result = [np.logaddexp(floor, eta)]
    if order:
        height = np.maximum(eta - floor, -_DEEPEST)
        slope, rest = expit(height), expit(-height)
        bend = slope * rest
        result += [slope, bend]
    if order > 2:
        result += [bend * (rest - slope), bend * (1 - 6 * bend)]
    return result
