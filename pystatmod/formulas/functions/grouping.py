"""R's functions that make and change factors, for use in formulas."""

import numpy as np

from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    Value,
    cells,
    is_integer,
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
)
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values import factor
from pystatmod.rbase.values.arrays import Vector

_NA = np.array([np.nan])


def _need_factor(x: object) -> Factor:
    if not isinstance(x, Factor):
        raise StatModError("a factor is needed here: make one with factor()")
    return x


def r_factor(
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
            made = to_factor(numbers(x) if not is_integer(cells(levels)) else x)
        kept, names, left_out = (None if v is None else texts(v) for v in (levels, labels, exclude))
        made = to_factor(read_value(factor.factor(to_python(made), kept, names, left_out), "x"))
    return Factor(made.codes, made.levels, is_ordered)


def r_ordered(
    x: object, levels: object = None, labels: object = None, exclude: object = _NA
) -> Factor:
    return r_factor(x, levels, labels, exclude, ordered=True)


def r_add_na(x: object, ifany: object = False) -> Factor:
    factor = to_factor(x)
    absent = missing(factor)
    if "NA" in factor.levels and absent.any():
        raise StatModError('there is already a level spelt "NA"')
    if "NA" in factor.levels or (one_flag(ifany, "ifany") and not absent.any()):
        return factor
    codes = np.where(absent, len(factor.levels), factor.codes.astype(np.intp))
    return Factor(codes, [*factor.levels, "NA"], factor.ordered)


def r_relevel(x: object, ref: object) -> Factor:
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


def r_gl(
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
    return read_value(factor.gl(count, run, total, names, one_flag(ordered, "ordered")), "gl")


def r_find_interval(x: object, vec: object) -> Vector:
    values, edges = numbers(x), numbers(vec)
    if not (np.diff(edges) >= 0).all():
        raise StatModError("'vec' must be sorted non-decreasingly and not contain NAs")
    return np.where(np.isnan(values), np.nan, np.searchsorted(edges, values, side="right"))


def r_levels(x: object) -> Array:
    return text_vector(to_factor(x).levels if isinstance(x, Factor) or is_text(x) else [])


def r_nlevels(x: object) -> Array:
    return np.array([len(r_levels(x))])


def r_as_factor(x: object) -> Factor:
    return to_factor(x)


def r_as_ordered(x: object) -> Factor:
    return x if isinstance(x, Factor) and x.ordered else r_ordered(x)


def r_droplevels(x: object) -> Factor:
    return r_factor(x)
