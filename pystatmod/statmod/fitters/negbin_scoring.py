"""Negative binomial regression with the log link, by damped Fisher scoring on bare arrays."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.statmod.fitters.damping import Damping
from pystatmod.statmod.matrix_input import cat

# Counts and means are shifted by this much, which keeps logarithms finite.
_SHIFT = 1e-8
# R approximates the deviance if the dispersion is below the first, or its product with the mean
# is above the second.
_NEARLY_POISSON, _NEARLY_GAMMA = 1e-4, 1e6


@dataclass(frozen=True, eq=False, repr=False)
class NegbinProblem:
    """Counts ``y`` with mean ``mu = exp(x @ beta + offset)``, variance ``mu + dispersion mu^2``."""

    x: Matrix
    y: Vector
    dispersion: Vector
    weights: Vector
    offset: Vector

    @cached_property
    def shifted_y(self) -> Vector:
        return self.y + _SHIFT

    @cached_property
    def dispersion_range(self) -> tuple[float, float]:
        return self.dispersion.min(), self.dispersion.max()

    def deviance(self, mu: Vector, compat: bool) -> float:
        """The deviance; with ``compat``, using R's limiting forms where R does."""
        y, shifted_mu, phi = self.shifted_y, mu + _SHIFT, self.dispersion
        errors, log_ratios = y - shifted_mu, np.log(y / shifted_mu)
        scaled_errors = errors / (1 + phi * shifted_mu)
        mixing = (y + 1 / phi) * np.log1p(phi * scaled_errors)
        if self.dispersion_range[0] < _NEARLY_POISSON:
            if compat:
                series = errors + errors**2 * phi / 2 * (1 + phi * (2 * errors / 3 - y))
                mixing = np.where(phi < _NEARLY_POISSON, series, mixing)
            else:
                mixing = np.where(phi < 1e-300, errors, mixing)
        units = y * log_ratios - mixing
        if self.dispersion_range[1] * mu.max() > _NEARLY_GAMMA:
            if compat:
                far = scaled_errors - log_ratios * shifted_mu / (1 + phi * shifted_mu)
            else:
                # Regrouped, so that the two large terms do not cancel.
                far = y * (np.log1p(1 / (phi * shifted_mu)) - np.log1p(1 / (phi * y)))
                far -= np.log((1 + phi * y) / (1 + phi * shifted_mu)) / phi
            units = np.where(phi * mu > _NEARLY_GAMMA, far, units)
        total = 2 * float(self.weights @ units)
        return total if math.isfinite(total) else np.inf


@dataclass(frozen=True, eq=False, repr=False)
class NegbinState:
    """A point of the iteration."""

    coefficients: Vector
    mu: Vector
    deviance: float


def fit_negbin(
    problem: NegbinProblem, start: Vector, tol: float, maxit: float, trace: bool, compat: bool
) -> tuple[NegbinState, int, str]:
    """The last state, the count of iterations, and R's word for why they ended."""
    state = _evaluate(problem, start, compat)
    largest_count = problem.y.max()
    damping, ceiling, iteration = None, np.inf, 0
    if trace:
        _trace(iteration, state)
    while (iteration := iteration + 1) <= maxit:
        weighted = problem.x.T * (problem.weights / (1 + problem.dispersion * state.mu))
        information, score = (weighted * state.mu) @ problem.x, weighted @ (problem.y - state.mu)
        if damping is None:
            largest = information.diagonal().max()
            damping = Damping(max(1e-6 * largest, 1e-13), cat if trace else None, True)
            ceiling = 1e13 * largest / 2
        attempt = partial(_try_step, problem, state, 1e-13 * largest_count, compat)
        move = damping.search(information, score, attempt, ceiling)
        if move is None:
            if trace:
                cat("Damping increased to", 2 * damping.amount)
                _trace(iteration, state)
            return state, iteration, "lambdabig"
        state = move.state
        if trace:
            _trace(iteration, state)
            cat("Convergence criterion", move.predicted_gain, score, move.step)
        if move.predicted_gain < tol or state.deviance < 1e-12 * largest_count:
            return state, iteration, "converged"
    return state, iteration, "maxit"


def _evaluate(problem: NegbinProblem, coefficients: Vector, compat: bool) -> NegbinState:
    mu = np.exp(problem.x @ coefficients + problem.offset)
    return NegbinState(coefficients, mu, problem.deviance(mu, compat))


def _try_step(
    problem: NegbinProblem,
    state: NegbinState,
    exact_below: float,
    compat: bool,
    step: Vector,
    slack: float,
) -> NegbinState | None:
    trial = _evaluate(problem, state.coefficients + step, compat)
    return trial if trial.deviance <= max(state.deviance + slack, exact_below) else None


def _trace(iteration: int, state: NegbinState) -> None:
    cat("Iter =", iteration, ", Dev =", state.deviance, " Beta", state.coefficients)
