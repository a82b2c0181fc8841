"""Fisher scoring that never raises the deviance, for refits on which R's iteration fails."""

import math
from collections.abc import Iterator

import numpy as np

from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, warn
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.irls import (
    IrlsResult,
    Point,
    Problem,
    Settings,
    Step,
    evaluate,
    scoring_step,
)
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.step_halving import halve_step

_MOST_STEPS = 500
_MOST_HALVINGS = 60


def _is_usable(point: Point) -> bool:
    return point.valid and math.isfinite(point.deviance)


def _guesses(problem: Problem, first: Step) -> Iterator[Vector]:
    yield first.solution.coefficients
    level = problem.kernel.linkfun(np.full(1, np.average(problem.y, weights=problem.prior)))[0]
    offset = np.zeros(len(problem.y)) if problem.offset is None else problem.offset
    # Any valid start will do. A link's range is bounded on at most one side, so a constant that is
    # valid at the largest or the smallest offset is valid in every row.
    for shift in (offset, offset.max(), offset.min()):
        target = np.broadcast_to(level - shift, len(offset))
        yield weighted_least_squares(problem.x, target).coefficients


def _take_step(problem: Problem, step: Step, slack: float) -> Point:
    """The end of the step, halved until it is valid and its deviance has not risen."""
    origin, end = step.origin, step.solution.coefficients
    start = origin.coefficients
    assert start is not None

    def try_fraction(fraction: float) -> Point | None:
        point = evaluate(problem, fraction * end + (1 - fraction) * start)
        return point if _is_usable(point) and point.deviance <= origin.deviance + slack else None

    return halve_step(try_fraction, _MOST_HALVINGS) or origin


def descend(problem: Problem, eta: Vector, settings: Settings) -> IrlsResult:
    """Fit from this linear predictor. Where R's steps are all downhill, these are R's steps."""
    step = scoring_step(problem, evaluate(problem, None, eta), settings.rank_tolerance)
    points = (evaluate(problem, guess) for guess in _guesses(problem, step))
    if (point := next(filter(_is_usable, points), None)) is None:
        raise StatModError(
            "no valid set of coefficients has been found for one of the refitted models: try a "
            f"link that keeps every mean in the range of the {problem.kernel.name} family"
        )
    for iteration in range(1, _MOST_STEPS):
        slack = settings.epsilon * (0.1 + abs(point.deviance))
        if abs(point.deviance - step.origin.deviance) < slack:
            return IrlsResult(point, step, iteration, converged=True, boundary=False)
        step = scoring_step(problem, point, settings.rank_tolerance)
        point = _take_step(problem, step, slack)
    warn("glm.fit: algorithm did not converge for one of the refitted models", ConvergenceWarning)
    return IrlsResult(point, step, _MOST_STEPS, converged=False, boundary=False)
