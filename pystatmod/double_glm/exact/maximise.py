"""The true ML or REML fit of a double glm, which ``compat=False`` gives.

The mean coefficients are profiled out, and Newton's method runs on the dispersion coefficients with
steps that never worsen the objective.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pystatmod.double_glm.as_in_r.alternating import maxit_reached, trace_iteration
from pystatmod.double_glm.diagnosis import UNBOUNDED, has_collapsed
from pystatmod.double_glm.exact.dispersion_profile import DispersionProfile, ProfilePoint
from pystatmod.double_glm.exact.mean_profile import ROUNDING, MeanFit, fit_mean, is_drifting
from pystatmod.double_glm.exact.safe_starts import first_beta, first_gammas
from pystatmod.double_glm.problem import (
    CONVERGED,
    DoubleProblem,
    Estimate,
    Starts,
    Submodel,
    without_offset,
)
from pystatmod.families.family import Kernel
from pystatmod.families.links import floored_exp
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.solvers.curvature import exp_above, solve_if_positive
from pystatmod.solvers.irls import Point, Problem, Settings, evaluate
from pystatmod.solvers.least_squares import Solution, weighted_least_squares
from pystatmod.solvers.products import take_columns
from pystatmod.solvers.step_halving import halve_step

_LARGEST_LOG_STEP = 5.0
_NEARLY_SETTLED = 1e-3
_BETTER_MAXIMUM = 1e-6
_NEAR_BOUNDARY, _FAR_BELOW = 1e-6, 1e-4
# A zero whose deviance is below this share of the mean deviance has a mean on its way to zero.
_VANISHED = 1e-7
# Above this power such a mean underflows before its deviance is gone. It is held at a share of the
# largest response, and its weight is cut to what it would be further down.
_UNDERFLOWS_ABOVE, _LOW_FLOOR, _WEIGHT_AT_FLOOR = 1.8, 1e-40, 1e-20
_AT_BOUNDARY = (
    "dglm: algorithm stopped at boundary value: the likelihood still rises where a mean or a "
    "dispersion leaves its range; try another link"
)


@dataclass
class _Run:
    """The iteration from one start."""

    point: ProfilePoint
    history: list[float] = field(default_factory=list)
    status: str = CONVERGED


def _descend(profile: DispersionProfile, at: ProfilePoint, step: Vector) -> ProfilePoint | None:
    log_steps = profile.relative_slope(at) * (profile.problem.z @ step)
    step = step / max(1.0, np.abs(log_steps).max() / _LARGEST_LOG_STEP)
    ceiling = at.objective + ROUNDING * (abs(at.objective) + len(at.phi))

    def try_fraction(fraction: float) -> ProfilePoint | None:
        trial = profile.at(at.gamma + fraction * step, at.mean.beta)
        return trial if trial is not None and trial.objective <= ceiling else None

    return halve_step(try_fraction)


def _newton_step(gradient: Vector, hessian: Matrix) -> Vector:
    if not np.isfinite(hessian).all():
        return -gradient
    if (step := solve_if_positive(hessian, -gradient)) is not None:
        return step
    curvatures, axes = np.linalg.eigh(hessian)
    return np.asarray(axes @ (axes.T @ -gradient / np.maximum(np.abs(curvatures), 0.1)))


def _iterate(
    profile: DispersionProfile, start: ProfilePoint, pooled: float, settings: Settings
) -> _Run:
    run, last_size, derivatives = _Run(start), math.inf, None
    for iteration in progress(range(settings.maxit + 1), "dglm", math.inf):
        at = run.point
        if has_collapsed(profile.problem.mean.y, at.mean.point.mu, at.phi, pooled):
            return replace(run, status=UNBOUNDED)
        if (derivatives := profile.derivatives(at, derivatives)) is None:
            return replace(run, status=_AT_BOUNDARY)
        gradient, hessian, whitener, _ = derivatives
        step = _newton_step(gradient, hessian)
        size = math.sqrt(abs(gradient @ step))
        # Near the optimum Newton steps shrink, so a small one that does not is rounding error.
        is_rounding = last_size <= size < _NEARLY_SETTLED
        if size < settings.epsilon or is_rounding or is_drifting(10 * size, 10 * last_size):
            return replace(run, status=CONVERGED if at.mean.settled else _AT_BOUNDARY)
        if iteration == settings.maxit:
            break
        trial = _descend(profile, at, whitener @ step)
        if trial is None or (size > _NEARLY_SETTLED and trial.objective >= at.objective):
            is_optimum = size < _NEARLY_SETTLED and at.mean.settled
            return replace(run, status=CONVERGED if is_optimum else _AT_BOUNDARY)
        run.point, last_size = trial, size
        run.history.append(trial.objective)
    return replace(run, status=maxit_reached(settings.maxit))


def _pilot(problem: DoubleProblem) -> tuple[Point, float]:
    """The mean's fit under one dispersion, and the rough dispersion that scaled its steps."""
    data = problem.mean
    point = evaluate(data, beta := first_beta(problem))
    rough = point.deviance / len(data.y)
    mean = fit_mean(replace(data, prior=data.prior / rough), beta) if rough > 0 else None
    if mean is not None:
        point = replace(mean.point, deviance=mean.point.deviance * rough)
    if has_collapsed(data.y, point.mu, np.zeros(len(data.y)), 1.0):
        raise StatModError(
            "the likelihood is unbounded: the mean model fits every observation exactly, which "
            "leaves nothing to estimate the dispersion from"
        )
    return point, rough


def _best_run(profile: DispersionProfile, pilot: Point, settings: Settings) -> _Run:
    assert pilot.coefficients is not None
    pooled, best = pilot.deviance / len(pilot.mu), None
    data, level = profile.problem.mean, pooled
    if profile.problem.submodels.series_power is not None:
        # Zeros bias the mean deviance, but not Pearson's estimate. That is wild with outliers.
        pearson = np.mean(
            data.prior * np.square(data.y - pilot.mu) / data.kernel.variance(pilot.mu)
        )
        level = float(np.fmin(pearson, pooled * len(data.y) / np.count_nonzero(data.y)))
    for gamma in first_gammas(profile.problem, level):
        if (start := profile.at(gamma, pilot.coefficients)) is None:
            continue
        run = _iterate(profile, start, pooled, settings)
        if best is None:
            best = run
            if run.status == UNBOUNDED:
                break
        elif (
            run.status == CONVERGED and run.point.objective < best.point.objective - _BETTER_MAXIMUM
        ):
            best = run
    if best is None:
        raise StatModError(
            "cannot find valid starting values: please specify betastart or phistart"
        )
    return best


def _touches_boundary(data: Problem, point: Point) -> bool:
    """Whether a mean has all but reached a response at the edge of its range, or infinity.

    Under a link that gets there at a finite eta the weights grow without bound, and hide it.
    """
    kernel, nudge = data.kernel, _NEAR_BOUNDARY * np.abs(point.eta).max()
    eta = point.eta[(kernel.variance(data.y) == 0) | (np.abs(data.y / point.mu) < _FAR_BELOW)]
    nearby = np.concatenate([eta - nudge, eta + nudge])
    if not len(nearby):
        return False
    mu = kernel.linkinv(nearby)
    return not (kernel.valideta(nearby) and kernel.validmu(mu) and kernel.variance(mu).min() >= 0)


def _without_floor(kernel: Kernel) -> Kernel:
    """R holds exp(eta) above 2.2e-16, which is wrong for data on a very small scale."""
    exp: Callable[[Any], Any] = np.exp
    return replace(kernel, linkinv=exp, mu_eta=exp) if kernel.linkinv is floored_exp else kernel


def _with_low_floor(problem: DoubleProblem) -> tuple[Problem, float]:
    """The mean's problem with a floor under its means, if it may need one, and that floor."""
    data, power = problem.mean, problem.submodels.series_power
    if not (power and power > _UNDERFLOWS_ABOVE and data.kernel.linkinv is np.exp) or data.y.all():
        return data, -math.inf
    floor = _LOW_FLOOR * float(data.y.max())
    exp = functools.partial(exp_above, floor)
    return replace(data, kernel=replace(data.kernel, linkinv=exp, mu_eta=exp)), floor


def _independent(x: DesignMatrix, columns: Solution) -> DesignMatrix:
    return x if columns.rank == x.shape[1] else take_columns(x, columns.kept)


def _on_columns(problem: DoubleProblem, mean: Solution, dispersion: Solution) -> DoubleProblem:
    """The problem on the columns that are not aliased."""
    submodels, starts = problem.submodels, problem.starts
    kernel, dispersion_kernel = map(_without_floor, (submodels.mean, submodels.dispersion))
    return replace(
        problem,
        mean=replace(problem.mean, x=_independent(problem.mean.x, mean), kernel=kernel),
        z=_independent(problem.z, dispersion),
        submodels=replace(submodels, mean=kernel, dispersion=dispersion_kernel),
        starts=replace(starts, beta=None if starts.beta is None else starts.beta[mean.kept]),
    )


def _with_aliased_columns(solution: Solution, coefficients: Vector, pivot: Positions) -> Solution:
    """A solution on the columns that are not aliased, as one on all the columns."""
    full = np.zeros(len(pivot))
    full[pivot[: len(coefficients)]] = coefficients
    order = np.concatenate([pivot[solution.pivot], pivot[len(coefficients) :]])
    return Solution(full, solution.factor, order, solution.rank)


def _mean_submodel(mean: MeanFit, offset: Vector | None, pivot: Positions) -> Submodel:
    eta = without_offset(mean.point.eta, offset)
    solution = _with_aliased_columns(mean.solution, mean.beta, pivot)
    return Submodel(eta, mean.point.mu, eta + mean.residuals, mean.weights, solution)


def _fit_on_rows(problem: DoubleProblem, kept: Mask, mu: Vector, settings: Settings) -> Estimate:
    """The fit of the ``kept`` rows, with its dispersions extended to all."""
    starts = Starts(problem.starts.default_mu, None, mu, problem.starts.phi)
    estimate = maximise(replace(problem, starts=starts).in_rows(kept), settings)
    dispersion = estimate.dispersion.in_all_rows(
        kept, problem.z, problem.dispersion_offset, problem.submodels.dispersion
    )
    return replace(estimate, dispersion=dispersion)


def maximise(problem: DoubleProblem, settings: Settings) -> Estimate:
    """The highest maximum of the likelihood that any of the starting values leads to."""
    data = problem.mean
    mean_columns, dispersion_columns = (
        weighted_least_squares(x, data.y) for x in (data.x, problem.z)
    )
    reduced = _on_columns(problem, mean_columns, dispersion_columns)
    profile = DispersionProfile(reduced)
    floored, floor = _with_low_floor(reduced)
    pilot, rough = _pilot(replace(reduced, mean=floored))
    if problem.submodels.series_power is not None and not data.y.all():
        deviances = data.kernel.dev_resids(data.y, pilot.mu, data.prior)
        kept = (data.y > 0) | ((deviances > _VANISHED * rough) & (pilot.mu > floor))
        if not kept.all():
            # In a cell of nothing but zeros the mean tends to 0, and then every dispersion fits.
            estimate = _fit_on_rows(problem, kept, pilot.mu, settings)
            phi = np.where(kept, estimate.dispersion.fitted, rough)
            weights = data.prior / phi * np.where(pilot.mu > floor, 1, _WEIGHT_AT_FLOOR)
            assert pilot.coefficients is not None
            if (mean := fit_mean(replace(floored, prior=weights), pilot.coefficients)) is not None:
                d = np.maximum(data.kernel.dev_resids(data.y, mean.point.mu, data.prior), 0) * kept
                part = _mean_submodel(mean, data.offset, mean_columns.pivot)
                status = estimate.status if mean.settled else _AT_BOUNDARY
                return replace(estimate, mean=part, unit_deviances=d, status=status)
    run = _best_run(profile, pilot, settings)
    if settings.trace:
        for iteration, objective in enumerate(run.history, 1):
            trace_iteration(iteration, objective)
    at = run.point
    if run.status == CONVERGED and _touches_boundary(data, at.mean.point):
        run.status = _AT_BOUNDARY
    dispersion = profile.submodel(at)
    dispersion.solution = _with_aliased_columns(
        dispersion.solved, at.gamma, dispersion_columns.pivot
    )
    mean_part = _mean_submodel(at.mean, data.offset, mean_columns.pivot)
    return Estimate(mean_part, dispersion, at.d, at.objective, len(run.history), run.status)
