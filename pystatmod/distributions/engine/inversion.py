"""Quantiles, from a guess and the tails that the p function gives."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pystatmod.distributions.engine.law import Law, Parameters, pick
from pystatmod.rbase.values.arrays import Mask, Vector

_EPS, _TINY = np.finfo(float).eps, np.finfo(float).tiny
# R's allowance for rounding in a probability that a count reaches exactly.
_FUZZ, _LOG_FUZZ = 8 * _EPS, 2 * _EPS
_NEWTON_STEPS = 3
_LARGEST_COUNT = 2**62

Integers = NDArray[np.int64]
# Whether the quantiles at these positions lie at or below these candidates.
Reaches = Callable[[Integers, NDArray[np.intp]], Mask]


def _first_reaching(reaches: Reaches, below: Integers, above: Integers) -> Integers:
    """By bisection, the least integer after ``below`` that reaches, given that ``above`` does."""
    while len(open_ := np.flatnonzero(below + 1 < above)):
        low, high = below[open_], above[open_]
        middle = (low >> 1) + (high >> 1) + (low & high & 1)
        reached = reaches(middle, open_)
        above[open_[reached]], below[open_[~reached]] = middle[reached], middle[~reached]
    return above


def _rank(x: Vector) -> Integers:
    """Each double's place in the order of all doubles, so that 64 halvings find any of them."""
    return np.where(x < 0, -1, 1) * np.abs(x).view(np.int64)


def _of_rank(rank: Integers) -> Vector:
    return np.copysign(np.abs(rank).view(np.float64), rank)


def _ends(law: Law, theta: Parameters, count: int) -> list[Vector]:
    return [np.broadcast_to(end, count) for end in law.support(theta)]


def _bisected(law: Law, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
    def reaches(ranks: Integers, at: NDArray[np.intp]) -> Mask:
        logs = law.log_small_tail(_of_rank(ranks), pick(theta, at), upper)
        return logs <= log_p[at] if upper else logs >= log_p[at]

    lowest, highest = map(_rank, _ends(law, theta, len(log_p)))
    found = _first_reaching(reaches, lowest.copy(), highest)
    # The first double in the support stands for any quantile that underflows or overflows, and so
    # does the first whose tail does not underflow, since dividing by a scale can give 0.
    before = law.log_small_tail(_of_rank(found - 1), theta, False)
    is_lost = (np.abs(_of_rank(found)) < _TINY) & (lowest == 0) & (before == -np.inf)
    return _of_rank(np.where((found == lowest + 1) | is_lost, lowest, found))


def _continuous(law: Law, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
    x = np.array(law.guess(p, log_p, theta, upper))
    if law.guess_is_exact:
        return x
    lowest, highest = _ends(law, theta, len(p))
    unsure = np.ones(len(p), dtype=bool)
    for _ in range(_NEWTON_STEPS):
        at = np.flatnonzero(unsure & (x > lowest) & (x < highest))
        if not len(at):
            break
        logs = law.log_small_tail(x[at], pick(theta, at), upper)
        miss = logs - log_p[at]
        step = miss * np.exp(logs - law.log_density(x[at], pick(theta, at)))
        # Within the rounding of the tail itself, a step would only add noise.
        is_right = np.abs(miss) <= 4 * _EPS * np.abs(logs)
        x[at] += np.where(is_right, 0.0, step if upper else -step)
        unsure[at] = ~(is_right | ((np.abs(miss) < 1e-8) & (np.abs(step) < 1e-8 * np.abs(x[at]))))
    if unsure.any():
        x[unsure] = _bisected(law, log_p[unsure], pick(theta, unsure), upper)
    return x


def _from_smaller_tail(
    solve: Callable[[Vector, Vector, Parameters, bool], Vector],
    given: Vector,
    theta: Parameters,
    upper: bool,
    logged: bool,
) -> Vector:
    p, log_p = (np.exp(given), given) if logged else (given, np.log(given))
    x, large = np.empty(len(p)), p > 0.5
    if not large.all():
        x[~large] = solve(p[~large], log_p[~large], pick(theta, ~large), upper)
    if large.any():
        rest = -np.expm1(log_p[large]) if logged else 1 - p[large]
        x[large] = solve(rest, np.log(rest), pick(theta, large), not upper)
    return x


def _discrete(law: Law, given: Vector, theta: Parameters, upper: bool, logged: bool) -> Vector:
    if logged:
        target, tail = given * (1 - _LOG_FUZZ if upper else 1 + _LOG_FUZZ), law.log_tail
    else:
        target, tail = given * (1 + _FUZZ if upper else 1 - _FUZZ), law.tail
        target = np.where(target < 1, target, given)
    top = np.minimum(_ends(law, theta, len(given))[1], _LARGEST_COUNT).astype(np.int64)

    def reaches(counts: Integers, at: NDArray[np.intp]) -> Mask:
        reached = counts >= top[at]
        inside = (counts >= 0) & ~reached
        found = tail(counts[inside].astype(float), pick(theta, at[inside]), upper)
        reached[inside] = found <= target[at[inside]] if upper else found >= target[at[inside]]
        return reached

    guess = np.nan_to_num(_from_smaller_tail(law.guess, given, theta, upper, logged))
    above = np.clip(np.rint(guess), 0, top).astype(np.int64)
    below = above - 1
    # Move a bracket from the guess towards the quantile, in strides that double.
    for end, other, direction in ((above, below, 1), (below, above, -1)):
        at, stride = np.arange(len(given)), 1
        while len(at := at[reaches(end[at], at) == (direction < 0)]):
            other[at] = end[at]
            end[at] += direction * np.minimum(
                stride, top[at] - end[at] if direction > 0 else stride
            )
            stride = min(2 * stride, _LARGEST_COUNT)
    counts = _first_reaching(reaches, below, above)
    return np.where(counts < _LARGEST_COUNT, counts, guess)


def inner_quantiles(law: Law, p: Vector, theta: Parameters, upper: bool, logged: bool) -> Vector:
    """The quantiles of probabilities strictly between 0 and 1, given as logs if ``logged``."""
    if law.is_discrete:
        return _discrete(law, p, theta, upper, logged)
    return _from_smaller_tail(lambda *tail: _continuous(law, *tail), p, theta, upper, logged)
