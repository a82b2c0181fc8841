"""Confidence intervals for coefficients: by profile likelihood, or by Wald's approximation."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import overload

import numpy as np
from scipy import special

from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.methods import no_method
from pystatmod.rbase.printing.formatting import format_numbers, number_text, round_digits
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.tables import RTable, RVector
from pystatmod.solvers.irls import Problem
from pystatmod.stats.generalized.accessors import dispersion_of, positions_of
from pystatmod.stats.generalized.fit_data import design_of
from pystatmod.stats.generalized.refitting import Refit, Refitter
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.inference.cubic_spline import spline_through
from pystatmod.stats.linear_fit import LinearFit, check_glm

# MASS's grid: it aims to pass the limit in five steps, gives up after nine, and interpolates
# linearly between three values of the spline for each point of the profile.
_STEPS_TO_LIMIT = 5
_MOST_STEPS = 9
_SPLINE_DENSITY = 3
_NEGLIGIBLE_RISE = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class _Profiler:
    """Follows the signed root of the scaled deviance outwards from the estimates."""

    refitter: Refitter
    fit: LinearFit
    dispersion: float
    limit: float
    trace: bool

    def _refit(self, problem: Problem, eta: Vector) -> Refit:
        """R's refit, or a downhill one if R's diverges, since that would distort the interval."""
        refit = self.refitter.fit(problem, eta)
        if refit.result.converged:
            return refit
        safe = replace(self.refitter, follows_r=False).fit(problem, eta)
        excess = (refit.deviance - safe.deviance) / self.dispersion
        return safe if excess > _NEGLIGIBLE_RISE else refit

    def side(self, column: int, others: Matrix, stride: float) -> Iterator[tuple[float, float]]:
        problem, state = self.refitter.problem, self.fit.glm_state
        offset = 0.0 if problem.offset is None else problem.offset
        eta = state.eta
        for count in range(1, _MOST_STEPS + 1):
            value = state.solution.coefficients[column] + count * stride
            held = replace(problem, x=others, offset=offset + value * problem.x[:, column])
            refit = self._refit(held, eta)
            eta = refit.result.point.eta
            rise = (refit.deviance - self.fit["deviance"]) / self.dispersion
            if not rise > -_NEGLIGIBLE_RISE:
                raise StatModError(
                    "profiling has found a better solution, so original fit had not converged"
                )
            root = math.sqrt(max(rise, 0))
            yield value, math.copysign(root, stride)
            if root >= self.limit:
                return

    def profile(self, column: int, name: str, error: float) -> Matrix:
        """Two rows: increasing values of one coefficient, and the signed root at each."""
        solution = self.fit.glm_state.solution
        others = self.refitter.problem.x.T[solution.kept[solution.kept != column]].T
        points = [(solution.coefficients[column], 0.0)]
        for sign, word in ((-1, "down"), (1, "up")):
            if self.trace:
                print(f"\nParameter: {name} {word}", file=sys.stderr)
            points += self.side(column, others, sign * error * self.limit / _STEPS_TO_LIMIT)
        return np.array(sorted(points)).T


def _crossings(values: Vector, roots: Vector, cutoffs: Vector) -> Vector:
    """Where a profile reaches the cutoffs, or nan if it does not."""
    grid = np.linspace(values[0], values[-1], _SPLINE_DENSITY * len(values))
    heights, group = np.unique(spline_through(values, roots, grid), return_inverse=True)
    if len(heights) < len(grid):
        warn("collapsing to unique 'x' values: the profile is flat in places")
    places = np.bincount(group, grid) / np.bincount(group)
    return np.interp(cutoffs, heights, places, left=np.nan, right=np.nan)


def _tails(level: float) -> Vector:
    if not 0 < (level := as_number(level, "level")) < 1:
        raise StatModError(f"level must lie between 0 and 1: found {level}")
    return np.array([(1 - level) / 2, 1 - (1 - level) / 2])


def _profile_limit(fit: LinearFit, tail: float) -> float:
    """How far the signed root is followed: to a quarter of the interval's tail area."""
    if fit["family"]["family"] in FIXED_SCALE_FAMILIES:
        return float(-special.ndtri(tail / 4))
    rows, columns = fit.glm_state.problem.x.shape
    df = rows - columns if rows > columns else fit["df.residual"]
    return float(-special.stdtrit(df, tail / 4))


@overload
def confint(  # type: ignore[overload-overlap]
    object: LinearFit, parm: str | int, level: float = 0.95, trace: bool = False
) -> RVector: ...
@overload
def confint(
    object: LinearFit, parm: VectorLike | None = None, level: float = 0.95, trace: bool = False
) -> RTable: ...
@checked()
@quiet_floats
def confint(
    object: LinearFit, parm: VectorLike | None = None, level: float = 0.95, trace: bool = False
) -> RTable | RVector:
    """Profile-likelihood intervals for the coefficients of a glm. R: MASS's ``confint``.

    A submodel of a double glm is profiled with the other held fixed.

    Parameters
    ----------
    parm
        The names or 0-based positions of the coefficients. By default, all.
    level
        The confidence level.
    trace
        Whether to tell which coefficient is being profiled.

    Returns
    -------
    DataFrame, or a Series for one coefficient. A limit is nan if the profile does not reach it.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", poisson, data("warpbreaks"))
    >>> confint(fit, "woolB").round(4).tolist()
    [-0.3073, -0.1051]
    """
    check_glm(object)
    names, tails = design_of(object).column_names, _tails(level)
    wanted = positions_of(parm, names, "parm")
    print("Waiting for profiling to be done...", file=sys.stderr)
    fit, refitter = object._likelihood_glm()
    solution, dispersion = fit.glm_state.solution, dispersion_of(fit)
    limit = _profile_limit(fit, tails[0])
    if not (dispersion > 0 and limit > 0):
        raise StatModError("cannot profile a fit that leaves no residuals to give its dispersion")
    errors = np.full(len(names), np.nan)
    errors[solution.kept] = np.sqrt(dispersion * solution.unscaled_covariance().diagonal())
    profiler = _Profiler(refitter, fit, dispersion, limit, trace)
    limits = np.full((len(wanted), 2), np.nan)
    for row, column in enumerate(progress(wanted, "confint")):
        if not math.isnan(errors[column]):
            values, roots = profiler.profile(column, names[column], errors[column])
            limits[row] = _crossings(values, roots, special.ndtri(tails))
    heads = [f"{number_text(percent)} %" for percent in round_digits(100 * tails, 1)]
    if len(wanted) == 1:
        return RVector(limits[0], name_index(heads))
    return RTable(limits, name_index(names[column] for column in wanted), name_index(heads))


@quiet_floats
def confint_default(object: Fit, parm: VectorLike | None = None, level: float = 0.95) -> RTable:
    """Wald intervals from ``coef`` and ``vcov``, for any fit. R: ``confint.default``.

    ``parm`` and ``level`` are as for ``confint``.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", poisson, data("warpbreaks"))
    >>> confint_default(fit).loc["woolB"].round(4).tolist()
    [-0.3071, -0.1049]
    """
    if not isinstance(object, Fit):
        raise no_method("confint_default", object)
    covariance, tails = type(object).vcov(object), _tails(level)
    names = list(covariance.index)
    wanted = positions_of(parm, names, "parm")
    estimates = np.asarray(object.get_coef())[wanted]
    errors = np.sqrt(covariance.to_numpy().diagonal()[wanted])
    limits = estimates[:, None] + np.outer(errors, special.ndtri(tails))
    rows = name_index(names[column] for column in wanted)
    return RTable(limits, rows, name_index(_percent_heads(tails)))


def _percent_heads(tails: Vector) -> list[str]:
    """The percentages, with the decimals that the smaller needs for three digits."""
    mantissa, _, exponent = f"{100 * tails[0]:.2e}".partition("e")
    needed = len(mantissa.replace(".", "").rstrip("0")) - 1 - int(exponent)
    upper = format_numbers(100 * tails[1:], 3)[0].partition(".")[2]
    return [f"{percent:.{max(needed, len(upper))}f} %" for percent in 100 * tails]
