"""Cubic splines written in their values at the knots (Wood 2017, section 5.3)."""

import numpy as np

from pystatmod.mgcv.smooths.basis import BasisSpec, require_room
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Vector


def spread_knots(spec: BasisSpec, x: Vector, k: int) -> Vector:
    """``k`` knots at evenly spaced quantiles of the distinct values."""
    distinct = np.unique(x)
    spec.require_distinct(len(distinct), k)
    require_room(spec.variables, len(x), k)
    return np.interp(np.linspace(0, len(distinct) - 1, k), np.arange(len(distinct)), distinct)


def checked_knots(spec: BasisSpec, knots: Vector, k: int) -> Vector:
    """The user's knots, if there are ``k`` of them in increasing order."""
    name = spec.variables[0]
    if len(knots) != k:
        raise StatModError(
            f"number of supplied knots != k for a {spec.bs} smooth of {name}: "
            f"found {len(knots)} knots and k={k}"
        )
    if np.any(np.diff(knots) <= 0):
        raise StatModError(f"the knots for {name} must be strictly increasing")
    return knots


def continuity_equations(knots: Vector) -> tuple[Matrix, Matrix]:
    """B and D such that B @ second derivatives = D @ values makes the slope continuous.

    The first and last rows hold only the part that comes from inside the range.
    """
    widths = np.diff(knots)
    steps = np.diff(np.eye(len(knots)), axis=0)
    touching = np.abs(steps)
    overlaps = (touching.T * widths) @ touching + np.diag(widths @ touching)
    return overlaps / 6, -(steps.T / widths) @ steps


def interpolate(knots: Vector, values: Matrix, curvatures: Matrix, x: Vector) -> Matrix:
    """Splines with these values and second derivatives at the knots, straight beyond the ends."""
    inside = np.clip(x, knots[0], knots[-1])
    left = np.clip(np.searchsorted(knots, inside) - 1, 0, len(knots) - 2)
    width = np.diff(knots)[left]
    ahead = (inside - knots[left]) / width
    behind = 1 - ahead
    beyond = (x - inside) / width
    left_bend = behind**3 - behind - beyond * (3 * behind**2 - 1)
    right_bend = ahead**3 - ahead + beyond * (3 * ahead**2 - 1)
    splines: Matrix = (behind - beyond)[:, None] * values[left]
    splines += (ahead + beyond)[:, None] * values[left + 1]
    splines += (left_bend * width**2 / 6)[:, None] * curvatures[left]
    splines += (right_bend * width**2 / 6)[:, None] * curvatures[left + 1]
    return splines
