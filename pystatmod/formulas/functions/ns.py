"""Natural cubic spline bases."""

import numpy as np

from pystatmod.formulas.functions.direct_calls import direct_budget, labelled_table, read_arguments
from pystatmod.formulas.functions.knots import (
    b_splines,
    boundary_knots,
    interior_knots,
    numbered_basis,
)
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import LabelledMatrix, numbers, one_flag
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.tables import RTable


def _refuse(problem: str) -> None:
    raise StatModError(f"{problem}: x has too many ties there, so give the knots")


def natural_spline_basis(
    x: object,
    df: object = None,
    knots: object = None,
    intercept: object = False,
    Boundary_knots: object = None,
    *,
    budget: Budget,
) -> LabelledMatrix:
    points, has_intercept = numbers(x), one_flag(intercept, "intercept")
    if len(points) == 1 and Boundary_knots is None:
        Boundary_knots = points * np.array([7, 9]) / 8
    ends = boundary_knots(points, Boundary_knots)
    interior = interior_knots(points, ends, df, knots, 1 + has_intercept, _refuse)
    budget.reserve(len(points), len(interior) + 4)
    every_knot = np.sort([*ends.repeat(4), *interior])
    nearest = points.clip(*ends)
    basis = b_splines(nearest, every_knot, 3)
    beyond = np.flatnonzero((points < ends[0]) | (points > ends[1]))
    slopes = b_splines(nearest[beyond], every_knot, 3, derivative=1)
    basis[beyond] += (points - nearest)[beyond, None] * slopes
    # The natural splines are the combinations with no curvature at either end.
    curvature = b_splines(ends, every_knot, 3, derivative=2)[:, 1 - has_intercept :]
    straight = np.linalg.qr(curvature.T, mode="complete").Q[:, 2:]
    return numbered_basis(
        basis[:, 1 - has_intercept :] @ straight,
        knots=interior,
        Boundary_knots=ends,
        intercept=has_intercept,
    )


@checked()
@quiet_floats
def ns(
    x: VectorLike,
    df: int | None = None,
    knots: VectorLike | None = None,
    intercept: bool = False,
    Boundary_knots: VectorLike | None = None,
) -> RTable:
    """R's ``splines::ns``: a basis of cubic splines that are straight beyond the boundary knots.

    See ``bs`` for the arguments.

    Examples
    --------
    >>> ns(range(11), df=3).shape
    (11, 3)
    """
    options = read_arguments(df=df, knots=knots, intercept=intercept, Boundary_knots=Boundary_knots)
    table = labelled_table(
        natural_spline_basis(read_value(x, "x"), **options, budget=direct_budget()), x
    )
    table.attrs["basis"] = "ns"
    return table
