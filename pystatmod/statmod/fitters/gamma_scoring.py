"""Gamma regression with the identity link, by damped Fisher scoring on bare arrays."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pystatmod.rbase.conditions import ConvergenceWarning, warn, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.statmod.fitters.damping import TOO_MUCH_DAMPING, Damping
from pystatmod.statmod.matrix_input import cat

# R lets no variance fall below this share of the largest.
_VARIANCE_FLOOR = 1e-3
# R takes responses, means and deviances per unit of mean below this for zero.
_NEGLIGIBLE = 1e-15
# A relative difference in fitted values below this is of no practical importance.
_SAME_FIT = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class GammaProblem:
    """Responses ``y`` that are each the mean of ``counts`` observations with mean ``x @ beta``.

    ``pooled_deviance`` is the deviance among the observations that were averaged.
    """

    x: Matrix
    y: Vector
    counts: Vector | float = 1.0
    pooled_deviance: float = 0.0

    @cached_property
    def has_zeros(self) -> bool:
        return not self.y.all()

    @cached_property
    def reference(self) -> Vector:
        """The responses, with their mean in place of zeros, whose deviance would be infinite."""
        return np.where(self.y > 0, self.y, self.y.mean())


@dataclass(frozen=True, eq=False, repr=False)
class GammaState:
    """A point of the iteration. ``loss`` stays finite where zeros make the deviance infinite."""

    coefficients: Vector
    mu: Vector
    loss: float
    deviance: float


@dataclass(frozen=True, eq=False, repr=False)
class GammaFit:
    """Where the iteration ended, with the reason if it did not converge."""

    state: GammaState
    iterations: int
    failure: str | None


def fit_gamma(
    problem: GammaProblem, start: Vector, tol: float, maxit: float, trace: bool, compat: bool
) -> GammaFit:
    """Iterate as R does if ``compat``, and warn if that misses the maximum of the likelihood."""
    fit = _iterate(problem, start, tol, maxit, trace, compat)
    if fit.failure:
        warn(fit.failure, ConvergenceWarning)
    if compat and _distorted_in_r(problem, fit.state):
        best = _iterate(problem, start, tol, maxit, trace=False, compat=False).state
        gain = _evaluate(problem, fit.state.coefficients, compat=False).loss - best.loss
        if gain > tol and np.any(np.abs(fit.state.mu - best.mu) > _SAME_FIT * best.mu):
            warn_defect(
                "glmgam-floor",
                called_function(),
                "these are R's estimates, which miss the maximum of the likelihood because the "
                "fitted values span a wide range or are of extreme size",
                f"compat=False lowers the deviance by {gain:.3g}",
            )
    return fit


def _distorted_in_r(problem: GammaProblem, state: GammaState) -> bool:
    smallest, largest = state.mu.min(), state.mu.max()
    floored = smallest < np.sqrt(_VARIANCE_FLOOR) * largest
    return bool(floored or smallest < _NEGLIGIBLE or _fits_exactly(problem, state, compat=True))


def _iterate(
    problem: GammaProblem, start: Vector, tol: float, maxit: float, trace: bool, compat: bool
) -> GammaFit:
    state = _evaluate(problem, start, compat)
    damping, iteration = None, 0
    if trace:
        _trace(iteration, state)
    while True:
        iteration += 1
        information, score = _information_and_score(problem, state.mu, compat)
        damping = damping or Damping.scaled_to(information, cat if trace else None)
        ceiling = 1e15 * information.diagonal().max()
        attempt = partial(_try_step, problem, state, compat)
        move = damping.search(information, score, attempt, ceiling)
        state = move.state if move else state
        if trace:
            _trace(iteration, state)
        if move is None:
            return GammaFit(state, iteration, TOO_MUCH_DAMPING)
        if _fits_exactly(problem, state, compat):
            return GammaFit(state, iteration, None)
        if move.predicted_gain < tol:
            if compat or _undamped_gain(information, score) < 10 * tol:
                return GammaFit(state, iteration, None)
            # The damping has frozen a parameter whose information is far below the others'.
            damping.amount = min(damping.amount, information.diagonal().min() / 10)
        if iteration > maxit:
            return GammaFit(state, iteration, "Max iterations exceeded")


def _evaluate(problem: GammaProblem, coefficients: Vector, compat: bool) -> GammaState:
    mu = problem.x @ coefficients
    smallest = mu.min()
    if smallest < 0:
        return GammaState(coefficients, mu, np.inf, np.inf)
    units = (problem.y - mu) / mu - np.log(problem.reference / mu)
    infinite = problem.has_zeros
    if smallest < _NEGLIGIBLE:
        negligible = np.maximum(problem.y, mu) <= (_NEGLIGIBLE if compat else 0)
        units[negligible] = 0
        infinite = not problem.y[~negligible].all()
    # Summed in extended precision, as in R: rounding in the sum would end a stalled search early.
    loss = 2 * float((problem.counts * units).sum(dtype=np.longdouble))
    return GammaState(coefficients, mu, loss, np.inf if infinite else loss)


def _information_and_score(
    problem: GammaProblem, mu: Vector, compat: bool
) -> tuple[Matrix, Vector]:
    variances = mu * mu
    if compat:
        weights = problem.counts / np.maximum(variances, _VARIANCE_FLOOR * variances.max())
    else:
        weights = np.where(variances > 0, problem.counts / variances, 0.0)
    weighted = problem.x.T * weights
    return weighted @ problem.x, weighted @ (problem.y - mu)


def _try_step(
    problem: GammaProblem, state: GammaState, compat: bool, step: Vector, slack: float
) -> GammaState | None:
    trial = _evaluate(problem, state.coefficients + step, compat)
    improved = trial.loss <= state.loss + slack
    return trial if improved or _fits_exactly(problem, trial, compat) else None


def _fits_exactly(problem: GammaProblem, state: GammaState, compat: bool) -> bool:
    unit = state.mu.max() if compat else 1.0
    return bool(state.deviance + problem.pooled_deviance < _NEGLIGIBLE * unit)


def _undamped_gain(information: Matrix, score: Vector) -> float:
    scale = np.sqrt(information.diagonal())
    scale[scale == 0] = 1
    step = np.linalg.lstsq(information / np.outer(scale, scale), score / scale)[0]
    return float(score / scale @ step)


def _trace(iteration: int, state: GammaState) -> None:
    cat("Iter =", iteration, ", Dev =", state.deviance, " Beta", state.coefficients)
