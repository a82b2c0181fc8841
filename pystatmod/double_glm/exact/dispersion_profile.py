"""The objective of the exact fit with the mean profiled out, and its derivatives.

For REML it also has log|X'WX| - p log(2 pi): the residual likelihood for a normal response, and
Cox and Reid's adjustment for any other.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.double_glm.exact.likelihood import row_likelihood
from pystatmod.double_glm.exact.mean_profile import MeanFit, barely_differ, fit_mean
from pystatmod.double_glm.exact.safe_starts import dispersions_at
from pystatmod.double_glm.problem import DoubleProblem, Submodel, without_offset
from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.solvers.curvature import link_curvature
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.newton import FULL_RANK
from pystatmod.solvers.products import cross_product

# Beyond this many multiplications, REML's Hessian keeps only the diagonal of the hat matrix.
_MOST_REML_WORK = 1e9
# Up to this condition number, cross-products are accurate enough to be whitened afterwards.
_WELL_CONDITIONED = 1e3


@dataclass(frozen=True, eq=False, repr=False)
class ProfilePoint:
    """The objective at some dispersion coefficients, under the best mean model for them."""

    gamma: Vector
    eta: Vector
    phi: Vector
    mean: MeanFit
    d: Vector
    objective: float


class Derivatives(NamedTuple):
    """In coordinates of about unit information, which ``whitener`` turns into coefficients.

    The Hessian is that at the dispersions ``phi``.
    """

    gradient: Vector
    hessian: Matrix
    whitener: Matrix
    phi: Vector


class DispersionProfile:
    def __init__(self, problem: DoubleProblem) -> None:
        self.problem, self.likelihood = problem, row_likelihood(problem)

    def at(self, gamma: Vector, beta: Vector) -> ProfilePoint | None:
        """The point at ``gamma``, if it is a possible one. The mean's fit starts from ``beta``."""
        problem, data = self.problem, self.problem.mean
        if (dispersions := dispersions_at(problem, gamma)) is None:
            return None
        eta, phi = dispersions
        if (mean := fit_mean(replace(data, prior=data.prior / phi), beta)) is None:
            return None
        d = np.maximum(data.kernel.dev_resids(data.y, mean.point.mu, data.prior), 0)
        objective = self.likelihood.value(d, phi)
        if problem.reml:
            objective += mean.solution.log_determinant() - mean.solution.rank * LOG_2PI
        return (
            ProfilePoint(gamma, eta, phi, mean, d, objective) if math.isfinite(objective) else None
        )

    def relative_slope(self, at: ProfilePoint) -> Vector:
        """The derivative of each log dispersion by its linear predictor."""
        return self.problem.submodels.dispersion.mu_eta(at.eta) / at.phi

    def _slopes(self, at: ProfilePoint) -> tuple[Vector, Vector]:
        """The first two derivatives by each row's log dispersion."""
        first, second = self.likelihood.slopes(at.d, at.phi)
        if not self.problem.reml:
            return first, second
        mean, leverages = at.mean, at.mean.leverages
        # The weights depend on the means too, which move with the dispersions.
        pull = mean.basis @ mean.solve((leverages * mean.weight_slope) @ mean.basis)
        return first - leverages - mean.weights * mean.residuals * pull, second + leverages

    def derivatives(self, at: ProfilePoint, last: Derivatives | None) -> Derivatives | None:
        """They are first worked out by each row's log dispersion, then carried over to gamma."""
        mean, z, slope = at.mean, self.problem.z, self.relative_slope(at)
        first, second = self._slopes(at)
        if last is not None and barely_differ(at.phi, last.phi):
            return last._replace(gradient=((first * slope) @ z) @ last.whitener)
        information = self.likelihood.rough_information(at.d, at.phi)
        fisher = weighted_least_squares(z, at.phi, information * slope**2, FULL_RANK)
        if fisher.rank < z.shape[1] or not np.isfinite(fisher.coefficients).all():
            return None
        whitener = fisher.inverse_factor()
        is_raw = (
            isinstance(z, CodedMatrix)
            or not whitener.size
            or np.linalg.cond(whitener) < _WELL_CONDITIONED
        )
        basis = z if is_raw else z @ whitener
        coupling = cross_product(mean.basis, mean.weights * mean.residuals * slope, basis)
        hessian = -2 * coupling.T @ mean.solve(coupling)
        if self.problem.reml:
            hessian -= _squared_hat_product(mean, basis, slope)
        curvature = link_curvature(self.problem.submodels.dispersion.mu_eta, at.eta, at.phi)
        hessian += cross_product(basis, slope * (second * slope + first * (curvature - slope)))
        gradient = (first * slope) @ basis
        if is_raw:
            gradient, hessian = gradient @ whitener, whitener.T @ hessian @ whitener
        return Derivatives(gradient, hessian, whitener, at.phi)

    def submodel(self, at: ProfilePoint) -> Submodel:
        """The dispersion as a glm, with the diagonal of REML's information."""
        slope, scores = self.relative_slope(at), -self.likelihood.slopes(at.d, at.phi)[0]
        information = self.likelihood.information(at.mean.point.mu, at.phi)
        if self.problem.reml:
            leverages = at.mean.leverages
            scores = scores + leverages
            if self.problem.submodels.series_power is None:
                left = information + leverages * (leverages - 2)
            else:
                # A row that is probably zero has less information than that would take away.
                left = information * np.square(1 - leverages)
            # A level of one row has none left: its coefficient stays, with a huge standard error.
            information = np.maximum(left, EPSILON * information)
        residuals = np.where(information > 0, scores / (information * slope), 0.0)
        weights = information * slope**2
        solution = weighted_least_squares(self.problem.z, residuals, weights, FULL_RANK)
        eta = without_offset(at.eta, self.problem.dispersion_offset)
        return Submodel(eta, at.phi, eta + residuals, weights, solution)


def _squared_hat_product(mean: MeanFit, z: DesignMatrix, slope: Vector) -> Matrix:
    """J' (H * H) J, where J is ``z`` with its rows times ``slope``, and H is the hat matrix."""
    (rows, columns), count = mean.basis.shape, z.shape[1]
    if mean.whitener is None or rows * columns**2 * count > _MOST_REML_WORK:
        return cross_product(z, np.square(slope * mean.leverages))
    moved = [cross_product(mean.basis, mean.weights * slope * z[:, j]) for j in range(count)]
    flat = np.reshape(moved, (count, columns**2))
    return flat @ flat.T
