"""Quantiles of the inverse Gaussian on bare arrays, for probabilities strictly inside (0, 1)."""

import math

import numpy as np
from scipy import special

from pystatmod.distributions.tails.invgauss import (
    LARGEST,
    ROOT_PI,
    direct_tail,
    locate,
    log_density,
)
from pystatmod.rbase.conditions import ConvergenceWarning, warn
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector
from pystatmod.rbase.values.quantile import sample_quantiles

_LOG_2 = math.log(2)
_SMALLEST = 5e-324
_MOST_STEPS = 60
# Halley's method cubes the error, so no step is needed after one this small.
_LAST_MISS = 1e-5


def _outer_bound(log_tail: Vector, upper: Mask, mean: Vector, dispersion: Vector) -> Vector:
    """A value at least as far out in the tail as the quantile, and near it."""
    # The upper tail is at most that of the normal score, and the lower at most twice that.
    size = -special.ndtri_exp(log_tail - _LOG_2 * ~upper) * math.sqrt(0.5)
    root_ch = math.sqrt(0.5) / np.sqrt(dispersion) / np.sqrt(mean)
    larger = 0.5 * (np.hypot(size, 2 * root_ch) + size)
    # The upper tail is also at most erf(h), which is below 2 h / sqrt(pi).
    smaller = np.fmax(root_ch * (root_ch / larger), 0.5 * ROOT_PI * np.exp(log_tail))
    root = math.sqrt(0.5) / np.sqrt(dispersion) / np.where(upper, smaller, larger)
    # Allow for rounding, which matters when the distribution spans only a few floats.
    margin = 1 + 8 * EPSILON * (2.0 * upper - 1.0)
    return np.clip(root * root * margin, _SMALLEST, LARGEST)


def quantiles(log_p: Vector, upper_tail: bool, mean: Vector, dispersion: Vector) -> Vector:
    """Halley's method on the log of the smaller tail, which is concave in log(q)."""
    flipped = log_p > -_LOG_2
    upper = flipped != upper_tail
    target = np.where(flipped, np.log(-np.expm1(log_p)), log_p)
    result = q = _outer_bound(target, upper, mean, dispersion)
    places = np.arange(len(q))
    for _ in range(_MOST_STEPS):
        point = locate(q, mean, dispersion)
        tail = direct_tail(point)
        log_tail = tail.log_probability(upper)
        scaled_tail = np.where(
            tail.is_upper == upper, tail.factor, np.exp(log_tail - tail.exponent)
        )
        slope = (1.0 - 2.0 * upper) * point.h / (ROOT_PI * scaled_tail)
        miss = target - log_tail
        newton = miss / slope
        bend = -0.5 - point.score * (point.c + point.h) - slope
        step = newton / np.clip(1.0 + 0.5 * newton * bend, 0.5, 2.0)
        step[~np.isfinite(step)] = 0.0  # floats cannot come any closer
        result[places] = q = q * np.exp(step)
        resolution = 4 * EPSILON + 2 * _SMALLEST / q
        going = np.flatnonzero((np.abs(miss) > _LAST_MISS) & (np.abs(step) > resolution))
        if not len(going):
            return result
        if len(going) < len(q):
            places, q, target, upper = places[going], q[going], target[going], upper[going]
            mean, dispersion = mean[going], dispersion[going]
    warn("max iterations exceeded: some quantiles are not accurate", ConvergenceWarning)
    return result


def _show(label: str, values: Vector) -> None:
    print(label, " ".join(map(format_number, values)), "")


def _show_values(name: str, values: Vector, brief: bool) -> None:
    if brief:
        _show(f"quantile({name}) ", sample_quantiles(values))
    else:
        _show(f"{name} ", values)


def _show_iteration(number: int, going: Mask, x: Vector, change: Vector, brief: bool) -> None:
    print("Iter=", number, "Still converging=", np.count_nonzero(going), "")
    _show_values("x", x, brief)
    if brief:
        _show("Max dx ", np.abs(change).max(initial=0.0, keepdims=True))
    else:
        _show("dx ", change)


def _tail_start(mode: Vector, log_p: Vector, upper_tail: bool, dispersion: Vector) -> Vector:
    """The mode, or for tail probabilities below 1e-5 a point between it and the quantile."""
    extreme, nearly_one = log_p < -11.51, log_p > -1e-5
    left, right = (nearly_one, extreme) if upper_tail else (extreme, nearly_one)
    beyond = np.exp(log_p) if upper_tail else -np.expm1(log_p)
    from_gamma = special.gammainccinv(1 / dispersion, beyond) * dispersion
    from_chi_square = 1 / dispersion / special.ndtri_exp(log_p) ** 2
    start = np.where(right & np.isfinite(from_gamma), np.maximum(mode, from_gamma), mode)
    return np.where(left, np.minimum(mode, from_chi_square), start)


def newton_from_mode(
    log_p: Vector, upper_tail: bool, dispersion: Vector, maxit: float, tol: float, trace: bool
) -> tuple[Vector, Mask]:
    """The monotonic iteration of Giner and Smyth (2016), for mean 1.

    Returns the last iterates, and which of them were still moving.
    """
    skew = 1.5 * dispersion
    mode = 1 / (np.hypot(1.0, skew) + skew)
    brief = len(mode) >= 6
    if trace:
        _show_values("mode", mode, brief)
    x = _tail_start(mode, log_p, upper_tail, dispersion)
    going = np.ones(len(x), dtype=bool)
    direction = np.zeros(len(x))
    number = 0
    while number == 0 or (going.any() and number <= maxit):
        at = x[going], np.ones(1), dispersion[going]
        log_tail = direct_tail(locate(*at)).log_probability(upper_tail)
        change = np.expm1(log_p[going] - log_tail) * np.exp(log_tail - log_density(*at))
        # In exact arithmetic the steps never turn back, so one that does is rounding error.
        change[~np.isfinite(change) | (change * direction[going] < 0)] = 0.0
        direction[going] = np.sign(change)
        x[going] += -change if upper_tail else change
        going[going] = np.abs(change) > tol * (np.maximum(x[going], 1.0) if number else 1.0)
        if trace:
            _show_iteration(number, going, x, change, brief)
        number += 1
    return x, going
