"""Binomial variates by rejection: algorithm BTPE of Kachitvichyanukul and Schmeiser (1988).

A point is thrown uniformly under a hat that covers the histogram of P(count) / P(mode). If it
also falls under the histogram, its bar is the variate. The constants are the paper's.
"""

import math
from typing import NamedTuple, TypeAlias

from pystatmod.rng.compiling import compilable
from pystatmod.rng.twister import Source, uniform

# An exponential tail of the hat: where it begins, and the slope of its logarithm.
_HatTail: TypeAlias = tuple[float, float]

# Up to this distance from the mode, multiplying out the probability is quicker than bounding it.
_LONGEST_PRODUCT = 20


class _BinomialHat(NamedTuple):
    """A triangle of height 1 inside the histogram, a band on top of its sides, and two tails."""

    mode: int
    half_width: float
    band_height: float
    lower: _HatTail
    upper: _HatTail


@compilable
def _decay_rate(relative_drop: float) -> float:
    """-log(1 - relative_drop) to second order, which errs towards a higher tail."""
    return relative_drop * (1.0 + 0.5 * relative_drop)


@compilable
def _hat_over(size: int, p: float) -> _BinomialHat:
    # Neighbouring bars are equally high at this point.
    summit = size * p + p
    mode = int(summit)
    reach = int(2.195 * math.sqrt(size * p * (1.0 - p)) - 4.6 * (1.0 - p))
    start, end = float(mode - reach), float(mode + reach + 1)
    return _BinomialHat(
        mode,
        reach + 0.5,
        0.134 + 20.5 / (15.3 + mode),
        (start, _decay_rate((summit - start) / (summit - start * p))),
        (end, -_decay_rate((end - summit) / (end * (1.0 - p)))),
    )


@compilable
def _point_in_tail(tail: _HatTail, area: float, v: float) -> tuple[float, float]:
    """``v`` sets the distance along the tail, and ``area`` the share of the hat's height there."""
    edge, slope = tail
    return edge + math.log(v) / slope, v * area * abs(slope)


@compilable
def _point_under(hat: _BinomialHat, u: float, v: float) -> tuple[float, float, bool]:
    """The place and height that two uniforms stand for, and whether that is in the triangle.

    ``u`` runs through the areas of the triangle, the band, the lower and the upper tail.
    """
    mode, half_width, band_height, lower, upper = hat
    to_lower = half_width * (1.0 + band_height + band_height)
    to_upper = to_lower + band_height / lower[1]
    area = u * (to_upper - band_height / upper[1])
    if area > to_lower:
        tail, passed = (upper, to_upper) if area > to_upper else (lower, to_lower)
        x, height = _point_in_tail(tail, area - passed, v)
        return x, height, False
    if area > half_width:
        x = lower[0] + (area - half_width) / band_height
        return x, v * band_height + 1.0 - abs(mode + 0.5 - x) / half_width, False
    # The difference of two uniforms is triangular.
    return mode + 0.5 - half_width * v + area, 0.0, True


@compilable
def _mass_ratio(low: int, high: int, size: int, p: float) -> float:
    """P(high) / P(low), as the product of the ratios of neighbours."""
    odds, ratio = p / (1.0 - p), 1.0
    for k in range(low + 1, high + 1):
        ratio *= odds * (size + 1) / k - odds
    return ratio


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
def _normal_approximation(distance: int, variance: float, wrap: bool) -> tuple[float, float]:
    """The log mass ratio at this distance from the mode, and a bound on its error.

    With ``wrap``, the square of the distance overflows 32 bits as it does in R.
    """
    minus_square = -distance * distance
    if wrap:
        minus_square = (minus_square + 2**31) % 2**32 - 2**31
    quadratic = distance * (distance / 3.0 + 0.625) + 0.1666666666666
    return minus_square / (2.0 * variance), distance / variance * (quadratic / variance + 0.5)


@compilable
def _is_under_bar(height: float, count: int, mode: int, size: int, p: float, wrap: bool) -> bool:
    """Whether ``height`` is at most P(count) / P(mode)."""
    distance, variance = abs(count - mode), size * p * (1.0 - p)
    if _LONGEST_PRODUCT < distance < variance / 2.0 - 1.0:
        level = math.log(height)
        bar, error = _normal_approximation(distance, variance, wrap)
        if abs(level - bar) <= error:
            bar = _log_mass_ratio(count, mode, size, p)
        return level <= bar
    if count < mode:
        return height * _mass_ratio(count, mode, size, p) <= 1.0
    return height <= _mass_ratio(mode, count, size, p)


@compilable
def by_rejection(source: Source, size: int, p: float, wrap: bool) -> int:
    """One variate, for ``p`` up to a half and a mean of at least 30."""
    hat = _hat_over(size, p)
    while True:
        x, height, in_triangle = _point_under(hat, uniform(source), uniform(source))
        count = int(x)
        in_range = 0 <= count <= size and 0.0 < height <= 1.0
        if in_triangle or (in_range and _is_under_bar(height, count, hat.mode, size, p, wrap)):
            return count
