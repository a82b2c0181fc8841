"""MASS's profile: refits on a coarse grid, and a spline through them."""

import math
import sys
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.products import take_columns
from pystatmod.stats.generalized.refitting import Refit, Refitter, score_statistic
from pystatmod.stats.inference.cubic_spline import spline_through
from pystatmod.stats.linear_fit import LinearFit

# The grid aims to pass the limit in five steps, gives up after nine, and is interpolated linearly
# between three values of the spline for each of its points.
_STEPS_TO_LIMIT = 5
_MOST_STEPS = 9
_SPLINE_DENSITY = 3
NEGLIGIBLE_RISE = 1e-3
# In a regular profile the signed root gains about as much at each step as at the one before.
_MOST_BEND = 1.3


class GridLimits(NamedTuple):
    """R's limits, which are nan where it has none, and what speaks for them."""

    limits: Vector
    refits_converged: bool = False
    refits_inside: bool = False
    is_smooth: bool = False


NO_LIMITS = GridLimits(np.full(2, np.nan))


def grid_reach(fit: LinearFit, tail: float) -> float:
    """How far the signed root is followed: to a quarter of the interval's tail area."""
    if fit._known_dispersion() is not None:
        return float(-special.ndtri(tail / 4))
    rows, columns = fit.glm_state.problem.x.shape
    df = rows - columns if rows > columns else fit["df.residual"]
    return float(-special.stdtrit(df, tail / 4))


@dataclass(frozen=True, eq=False, repr=False)
class GridProfile:
    """Follows the signed root of the scaled deviance, or score, outwards from the estimates."""

    refitter: Refitter
    fit: LinearFit
    dispersion: float
    reach: float
    trace: bool
    by_score: bool = False

    def _other_columns(self, column: int) -> DesignMatrix:
        kept = self.fit.glm_state.solution.kept
        return take_columns(self.refitter.problem.x, kept[kept != column])

    def _held(self, column: int, others: DesignMatrix, value: float, eta: Vector) -> Refit:
        problem = self.refitter.problem
        offset = (0.0 if problem.offset is None else problem.offset) + value * problem.x[:, column]
        return self.refitter.fit(replace(problem, x=others, offset=offset), eta)

    def _root(self, refit: Refit) -> float:
        rise = (refit.deviance - self.fit["deviance"]) / self.dispersion
        if not -NEGLIGIBLE_RISE < rise < math.inf:
            raise StatModError("profiling has found a better solution, or none")
        if self.by_score:
            rise = score_statistic(self.refitter.problem.x, refit.working, False) / self.dispersion
        return math.sqrt(max(rise, 0))

    def root_at(self, column: int, value: float) -> float:
        """The signed root with a coefficient held at ``value``, or nan if there is none."""
        state = self.fit.glm_state
        try:
            refit = self._held(column, self._other_columns(column), value, state.eta)
            root = self._root(refit) if refit.result.converged else math.nan
        except (StatModError, np.linalg.LinAlgError):
            return math.nan
        return math.copysign(root, value - state.solution.coefficients[column])

    def _side(
        self, column: int, others: DesignMatrix, stride: float
    ) -> list[tuple[float, float, bool, bool]]:
        """At each step the coefficient, the signed root, and whether the refit converged and
        stayed inside the range of the link."""
        state = self.fit.glm_state
        eta, points = state.eta, []
        for count in range(1, _MOST_STEPS + 1):
            value = state.solution.coefficients[column] + count * stride
            refit = self._held(column, others, value, eta)
            eta, root, result = refit.result.point.eta, self._root(refit), refit.result
            is_inside = not (result.boundary and others.shape[1])
            points.append((value, math.copysign(root, stride), result.converged, is_inside))
            if root >= self.reach:
                break
        return points

    def limits(self, column: int, name: str, error: float, cutoffs: Vector) -> GridLimits:
        """Where the profile of a coefficient with this standard error reaches the cutoffs."""
        solution, others = self.fit.glm_state.solution, self._other_columns(column)
        points = [(solution.coefficients[column], 0.0, True, True)]
        stride = error * self.reach / _STEPS_TO_LIMIT
        try:
            for sign, word in ((-1, "down"), (1, "up")):
                if self.trace:
                    print(f"\nParameter: {name} {word}", file=sys.stderr)
                points += self._side(column, others, sign * stride)
            values, roots, converged, inside = np.array(sorted(points)).T
            limits = _crossings(values, roots, cutoffs)
        except (StatModError, np.linalg.LinAlgError):
            return NO_LIMITS
        gains = np.diff(roots)
        is_smooth = len(gains) > 4 and (np.abs(np.diff(np.log(gains))) < math.log(_MOST_BEND)).all()
        return GridLimits(
            limits,
            bool(converged.all()),
            bool(inside.all()),
            bool(is_smooth and limits[0] < limits[1]),
        )


def _crossings(values: Vector, roots: Vector, cutoffs: Vector) -> Vector:
    """Where a profile reaches the cutoffs, or nan if it does not."""
    grid = np.linspace(values[0], values[-1], _SPLINE_DENSITY * len(values))
    heights, group = np.unique(spline_through(values, roots, grid), return_inverse=True)
    if len(heights) < len(grid):
        warn("collapsing to unique 'x' values: the profile is flat in places")
    places = np.bincount(group, grid) / np.bincount(group)
    return np.interp(cutoffs, heights, places, left=np.nan, right=np.nan)
