"""The best power, and whether R's way of finding it has gone materially wrong."""

import math

import numpy as np

from pystatmod.rbase.conditions import warn, warn_defect
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.irls import Settings
from pystatmod.tweedie_tools.profile.grid import (
    GridPass,
)
from pystatmod.tweedie_tools.profile.likelihood import ProfileLikelihood
from pystatmod.tweedie_tools.profile.peaks import (
    Peak,
    exact_peak,
    highest_point,
    smoothed,
    with_spline_limits,
)

# R's answer is materially off beyond this share of the interval's width, or of the dispersion.
_POWER_SLACK, _DISPERSION_SLACK = 0.125, 0.02


def _peak_as_in_r(powers: Vector, heights: Vector, drop: float, name: str) -> Peak:
    curve = smoothed(powers, heights)
    peak = highest_point(*curve)
    if 0 < peak.power <= 1:
        peak = highest_point(powers, heights)
        print(
            f"MLE of {name} is between 0 and 1, which is impossible. Instead, the MLE of {name} "
            f"has been set to {format_number(peak.power)} . Please check your data and the call to "
            "tweedie.profile()."
        )
    return with_spline_limits(peak, *curve, drop)


def _dispersion_at(grid: GridPass, power: float, powers: Vector, phi: Vector) -> float:
    """At the maximum of the smoothed profile."""
    ends = (powers[0], powers[-1]) if grid.compat else (powers.min(), powers.max())
    if power in ends:
        warn("True maximum possibly not detected.")
        return float(phi[powers == power][0])
    if not grid.compat:
        return grid.criterion.dispersion(power, grid.fits.best_predictor(power)[1])
    within = 0.5 * np.nanmin(phi), 2 * np.nanmax(phi)
    return grid.criterion.dispersion(power, grid.means(power, Settings()), within)


def find_summit(
    grid: GridPass, powers: Vector, heights: Vector, phi: Vector, drop: float | None
) -> tuple[tuple[Vector, Vector], Peak, float]:
    """The curve, its peak and the dispersion there. Without a ``drop`` nothing is smoothed."""
    say, name = grid.narrator.say, grid.narrator.name
    if drop is None:
        curve, peak = (powers.copy(), heights.copy()), highest_point(powers, heights)
        phi_max = float(phi[np.nanargmax(heights)])
        say(" Done\n Finding maximum likelihood estimates:   Done\n", 2)
    else:
        if not np.isfinite(heights).all():
            say("Smooth perhaps inaccurate--log-likelihood contains  Inf  or  NA.\n")
        say(". --- \n* Smoothing: ")
        say(" Done\n Estimating phi:   Done\n", 2)
        curve = smoothed(powers, heights)
        if grid.compat:
            peak = _peak_as_in_r(powers, heights, drop, name)
        else:
            profile = ProfileLikelihood(grid.fits, grid.criterion)
            peak = exact_peak(lambda power: profile.at(power)[0], powers, drop)
        phi_max = _dispersion_at(grid, peak.power, powers, phi)
    power, dispersion, height = map(format_number, (peak.power, phi_max, peak.height))
    say(f"ML Estimates:   {name} = {power}  with phi= {dispersion}  giving L= {height} \n ---\n", 2)
    return curve, peak, phi_max


def warn_if_off(
    grid: GridPass,
    truth: ProfileLikelihood,
    powers: Vector,
    peak: Peak,
    phi: float,
    drop: float | None,
) -> None:
    """Compare R's answer with the true one: on the grid alone if there is no ``drop``."""
    heights = np.array([truth.at(power)[0] for power in powers.tolist()])
    if not np.isfinite(heights).any():
        return
    right = highest_point(powers, heights)
    if drop is not None:
        right = exact_peak(lambda power: truth.at(power)[0], powers, drop)
    # Where the interval is open, the likelihood tells whether the two maxima differ.
    is_off = right.height - truth.at(peak.power)[0] > 8 * _POWER_SLACK**2
    reach = 2 * np.fmax(right.high - right.power, right.power - right.low)
    is_off |= any(
        abs(a - b) > _POWER_SLACK * reach for a, b in zip(peak[2:], right[2:], strict=True)
    )
    is_off |= abs(phi / truth.at(peak.power)[1] - 1) > _DISPERSION_SLACK
    if not is_off:
        return
    interval = f" ({right.low:.4g} to {right.high:.4g})" * math.isfinite(right.low + right.high)
    found = (
        f"the likelihood gives a power of {right.power:.4g}{interval} "
        f"and phi = {truth.at(right.power)[1]:.4g}"
    )
    is_approximate = grid.criterion.eps is not None or not grid.criterion.by_likelihood
    remedy = "use compat=False" + " and the default method and phi_method" * is_approximate
    if (grid.fits.model.problem.prior != 1).any():
        problem = f"these are R's numbers, but R leaves the weights out of the density: {found}"
        warn_defect("tweedie-profile-weights", "tweedie_profile", problem, remedy)
    else:
        cause = (
            "the saddlepoint approximation is poor"
            if is_approximate
            else "R's search is too coarse"
        )
        problem = f"these are R's numbers, but {cause} for these data: {found}"
        warn_defect("tweedie-profile-search", "tweedie_profile", problem, remedy)
