"""The best mean model for given dispersions, by Newton steps that never worsen the deviance."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.curvature import (
    cholesky_if_positive,
    link_curvature,
    solve_with,
    variance_slope,
)
from pystatmod.solvers.irls import Point, Problem, evaluate, scoring_terms
from pystatmod.solvers.least_squares import Solution, weighted_least_squares
from pystatmod.solvers.newton import FULL_RANK
from pystatmod.solvers.products import cross_product
from pystatmod.solvers.step_halving import halve_step
from pystatmod.solvers.valid_starts import is_usable

# The objective cannot resolve a relative change below this.
ROUNDING = 1e-13

_MOST_STEPS = 100
_SETTLED = 1e-9
_NEARLY_SETTLED = 1e-4
_UNCHANGED = 1e-4
# Keeps cross-products positive definite when a whole level has next to no weight.
_RIDGE = 1e-13


def is_drifting(size: float, last_size: float) -> bool:
    """Whether small Newton steps have stopped shrinking fast.

    They are then rounding error, or follow a coefficient to infinity and gain nothing by it.
    """
    return last_size / 2 <= size < _NEARLY_SETTLED


@dataclass(eq=False, repr=False)
class MeanFit:
    """The mean model at a point, with the derivatives of its log-likelihood.

    ``basis`` is X times ``whitener``, which makes the Fisher information the identity. A coded X
    is its own basis, since the product would be dense. ``factor`` is the Cholesky factor of the
    observed information in that basis, or of Fisher's where the likelihood is not concave.
    ``weight_slope`` is the derivative of the log weights by eta.
    """

    x: DesignMatrix
    point: Point
    residuals: Vector
    weights: Vector
    weight_slope: Vector
    basis: DesignMatrix
    whitener: Matrix | None = None
    factor: Matrix | None = None
    settled: bool = False

    @property
    def beta(self) -> Vector:
        assert self.point.coefficients is not None
        return self.point.coefficients

    @functools.cached_property
    def solution(self) -> Solution:
        """Its coefficients are the step of Fisher scoring."""
        return weighted_least_squares(self.x, self.residuals, self.weights, FULL_RANK)

    @functools.cached_property
    def leverages(self) -> Vector:
        return self.solution.leverages(self.x, self.weights)

    def solve(self, right: Vector) -> Vector:
        assert self.factor is not None
        return solve_with(self.factor, right)


def barely_differ(new: Vector, old: Vector) -> bool:
    """Whether second derivatives that were found for the ``old`` weights still serve."""
    return bool(np.abs(new / old - 1).max() < _UNCHANGED)


def _differentiate(problem: Problem, point: Point, last: MeanFit | None = None) -> MeanFit | None:
    kernel, x, eta, mu = problem.kernel, problem.x, point.eta, point.mu
    residuals, weights = scoring_terms(kernel, problem.y, problem.prior, eta, mu)
    if last is not None and last.whitener is None and barely_differ(weights, last.weights):
        return MeanFit(x, point, residuals, weights, last.weight_slope, x, None, last.factor)
    curvature = link_curvature(kernel.mu_eta, eta, mu)
    spread = variance_slope(kernel, eta, mu)
    fit = MeanFit(x, point, residuals, weights, 2 * curvature - spread, x)
    if not isinstance(x, CodedMatrix):
        if fit.solution.rank < x.shape[1] or not np.isfinite(fit.solution.coefficients).all():
            return None
        fit.whitener = fit.solution.inverse_factor()
        fit.basis = x @ fit.whitener
    for row_weights in (weights * (1 - residuals * (curvature - spread)), weights):
        information = cross_product(fit.basis, row_weights)
        information.flat[:: len(information) + 1] *= 1 + _RIDGE
        fit.factor = cholesky_if_positive(information)
        if fit.factor is not None:
            return fit
    return None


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
        score = (fit.weights * fit.residuals) @ fit.basis
        step = fit.solve(score)
        size = math.sqrt(abs(score @ step))
        if size < _SETTLED or is_drifting(size, last_size):
            fit.settled = True
            return fit
        point = _descend(problem, fit, step if fit.whitener is None else fit.whitener @ step)
        if point is None:
            point = _descend(problem, fit, fit.solution.coefficients)
        if point is None or (size > _NEARLY_SETTLED and point.deviance >= fit.point.deviance):
            fit.settled = size < _NEARLY_SETTLED
            return fit
        fit, last_size = _differentiate(problem, point, fit), size
    return fit
