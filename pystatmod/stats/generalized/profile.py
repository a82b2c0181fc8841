"""Profile-likelihood intervals, on MASS's grid."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import number_text, round_digits
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.tables import RTable, RVector
from pystatmod.solvers.coded_matrix import DesignMatrix
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.products import take_columns
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.fit_data import design_of
from pystatmod.stats.generalized.refitting import Refit, Refitter
from pystatmod.stats.inference.cubic_spline import spline_through
from pystatmod.stats.linear_fit import LinearFit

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

    def side(
        self, column: int, others: DesignMatrix, stride: float
    ) -> Iterator[tuple[float, float]]:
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
        others = take_columns(self.refitter.problem.x, solution.kept[solution.kept != column])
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


def _profile_limit(fit: LinearFit, tail: float) -> float:
    """How far the signed root is followed: to a quarter of the interval's tail area."""
    if fit._known_dispersion() is not None:
        return float(-special.ndtri(tail / 4))
    rows, columns = fit.glm_state.problem.x.shape
    df = rows - columns if rows > columns else fit["df.residual"]
    return float(-special.stdtrit(df, tail / 4))


def profile_intervals(
    object: LinearFit, wanted: list[int], tails: Vector, trace: bool
) -> RTable | RVector:
    names = design_of(object).column_names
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
