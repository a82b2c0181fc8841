"""Sampling 0-based positions with unequal probabilities."""

import numpy as np

from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.rng.compiling import runner
from pystatmod.rng.samplers.equal_chances import Integers
from pystatmod.rng.twister import Source, Twister, uniform

# With more items than this that are not negligible, R changes to the alias method.
_MOST_FOR_INVERSION = 200


def _heapsort(keys: Vector, order: Integers) -> None:
    """Arrange ``order`` by falling key, through a heap with the smallest key on top."""
    n = len(order)
    for step in range(n // 2 + n - 1, 0, -1):
        if step >= n:  # building the heap
            parent, end = step - n, n
            item = order[parent]
        else:  # moving its top behind it
            parent, end = 0, step
            item = order[end]
            order[end] = order[0]
        child = 2 * parent + 1
        while child < end:
            if child + 1 < end and keys[order[child + 1]] < keys[order[child]]:
                child += 1
            if keys[item] <= keys[order[child]]:
                break
            order[parent] = order[child]
            parent, child = child, 2 * child + 1
        order[parent] = item


def _falling_order(prob: Vector) -> Integers:
    """Positions by falling probability, with ties where R's heapsort leaves them."""
    order = np.argsort(-prob)
    if (np.diff(prob[order]) == 0).any():
        order = np.arange(len(prob))
        runner(_heapsort, len(prob))(prob, order)
    return order


def _pair_up(shares: Vector, queue: Integers, donor: int, aliases: Integers) -> None:
    """Top up each short column from the first long one; a spent donor is short in its turn."""
    for place in range(len(queue) - 1):
        if donor == len(queue):
            break
        aliases[queue[place]] = queue[donor]
        shares[queue[donor]] += shares[queue[place]] - 1.0
        if shares[queue[donor]] < 1.0:
            donor += 1


def _throw_darts(source: Source, n: int, bits: int, columns: Integers, spots: Vector) -> None:
    """Pick a column by rejection and then a height within it, time after time."""
    for i in range(len(columns)):
        column = n
        while column >= n:
            column = 0
            for _ in range(bits // 16 + 1):
                column = column << 16 | int(65536.0 * uniform(source))
            column &= (1 << bits) - 1
        columns[i] = column
        spots[i] = column + uniform(source)


def _by_alias(twister: Twister, prob: Vector, size: int, rounding: bool) -> Integers:
    """Walker's (1977) alias method."""
    n = len(prob)
    shares = prob * n
    short = np.flatnonzero(shares < 1.0)
    aliases = np.arange(n)
    if len(short):
        queue = np.concatenate([short, np.flatnonzero(shares >= 1.0)[::-1]])
        runner(_pair_up, n / 10)(shares, queue, len(short), aliases)
    if rounding:
        spots = twister.uniforms(size) * n
        columns = spots.astype(np.int64)
    else:
        columns, spots = np.empty(size, dtype=np.int64), np.empty(size)
        runner(_throw_darts, size)(twister.source, n, (n - 1).bit_length(), columns, spots)
    return np.where(spots < shares[columns] + columns, columns, aliases[columns])


def with_replacement(twister: Twister, prob: Vector, size: int, rounding: bool) -> Integers:
    """``size`` positions drawn with the probabilities ``prob``, which sum to 1."""
    if np.count_nonzero(len(prob) * prob > 0.1) > _MOST_FOR_INVERSION:
        return _by_alias(twister, prob, size, rounding)
    order = _falling_order(prob)
    return order[np.cumsum(prob[order[:-1]]).searchsorted(twister.uniforms(size))]


def without_replacement(twister: Twister, prob: Vector, size: int) -> Integers:
    """``size`` distinct positions, each drawn in proportion to ``prob`` among those left."""
    order = _falling_order(prob)
    masses = prob[order]
    cumulative = masses.cumsum()
    rounding_error = 4 * EPSILON * len(prob)
    mass_left = 1.0
    taken = np.zeros(len(prob), dtype=bool)
    places = np.empty(size, dtype=np.int64)
    for i, u in enumerate(twister.uniforms(size).tolist()):
        target = mass_left * u
        place, limit = cumulative.searchsorted((target - rounding_error, target + rounding_error))
        if place != limit or place == len(prob):
            # Too close to call: add up afresh over the items left, as R does for every draw.
            left = np.flatnonzero(~taken)
            place = left[masses[left[:-1]].cumsum().searchsorted(target)]
        places[i], taken[place] = place, True
        mass_left -= masses[place]
        cumulative[place:] -= masses[place]
    return order[places]
