"""Coefficients that keep every mean of a glm in its range."""

import math
from collections.abc import Iterator

import numpy as np

from pystatmod.families.variances import positive_mean
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.irls import Point, Problem, evaluate
from pystatmod.solvers.least_squares import weighted_least_squares

_MOST_REWEIGHTINGS = 200


def is_usable(problem: Problem, point: Point) -> bool:
    return (
        point.valid
        and math.isfinite(point.deviance)
        and positive_mean(problem.kernel.variance(point.mu))
    )


def central_mean(problem: Problem) -> float:
    """A mean that is typical of the response, and inside the range of the family and the link."""
    kernel, y, prior = problem.kernel, problem.y, problem.prior
    means = [float(np.average(values, weights=prior)) for values in (y, np.abs(y))]
    for mean in (*means, means[1] / (1 + means[1])):
        eta = kernel.linkfun(np.full(len(y), mean))
        if np.isfinite(eta).all() and is_usable(problem, evaluate(problem, None, eta)):
            return mean
    return 0.5


def _near_constant(problem: Problem) -> Iterator[Point]:
    x, kernel, n = problem.x, problem.kernel, len(problem.y)
    centre, weights = np.full(n, central_mean(problem)), np.ones(n)
    level = kernel.linkfun(centre)
    offset: Vector = np.zeros(n) if problem.offset is None else problem.offset
    # Where the range is bounded on one side, a constant that is valid at the largest or the
    # smallest offset is valid in every row.
    for shift in (offset, offset.max(), offset.min()):
        yield evaluate(problem, weighted_least_squares(x, level - shift).coefficients)
    # Otherwise the rows that are out of range gain weight, until the fit draws them in.
    for _ in range(_MOST_REWEIGHTINGS):
        point = evaluate(problem, weighted_least_squares(x, level - offset, weights).coefficients)
        yield point
        inside = np.isfinite(kernel.dev_resids(centre, point.mu, weights))
        inside &= (kernel.variance(point.mu) > 0) & (kernel.linkfun(point.mu) * point.eta >= 0)
        if inside.all():
            return
        weights = np.where(inside, weights / 2, weights)
        weights /= weights.max()


def neutral_start(problem: Problem) -> Point | None:
    """A valid point whose means are about as equal as the model allows, if one can be found."""
    return next((point for point in _near_constant(problem) if is_usable(problem, point)), None)
