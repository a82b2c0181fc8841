"""Binomial variates by algorithm BTPE of Kachitvichyanukul and Schmeiser (1988)."""

import bisect
import functools
import math

from scipy.special import betainc, ndtri

from pystatmod.rbase.conditions import RDefectWarning, warn
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.compiling import compilable
from pystatmod.rng.filling import draw_each, spread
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
def _stirling_remainder(x: float) -> float:
    square = x * x
    series = 13860.0 - (462.0 - (132.0 - (99.0 - 140.0 / square) / square) / square) / square
    return series / x / 166320.0


@compilable
def _log_mass_ratio(count: int, mode: int, size: int, p: float) -> float:
    """log(P(count) / P(mode)). As in the paper and in R, all four remainders are added."""
    successes, failures = count + 1.0, size - count + 1.0
    modal_successes, modal_failures = mode + 1.0, size - mode + 1.0
    return (
        (mode + 0.5) * math.log(modal_successes / successes)
        + (size - mode + 0.5) * math.log(modal_failures / failures)
        + (count - mode) * math.log(failures * p / (successes * (1.0 - p)))
        + _stirling_remainder(modal_successes)
        + _stirling_remainder(modal_failures)
        + _stirling_remainder(successes)
        + _stirling_remainder(failures)
    )


@compilable
def _under_mass(height: float, count: int, mode: int, size: int, p: float, wrap: bool) -> bool:
    """Whether ``height`` is at most P(count) / P(mode)."""
    variance = size * p * (1.0 - p)
    distance = abs(count - mode)
    if distance <= 20 or distance >= variance / 2.0 - 1.0:
        odds = p / (1.0 - p)
        growth = 1.0
        for k in range(min(count, mode) + 1, max(count, mode) + 1):
            growth *= odds * (size + 1) / k - odds
        return height <= growth if count >= mode else height * growth <= 1.0
    log_height = math.log(height)
    square = distance * distance
    normal = ((2**31 - square) % 2**32 - 2**31 if wrap else -square) / (2.0 * variance)
    cubic = distance * (distance / 3.0 + 0.625) + 0.1666666666666
    margin = distance / variance * (cubic / variance + 0.5)
    if abs(log_height - normal) > margin:
        return log_height < normal
    return log_height <= _log_mass_ratio(count, mode, size, p)


@compilable
def _by_rejection(source: Source, size: int, p: float, wrap: bool) -> int:
    """The hat is a triangle, parallelograms above its sides, and two exponential tails."""
    q = 1.0 - p
    peak = size * p + p
    mode = int(peak)
    centre = mode + 0.5
    radius = int(2.195 * math.sqrt(size * p * q) - 4.6 * q) + 0.5
    left, right = centre - radius, centre + radius
    rim = 0.134 + 20.5 / (15.3 + mode)
    left_slope, right_slope = (peak - left) / (peak - left * p), (right - peak) / (right * q)
    left_rate = left_slope * (1.0 + 0.5 * left_slope)
    right_rate = right_slope * (1.0 + 0.5 * right_slope)
    body_area = radius * (1.0 + rim + rim)
    area_with_left_tail = body_area + rim / left_rate
    total_area = area_with_left_tail + rim / right_rate
    while True:
        area = uniform(source) * total_area
        v = uniform(source)
        if area <= radius:
            return int(centre - radius * v + area)
        if area <= body_area:
            x = left + (area - radius) / rim
            height = v * rim + 1.0 - abs(centre - x) / radius
        elif area <= area_with_left_tail:
            x = left + math.log(v) / left_rate
            height = v * (area - body_area) * left_rate
        else:
            x = right - math.log(v) / right_rate
            height = v * (area - area_with_left_tail) * right_rate
        count = int(x)
        possible = 0 <= count <= size and 0.0 < height <= 1.0
        if possible and _under_mass(height, count, mode, size, p, wrap):
            return count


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
        count = _by_rejection(source, int(size), rarer, wrap)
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
            warn(
                "R's rbinom gives too many outlying counts when the variance is this large: "
                "R's draws are returned. Use compat=False for binomial ones",
                RDefectWarning,
            )
    if (sizes >= _HUGE_SIZE).any():
        return draw_each(twister, _OF_ANY_SIZE[compat], count, sizes, probs, may_compile=False)
    return draw_each(twister, _as_in_r if compat else _without_overflow, count, sizes, probs)
