"""The true ML or REML fit of a double glm, which ``compat=False`` gives.

The mean coefficients are profiled out, and Newton's method runs on the dispersion coefficients with
steps that never worsen the objective. For REML the objective also has log|X'WX| - p log(2 pi):
the residual likelihood for a normal response, and Cox and Reid's adjustment for any other.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.double_glm.as_in_r.alternating import maxit_reached, trace_iteration
from pystatmod.double_glm.diagnosis import UNBOUNDED, has_collapsed
from pystatmod.double_glm.exact.mean_profile import (
    FULL_RANK,
    ROUNDING,
    MeanFit,
    fit_mean,
    link_curvature,
    solve_if_positive,
)
from pystatmod.double_glm.exact.safe_starts import dispersions_at, first_beta, first_gammas
from pystatmod.double_glm.problem import (
    CONVERGED,
    DoubleProblem,
    Estimate,
    Submodel,
    without_offset,
)
from pystatmod.families.family import Kernel
from pystatmod.families.links import floored_exp
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.solvers.irls import Settings, evaluate
from pystatmod.solvers.least_squares import Solution, weighted_least_squares
from pystatmod.solvers.step_halving import halve_step

_LARGEST_LOG_STEP = 5.0
_NEARLY_SETTLED = 1e-3
_BETTER_MAXIMUM = 1e-6
_AT_BOUNDARY = (
    "dglm: algorithm stopped at boundary value: the likelihood still rises where a mean or a "
    "dispersion leaves its range; try another link"
)


@dataclass(frozen=True, eq=False, repr=False)
class _Profile:
    """The objective at some dispersion coefficients, under the best mean model for them."""

    gamma: Vector
    eta: Vector
    phi: Vector
    mean: MeanFit
    d: Vector
    objective: float


@dataclass
class _Run:
    """The iteration from one start."""

    profile: _Profile
    history: list[float] = field(default_factory=list)
    status: str = CONVERGED


def _profile(problem: DoubleProblem, gamma: Vector, beta: Vector) -> _Profile | None:
    if (dispersions := dispersions_at(problem, gamma)) is None:
        return None
    (eta, phi), data = dispersions, problem.mean
    if (mean := fit_mean(replace(data, prior=data.prior / phi), beta)) is None:
        return None
    d = np.maximum(data.kernel.dev_resids(data.y, mean.point.mu, data.prior), 0)
    objective = problem.constant + problem.submodels.likelihood_terms(d, data.prior, phi).sum()
    if problem.reml:
        objective += mean.solution.log_determinant() - mean.solution.rank * LOG_2PI
    return (
        _Profile(gamma, eta, phi, mean, d, float(objective)) if math.isfinite(objective) else None
    )


def _leverages(mean: MeanFit) -> Vector:
    return np.asarray(mean.weights * np.einsum("ij,ij->i", mean.basis, mean.basis))


def _derivatives(problem: DoubleProblem, at: _Profile) -> tuple[Vector, Matrix, Matrix] | None:
    """The gradient, the Hessian, and the whitener in whose coordinates they are.

    They are first worked out by the log dispersion of each row, then carried over to gamma.
    """
    mean, phi, kernel = at.mean, at.phi, problem.submodels.dispersion
    expected, half_variance = problem.submodels.deviance_moments(problem.mean.prior, phi)
    relative_slope = kernel.mu_eta(at.eta) / phi
    information = half_variance / phi**2
    fisher = weighted_least_squares(problem.z, phi, information * relative_slope**2, FULL_RANK)
    if fisher.rank < problem.z.shape[1] or not np.isfinite(fisher.coefficients).all():
        return None
    whitener = fisher.inverse_factor()
    basis = problem.z @ whitener
    jacobian = basis * relative_slope[:, None]
    first = (expected - at.d) / phi
    second = information - first
    scores = mean.weights * mean.residuals
    coupling = mean.basis.T @ (jacobian * scores[:, None])
    hessian = -2 * coupling.T @ mean.solve(coupling)
    if problem.reml:
        leverages = _leverages(mean)
        # The weights depend on the means too, which move with the dispersions.
        pull = mean.basis @ mean.solve(mean.basis.T @ (leverages * mean.weight_slope))
        first = first - leverages - scores * pull
        second = second + leverages
        moved = [mean.basis.T @ (mean.basis * (mean.weights * j)[:, None]) for j in jacobian.T]
        flat = np.reshape(moved, (len(moved), mean.solution.rank**2))
        hessian -= flat @ flat.T
    bend = relative_slope * (link_curvature(kernel.mu_eta, at.eta, phi) - relative_slope)
    hessian += basis.T @ (basis * (second * relative_slope**2 + first * bend)[:, None])
    return jacobian.T @ first, hessian, whitener


def _descend(problem: DoubleProblem, at: _Profile, step: Vector) -> _Profile | None:
    relative_slope = problem.submodels.dispersion.mu_eta(at.eta) / at.phi
    step = step / max(1.0, np.abs(relative_slope * (problem.z @ step)).max() / _LARGEST_LOG_STEP)
    ceiling = at.objective + ROUNDING * (abs(at.objective) + len(at.phi))

    def try_fraction(fraction: float) -> _Profile | None:
        trial = _profile(problem, at.gamma + fraction * step, at.mean.beta)
        return trial if trial is not None and trial.objective <= ceiling else None

    return halve_step(try_fraction)


def _newton_step(gradient: Vector, hessian: Matrix) -> Vector:
    step = solve_if_positive(hessian, -gradient)
    if step is not None or not np.isfinite(hessian).all():
        return -gradient if step is None else step
    curvatures, axes = np.linalg.eigh(hessian)
    return np.asarray(axes @ (axes.T @ -gradient / np.maximum(np.abs(curvatures), 0.1)))


def _iterate(problem: DoubleProblem, start: _Profile, pooled: float, settings: Settings) -> _Run:
    run, last_size = _Run(start), math.inf
    for iteration in progress(range(settings.maxit + 1), "dglm", math.inf):
        at = run.profile
        if has_collapsed(problem.mean.y, at.mean.point.mu, at.phi, pooled):
            return replace(run, status=UNBOUNDED)
        if (derivatives := _derivatives(problem, at)) is None:
            return replace(run, status=_AT_BOUNDARY)
        gradient, hessian, whitener = derivatives
        step = _newton_step(gradient, hessian)
        size = math.sqrt(abs(gradient @ step))
        # Near the optimum Newton steps shrink, so a small one that does not is rounding error.
        if size < settings.epsilon or last_size <= size < _NEARLY_SETTLED:
            return replace(run, status=CONVERGED if at.mean.settled else _AT_BOUNDARY)
        if iteration == settings.maxit:
            break
        trial = _descend(problem, at, whitener @ step)
        if trial is None or (size > _NEARLY_SETTLED and trial.objective >= at.objective):
            is_optimum = size < _NEARLY_SETTLED and at.mean.settled
            return replace(run, status=CONVERGED if is_optimum else _AT_BOUNDARY)
        run.profile, last_size = trial, size
        run.history.append(trial.objective)
    return replace(run, status=maxit_reached(settings.maxit))


def _without_floor(kernel: Kernel) -> Kernel:
    """R holds exp(eta) above 2.2e-16, which is wrong for data on a very small scale."""
    exp: Callable[[Any], Any] = np.exp
    return replace(kernel, linkinv=exp, mu_eta=exp) if kernel.linkinv is floored_exp else kernel


def _best_run(problem: DoubleProblem, settings: Settings) -> _Run:
    data = problem.mean
    # The first fit of the mean measures its steps in standard errors, so it needs a rough scale.
    beta = first_beta(problem)
    rough = evaluate(data, beta).deviance / len(data.y)
    mean = fit_mean(replace(data, prior=data.prior / rough), beta) if rough > 0 else None
    if mean is not None:
        beta = mean.beta
    point = evaluate(data, beta)
    if has_collapsed(data.y, point.mu, np.zeros(len(data.y)), 1.0):
        raise StatModError(
            "the likelihood is unbounded: the mean model fits every observation exactly, which "
            "leaves nothing to estimate the dispersion from"
        )
    pooled = point.deviance / len(data.y)
    best = None
    for gamma in first_gammas(problem, pooled):
        if (start := _profile(problem, gamma, beta)) is None:
            continue
        run = _iterate(problem, start, pooled, settings)
        if best is None:
            best = run
            if run.status == UNBOUNDED:
                break
        elif (
            run.status == CONVERGED
            and run.profile.objective < best.profile.objective - _BETTER_MAXIMUM
        ):
            best = run
    if best is None:
        raise StatModError(
            "cannot find valid starting values: please specify betastart or phistart"
        )
    return best


def _with_aliased_columns(solution: Solution, coefficients: Vector, pivot: Positions) -> Solution:
    """A solution on the columns that are not aliased, as one on all the columns."""
    full = np.zeros(len(pivot))
    full[pivot[: len(coefficients)]] = coefficients
    order = np.concatenate([pivot[solution.pivot], pivot[len(coefficients) :]])
    return Solution(full, solution.factor, order, solution.rank)


def maximise(problem: DoubleProblem, settings: Settings) -> Estimate:
    """The highest maximum of the likelihood that any of the starting values leads to."""
    data, starts = problem.mean, problem.starts
    mean_columns, dispersion_columns = (
        weighted_least_squares(x, data.y) for x in (data.x, problem.z)
    )
    submodels = problem.submodels
    kernel, dispersion_kernel = map(_without_floor, (submodels.mean, submodels.dispersion))
    reduced = replace(
        problem,
        mean=replace(data, x=_independent(data.x, mean_columns), kernel=kernel),
        z=_independent(problem.z, dispersion_columns),
        submodels=replace(submodels, mean=kernel, dispersion=dispersion_kernel),
        starts=replace(
            starts, beta=None if starts.beta is None else starts.beta[mean_columns.kept]
        ),
    )
    run = _best_run(reduced, settings)
    if settings.trace:
        for iteration, objective in enumerate(run.history, 1):
            trace_iteration(iteration, objective)
    at, mean = run.profile, run.profile.mean
    eta = without_offset(mean.point.eta, data.offset)
    solution = _with_aliased_columns(mean.solution, mean.beta, mean_columns.pivot)
    return Estimate(
        Submodel(eta, mean.point.mu, eta + mean.residuals, mean.weights, solution),
        _dispersion_submodel(reduced, at, dispersion_columns.pivot),
        at.d,
        at.objective,
        len(run.history),
        run.status,
    )


def _independent(x: Matrix, columns: Solution) -> Matrix:
    return x if columns.rank == x.shape[1] else np.asfortranarray(x[:, columns.kept])


def _dispersion_submodel(problem: DoubleProblem, at: _Profile, pivot: Positions) -> Submodel:
    """The dispersion as the glm of the unit deviances, with the diagonal of REML's information."""
    submodels = problem.submodels
    residuals, weights = submodels.dispersion_step(at.d, problem.mean.prior, at.eta, at.phi)
    if problem.reml:
        leverages, relative_slope = (
            _leverages(at.mean),
            submodels.dispersion.mu_eta(at.eta) / at.phi,
        )
        scores = weights * residuals + leverages * relative_slope
        weights = np.maximum(weights + relative_slope**2 * leverages * (leverages - 2), 0)
        residuals = np.where(weights > 0, scores / weights, 0.0)
    solution = weighted_least_squares(problem.z, residuals, weights, FULL_RANK)
    eta = without_offset(at.eta, problem.dispersion_offset)
    return Submodel(
        eta, at.phi, eta + residuals, weights, _with_aliased_columns(solution, at.gamma, pivot)
    )
