"""Binomial variates by inversion for small means and huge sizes, and otherwise by rejection."""

import bisect
import functools
import math

from scipy.special import betainc, ndtri

from pystatmod.rbase.conditions import warn_defect
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.compiling import compilable
from pystatmod.rng.filling import draw_each, spread
from pystatmod.rng.samplers.btpe import by_rejection
from pystatmod.rng.twister import Source, Twister, uniform

_HUGE_SIZE = 2.0**31 - 1
# R squares a candidate's distance from the mode in 32 bits, which wrap beyond 46340. Below
# this variance, that spoils fewer than one draw in ten million.
_OVERFLOWING_VARIANCE = 3e7
# Past this standard deviation, a skewness correction places a quantile to 1e-5 of a count, and
# the incomplete beta function of SciPy before 1.17 does not.
_NEARLY_NORMAL = 1e5


@compilable
def _whole_power(base: float, exponent: int) -> float:
    """Repeated squaring, whose rounding differs from that of ``pow`` for large exponents."""
    power = 1.0
    while exponent:
        if exponent & 1:
            power *= base
        base *= base
        exponent >>= 1
    return power


@compilable
def _by_inversion(source: Source, size: int, p: float) -> int:
    odds = p / (1.0 - p)
    scaled_odds = odds * (size + 1)
    mass_at_zero = _whole_power(1.0 - p, size)
    while True:
        rest = uniform(source)
        mass = mass_at_zero
        for count in range(112):
            if rest < mass:
                return count
            rest -= mass
            mass *= scaled_odds / (count + 1) - odds


@compilable
def _is_valid(size: float, prob: float) -> bool:
    return 0.0 <= size < math.inf and size % 1.0 == 0.0 and 0.0 <= prob <= 1.0


@compilable
def _binomial(source: Source, size: float, prob: float, wrap: bool) -> float:
    if not _is_valid(size, prob):
        return math.nan
    if size == 0.0 or prob == 0.0 or prob == 1.0:
        return size * prob
    rarer = min(prob, 1.0 - prob)
    if size * rarer < 30.0:
        count = _by_inversion(source, int(size), rarer)
    else:
        count = by_rejection(source, int(size), rarer, wrap)
    return size - count if prob > 0.5 else float(count)


@compilable
def _as_in_r(source: Source, size: float, prob: float) -> float:
    return _binomial(source, size, prob, True)


@compilable
def _without_overflow(source: Source, size: float, prob: float) -> float:
    return _binomial(source, size, prob, False)


def _of_any_size(wrap: bool, source: Source, size: float, prob: float) -> float:
    """Huge sizes invert the upper tail, which numba cannot compile."""
    if not (size >= _HUGE_SIZE and _is_valid(size, prob) and 0.0 < prob < 1.0):
        return _binomial(source, size, prob, wrap)
    u = uniform(source)
    deviation = math.sqrt(size * prob * (1.0 - prob))
    if deviation > _NEARLY_NORMAL:
        z = -float(ndtri(u))
        return float(
            math.ceil(size * prob + deviation * z + (1 - 2 * prob) * (z * z - 1) / 6 - 0.5)
        )
    # Every count that a uniform can reach lies in this window, cut into at most 2^52 steps.
    reach = 10.0 * deviation + 30.0
    first, last = int(max(size * prob - reach, 0.0)), int(min(size * prob + reach, size))
    counts = range(first, last, 1 + ((last - first) >> 52))
    passed = bisect.bisect_left(counts, -u, key=lambda k: -float(betainc(k + 1.0, size - k, prob)))
    return float(first + passed * counts.step)


_OF_ANY_SIZE = {wrap: functools.partial(_of_any_size, wrap) for wrap in (False, True)}


def binomials(twister: Twister, count: int, sizes: Vector, probs: Vector, compat: bool) -> Vector:
    """``count`` variates, with R's overflow if ``compat``."""
    if compat and (sizes > 4 * _OVERFLOWING_VARIANCE).any():
        size, prob = spread(count, sizes), spread(count, probs)
        if ((size < _HUGE_SIZE) & (size * prob * (1 - prob) > _OVERFLOWING_VARIANCE)).any():
            warn_defect(
                "rbinom-overflow",
                "rbinom",
                "these are R's draws, which have too many outlying counts when "
                "the variance is this large",
                "compat=False gives binomial ones",
            )
    if (sizes >= _HUGE_SIZE).any():
        return draw_each(twister, _OF_ANY_SIZE[compat], count, sizes, probs, may_compile=False)
    return draw_each(twister, _as_in_r if compat else _without_overflow, count, sizes, probs)
