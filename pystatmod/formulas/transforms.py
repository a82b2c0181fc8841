"""The functions that make model variables, for use from Python as well as in formulas."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.columns import read_value
from pystatmod.formulas.grouping import cut_into_intervals, interact
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.polynomials import Recurrence, polynomial_basis, standardise
from pystatmod.formulas.splines import b_spline_basis, natural_spline_basis
from pystatmod.formulas.values import LabelledMatrix, Value, to_python
from pystatmod.formulas.vectors import bind_columns
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.checking import check_same_rows, checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.rlist import RList
from pystatmod.rbase.tables import RTable


def _read(**arguments: Any) -> dict[str, Value | None]:
    return {name: None if v is None else read_value(v, name) for name, v in arguments.items()}


def _read_all(values: tuple[Any, ...]) -> list[Value]:
    """Values that go together row by row, so that their labels must agree."""
    named = {f"argument {number}": value for number, value in enumerate(values, start=1)}
    labelled = {k: v.index for k, v in named.items() if isinstance(v, pd.Series | pd.DataFrame)}
    check_same_rows(labelled)
    return [read_value(value, name) for name, value in named.items()]


def _budget() -> Budget:
    """A direct call is limited only by memory."""
    return Budget(longest=2**50)


def _labelled(matrix: LabelledMatrix, *sources: Any) -> Any:
    """The matrix as a DataFrame if it has labels of either kind, and otherwise as an array."""
    indexes = (s.index for s in sources if isinstance(s, pd.Series | pd.DataFrame))
    index = next((index for index in indexes if len(index) == len(matrix)), None)
    if index is None and matrix.names is None:
        return to_python(matrix)
    names = None if matrix.names is None else list(matrix.names)
    table = RTable(to_python(matrix), index=index, columns=names)
    # Lists, since pandas compares attrs with == when it joins tables.
    table.attrs = {k: np.asarray(v).tolist() for k, v in matrix.remembered.items() if k != "coefs"}
    return table


@checked()
@quiet_floats
def poly(
    x: Any,
    *more: Any,
    degree: int = 1,
    coefs: Any = None,
    raw: bool = False,
    simple: bool = False,
) -> Any:
    """R's ``poly``: polynomials that are orthonormal on ``x`` and orthogonal to a constant.

    Parameters
    ----------
    x, *more : array_like
        One or more variables. A single number after ``x`` is the degree.
    degree : int
    coefs : dict or list of dict, optional
        ``attrs["coefs"]`` of an earlier result, to evaluate the same polynomials at new points.
    raw : bool
        Give plain powers instead.
    simple : bool
        Leave out ``attrs["coefs"]``.

    Examples
    --------
    >>> poly([1, 2, 3], 2, raw=True).to_numpy().tolist()
    [[1.0, 1.0], [2.0, 4.0], [3.0, 9.0]]
    """
    known = (
        None if coefs is None else list(map(_recurrence, coefs if type(coefs) is list else [coefs]))
    )
    options = _read(degree=degree, raw=raw, simple=simple)
    matrix = polynomial_basis(*_read_all((x, *more)), coefs=known, **options, budget=_budget())
    table = _labelled(matrix, x, *more)
    found = [
        {"alpha": item.alpha.tolist(), "norm2": item.norm2.tolist()}
        for item in matrix.remembered.get("coefs") or ()
    ]
    if found:
        table.attrs["coefs"] = found if len(found) > 1 else found[0]
    return table


def _recurrence(coefs: Any) -> Recurrence:
    if isinstance(coefs, Mapping | RList) and "alpha" in coefs and "norm2" in coefs:
        alpha, norm2 = (as_vector(coefs[name], name) for name in ("alpha", "norm2"))
        if len(norm2) == len(alpha) + 2:
            return Recurrence(alpha, norm2)
    raise StatModError('coefs must be attrs["coefs"] of an earlier poly()')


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
    options = _read(
        df=df, knots=knots, degree=degree, intercept=intercept, Boundary_knots=Boundary_knots
    )
    return _labelled(b_spline_basis(read_value(x, "x"), **options, budget=_budget()), x)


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
    options = _read(df=df, knots=knots, intercept=intercept, Boundary_knots=Boundary_knots)
    return _labelled(natural_spline_basis(read_value(x, "x"), **options, budget=_budget()), x)


@quiet_floats
def scale(x: Any, center: Any = True, scale: Any = True) -> Any:
    """R's ``scale``: centre the columns of a matrix and divide them by their spread.

    Parameters
    ----------
    x : array_like
        A vector counts as one column.
    center, scale : bool or array_like
        Whether to use each column's mean and standard deviation, or the values to use.

    Examples
    --------
    >>> scale([1, 2, 3]).tolist()
    [[-1.0], [0.0], [1.0]]
    """
    return _labelled(standardise(**_read(x=x, center=center, scale=scale)), x)


@checked()
@quiet_floats
def cut(
    x: Any,
    breaks: Any,
    labels: Any = None,
    include_lowest: bool = False,
    right: bool = True,
    dig_lab: int = 3,
    ordered_result: bool = False,
) -> Any:
    """R's ``cut``: the factor of the intervals that numbers fall in.

    Parameters
    ----------
    x : array_like
    breaks : int or array_like
        The number of equal intervals, or their ends.
    labels : list or False, optional
        The names of the intervals. False gives their numbers, from 1, instead of a factor.
    include_lowest : bool
        Close the outermost open end too.
    right : bool
        Whether an interval holds its right end, or its left.
    dig_lab : int
        The least number of significant digits in the default labels.
    ordered_result : bool

    Examples
    --------
    >>> levels(cut([1, 5, 9], [0, 2.5, 10]))
    ['(0,2.5]', '(2.5,10]']
    """
    options = _read(
        x=x,
        breaks=breaks,
        labels=labels,
        include_lowest=include_lowest,
        right=right,
        dig_lab=dig_lab,
        ordered_result=ordered_result,
    )
    return to_python(cut_into_intervals(**options, budget=_budget()))


@checked()
@quiet_floats
def interaction(*factors: Any, drop: bool = False, sep: str = ".", lex_order: bool = False) -> Any:
    """R's ``interaction``: the factor of all combinations of some factors.

    Parameters
    ----------
    *factors : array_like
        Or one table of them.
    drop : bool
        Leave out the combinations that do not occur.
    sep : str
        What joins the levels' names.
    lex_order : bool
        Let the last factor change fastest, rather than the first.

    Examples
    --------
    >>> levels(interaction(["a", "b"], [1, 2]))
    ['a.1', 'b.1', 'a.2', 'b.2']
    """
    if len(factors) == 1 and isinstance(factors[0], pd.DataFrame):
        factors = tuple(column for _, column in factors[0].items())
    combined = interact(
        *_read_all(factors), drop=drop, sep=sep, lex_order=lex_order, budget=_budget()
    )
    return to_python(combined)


@quiet_floats
def cbind(*columns: Any, **named: Any) -> Any:
    """R's ``cbind``: a matrix from vectors and matrices side by side. Short vectors recycle.

    Keywords, named Series and DataFrames name their columns and make the result a DataFrame.

    Examples
    --------
    >>> cbind(1, [2, 3]).tolist()
    [[1, 2], [1, 3]]
    """
    given = [
        (column.name if isinstance(column, pd.Series) else None, column) for column in columns
    ] + list(named.items())
    values = tuple(value for _, value in given if value is not None)
    captions = ["" if name is None else str(name) for name, value in given if value is not None]
    return _labelled(bind_columns(*_read_all(values), captions=captions, budget=_budget()), *values)
