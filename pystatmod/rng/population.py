"""The arguments of ``sample``: what is drawn from, how many, and with what probabilities."""

from collections.abc import Iterator, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_count, as_vector, refuse
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.samplers.equal_chances import Integers

_LARGEST_COUNT = 4.5e15


def whole_count(value: object, name: str) -> int:
    """A population or sample size, rounded down."""
    return as_count(value, name, most=_LARGEST_COUNT)


def probabilities(prob: VectorLike, n: int, needed: int) -> Vector:
    """``prob`` scaled to sum to 1, with at least ``needed`` positive values."""
    weights = as_vector(prob, "prob")
    if len(weights) != n:
        raise StatModError(
            f"incorrect number of probabilities: prob has {len(weights)} for {n} items"
        )
    refuse(~np.isfinite(weights), weights, "prob must be finite, with no NA")
    refuse(weights < 0, weights, "prob must not be negative")
    if (positive := np.count_nonzero(weights)) < needed:
        raise StatModError(
            f"too few positive probabilities: prob has {positive} and {needed} are needed"
        )
    # R adds from left to right, and the last bit of the sum can decide a draw.
    total: float = np.cumsum(weights)[-1]
    return weights / total


def as_population(x: Any) -> Any:
    """``x`` as a vector, factor or table, whose items ``take_items`` can pick."""
    if isinstance(x, pd.Series | pd.DataFrame | pd.Categorical):
        return x
    if isinstance(x, Set | Mapping | Iterator):
        raise StatModError(f"x must be a number or a sequence: found a {type(x).__name__}")
    if isinstance(x, list | tuple):
        kinds = set(map(type, x))
        # NumPy would turn a mixed list into text, and a nested one into a matrix.
        if kinds != {str} and not all(issubclass(kind, Real | np.bool_) for kind in kinds):
            return np.fromiter(x, dtype=object, count=len(x))
    return np.asanyarray([] if x is None else x).ravel(order="F")


def stands_for_range(population: Any) -> bool:
    """Whether this is one number from 1 up, which R takes as 1, ..., x."""
    is_number = population.shape == (1,) and population.dtype.kind in "iuf"
    return bool(is_number and 1 <= as_vector(population, "x")[0] < np.inf)


def count_items(population: Any) -> int:
    """R's ``length``, for which the items of a table are its columns."""
    return population.shape[1] if isinstance(population, pd.DataFrame) else len(population)


def take_items(population: Any, positions: Integers) -> Any:
    """The items at ``positions``, with their labels."""
    if isinstance(population, pd.DataFrame):
        return population.iloc[:, positions]
    items = population.take(positions)
    return items.item() if isinstance(items, np.ndarray) and len(items) == 1 else items
