"""Second derivatives of a glm's likelihood, for any link and family."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import lapack

from pystatmod.families.family import Kernel
from pystatmod.families.links import raise_to, unit_slope
from pystatmod.rbase.values.arrays import Matrix, Vector


def log_slope(function: Callable[[Vector], Vector], x: Vector, size: Vector) -> Vector:
    """The derivative of log|function| by central differences.

    ``size`` is a distance over which the function is smooth.
    """
    above, below = x + 1e-5 * size, x - 1e-5 * size
    slope = np.log(function(above) / function(below)) / (above - below)
    return np.where(np.isfinite(slope), slope, 0.0)


def exp_above(floor: float, eta: Vector) -> Vector:
    """An inverse log link that cannot underflow. Its curvature is taken to be that of exp."""
    return np.maximum(np.exp(eta), floor)


def link_curvature(mu_eta: Callable[[Vector], Vector], eta: Vector, mu: Vector) -> Vector:
    """The second derivative of the inverse link over its first."""
    if mu_eta is unit_slope:
        return np.zeros(len(eta))
    if mu_eta is np.exp or getattr(mu_eta, "func", None) is exp_above:
        return np.ones(len(eta))
    return log_slope(mu_eta, eta, np.minimum(np.abs(mu / mu_eta(eta)), 1 + np.abs(eta)))


def variance_slope(kernel: Kernel, eta: Vector, mu: Vector) -> Vector:
    """The derivative of the log of the variance function by eta."""
    variance = kernel.variance
    if isinstance(variance, partial) and variance.func is raise_to and variance.args[0] > 0:
        return np.asarray(variance.args[0] * kernel.mu_eta(eta) / mu)
    # The distance to the edge of the mean's range: 0, or for a proportion the nearer of 0 and 1.
    to_edge = np.abs(mu) if kernel.validmu(mu + 1) else np.minimum(mu, 1 - mu)
    size = np.maximum(to_edge, 1e-10 * np.abs(mu))
    return log_slope(kernel.variance, mu, size) * kernel.mu_eta(eta)


def cholesky_if_positive(matrix: Matrix) -> Matrix | None:
    """The upper factor, if the matrix is positive definite."""
    if not len(matrix):
        return matrix
    factor, failed = lapack.dpotrf(matrix)
    return None if failed or not np.isfinite(factor.diagonal()).all() else np.asarray(factor)


def solve_with(factor: Matrix, right: Vector) -> Vector:
    return np.asarray(lapack.dpotrs(factor, right)[0]) if right.size else right


def solve_if_positive(matrix: Matrix, right: Vector) -> Vector | None:
    """``matrix``'s inverse times ``right``, if the matrix is positive definite."""
    if (factor := cholesky_if_positive(matrix)) is None:
        return None
    solution = solve_with(factor, right)
    return solution if np.isfinite(solution).all() else None
