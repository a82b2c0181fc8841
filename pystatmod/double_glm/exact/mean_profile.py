"""The best mean model for given dispersions, by Newton steps that never worsen the deviance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from pystatmod.families.links import unit_slope
from pystatmod.families.variances import positive_mean
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.irls import Point, Problem, evaluate, scoring_terms
from pystatmod.solvers.least_squares import Solution, weighted_least_squares
from pystatmod.solvers.step_halving import halve_step

# Columns are checked for aliasing once, beforehand; extreme weights must not drop any later.
FULL_RANK = 1e-30
# The objective cannot resolve a relative change below this.
ROUNDING = 1e-13

_MOST_STEPS = 100
_SETTLED = 1e-9
_NEARLY_SETTLED = 1e-4


def log_slope(function: Callable[[Vector], Vector], x: Vector, size: Vector) -> Vector:
    """The derivative of log|function| by central differences, so that any link or family serves.

    ``size`` is a distance over which the function is smooth.
    """
    above, below = x + 1e-5 * size, x - 1e-5 * size
    slope = np.log(function(above) / function(below)) / (above - below)
    return np.where(np.isfinite(slope), slope, 0.0)


def link_curvature(mu_eta: Callable[[Vector], Vector], eta: Vector, mu: Vector) -> Vector:
    """The second derivative of the inverse link over its first."""
    if mu_eta is unit_slope:
        return np.zeros(len(eta))
    return log_slope(mu_eta, eta, np.minimum(np.abs(mu / mu_eta(eta)), 1 + np.abs(eta)))


def solve_if_positive(matrix: Matrix, right: Vector) -> Vector | None:
    """``matrix``'s inverse times ``right``, if the matrix is positive definite."""
    if not len(matrix):
        return right
    _, solution, failed = lapack.dposv(matrix, right)
    return None if failed or not np.isfinite(solution).all() else np.asarray(solution)


@dataclass(frozen=True, eq=False, repr=False)
class MeanFit:
    """The mean model at a point, with the derivatives of its log-likelihood.

    ``basis`` is X times ``whitener``, which makes the Fisher information the identity, and
    ``hessian`` is the observed information in those coordinates. ``weight_slope`` is the derivative
    of the log weights by eta.
    """

    point: Point
    residuals: Vector
    weights: Vector
    solution: Solution
    whitener: Matrix
    basis: Matrix
    hessian: Matrix
    weight_slope: Vector
    settled: bool = False

    @property
    def beta(self) -> Vector:
        assert self.point.coefficients is not None
        return self.point.coefficients

    def solve(self, right: Vector) -> Vector:
        """A Newton step, or a scoring step where the likelihood is not concave."""
        step = solve_if_positive(self.hessian, right)
        return right if step is None else step


def _differentiate(problem: Problem, point: Point) -> MeanFit | None:
    kernel, eta, mu = problem.kernel, point.eta, point.mu
    residuals, weights = scoring_terms(kernel, problem.y, problem.prior, eta, mu)
    solution = weighted_least_squares(problem.x, residuals, weights, FULL_RANK)
    if solution.rank < problem.x.shape[1] or not np.isfinite(solution.coefficients).all():
        return None
    curvature = link_curvature(kernel.mu_eta, eta, mu)
    # The distance to the edge of the mean's range: 0, or for a proportion the nearer of 0 and 1.
    to_edge = np.abs(mu) if kernel.validmu(mu + 1) else np.minimum(mu, 1 - mu)
    variance_slope = log_slope(kernel.variance, mu, to_edge) * kernel.mu_eta(eta)
    whitener = solution.inverse_factor()
    basis = problem.x @ whitener
    observed = weights * (1 - residuals * (curvature - variance_slope))
    hessian = basis.T @ (basis * observed[:, None])
    weight_slope = 2 * curvature - variance_slope
    return MeanFit(point, residuals, weights, solution, whitener, basis, hessian, weight_slope)


def is_usable(problem: Problem, point: Point) -> bool:
    return (
        point.valid
        and math.isfinite(point.deviance)
        and positive_mean(problem.kernel.variance(point.mu))
    )


def _descend(problem: Problem, fit: MeanFit, step: Vector) -> Point | None:
    ceiling = fit.point.deviance + ROUNDING * (abs(fit.point.deviance) + len(problem.y))

    def try_fraction(fraction: float) -> Point | None:
        point = evaluate(problem, fit.beta + fraction * step)
        return point if point.deviance <= ceiling and is_usable(problem, point) else None

    return halve_step(try_fraction)


def fit_mean(problem: Problem, beta: Vector) -> MeanFit | None:
    """Minimise the deviance from ``beta``. ``problem.prior`` includes the dispersions."""
    fit = _differentiate(problem, evaluate(problem, beta))
    last_size = math.inf
    for _ in range(_MOST_STEPS):
        if fit is None:
            return None
        score = fit.basis.T @ (fit.weights * fit.residuals)
        step = fit.solve(score)
        size = math.sqrt(abs(score @ step))
        # Near the optimum Newton steps shrink, so a small one that does not is rounding error.
        if size < _SETTLED or last_size <= size < _NEARLY_SETTLED:
            return replace(fit, settled=True)
        point = _descend(problem, fit, fit.whitener @ step)
        if point is None:
            point = _descend(problem, fit, fit.whitener @ score)
        if point is None or (size > _NEARLY_SETTLED and point.deviance >= fit.point.deviance):
            return replace(fit, settled=size < _NEARLY_SETTLED)
        fit, last_size = _differentiate(problem, point), size
    return fit
