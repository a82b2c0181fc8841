"""Whole vectors of variates, with R's rules for counts, recycling and invalid parameters."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pystatmod.rbase.arguments import as_count, recycle_to
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rng.compiling import runner
from pystatmod.rng.twister import Source, Twister

# What a stream's methods give: an array, unless there is just one draw.
Draws: TypeAlias = Vector | Any
Counts: TypeAlias = NDArray[np.int64] | Any

# Compiled code does not see Ctrl-C, so it is given this many draws at a time.
_BLOCK = 1 << 18


def draw_count(n: VectorLike, name: str = "n") -> int:
    """How many values ``n`` asks for: itself, or its length if it is a vector."""
    if type(n) is not int and n is not None and (length := np.asarray(n).size) != 1:
        return length
    count = as_count(n, name, most=2**52)
    require_room(2 * count, name, count)
    return count


def spread(count: int, parameter: Vector) -> Vector:
    """A parameter with one value per draw. An empty one is missing for every draw."""
    return recycle_to(parameter if len(parameter) else np.array([np.nan]), count)


@functools.cache
def _loop_over(variate: Callable[..., float], vector_count: int) -> Callable[..., None]:
    """A loop whose parameters are constants, or are one or two vectors."""

    def fill_from_constants(source: Source, out: Vector, *constants: float) -> None:
        for i in range(len(out)):
            out[i] = variate(source, *constants)

    def fill_from_one(source: Source, out: Vector, first: Vector) -> None:
        for i in range(len(out)):
            out[i] = variate(source, first[i])

    def fill_from_two(source: Source, out: Vector, first: Vector, second: Vector) -> None:
        for i in range(len(out)):
            out[i] = variate(source, first[i], second[i])

    loops: list[Callable[..., None]] = [fill_from_constants, fill_from_one, fill_from_two]
    return loops[vector_count]


def draw_each(
    twister: Twister,
    variate: Callable[..., float],
    count: int,
    *parameters: Vector,
    may_compile: bool = True,
) -> Vector:
    """Call a sequential sampler ``count`` times, recycling its one or two parameters."""
    values = np.empty(count)
    constant = all(len(parameter) == 1 for parameter in parameters)
    columns = [] if constant else [spread(count, parameter) for parameter in parameters]
    constants = [float(parameter[0]) for parameter in parameters] if constant else []
    fill = runner(_loop_over(variate, len(columns)), count if may_compile else 0)
    with twister.lock:
        for start in range(0, count, _BLOCK):
            block = slice(start, start + _BLOCK)
            # Copies give the loop one array type, and so one compilation.
            varying = [column[block].copy() for column in columns]
            fill(twister.source, values[block], *constants, *varying)
    return _warn_if_missing(values)


def draw_scaled(
    standard: Callable[[int], Vector], count: int, location: Vector, scale: Vector, valid: Mask
) -> Vector:
    """location + scale * standard. Nothing is drawn where the result is certain or invalid."""
    random = valid & (scale > 0) & np.isfinite(location)
    if random.all():
        values = standard(count)
        if (scale != 1).any() or location.any():
            values *= scale
            values += location
        return values
    values = np.broadcast_to(np.where(valid, location, np.nan), count).copy()
    where = np.flatnonzero(np.broadcast_to(random, count))
    values[where] += np.broadcast_to(scale, count)[where] * standard(len(where))
    return _warn_if_missing(values)


def _warn_if_missing(values: Vector) -> Vector:
    if np.isnan(values).any():
        warn("NAs produced: a parameter is missing or out of range")
    return values


def as_draws(values: NDArray[Any]) -> NDArray[Any] | Any:
    """The draws as users get them: a single one is a Python number."""
    return values.item() if len(values) == 1 else values


def as_counts(values: Vector) -> Counts:
    """The draws as integers, unless one is missing or too large to be exact."""
    return as_draws(values.astype(np.int64) if (values < 2.0**53).all() else values)
