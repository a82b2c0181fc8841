"""R's functions that make and change factors, for use in formulas."""

import itertools
from collections.abc import Sequence

import numpy as np

from pystatmod.formulas.columns import read_value
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.registry import BUILTINS, builtin
from pystatmod.formulas.syntax import Name
from pystatmod.formulas.values import (
    Array,
    Factor,
    Value,
    cells,
    is_logical,
    is_text,
    kind_of,
    missing,
    numbers,
    one_count,
    one_flag,
    one_number,
    one_text,
    text_vector,
    texts,
    to_factor,
    to_python,
    unclass,
)
from pystatmod.rbase import factors
from pystatmod.rbase.arrays import Vector
from pystatmod.rbase.conditions import StatModError

_NA = np.array([np.nan])


def _need_factor(x: object) -> Factor:
    if not isinstance(x, Factor):
        raise StatModError("a factor is needed here: make one with factor()")
    return x


@builtin("factor")
def _factor(
    x: object,
    levels: object = None,
    labels: object = None,
    exclude: object = _NA,
    ordered: object = None,
) -> Factor:
    made = to_factor(x).without_unused()
    is_ordered = made.ordered if ordered is None else one_flag(ordered, "ordered")
    if not (levels is None and labels is None and exclude is _NA):
        if levels is not None and kind_of(x) == kind_of(levels) == "numeric":
            # Match by value: integers and other numbers are spelt differently from 1e+05 up.
            made = to_factor(numbers(x) if cells(levels).dtype.kind == "f" else x)
        kept, names, left_out = (None if v is None else texts(v) for v in (levels, labels, exclude))
        made = to_factor(read_value(factors.factor(to_python(made), kept, names, left_out), "x"))
    return Factor(made.codes, made.levels, is_ordered)


@builtin("ordered")
def _ordered(
    x: object, levels: object = None, labels: object = None, exclude: object = _NA
) -> Factor:
    return _factor(x, levels, labels, exclude, ordered=True)


@builtin("addNA")
def _add_na(x: object, ifany: object = False) -> Factor:
    factor = to_factor(x)
    absent = missing(factor)
    if "NA" in factor.levels and absent.any():
        raise StatModError('there is already a level spelt "NA"')
    if "NA" in factor.levels or (one_flag(ifany, "ifany") and not absent.any()):
        return factor
    codes = np.where(absent, len(factor.levels), factor.codes.astype(np.intp))
    return Factor(codes, [*factor.levels, "NA"], factor.ordered)


@builtin("relevel")
def _relevel(x: object, ref: object) -> Factor:
    # A column of text is as good as a factor here, since that is how Python users hold one.
    factor = to_factor(x) if is_text(x) else _need_factor(x)
    levels = list(factor.levels)
    if factor.ordered:
        raise StatModError("'relevel' only for unordered factors")
    if is_text(ref):
        first = one_text(ref, "ref")
        if first not in levels:
            raise StatModError(f"'{first}' must be an existing level: {', '.join(levels[:20])}")
    elif 1 <= (position := one_number(ref, "ref")) <= len(levels):
        first = levels[int(position) - 1]
    else:
        raise StatModError(f"ref = {position:g} must be in 1L:{len(levels)}")
    return factor.recoded([first, *(level for level in levels if level != first)])


@builtin("gl")
def _gl(
    n: object,
    k: object,
    length: object = None,
    labels: object = None,
    ordered: object = False,
    *,
    budget: Budget,
) -> Value:
    count, run = one_count(n, "n"), one_count(k, "k")
    total = count * run if length is None else one_count(length, "length")
    budget.reserve(max(total, count))
    names = None if labels is None else texts(labels)
    return read_value(factors.gl(count, run, total, names, one_flag(ordered, "ordered")), "gl")


def crossed(
    parts: Sequence[Factor], sep: str, budget: Budget, last_fastest: bool, drop: bool = False
) -> Factor:
    """A factor with a level for each combination of levels, or with ``drop`` each that occurs."""
    if len({len(part) for part in parts}) != 1:
        raise StatModError("the factors must have the same length")
    slowest, *others = parts if last_fastest else parts[::-1]
    absent, codes, levels = missing(slowest), slowest.codes.astype(np.int64), slowest.levels
    for part in others:
        width = len(part.levels)
        absent, codes = absent | missing(part), codes * width + part.codes
        budget.reserve(len(codes) if drop else len(levels) * width, 1 + len(sep) // 8)
        kept = np.unique(codes[~absent]) if drop else np.arange(len(levels) * width)
        pairs = [(levels[code // width], part.levels[code % width]) for code in kept.tolist()]
        levels = [sep.join(pair if last_fastest else pair[::-1]) for pair in pairs]
        codes = np.searchsorted(kept, codes)
    # Combinations that are spelt alike, such as a.b + c and a + b.c, become one level.
    result = Factor(np.where(absent, -1, codes), levels).recoded(list(dict.fromkeys(levels)))
    return result.without_unused() if drop else result


@builtin("interaction")
def interact(
    *values: object,
    drop: object = False,
    sep: object = ".",
    lex_order: object = False,
    budget: Budget,
) -> Factor:
    if not values:
        raise StatModError("No factors specified")
    parts, separator = [to_factor(value) for value in values], one_text(sep, "sep")
    return crossed(
        parts, separator, budget, one_flag(lex_order, "lex.order"), one_flag(drop, "drop")
    )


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


@builtin("cut")
def cut_into_intervals(
    x: object,
    breaks: object,
    labels: object = None,
    include_lowest: object = False,
    right: object = True,
    dig_lab: object = 3,
    ordered_result: object = False,
    *,
    budget: Budget,
) -> Value:
    values, edges = numbers(x), numbers(breaks)
    if len(edges) == 1:
        edges = _even_breaks(values, one_number(edges, "breaks"), budget)
    edges = np.sort(edges[~np.isnan(edges)])
    budget.reserve(len(edges), 10)
    if len(edges) < 2 or (edges[1:] == edges[:-1]).any():
        raise StatModError("'breaks' are not unique" if len(edges) > 1 else "invalid 'breaks'")
    is_right, closed_end = one_flag(right, "right"), one_flag(include_lowest, "include.lowest")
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


@builtin("findInterval")
def _find_interval(x: object, vec: object) -> Vector:
    values, edges = numbers(x), numbers(vec)
    if not (np.diff(edges) >= 0).all():
        raise StatModError("'vec' must be sorted non-decreasingly and not contain NAs")
    return np.where(np.isnan(values), np.nan, np.searchsorted(edges, values, side="right"))


_GROUP_FUNCTIONS = "mean median sum min max sd var length cumsum cummax cummin rank seq_along"


def _by_group(x: object, groups: Factor, function: object) -> Vector:
    """``x`` with each group's values replaced by what a function, given by name, makes of them."""
    name = function.name if isinstance(function, Name) else one_text(function, "FUN")
    if name not in _GROUP_FUNCTIONS.split():
        raise StatModError(f"FUN must be one of {_GROUP_FUNCTIONS.replace(' ', ', ')}")
    result = numbers(x).copy()
    if len(result) != len(groups):
        raise StatModError("the values and their groups must have the same length")
    order = np.argsort(groups.codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups.codes[order])) + 1):
        if len(rows) and groups.codes[rows[0]] >= 0:
            result[rows] = BUILTINS[name](result[rows])
    return result


@builtin("ave")
def _ave(x: object, *values: object, FUN: object = "mean", budget: Budget) -> Vector:
    groups = values or [np.zeros(len(numbers(x)))]
    return _by_group(x, interact(*groups, drop=True, budget=budget), FUN)


@builtin("reorder")
def _reorder(x: object, X: object, FUN: object = "mean") -> Factor:
    factor = to_factor(x)
    scores = np.full(len(factor.levels) + 1, np.nan)
    scores[factor.codes] = _by_group(X, factor, FUN)
    return factor.picked(np.argsort(scores[:-1], kind="stable"))


def _levels(x: object) -> Array:
    return text_vector(to_factor(x).levels if isinstance(x, Factor) or is_text(x) else [])


BUILTINS.update(
    {
        "as.factor": lambda x: to_factor(x),
        "as.ordered": lambda x: x if isinstance(x, Factor) and x.ordered else _ordered(x),
        "droplevels": lambda x: _factor(x),
        "levels": _levels,
        "nlevels": lambda x: np.array([len(_levels(x))]),
    }
)
