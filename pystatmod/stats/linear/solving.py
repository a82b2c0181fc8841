"""Least squares on bare arrays, with accurate residuals."""

from dataclasses import replace

import numpy as np
from scipy.linalg import blas

from pystatmod.families.family import kernel_of
from pystatmod.families.standard import gaussian
from pystatmod.rbase.arguments import as_number, refuse
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Vector, ones
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.coded_matrix import DesignMatrix
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import Solution, weighted_least_squares
from pystatmod.stats.generalized.state import GlmState, Labels


def least_squares(
    x: DesignMatrix, z: Vector, weights: Vector | None, tol: float
) -> tuple[Solution, Vector]:
    """The solution and its residuals, after one step of iterative refinement.

    That step restores the digits that cross-products lose, which a nearly exact fit needs.
    """
    solution = weighted_least_squares(x, z, weights, tol)
    if not solution.rank:
        return solution, z.copy()
    residuals = z - x @ solution.coefficients
    gradient = (residuals if weights is None else weights * residuals) @ x
    factor, kept, step = solution.factor, solution.kept, np.zeros(x.shape[1])
    step[kept] = blas.dtrsv(factor, blas.dtrsv(factor, gradient[kept], trans=1))
    residuals -= x @ step
    used = slice(None) if weights is None or len(z) == np.count_nonzero(weights) else weights > 0
    if len(residuals[used]) == solution.rank:
        residuals[used] = 0
    return replace(solution, coefficients=solution.coefficients + step), residuals


def sum_of_squares(values: Vector, weights: Vector | None) -> float:
    return float(values @ (values if weights is None else weights * values))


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
