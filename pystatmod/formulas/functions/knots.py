"""Placing knots and evaluating B-splines on them, for ``bs`` and ``ns``."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pystatmod.formulas.values.kinds import LabelledMatrix, numbers, one_count
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.quantile import sample_quantiles

_MAX_KNOTS = 1_000


def b_splines(x: Vector, knots: Vector, degree: int, derivative: int = 0) -> Matrix:
    """Every B-spline on ``knots`` at ``x``. Beyond the ends, the outer polynomials carry on."""
    from scipy.interpolate import BSpline

    # A knot that ties with a boundary knot adds a B-spline of no width, which is zero everywhere.
    count = len(knots) - degree - 1
    pieces = np.flatnonzero(np.diff(knots[degree : count + 1]))
    if not len(pieces):
        raise StatModError("the knots leave no interval between the boundary knots")
    first, last = pieces[0], pieces[-1] + degree + 1
    spline = BSpline(knots[first : last + degree + 1], np.eye(count)[first:last], degree)
    values: Matrix = spline(x, derivative)
    return values


def boundary_knots(x: Vector, given: object) -> Vector:
    present = x[~np.isnan(x)]
    if not len(present) and given is None:
        raise StatModError("'x' has no values to place knots among")
    ends = np.array([present.min(), present.max()]) if given is None else np.sort(numbers(given))
    if len(ends) != 2 or not np.isfinite(ends).all() or ends[0] == ends[1]:
        raise StatModError(f"the boundary knots must be two different finite numbers: found {ends}")
    return ends


def _off_the_boundary(knots: Vector, ends: Vector, if_stuck: Callable[[str], None]) -> Vector:
    """Move the knots that lie on an end by an eighth of the way to the nearest other knot."""
    sides = [(side, end) for side, end in zip(("left", "right"), ends, strict=True) if end in knots]
    for side, end in sides:
        if not len(gaps := knots[knots != end] - end):
            if_stuck(f"all interior knots match {side} boundary knot")
            return knots
        knots = np.where(knots == end, end + gaps[np.abs(gaps).argmin()] / 8, knots)
    if sides:
        warn("shoving 'interior' knots matching boundary knots to inside")
    return knots


def interior_knots(
    x: Vector,
    ends: Vector,
    df: object,
    knots: object,
    least_df: int,
    if_stuck: Callable[[str], None],
) -> Vector:
    """The knots given, or those at quantiles of ``x`` that bring the basis to ``df`` columns.

    ``if_stuck`` is told when they should leave a boundary knot, but all lie on it.
    """
    count = 0 if df is None or knots is not None else one_count(df, "df") - least_df
    if count < 0:
        warn(f"'df' was too small; have used {least_df}")
    if max(count, len(numbers(knots))) > _MAX_KNOTS:
        raise StatModError(f"a spline may have no more than {_MAX_KNOTS} knots")
    interior = numbers(knots)
    if count > 0:
        inside = x[(x >= ends[0]) & (x <= ends[1])]
        interior = sample_quantiles(inside, np.linspace(0, 1, count + 2)[1:-1])
        if Change.KNOTS_LEAVE_BOUNDARY.applies():
            interior = _off_the_boundary(interior, ends, if_stuck)
    if not np.isfinite(interior).all():
        raise StatModError("the knots must be finite")
    return interior


def numbered_basis(basis: Matrix, **remembered: Any) -> LabelledMatrix:
    return LabelledMatrix(basis, [str(k + 1) for k in range(basis.shape[1])], remembered)
