"""R's arithmetic, comparison and logic, with its recycling and its rules for NA."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.dates import seconds_beside, time_arithmetic
from pystatmod.formulas.functions.interaction import crossed
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    is_text,
    like,
    logical,
    missing,
    numbers,
    one_number,
    texts,
    to_factor,
    truths,
)
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.arguments import recycle
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.spellings import question_spellings

_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    # A scalar exponent lets NumPy square by multiplying, as R does.
    "^": lambda x, y: x ** (y.item() if len(y) == 1 else y),
    "%%": operator.mod,
    "%/%": operator.floordiv,
}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def paired(left: Array, right: Array) -> list[Array]:
    """Two vectors that NumPy can combine as R would."""
    if len(left) == len(right) or len(left) == 1 or len(right) == 1:
        return [left, right]
    return recycle(left, right, warn_uneven=True)


def binary(symbol: str, left: object, right: object, budget: Budget) -> Value:
    """The value of ``left symbol right``."""
    if symbol == ":":
        return _colon(left, right, budget)
    if symbol == "%in%":
        return r_is_element(left, right)
    if symbol == "%*%":
        return _matrix_product(left, right, budget)
    if len({side.values.shape for side in (left, right) if isinstance(side, LabelledMatrix)}) > 1:
        raise StatModError("non-conformable arrays")
    if symbol in _ARITHMETIC:
        is_timed = isinstance(left, Times) or isinstance(right, Times)
        if is_timed and (timed := time_arithmetic(symbol, left, right)) is not None:
            return timed
        result = _ARITHMETIC[symbol](*paired(numbers(left), numbers(right)))
    elif symbol in _COMPARISONS:
        x, y = paired(*_comparable(left, right, ranked=symbol not in ("==", "!=")))
        result = logical(_COMPARISONS[symbol](x, y), np.isnan(x) | np.isnan(y))
    elif symbol in ("&", "|", "&&", "||"):
        result = _connect(symbol, *paired(truths(left), truths(right)))
    else:
        raise StatModError(f"the operator {symbol} cannot be used in a formula")
    return like(result, left, right)


def unary(symbol: str, operand: object) -> Value:
    """The value of ``symbol operand``."""
    if symbol == "!":
        truth = truths(operand)
        return like(logical(truth == 0, missing(truth)), operand)
    if symbol == "~":
        raise StatModError("a formula cannot be a variable")
    return like(-numbers(operand) if symbol == "-" else numbers(operand), operand)


def _connect(symbol: str, x: Array, y: Array) -> Array:
    if len(symbol) == 2 and (len(x), len(y)) != (1, 1):
        raise StatModError(f"{symbol} takes single values: use {symbol[0]} for vectors")
    # FALSE & NA is FALSE, and TRUE | NA is TRUE.
    is_or = symbol[0] == "|"
    settled = (x == is_or) | (y == is_or)
    return logical(settled == is_or, ~settled & (missing(x) | missing(y)))


def _ranks(value: object, order: list[str]) -> Vector:
    """The position of each element's text in ``order``, or nan."""
    codes = to_factor(value).recoded(order).codes
    return np.where(codes < 0, np.nan, codes)


def _comparable(left: object, right: object, ranked: bool) -> tuple[Vector, Vector]:
    """Numbers that compare as the two values do."""
    for side in (left, right):
        if isinstance(side, Times):
            return seconds_beside(left, side), seconds_beside(right, side)
    factors = [side for side in (left, right) if isinstance(side, Factor)]
    if not (factors or is_text(left) or is_text(right)):
        return numbers(left), numbers(right)
    if len(factors) == 2 and set(factors[0].levels) != set(factors[1].levels):
        raise StatModError("level sets of factors are different")
    if ranked and not all(factor.ordered for factor in factors):
        raise StatModError("< and > are not meaningful for factors that are not ordered")
    sides = to_factor(left), to_factor(right)
    found, wanted = sorted(sides, key=len, reverse=True)
    question_spellings(found.levels, wanted.levels)
    if ranked and factors:
        order = list(factors[0].levels)
    else:
        order = list(to_factor(np.array([*sides[0].levels, *sides[1].levels], dtype=object)).levels)
    return _ranks(sides[0], order), _ranks(sides[1], order)


def unit_sequence(start: float, stop: float, budget: Budget) -> Array:
    """R's ``start:stop``."""
    count = np.floor(abs(stop - start) + 1e-10) + 1
    budget.reserve(count)
    first = int(start) if start.is_integer() and abs(start) < 2**31 else start
    return first + np.arange(int(count)) * (1 if stop >= start else -1)


def _colon(left: object, right: object, budget: Budget) -> Value:
    if isinstance(left, Factor) and isinstance(right, Factor):
        return crossed([left, right], ":", budget, last_fastest=True)
    return unit_sequence(one_number(left, "from"), one_number(right, "to"), budget)


def _matrix_product(left: object, right: object, budget: Budget) -> LabelledMatrix:
    x, y = numbers(left), numbers(right)
    if isinstance(left, LabelledMatrix):
        x = x.reshape(left.values.shape, order="F")
    if isinstance(right, LabelledMatrix):
        y = y.reshape(right.values.shape, order="F")
    x, y = np.atleast_2d(x), y if y.ndim == 2 else y[:, None]
    if x.shape[1] != y.shape[0]:
        raise StatModError("non-conformable arguments")
    budget.reserve(x.shape[0], y.shape[1])
    return LabelledMatrix(x @ y, right.names if isinstance(right, LabelledMatrix) else None)


def r_match(x: object, table: object) -> Vector:
    if isinstance(x, Times) and isinstance(table, Times):
        x, table = x.seconds, table.seconds
    as_text = any(isinstance(side, Factor) or is_text(side) for side in (x, table))
    wanted, known = (texts(side) if as_text else numbers(side) for side in (x, table))
    if as_text:
        question_spellings(wanted, known)
    codes, _ = pd.factorize(np.concatenate([known, wanted]), use_na_sentinel=False)
    _, first = np.unique(codes, return_index=True)
    found = first[codes[len(known) :]]
    return np.where(found < len(known), found + 1.0, np.nan)


def r_is_element(el: object, table: object) -> Mask:
    return ~np.isnan(r_match(el, table))


def r_xor(x: object, y: object) -> Array:
    a, b = paired(truths(x), truths(y))
    return logical(a != b, missing(a) | missing(b))


def r_is_na(x: object) -> Value:
    return like(missing(x), x)


def r_is_finite(x: object) -> Value:
    if isinstance(x, Factor | Times):
        return ~missing(x)
    return like(np.zeros(len(cells(x)), dtype=bool) if is_text(x) else np.isfinite(numbers(x)), x)


def r_setdiff(x: object, y: object) -> Array:
    distinct: Array = pd.unique(cells(x))
    return distinct[~r_is_element(distinct, cells(y))]
