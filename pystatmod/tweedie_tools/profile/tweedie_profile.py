"""``tweedie_profile``: the power of a Tweedie glm by maximum likelihood."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import special

from pystatmod.families.tweedie import tweedie
from pystatmod.formulas.calls import open_scope
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.terms.terms_formula import FormulaLike
from pystatmod.rbase.arguments import as_number, match_arg, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import HasItems, TableLike, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.irls import Settings
from pystatmod.stats.generalized.glm import pose_model
from pystatmod.stats.generalized.glm_control import control_arguments, glm_control, settings_of
from pystatmod.stats.generalized.result import MatrixFit
from pystatmod.stats.generalized.solving import Guess
from pystatmod.tweedie_tools.profile.grid import (
    GridPass,
    Narrator,
    possible_powers,
    requested_powers,
)
from pystatmod.tweedie_tools.profile.likelihood import DispersionRule, PowerFits, ProfileLikelihood
from pystatmod.tweedie_tools.profile.peaks import (
    Peak,
)
from pystatmod.tweedie_tools.profile.summit import find_summit, warn_if_off

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = ("inversion", "series", "interpolation", "saddlepoint")
_FEWEST_TO_SMOOTH = 5
_PREAMBLE = """---
 This function may take some time to complete;
 Please be patient.  If it fails, try using  method="series"
 rather than the default  method="inversion"
 Another possible reason for failure is the range of p:
 Try a different input for  p.vec
---
"""


class TweedieProfile(RList):
    """The profile likelihood of a Tweedie power. It has ``p`` and ``p_max``, or the two of xi."""

    y: Vector
    x: Vector
    ht: float
    L: Vector
    p: Vector
    p_max: float
    xi: Vector
    xi_max: float
    L_max: float
    phi: Vector
    phi_max: float
    ci: Vector
    method: str
    phi_method: str
    glm_obj: MatrixFit


def _final_glm(grid: GridPass, power: float) -> MatrixFit:
    guess = None if grid.compat else Guess(grid.fits.best_predictor(power)[0])
    return grid.fits.as_in_r(power, Settings(), guess)


def _smoothing(do_smooth: bool, do_ci: bool | None, count: int, name: str) -> tuple[bool, bool]:
    if do_smooth and count < _FEWEST_TO_SMOOTH:
        warn(f"Smoothing needs at least five values of {name} .")
        return False, False
    if do_ci and not do_smooth:
        warn("Confidence intervals only computed if  do.smooth=TRUE")
    return do_smooth, do_smooth and (do_ci is None or do_ci)


@checked()
@quiet_floats
def tweedie_profile(
    formula: FormulaLike,
    p_vec: VectorLike | None = None,
    xi_vec: VectorLike | None = None,
    link_power: float = 0,
    data: TableLike | None = None,
    weights: VectorLike | None = None,
    offset: VectorLike | None = None,
    fit_glm: bool = False,
    do_smooth: bool = True,
    do_plot: bool = False,
    do_ci: bool | None = None,
    eps: float = 1 / 6,
    control: HasItems | None = None,
    do_points: bool | None = None,
    method: Literal["inversion", "series", "interpolation", "saddlepoint"] = "inversion",
    conf_level: float = 0.95,
    phi_method: Literal["mle", "saddlepoint"] | None = None,
    verbose: int = False,
    add0: bool = False,
    *,
    compat: bool = True,
    ax: "Axes | None" = None,
    env: Mapping[str, Any] | None = None,
) -> TweedieProfile:
    """Estimate the power of a Tweedie glm by profile likelihood. R: ``tweedie.profile``.

    Parameters
    ----------
    p_vec, xi_vec
        Two names for the powers to try. By default 1.2, 1.3, ... 1.8 if the response has zeros, and
        otherwise 1.5, 2, ... 5. Impossible ones are left out.
    link_power
        As for ``tweedie``: 0 is the log link.
    fit_glm
        Whether to return the glm at the best power.
    do_smooth, do_ci, conf_level
        Whether to look between the powers, which takes five of them, and then for an interval.
    do_plot, do_points, ax
        Whether to plot the profile, whether to mark the powers tried on it, and where.
    method, eps
        The density. "inversion", "series" and "interpolation" all give ``dtweedie``;
        "saddlepoint" gives ``dtweedie_saddle``, with this ``eps``.
    phi_method
        "mle", or "saddlepoint" for the mean deviance, which is the default for that ``method``.
    control
        For each glm: see ``glm_control``. By default ``epsilon`` is 1e-9.
    verbose
        0, 1 or 2: how much to tell on the way.
    add0
        Whether to try the normal distribution too.
    compat
        R leaves the weights out of the density, and takes the best of 50 points on a spline. True
        does the same, and warns if that is materially off. False divides each dispersion by its
        weight, and finds the maximum and the limits of the likelihood itself.
    formula, data, weights, offset, env
        As for ``glm``.

    Returns
    -------
    TweedieProfile
        ``x`` and ``y`` (the curve); ``ht`` (its height at the limits); ``L`` and ``phi`` at each
        power; ``L_max``, ``phi_max`` and ``ci``; ``method``, ``phi_method`` and perhaps
        ``glm_obj``. The powers and the best one are ``p`` and ``p_max`` if you gave ``p_vec``, and
        otherwise ``xi`` and ``xi_max``.

    Examples
    --------
    >>> air = data("airquality")
    >>> out = tweedie_profile("Ozone ~ Temp", [1.1, 1.5, 2, 2.5, 3], data=air, compat=False)
    1.1 1.5 2 2.5 3...
    >>> round(out.p_max, 2)
    1.69
    """
    density = match_arg(method, _METHODS, "method")
    phi_default = "saddlepoint" if density == "saddlepoint" else "mle"
    estimator = match_arg(phi_method or phi_default, ("mle", "saddlepoint"), "phi_method")
    name = "p" if xi_vec is None and p_vec is not None else "xi"
    narrator = Narrator(max(as_number(verbose, "verbose"), 0), name, method, estimator)
    if not 0 < (level := as_number(conf_level, "conf_level")) < 1:
        raise StatModError(f"Confidence level must be between 0 and 1: conf_level is {level:g}")
    given = {"epsilon": 1e-9} if control is None else control_arguments(control, {}, "glm")
    settings, drop = settings_of(glm_control(**given)), special.ndtri((1 + level) / 2) ** 2 / 2
    narrator.say(_PREAMBLE)

    extras = {"weights": weights, "offset": offset}
    [frame] = build_frames(
        [formula], open_scope(data, env), extras=extras, drop_unused_levels=True, borrow=True
    )
    link = as_number(link_power, "link_power")
    fits = PowerFits(pose_model(frame, tweedie(0, link), None), link)
    y, prior = fits.model.problem.y, fits.model.problem.prior
    requested = requested_powers(p_vec, xi_vec, y)
    powers = possible_powers(requested, y, name)
    refuse(
        (y < 0) & powers.any(), y, "negative values not allowed for the Tweedie family", frame.index
    )
    if not y[prior > 0].any():
        raise StatModError("every response is zero, so the power cannot be estimated")
    do_smooth, do_ci = _smoothing(do_smooth, do_ci, len(powers), name)
    if add0:
        requested, powers = np.append(0.0, requested), np.append(0.0, powers)

    exact = DispersionRule(y[prior > 0], prior[prior > 0], prior > 0)
    criterion = replace(
        DispersionRule(y, np.ones(len(y)), prior >= 0) if compat else exact,
        eps=as_number(eps, "eps") if density == "saddlepoint" else None,
        by_likelihood=estimator == "mle",
    )
    grid = GridPass(fits, criterion, settings, narrator, compat)
    heights, phi = grid.over(powers)
    curve, peak, phi_max = find_summit(grid, powers, heights, phi, drop if do_smooth else None)
    if do_ci:
        narrator.say("* Finding confidence interval: Done\n", 2)
        for side, limit in (("left", peak.low), ("right", peak.high)):
            if math.isnan(limit):
                warn(f"Confidence interval cannot be found: insufficient data to find {side} CI.")
    else:
        peak = Peak(peak.power, peak.height)
    if compat:
        warn_if_off(
            grid, ProfileLikelihood(fits, exact), powers, peak, phi_max, drop if do_smooth else None
        )
    result = TweedieProfile(
        {
            "y": curve[1],
            "x": curve[0],
            "ht": float(peak.height - drop),
            "L": heights,
            name: requested if compat and name == "p" else powers,
            f"{name}.max": peak.power,
            "L.max": peak.height,
            "phi": phi,
            "phi.max": phi_max,
            "ci": np.array([peak.low, peak.high]),
            "method": method,
            "phi.method": estimator,
        }
        | ({"glm.obj": _final_glm(grid, peak.power)} if fit_glm else {})
    )
    narrator.say("\n")
    if do_plot:
        from pystatmod.plots.plot_tweedie_profile import draw_profile

        draw_profile(result, powers, do_points is None or do_points, level if do_ci else None, ax)
    return result
