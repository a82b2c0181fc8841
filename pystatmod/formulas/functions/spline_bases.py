"""Regression splines: ``bs`` and ``ns`` of R's splines package."""

from typing import Any

import numpy as np

from pystatmod.formulas.functions.matching import builtin
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import LabelledMatrix, numbers, one_count, one_flag
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.quantile import sample_quantiles

_MAX_DEGREE = 19
_MAX_KNOTS = 1_000


def _b_splines(x: Vector, knots: Vector, degree: int, derivative: int = 0) -> Matrix:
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


def _boundary(x: Vector, given: object) -> Vector:
    present = x[~np.isnan(x)]
    if not len(present) and given is None:
        raise StatModError("'x' has no values to place knots among")
    ends = np.array([present.min(), present.max()]) if given is None else np.sort(numbers(given))
    if len(ends) != 2 or not np.isfinite(ends).all() or ends[0] == ends[1]:
        raise StatModError(f"the boundary knots must be two different finite numbers: found {ends}")
    return ends


def _interior(x: Vector, ends: Vector, df: object, knots: object, least_df: int) -> Vector:
    """The knots given, or those at quantiles of ``x`` that bring the basis to ``df`` columns."""
    count = 0 if df is None or knots is not None else one_count(df, "df") - least_df
    if count < 0:
        warn(f"'df' was too small; have used {least_df}")
    if max(count, len(numbers(knots))) > _MAX_KNOTS:
        raise StatModError(f"a spline may have no more than {_MAX_KNOTS} knots")
    interior = numbers(knots)
    if count > 0:
        inside = x[(x >= ends[0]) & (x <= ends[1])]
        interior = sample_quantiles(inside, np.linspace(0, 1, count + 2)[1:-1])
    if not np.isfinite(interior).all():
        raise StatModError("the knots must be finite")
    return interior


def _result(basis: Matrix, **remembered: Any) -> LabelledMatrix:
    return LabelledMatrix(basis, [str(k + 1) for k in range(basis.shape[1])], remembered)


@builtin("bs")
def b_spline_basis(
    x: object,
    df: object = None,
    knots: object = None,
    degree: object = 3,
    intercept: object = False,
    Boundary_knots: object = None,
    *,
    budget: Budget,
) -> LabelledMatrix:
    points, power, whole = numbers(x), one_count(degree, "degree"), one_flag(intercept, "intercept")
    if not 1 <= power <= _MAX_DEGREE:
        raise StatModError(f"'degree' must be integer >= 1, and at most {_MAX_DEGREE}")
    ends = _boundary(points, Boundary_knots)
    interior = _interior(points, ends, df, knots, power + whole)
    budget.reserve(len(points), len(interior) + power + 1)
    if ((points < ends[0]) | (points > ends[1])).any():
        warn("some 'x' values beyond boundary knots may cause ill-conditioned bases")
    basis = _b_splines(points, np.sort([*ends.repeat(power + 1), *interior]), power)
    return _result(
        basis[:, 1 - whole :], degree=power, knots=interior, Boundary_knots=ends, intercept=whole
    )


@builtin("ns")
def natural_spline_basis(
    x: object,
    df: object = None,
    knots: object = None,
    intercept: object = False,
    Boundary_knots: object = None,
    *,
    budget: Budget,
) -> LabelledMatrix:
    points, whole = numbers(x), one_flag(intercept, "intercept")
    if len(points) == 1 and Boundary_knots is None:
        Boundary_knots = points * np.array([7, 9]) / 8
    ends = _boundary(points, Boundary_knots)
    interior = _interior(points, ends, df, knots, 1 + whole)
    budget.reserve(len(points), len(interior) + 4)
    every_knot = np.sort([*ends.repeat(4), *interior])
    nearest = points.clip(*ends)
    basis = _b_splines(nearest, every_knot, 3)
    beyond = np.flatnonzero((points < ends[0]) | (points > ends[1]))
    slopes = _b_splines(nearest[beyond], every_knot, 3, derivative=1)
    basis[beyond] += (points - nearest)[beyond, None] * slopes
    # The natural splines are the combinations with no curvature at either end.
    curvature = _b_splines(ends, every_knot, 3, derivative=2)[:, 1 - whole :]
    straight = np.linalg.qr(curvature.T, mode="complete").Q[:, 2:]
    return _result(
        basis[:, 1 - whole :] @ straight, knots=interior, Boundary_knots=ends, intercept=whole
    )
