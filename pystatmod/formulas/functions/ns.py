"""Natural cubic spline bases."""

from typing import Any

from pystatmod.formulas.functions.direct_calls import direct_budget, labelled_matrix, read_arguments
from pystatmod.formulas.functions.spline_bases import natural_spline_basis
from pystatmod.formulas.values.columns import read_value
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats


@checked()
@quiet_floats
def ns(
    x: Any,
    df: int | None = None,
    knots: Any = None,
    intercept: bool = False,
    Boundary_knots: Any = None,
) -> Any:
    """R's ``splines::ns``: a basis of cubic splines that are straight beyond the boundary knots.

    See ``bs`` for the arguments.

    Examples
    --------
    >>> ns(range(11), df=3).shape
    (11, 3)
    """
    options = read_arguments(df=df, knots=knots, intercept=intercept, Boundary_knots=Boundary_knots)
    return labelled_matrix(
        natural_spline_basis(read_value(x, "x"), **options, budget=direct_budget()), x
    )
