"""Least squares on bare arrays, with accurate residuals."""

from dataclasses import replace

import numpy as np
from scipy.linalg import blas

from pystatmod.families.family import kernel_of
from pystatmod.families.standard import gaussian
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.arguments import as_number, refuse
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Positions, Vector, ones
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import Solution, weighted_least_squares
from pystatmod.stats.linear.small_fit import MOST_SMALL_ROWS, SmallFit, is_small, small_fit
from pystatmod.stats.state import GlmState, Labels


def _small_weighted_fit(
    x: DesignMatrix, z: Vector, weights: Vector | None, kept: Positions
) -> SmallFit:
    """Rows of zero weight are left out of the fit, but have residuals."""
    columns = np.asarray(x)[:, kept]
    if weights is None:
        return small_fit(columns, z)
    used = weights > 0
    roots = np.sqrt(weights[used])
    fit = small_fit(columns[used] * roots[:, None], z[used] * roots)
    residuals = z - columns @ fit.coefficients
    residuals[used] = fit.residuals / roots
    return fit._replace(residuals=residuals)


def least_squares(
    x: DesignMatrix, z: Vector, weights: Vector | None, tol: float
) -> tuple[Solution, Vector]:
    """The solution and its residuals."""
    solution = weighted_least_squares(x, z, weights, tol)
    factor, kept, change = solution.factor, solution.kept, np.zeros(x.shape[1])
    if not solution.rank or not np.isfinite(solution.coefficients).all():
        return solution, z.copy()
    if is_small(x):
        fit = _small_weighted_fit(x, z, weights, kept)
        change[kept] = fit.coefficients
        return replace(solution, coefficients=change, factor=fit.triangle), fit.residuals
    # One step of refinement restores the digits that cross-products lose.
    residuals = z - x @ solution.coefficients
    gradient = (residuals if weights is None else weights * residuals) @ x
    change[kept] = blas.dtrsv(factor, blas.dtrsv(factor, gradient[kept], trans=1))
    residuals -= x @ change
    if solution.rank == (len(z) if weights is None else np.count_nonzero(weights)):
        residuals[slice(None) if weights is None else weights > 0] = 0
    return replace(solution, coefficients=solution.coefficients + change), residuals


def column_effects(state: GlmState) -> Vector:
    """The length of the response along each estimated column, beyond the earlier ones."""
    problem, solution = state.problem, state.solution
    if solution.rank and is_small(problem.x):
        z = less_offset(problem)
        return _small_weighted_fit(problem.x, z, problem.prior, solution.kept).effects
    return np.asarray(np.triu(solution.factor) @ solution.coefficients[solution.kept])


def sum_of_squares(values: Vector, weights: Vector | None) -> float:
    if len(values) > MOST_SMALL_ROWS:
        return float(values @ (values if weights is None else weights * values))
    squares = values * values
    return float((squares if weights is None else weights * squares).sum(dtype=np.longdouble))


def less_offset(problem: Problem) -> Vector:
    return problem.y if problem.offset is None else problem.y - problem.offset


def check_method(method: object) -> None:
    if method != "qr":
        warn(f"method = '{method}' is not supported. Using 'qr'")


def fit_state(
    x: DesignMatrix,
    y: Vector,
    weights: Vector | None,
    offset: Vector | None,
    labels: Labels,
    tol: float,
    singular_ok: bool,
) -> GlmState:
    """Fit finite arrays. The state is that of the Gaussian glm."""
    if not len(y):
        raise StatModError("0 (non-NA) cases: every row is missing or left out")
    if not 0 <= (tol := as_number(tol, "tol")) < 1:
        raise StatModError(f"tol must be at least 0 and below 1: found {tol}")
    if weights is not None and not weights.min() > 0:
        refuse(~(weights >= 0), weights, "missing or negative weights not allowed", labels.index)
        if not weights.any():
            raise StatModError("there is nothing to fit: all the weights are zero")
    family, prior = gaussian(), ones(len(y)) if weights is None else weights
    problem = Problem(x, y, prior, offset, kernel_of(family))
    solution, residuals = least_squares(x, less_offset(problem), weights, tol)
    if not np.isfinite(solution.coefficients).all():
        raise StatModError("the least-squares fit overflows: rescale the largest variables")
    if not singular_ok and solution.rank < x.shape[1]:
        raise StatModError("singular fit encountered, and singular_ok is False")
    fitted = y - residuals
    return GlmState(
        family,
        problem,
        labels,
        fitted,
        fitted,
        prior,
        solution,
        tol,
        make_working_response=Lazy(less_offset, problem),
        make_residuals=Lazy(np.asarray, residuals),
    )
