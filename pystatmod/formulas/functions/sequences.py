"""R's ``rep`` and ``seq``, for use in formulas."""

import numpy as np

from pystatmod.formulas.functions.operators import unit_sequence
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Array,
    Value,
    elements,
    numbers,
    one_count,
    one_number,
    take,
)
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector


def r_rep(
    x: object, times: object = 1, length_out: object = None, each: object = 1, *, budget: Budget
) -> Value:
    vector, repeats, counts = elements(x), one_count(each, "each"), np.trunc(numbers(times))
    budget.reserve(len(vector) * repeats)
    positions = np.arange(len(vector)).repeat(repeats)
    if length_out is not None:
        length = one_count(length_out, "length.out")
        budget.reserve(length)
        if length and not len(positions):
            raise StatModError("attempt to replicate an empty vector")
        return take(vector, np.resize(positions, length))
    if len(counts) not in (1, len(positions)) or not (counts >= 0).all():
        raise StatModError("invalid 'times' argument")
    budget.reserve(counts.sum() * (max(1, len(positions)) if len(counts) == 1 else 1))
    whole = counts.astype(np.intp)
    return take(
        vector, np.tile(positions, whole[0]) if len(whole) == 1 else positions.repeat(whole)
    )


def r_rep_len(x: object, length_out: object, *, budget: Budget) -> Value:
    return r_rep(x, length_out=one_count(length_out, "length.out"), budget=budget)


def r_seq_len(length_out: object, *, budget: Budget) -> Array:
    count = one_count(length_out, "length.out")
    budget.reserve(count)
    return np.arange(1, count + 1)


def r_seq_along(along_with: object) -> Array:
    return np.arange(1, len(elements(along_with)) + 1)


def r_seq(
    from_: object = None,
    to: object = None,
    by: object = None,
    length_out: object = None,
    along_with: object = None,
    *,
    budget: Budget,
) -> Array:
    if along_with is not None:
        length_out = len(elements(along_with))
    if to is None and by is None and length_out is None:
        if len(elements(from_)) != 1:
            return r_seq_along(from_)
        from_, to = 1, from_
    start = 1.0 if from_ is None else one_number(from_, "from")
    stop = 1.0 if to is None else one_number(to, "to")
    step = 1.0 if by is None else one_number(by, "by")
    if length_out is not None:
        steps: Vector = numbers(r_seq_len(np.ceil(numbers(length_out)), budget=budget) - 1)
        if to is None:
            return start + step * steps
        if from_ is None:
            return stop - step * steps[::-1]
        if by is not None:
            raise StatModError("too many arguments")
        return np.linspace(start, stop, len(steps))
    if by is None or start == stop:
        return unit_sequence(start, stop, budget)
    if step == 0 or (stop - start) / step < 0:
        raise StatModError("wrong sign in 'by' argument")
    values = start + step * unit_sequence(0.0, (stop - start) / step, budget)
    return values.clip(min(start, stop), max(start, stop))
