"""Sampling 0-based positions with equal probabilities."""

import itertools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.compiling import compiled_if_worthwhile, runner
from pystatmod.rng.twister import Twister

Integers: TypeAlias = NDArray[np.int64]

_LARGEST_INTEGER = 2**31 - 1
_BYTE_VALUES = 256
# A step of the loops here takes this share of the time of a draw from a rejection sampler.
_STEP_COST = 0.1


def _bits_for(limits: Integers) -> NDArray[np.intc]:
    """The number of bits that can hold every value below each limit."""
    exponents: NDArray[np.intc] = np.frexp(limits - 1.0)[1]
    return exponents


def _candidates(twister: Twister, count: int, pieces: int) -> Integers:
    """Random bits, each value joined from the top 16 bits of ``pieces`` words."""
    halves = twister.words(count * pieces) >> 16
    joined = halves[::pieces]
    for piece in range(1, pieces):
        joined = joined << 16 | halves[piece::pieces]
    return joined


def _accept(candidates: Integers, masks: Integers, limits: Integers, out: Integers) -> int:
    """Fill ``out`` with the candidates that fit their limits, and say how many did."""
    filled = 0
    for candidate in candidates:
        value = candidate & masks[filled]
        if value < limits[filled]:
            out[filled] = value
            filled += 1
    return filled


def _by_rounding(twister: Twister, limits: Integers) -> Integers:
    """The rule of R before 3.6. Limits must not rise past 2^31 once they are below it."""
    wide = int(np.count_nonzero(limits > _LARGEST_INTEGER))
    pairs = twister.uniforms(2 * wide)
    fine = (np.floor(2.0**25 * pairs[::2]) + pairs[1::2]) / 2.0**25
    uniforms: Vector = np.concatenate([fine, twister.uniforms(len(limits) - wide)])
    return (limits * uniforms).astype(np.int64)


def below_each(twister: Twister, limits: Integers, rounding: bool) -> Integers:
    """One uniform integer below each of ``limits``."""
    if rounding or not len(limits):
        return _by_rounding(twister, limits)
    bits = _bits_for(limits)
    masks = (np.int64(1) << bits) - 1
    pieces = (bits >> 4) + 1
    out = np.empty_like(limits)
    accept = runner(_accept, _STEP_COST * len(limits))
    edges = [0, *(np.flatnonzero(pieces[1:] != pieces[:-1]) + 1).tolist(), len(limits)]
    for filled, end in itertools.pairwise(edges):
        # Every open place uses at least one candidate, so this never draws too many.
        while filled < end:
            candidates = _candidates(twister, end - filled, int(pieces[filled]))
            filled += accept(candidates, masks[filled:], limits[filled:], out[filled:])
    return out


def with_replacement(twister: Twister, n: int, size: int, rounding: bool) -> Integers:
    """``size`` positions below ``n``."""
    if rounding:
        return _by_rounding(twister, np.full(size, n))
    bits = (n - 1).bit_length()
    out = np.empty(size, dtype=np.int64)
    filled = 0
    while filled < size:
        values = _candidates(twister, size - filled, bits // 16 + 1) & ((1 << bits) - 1)
        fitting = values[values < n]
        out[filled : filled + len(fitting)] = fitting
        filled += len(fitting)
    return out


def _take_from_pool(picks: Integers, pool: Integers) -> None:
    """Replace each pick by the item there, and fill its place with the pool's last item."""
    last = len(pool) - 1
    for i, pick in enumerate(picks):
        picks[i] = pool[pick]
        pool[pick] = pool[last - i]


def without_replacement(twister: Twister, n: int, size: int, rounding: bool) -> Integers:
    """``size`` distinct positions below ``n``, by a partial shuffle."""
    picks = below_each(twister, np.arange(n, n - size, -1), rounding)
    if size > 1:
        runner(_take_from_pool, _STEP_COST * size)(picks, np.arange(n))
    return picks


def distinct_by_redrawing(twister: Twister, n: int, size: int, rounding: bool) -> Integers:
    """``size`` distinct positions below a vast ``n``, by drawing again after a repeat."""
    seen: dict[int, None] = {}
    while len(seen) < size:
        more = with_replacement(twister, n, size - len(seen), rounding)
        seen.update(dict.fromkeys(more.tolist()))
    return np.fromiter(seen, dtype=np.int64, count=size)


def _short_shuffle_picks(twister: Twister, n: int, count: int) -> Integers:
    """What ``below_each`` gives for ``count`` runs of the limits n, ..., 1, quick without numba.

    Only a candidate's low byte matters, so a table gives the step of the shuffle that follows it.
    """
    limits = np.arange(n, 0, -1)
    masks = (np.int64(1) << _bits_for(limits)) - 1
    fits = (np.arange(_BYTE_VALUES) & masks[:, None]) < limits[:, None]
    next_step = [row.tobytes() for row in ((np.arange(n)[:, None] + fits) % n).astype(np.uint8)]
    picks = np.empty(n * count, dtype=np.int64)
    filled = 0
    while filled < len(picks):
        candidates = _candidates(twister, len(picks) - filled, 1).astype(np.uint8)
        step = filled % n
        walk = bytes([step]) + bytes([step := next_step[step][c] for c in candidates.tobytes()])
        steps = np.frombuffer(walk, dtype=np.uint8)
        accepted = np.flatnonzero(steps[1:] != steps[:-1])
        picks[filled : filled + len(accepted)] = candidates[accepted]
        filled += len(accepted)
    return (picks.reshape(count, n) & masks).ravel()


def permutations(twister: Twister, n: int, count: int, rounding: bool) -> Integers:
    """``count`` successive shuffles of ``n`` positions, one to a column."""
    by_table = 1 < n <= _BYTE_VALUES and not rounding
    if by_table and not compiled_if_worthwhile(_accept, _STEP_COST * n * count):
        picks = _short_shuffle_picks(twister, n, count)
    else:
        picks = below_each(twister, np.tile(np.arange(n, 0, -1), count), rounding)
    places = picks.reshape(count, n).T * count + np.arange(count)
    pools = np.repeat(np.arange(n), count)
    shuffles = np.empty((n, count), dtype=np.int64)
    for step, pool_ends in enumerate(pools.reshape(n, count)[::-1]):
        shuffles[step] = pools[places[step]]
        pools[places[step]] = pool_ends
    return shuffles
