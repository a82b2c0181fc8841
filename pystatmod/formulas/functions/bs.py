"""B-spline bases."""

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
from pystatmod.formulas.values.kinds import LabelledMatrix, numbers, one_count, one_flag
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.tables import RTable

_MAX_DEGREE = 19


def b_spline_basis(
    x: object,
    df: object = None,
    knots: object = None,
    degree: object = 3,
    intercept: object = False,
    Boundary_knots: object = None,
    warn_outside: object = True,
    *,
    budget: Budget,
) -> LabelledMatrix:
    points, power, has_intercept = (
        numbers(x),
        one_count(degree, "degree"),
        one_flag(intercept, "intercept"),
    )
    if not 1 <= power <= _MAX_DEGREE:
        raise StatModError(f"'degree' must be integer >= 1, and at most {_MAX_DEGREE}")
    ends = boundary_knots(points, Boundary_knots)
    interior = interior_knots(points, ends, df, knots, power + has_intercept, warn)
    budget.reserve(len(points), len(interior) + power + 1)
    if one_flag(warn_outside, "warn.outside") and ((points < ends[0]) | (points > ends[1])).any():
        warn("some 'x' values beyond boundary knots may cause ill-conditioned bases")
    basis = b_splines(points, np.sort([*ends.repeat(power + 1), *interior]), power)
    return numbered_basis(
        basis[:, 1 - has_intercept :],
        degree=power,
        knots=interior,
        Boundary_knots=ends,
        intercept=has_intercept,
    )


@checked()
@quiet_floats
def bs(
    x: VectorLike,
    df: int | None = None,
    knots: VectorLike | None = None,
    degree: int = 3,
    intercept: bool = False,
    Boundary_knots: VectorLike | None = None,
    warn_outside: bool = True,
) -> RTable:
    """R's ``splines::bs``: a basis of B-splines. ``attrs`` holds the knots that were used.

    Parameters
    ----------
    x : array_like
    df : int, optional
        The number of columns; the knots then go at quantiles of ``x``.
    knots : array_like, optional
        The interior knots.
    degree : int
    intercept : bool
        Keep the first B-spline, so that the columns sum to one.
    Boundary_knots : pair of float, optional
        By default the range of ``x``.
    warn_outside : bool
        Whether to warn of values beyond them.

    Examples
    --------
    >>> bs(range(11), df=4).attrs["knots"]
    [5.0]
    """
    options = read_arguments(
        df=df,
        knots=knots,
        degree=degree,
        intercept=intercept,
        Boundary_knots=Boundary_knots,
        warn_outside=warn_outside,
    )
    table = labelled_table(b_spline_basis(read_value(x, "x"), **options, budget=direct_budget()), x)
    table.attrs["basis"] = "bs"
    return table
