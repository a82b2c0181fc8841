"""The maximum of a profile likelihood and its interval: read off a spline as in R, or exactly."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.inference.cubic_spline import spline_through

_CURVE_POINTS = 50
_INVERSE_REACH = 5
_POWER_TOLERANCE = 1e-6


class Peak(NamedTuple):
    """A limit is nan if the profile does not fall far enough among the powers tried."""

    power: float
    height: float
    low: float = math.nan
    high: float = math.nan


def _spline(x: Vector, y: Vector, at: Vector) -> Vector:
    knots, first = np.unique(x, return_index=True)
    return spline_through(knots, y[first], at) if len(knots) > 1 else np.full(len(at), y[0])


def smoothed(powers: Vector, heights: Vector) -> tuple[Vector, Vector]:
    known = np.isfinite(heights)
    grid = np.linspace(powers[known].min(), powers[known].max(), _CURVE_POINTS)
    return grid, _spline(powers[known], heights[known], grid)


def highest_point(powers: Vector, heights: Vector) -> Peak:
    best = np.nanargmax(heights)
    return Peak(float(powers[best]), float(heights[best]))


def with_spline_limits(peak: Peak, x: Vector, y: Vector, drop: float) -> Peak:
    """R's limits, from a spline of the power on the height around each crossing of the curve."""
    cut = np.array([peak.height - drop])

    def crossing(places: Vector) -> float:
        if not len(places):
            return math.nan
        near = np.abs(np.arange(len(x)) - places[0]) <= _INVERSE_REACH
        return float(_spline(y[near], x[near], cut)[0])

    left, right = (np.flatnonzero((y < cut) & side) for side in (x < peak.power, x > peak.power))
    return peak._replace(low=crossing(left[::-1]), high=crossing(right))  # type: ignore[arg-type]


def exact_peak(height: Callable[[float], float], powers: Vector, drop: float) -> Peak:
    """The maximum between the neighbours of the best of ``powers``, and its limits as roots."""
    from scipy.optimize import brentq, fminbound

    powers = np.unique(powers)
    heights = np.array([height(power) for power in powers.tolist()])
    peak = highest_point(powers, heights)
    # No distribution lies between the normal and power 1.
    usable = np.isfinite(heights) & (powers > 1)
    powers, heights = powers[usable], heights[usable]
    if peak.power == 0 or len(powers) < 2:
        return peak
    best = int(heights.argmax())
    around = powers[max(best - 1, 0)], powers[min(best + 1, len(powers) - 1)]
    inner = float(fminbound(lambda power: -height(float(power)), *around, xtol=_POWER_TOLERANCE))
    if height(inner) > peak.height:
        peak = Peak(inner, height(inner))

    def limit(beyond: Vector) -> float:
        def excess(power: float) -> float:
            return math.sqrt(max(peak.height - height(power), 0)) - math.sqrt(drop)

        if not len(beyond):
            return math.nan
        return float(brentq(excess, peak.power, beyond[0], xtol=_POWER_TOLERANCE, disp=False))

    low = heights < peak.height - drop
    return peak._replace(
        low=limit(powers[low & (powers < peak.power)][::-1]),
        high=limit(powers[low & (powers > peak.power)]),
    )
