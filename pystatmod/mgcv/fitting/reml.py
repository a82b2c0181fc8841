"""The Laplace-approximate REML score and its derivatives (Wood, Pya and Saefken 2016)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pystatmod.mgcv.fitting.inner_fit import InnerFit, fit_coefficients
from pystatmod.mgcv.fitting.likelihood import Likelihood
from pystatmod.mgcv.fitting.penalties import PenaltyBlock, product_traces, total_penalty
from pystatmod.mgcv.fitting.settings import GamSettings
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector


@dataclass(frozen=True, eq=False, repr=False)
class RemlCriterion:
    """Minus the log marginal likelihood, as a function of the free log smoothing parameters."""

    likelihood: Likelihood
    blocks: Sequence[PenaltyBlock]
    given_log_sp: Vector
    """One for each penalty: nan where it is to be estimated."""
    kept: Positions
    null_dimension: int
    gamma: float
    settings: GamSettings

    @property
    def free(self) -> Mask:
        return np.isnan(self.given_log_sp)

    def all_log_sp(self, position: Vector) -> Vector:
        """The given log smoothing parameters with the free ones filled in."""
        log_sp = self.given_log_sp.copy()
        log_sp[self.free] = position
        return log_sp

    def at(self, position: Vector, start: Vector) -> "Evaluation":
        """Fit the model at these free parameters, from the working coefficients ``start``."""
        penalty = total_penalty(self.blocks, self.all_log_sp(position), len(start), self.kept)
        fit = fit_coefficients(self.likelihood, penalty, start, self.settings)
        return Evaluation(self, position, fit)


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """The criterion at one position. Its derivatives are worked out when first asked for."""

    criterion: RemlCriterion
    position: Vector
    fit: InnerFit

    @cached_property
    def score(self) -> float:
        fit, gamma = self.fit, self.criterion.gamma
        volume = fit.inverse.log_determinant - fit.penalty.log_determinant + math.log(gamma)
        flat_prior = self.criterion.null_dimension * math.log(2 * math.pi)
        return float((volume - flat_prior) / 2 - fit.objective / gamma)

    def moved(self, step: Vector) -> "Evaluation":
        """The criterion a step away."""
        return self.criterion.at(self.position + step, self.fit.working_coefficients)

    @cached_property
    def _terms(self) -> list[tuple[Positions, Matrix]]:
        return [self.fit.penalty.terms[i] for i in np.flatnonzero(self.criterion.free)]

    def _penalised(self, vector: Vector) -> Matrix:
        """Each free penalty times a vector, one to a row."""
        products = np.zeros((len(self._terms), len(vector)))
        for product, (columns, penalty) in zip(products, self._terms, strict=True):
            product[columns] = penalty @ vector[columns]
        return products

    @cached_property
    def sensitivity(self) -> Matrix:
        """The derivative of the rotated coefficients in each free parameter, one to a column."""
        return -self.fit.inverse.matrix @ self._penalised(self.fit.coefficients).T

    @cached_property
    def derivatives(self) -> tuple[Vector, Matrix]:
        """The gradient and Hessian of the score."""
        fit, free = self.fit, self.criterion.free
        pulls = self._penalised(fit.coefficients)
        misfit_gradient = pulls @ fit.coefficients / 2
        misfit_hessian = np.diag(misfit_gradient) + pulls @ self.sensitivity
        volume_gradient, volume_hessian = self._log_determinant_derivatives()
        volume_gradient -= fit.penalty.gradient[free]
        volume_hessian -= fit.penalty.hessian[np.ix_(free, free)]
        gamma = self.criterion.gamma
        hessian = misfit_hessian / gamma + volume_hessian / 2
        return misfit_gradient / gamma + volume_gradient / 2, (hessian + hessian.T) / 2

    def _log_determinant_derivatives(self) -> tuple[Vector, Matrix]:
        """Derivatives of log|H + S|, where the information H moves with the coefficients."""
        likelihood, rotation = self.criterion.likelihood, self.fit.penalty.rotation
        inverse, sensitivity = self.fit.inverse.matrix, self.sensitivity
        partials = likelihood.partials(self.fit.eta, 4)
        third = np.array([partials(3, in_scale) for in_scale in range(4)])
        fourth = np.array([partials(4, in_scale) for in_scale in range(5)])
        mean_moves, scale_moves = likelihood.changes(rotation @ sensitivity)

        changes = np.empty((len(self._terms), *inverse.shape))
        penalty_traces = np.empty(len(self._terms))
        for i, (columns, penalty) in enumerate(self._terms):
            curvatures = third[:3] * mean_moves[:, i] + third[1:] * scale_moves[:, i]
            changes[i] = -rotation.T @ likelihood.cross_product(list(curvatures)) @ rotation
            changes[i][np.ix_(columns, columns)] += penalty
            penalty_traces[i] = np.sum(inverse[np.ix_(columns, columns)] * penalty)
        shares = inverse @ changes

        # The trace of inverse @ H is linear in the curvatures, so the second derivatives of H are
        # never formed: only the slope and curvature of that trace in the predictors are needed.
        weights = -likelihood.trace_weights(rotation @ inverse @ rotation.T)
        slopes = [np.sum(weights * third[i : i + 3], axis=0) for i in range(2)]
        bends = [np.sum(weights * fourth[i : i + 3], axis=0) for i in range(3)]
        through_predictors = (mean_moves.T * bends[0] + scale_moves.T * bends[1]) @ mean_moves
        through_predictors += (mean_moves.T * bends[1] + scale_moves.T * bends[2]) @ scale_moves
        slope = likelihood.gather(slopes) @ rotation
        solved = inverse @ slope
        through_coefficients = np.diag(slope @ sensitivity) - (changes @ solved) @ sensitivity
        through_coefficients -= (self._penalised(solved) @ sensitivity).T

        hessian = np.diag(penalty_traces) + through_predictors + through_coefficients
        return np.einsum("iaa->i", shares), hessian - product_traces(shares)
