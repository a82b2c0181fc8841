"""A factor from intervals of a number."""

import itertools
from typing import Literal, overload

import numpy as np

from pystatmod.formulas.functions.cut_dates import date_breaks
from pystatmod.formulas.functions.direct_calls import direct_budget, read_arguments
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Factor,
    Value,
    cells,
    is_logical,
    numbers,
    one_count,
    one_flag,
    one_number,
    texts,
    to_python,
    unclass,
)
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.factor import RFactor


def _even_breaks(x: Vector, intervals: float, budget: Budget) -> Vector:
    """Equal intervals over the range, the outer two widened by a thousandth of it."""
    if intervals < 2:
        raise StatModError("invalid number of intervals")
    budget.reserve(intervals, 10)
    low, high = np.fmin.reduce(x, initial=np.nan), np.fmax.reduce(x, initial=np.nan)
    if not np.isfinite(high - low):
        raise StatModError("'x' must have a finite range to be cut into equal intervals")
    margin = (high - low or abs(low) or 1) / 1000
    if low == high:
        return np.linspace(low - margin, high + margin, int(intervals) + 1)
    breaks = np.linspace(low, high, int(intervals) + 1)
    breaks[[0, -1]] = low - margin, high + margin
    return breaks


def _interval_labels(breaks: Vector, digits: int, right: bool, closed_end: bool) -> list[str]:
    """Labels such as (1,2], with as many digits as it takes to tell the breaks apart."""
    # R pads Inf to the width of -Inf when both occur.
    infinity = {-np.inf: "-Inf", np.inf: " Inf" if breaks[0] == -np.inf else "Inf"}
    for precision in range(min(digits, 50), max(12, min(digits, 50)) + 1):
        edges = [infinity.get(edge) or f"{edge + 0.0:.{precision}g}" for edge in breaks.tolist()]
        if len(set(edges)) == len(edges):
            break
    else:
        return [f"Range_{number}" for number in range(1, len(breaks))]
    opening, closing = "(]" if right else "[)"
    labels = [f"{opening}{low},{high}{closing}" for low, high in itertools.pairwise(edges)]
    if closed_end and right:
        labels[0] = "[" + labels[0][1:]
    elif closed_end:
        labels[-1] = labels[-1][:-1] + "]"
    return labels


def cut_into_intervals(
    x: object,
    breaks: object,
    labels: object = None,
    include_lowest: object = False,
    right: object = None,
    dig_lab: object = 3,
    ordered_result: object = False,
    *,
    start_on_monday: object = True,
    budget: Budget,
) -> Value:
    if isinstance(x, Times):
        ends = date_breaks(x, breaks, one_flag(start_on_monday, "start.on.monday"), budget)
        x, breaks = x.seconds, ends.seconds
        labels = ends.formatted()[:-1] if labels is None else labels
        right = False if right is None else right
        if len(ends) < 2:
            raise StatModError("'breaks' must hold at least two dates")
    values, edges = numbers(x), numbers(breaks)
    if len(edges) == 1:
        edges = _even_breaks(values, one_number(edges, "breaks"), budget)
    edges = np.sort(edges[~np.isnan(edges)])
    budget.reserve(len(edges), 10)
    if len(edges) < 2 or (edges[1:] == edges[:-1]).any():
        raise StatModError("'breaks' are not unique" if len(edges) > 1 else "invalid 'breaks'")
    is_right = right is None or one_flag(right, "right")
    closed_end = one_flag(include_lowest, "include.lowest")
    count = len(edges) - 1
    codes = np.searchsorted(edges, values, side="left" if is_right else "right") - 1
    if closed_end:
        codes[values == edges[0 if is_right else -1]] = 0 if is_right else count - 1
    codes[codes >= count] = -1
    if is_logical(labels) and cells(labels).tolist() == [False]:
        return cells(unclass(Factor(codes, ())))
    if labels is None:
        names = _interval_labels(edges, one_count(dig_lab, "dig.lab"), is_right, closed_end)
    else:
        names = ["NA" if label is None else label for label in texts(labels)]
    if len(names) != count:
        raise StatModError("lengths of 'breaks' and 'labels' differ")
    factor = Factor(codes, names, one_flag(ordered_result, "ordered_result"))
    return factor.recoded(list(dict.fromkeys(names)))


@overload
def cut(
    x: VectorLike,
    breaks: VectorLike,
    labels: Literal[False],
    include_lowest: bool = ...,
    right: bool | None = ...,
    dig_lab: int = ...,
    ordered_result: bool = ...,
) -> Vector: ...
@overload
def cut(
    x: VectorLike,
    breaks: VectorLike,
    labels: VectorLike | None = ...,
    include_lowest: bool = ...,
    right: bool | None = ...,
    dig_lab: int = ...,
    ordered_result: bool = ...,
) -> RFactor: ...
@checked()
@quiet_floats
def cut(
    x: VectorLike,
    breaks: VectorLike,
    labels: VectorLike | None = None,
    include_lowest: bool = False,
    right: bool | None = None,
    dig_lab: int = 3,
    ordered_result: bool = False,
) -> "RFactor | Vector":
    """R's ``cut``: the factor of the intervals that numbers fall in.

    Parameters
    ----------
    x : array_like
    breaks : int or array_like
        The number of equal intervals, or their ends. For dates: their ends, or a period such as
        ``"month"`` or ``"2 weeks"``.
    labels : list or False, optional
        The names of the intervals. False gives their numbers, from 1, instead of a factor.
    include_lowest : bool
        Close the outermost open end too.
    right : bool, optional
        Whether an interval holds its right end, or its left. By default it does, except for dates.
    dig_lab : int
        The least number of significant digits in the default labels.
    ordered_result : bool

    Examples
    --------
    >>> levels(cut([1, 5, 9], [0, 2.5, 10]))
    ['(0,2.5]', '(2.5,10]']
    """
    options = read_arguments(
        x=x,
        breaks=breaks,
        labels=labels,
        include_lowest=include_lowest,
        right=right,
        dig_lab=dig_lab,
        ordered_result=ordered_result,
    )
    result: RFactor | Vector = to_python(cut_into_intervals(**options, budget=direct_budget()))
    return result
