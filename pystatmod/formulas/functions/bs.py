"""B-spline bases."""

from typing import Any

from pystatmod.formulas.functions.direct_calls import direct_budget, labelled_matrix, read_arguments
from pystatmod.formulas.functions.spline_bases import b_spline_basis
from pystatmod.formulas.values.columns import read_value
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats


@checked()
@quiet_floats
def bs(
    x: Any,
    df: int | None = None,
    knots: Any = None,
    degree: int = 3,
    intercept: bool = False,
    Boundary_knots: Any = None,
) -> Any:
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

    Examples
    --------
    >>> bs(range(11), df=4).attrs["knots"]
    [5.0]
    """
    options = read_arguments(
        df=df, knots=knots, degree=degree, intercept=intercept, Boundary_knots=Boundary_knots
    )
    return labelled_matrix(b_spline_basis(read_value(x, "x"), **options, budget=direct_budget()), x)
