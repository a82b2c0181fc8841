"""R's way to fit a double glm: one scoring step for each submodel in turn, defects included."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.as_in_r.rounding import starting_fit
from pystatmod.double_glm.problem import (
    CONVERGED,
    DoubleProblem,
    Estimate,
    Submodel,
    with_offset,
    without_offset,
)
from pystatmod.double_glm.submodels import has_settled
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector, greatest, least
from pystatmod.solvers.blocks import map_blocks
from pystatmod.solvers.householder import reflected_residuals
from pystatmod.solvers.irls import Settings
from pystatmod.solvers.least_squares import solve_in_blocks, weighted_least_squares

# R's iteration is not monotone, but a sound one never ends this far above its lowest point.
WORSENING = 0.01
_ROUNDING = 1e-12
# Below this ratio of weights, X times the coefficients can be off by 1e-9 in the lightest rows.
_UNEVEN = 1e-7


class Breakdown(Exception):
    """R's iteration has reached values that it cannot go on from. The message says which."""


def trace_iteration(iteration: int, m2loglik: float) -> None:
    print(f"DGLM iteration {iteration}: -2*log-likelihood = {format_number(round(m2loglik, 4))} \n")


def maxit_reached(maxit: int) -> str:
    return f"dglm: algorithm did not converge in {maxit} iterations; increase maxit"


class Alternated(NamedTuple):
    """R's estimate, whether negative weights were zeroed, and whether a first deviance was 0."""

    estimate: Estimate
    had_negative_weights: bool
    exact_start: bool


def _is_uneven(weights: Vector) -> bool:
    return least(weights) < _UNEVEN * greatest(weights)


def _reflect(x: Matrix, part: Submodel) -> None:
    """Fit the whole response again, and take eta as R does: the response less the QR's residuals.

    Under very unequal weights this keeps twice the digits of X times the coefficients. It also
    leaves a row that is fitted exactly on R's side of the last bit.
    """
    solution = weighted_least_squares(x, part.response, part.weights)
    if solution.rank > (unweighted := weighted_least_squares(x, part.response)).rank:
        # Rounding has hidden that a column of light rows is aliased.
        is_kept = np.isin(np.arange(x.shape[1]), unweighted.kept)
        solution = weighted_least_squares(x * is_kept, part.response, part.weights)
    part.solution, roots = solution, np.sqrt(part.weights)
    left = reflected_residuals(x[:, solution.kept] * roots[:, None], part.response * roots)
    part.eta[:] = np.where(roots > 0, part.response - left / roots, x @ solution.coefficients)


class _Alternation:
    """The iterate, which is updated in place a block of rows at a time."""

    def __init__(self, problem: DoubleProblem) -> None:
        self.problem = problem
        self.separable = problem.submodels.separable
        self.had_negative_weights = self.exact_start = False
        # Once a submodel is reflected its coefficients no longer give its eta, so it stays so.
        self.reflects_mean = self.reflects_dispersion = False
        n = len(problem.mean.y)
        eta, mu = self._first_mean()
        self.mean = Submodel(eta, mu, np.empty(n), np.empty(n))
        self.d = problem.mean.kernel.dev_resids(problem.mean.y, mu, problem.mean.prior)
        self.dispersion = Submodel(*self._first_dispersion(), np.empty(n), np.empty(n))

    def _first_mean(self) -> tuple[Vector, Vector]:
        mean, starts = self.problem.mean, self.problem.starts
        if starts.beta is not None:
            eta = mean.x @ starts.beta
        elif starts.mu is not None:
            return np.array(
                without_offset(mean.kernel.linkfun(starts.mu), mean.offset)
            ), starts.mu.copy()
        else:
            linked = without_offset(mean.kernel.linkfun(starts.default_mu), mean.offset)
            eta, any_exact = starting_fit(mean.x, linked)
            if any_exact and starts.phi is None:
                self.exact_start = bool((starts.default_mu == mean.y)[eta == linked].any())
        return eta, np.array(mean.kernel.linkinv(with_offset(eta, mean.offset)))

    def _first_dispersion(self) -> tuple[Vector, Vector]:
        problem = self.problem
        submodels, phi = problem.submodels, problem.starts.phi
        if phi is not None:
            eta = without_offset(submodels.dispersion.linkfun(phi), problem.dispersion_offset)
            return np.array(eta), phi.copy()
        response = submodels.first_dispersion_response(self.d)
        response = without_offset(response, problem.dispersion_offset)
        eta = problem.z @ weighted_least_squares(problem.z, response).coefficients
        eta += submodels.first_dispersion_shift
        # R adds the mean's offset here, not the dispersion's.
        return eta, np.array(submodels.dispersion.linkinv(with_offset(eta, problem.mean.offset)))

    def _solve(
        self, x: DesignMatrix, submodel: Submodel, step: Callable[[slice], tuple[Vector, Vector]]
    ) -> Vector:
        base = None if submodel.solution is None else submodel.solution.coefficients

        def working(rows: slice) -> tuple[Vector, Vector]:
            residuals, weights = step(rows)
            submodel.weights[rows] = weights
            response = np.add(submodel.eta[rows], residuals, out=submodel.response[rows])
            return response if base is None else residuals, weights

        submodel.solution = solve_in_blocks(x, working, base=base, separable=self.separable)
        return submodel.solution.coefficients

    def step_mean(self) -> float:
        """Update the mean, and return minus twice the log-likelihood."""
        submodels, data = self.problem.submodels, self.problem.mean
        eta, mu, phi = self.mean.eta, self.mean.fitted, self.dispersion.fitted

        def step(rows: slice) -> tuple[Vector, Vector]:
            y, prior = data.y[rows], data.prior[rows]
            return submodels.mean_step_as_r(y, prior, eta[rows], mu[rows], phi[rows])

        beta = self._solve(data.x, self.mean, step)
        if not (len(beta) or np.isfinite(self.mean.response).all()):
            raise Breakdown("the link has no slope at a linear predictor of zero")
        if not (len(beta) or least(self.mean.weights) >= 0):
            raise Breakdown("the offset gives means outside the range of the family")
        if isinstance(data.x, np.ndarray) and self.mean.solved.rank:
            self.reflects_mean |= self.exact_start or _is_uneven(self.mean.weights)
            if self.reflects_mean:
                _reflect(data.x, self.mean)

        def update(rows: slice) -> float:
            part, prior = eta[rows], data.prior[rows]
            if not self.reflects_mean:
                np.matmul(data.x[rows], beta, out=part)
            means = mu[rows] = data.kernel.linkinv(with_offset(part, data.offset, rows))
            d = self.d[rows] = data.kernel.dev_resids(data.y[rows], means, prior)
            return float(submodels.likelihood_terms(d, prior, phi[rows]).sum())

        m2loglik = self.problem.constant + sum(map_blocks(update, len(mu), self.separable))
        if not math.isfinite(m2loglik):
            raise Breakdown("it reaches means or dispersions that are not finite or not possible")
        return m2loglik

    def step_dispersion(self) -> None:
        problem, submodels = self.problem, self.problem.submodels
        eta, phi, prior = self.dispersion.eta, self.dispersion.fitted, problem.mean.prior
        hat = (
            self.mean.solved.leverages(problem.mean.x, self.mean.weights) if problem.reml else None
        )

        def step(rows: slice) -> tuple[Vector, Vector]:
            residuals, weights = submodels.dispersion_step(
                self.d[rows], prior[rows], eta[rows], phi[rows], None if hat is None else hat[rows]
            )
            if hat is not None and weights.min() < 0:
                # A row of leverage 1 has a weight of zero, give or take rounding error.
                self.had_negative_weights |= bool(weights.min() < -_ROUNDING * weights.max())
                weights = np.maximum(weights, 0)
            return residuals, weights

        gamma = self._solve(problem.z, self.dispersion, step)

        # Only another link than the log makes these weights follow the dispersions.
        may_be_uneven = not submodels.has_log_dispersion and self.dispersion.solved.rank
        if isinstance(problem.z, np.ndarray) and may_be_uneven:
            self.reflects_dispersion |= _is_uneven(self.dispersion.weights)
            if self.reflects_dispersion:
                _reflect(problem.z, self.dispersion)

        def update(rows: slice) -> None:
            part = eta[rows]
            if not self.reflects_dispersion:
                np.matmul(problem.z[rows], gamma, out=part)
            phi[rows] = submodels.dispersion.linkinv(
                with_offset(part, problem.dispersion_offset, rows)
            )

        map_blocks(update, len(phi), self.separable)


def alternate(problem: DoubleProblem, settings: Settings) -> Alternated:
    """R's iteration, to its end. Raises ``Breakdown``."""
    if problem.reml and not problem.mean.x.shape[1]:
        raise Breakdown("it cannot find the leverages of an empty mean model")
    iterate = _Alternation(problem)
    lowest = m2loglik = iterate.step_mean()
    status = maxit_reached(settings.maxit)
    for iteration in progress(range(1, settings.maxit + 1), "dglm", math.inf):
        iterate.step_dispersion()
        previous, m2loglik = m2loglik, iterate.step_mean()
        lowest = m2loglik if iteration == 1 else min(lowest, m2loglik)
        if settings.trace:
            trace_iteration(iteration, m2loglik)
        if has_settled(previous, m2loglik, settings.epsilon):
            status = CONVERGED
            break
    if problem.submodels.has_log_dispersion and iterate.dispersion.fitted.min() <= EPSILON:
        raise Breakdown("it ends with dispersions at R's floor of 2.2e-16")
    worsened = not problem.reml and m2loglik > lowest + WORSENING
    estimate = Estimate(
        iterate.mean, iterate.dispersion, iterate.d, m2loglik, iteration, status, worsened
    )
    return Alternated(estimate, iterate.had_negative_weights, iterate.exact_start)
