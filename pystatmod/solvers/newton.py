"""The maximum of a glm's likelihood, by Newton steps that never raise the deviance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector
from pystatmod.solvers.curvature import link_curvature, solve_if_positive, variance_slope
from pystatmod.solvers.irls import IrlsResult, Point, Problem, Step, evaluate, scoring_terms
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.products import cross_product, take_columns
from pystatmod.solvers.step_halving import halve_step
from pystatmod.solvers.valid_starts import central_mean, is_usable, neutral_start

# Columns are checked for aliasing once, beforehand; extreme weights must not drop any later.
FULL_RANK = 1e-30
_MOST_STEPS = 300
_MOST_HALVINGS = 60
# The fall in deviance that a step promises, as a share of the deviance: when it is the last step,
# and when a failure to deliver it is put down to rounding.
_SETTLED = 1e-12
_UNRESOLVED = 1e-8
_LEAST_CURVATURE = 1e-6
_BARRIERS = [10.0**-power for power in range(1, 11)]
# Towards a maximum at infinity, even the last step moves some linear predictor by this much.
_RUNAWAY_STEP = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class GlmMaximum:
    """The best fit. If ``is_limit``, it stands for one with some coefficients at infinity."""

    result: IrlsResult
    is_limit: bool


class _Direction(NamedTuple):
    """A Newton step, its change of the linear predictor, and the fall in deviance it promises."""

    step: Vector
    change: Vector
    promise: float
    is_concave: bool


class _Climb(NamedTuple):
    point: Point
    steps: int
    settled: bool
    last_change: Vector
    is_concave: bool


def _terms(problem: Problem, point: Point) -> tuple[Vector, Vector]:
    return scoring_terms(problem.kernel, problem.y, problem.prior, point.eta, point.mu)


def _direction(problem: Problem, point: Point) -> _Direction:
    x, kernel, eta, mu = problem.x, problem.kernel, point.eta, point.mu
    residuals, weights = _terms(problem, point)
    bend = link_curvature(kernel.mu_eta, eta, mu) - variance_slope(kernel, eta, mu)
    # The observed information over the expected. Where the link is clamped it means nothing.
    clamped = _is_clamped(problem, point)
    ratios = np.where(clamped, 1.0, 1 - residuals * bend)
    scores, is_concave = weights * residuals, bool(ratios.min() > -1e-3)
    if is_concave:
        ratios = np.maximum(ratios, _LEAST_CURVATURE)
        fit = weighted_least_squares(x, residuals / ratios, weights * ratios, FULL_RANK)
        step = fit.coefficients
    else:
        fit = weighted_least_squares(x, residuals, weights, FULL_RANK)
        whitener = fit.whitener()
        hessian = whitener.T @ cross_product(x, weights * ratios) @ whitener
        newton = solve_if_positive(hessian, (scores @ x) @ whitener)
        step = fit.coefficients if newton is None else whitener @ newton
    change = x @ step
    # A mean that is clamped at its response gains no more, though a Tweedie score there is large.
    scores[clamped & (np.abs(problem.y - mu) <= EPSILON)] = 0
    return _Direction(step, change, abs(float(scores @ change)), is_concave)


def _is_clamped(problem: Problem, point: Point) -> Mask:
    """The rows in which R's link holds the mean just off the edge of its range."""
    mu, slope = point.mu, problem.kernel.mu_eta(point.eta)
    clamped: Mask = (slope == EPSILON) | (np.abs(mu - 1) <= EPSILON) | (mu <= EPSILON)
    clamped &= (problem.kernel.linkinv(point.eta * 1.01) == mu) & (point.eta != 0)
    return clamped


def _search(problem: Problem, point: Point, direction: _Direction) -> Point | None:
    def try_fraction(fraction: float) -> Point | None:
        assert point.coefficients is not None
        trial = evaluate(problem, point.coefficients + fraction * direction.step)
        if not is_usable(problem, trial):
            return None
        if trial.deviance < point.deviance - fraction * direction.promise / 10:
            return trial
        # A clamped row's deviance is flat, but its score still tells which way is down.
        if direction.is_concave and _is_clamped(problem, point).any():
            residuals, weights = _terms(problem, trial)
            return trial if (weights * residuals) @ direction.change >= 0 else None
        return None

    return halve_step(try_fraction, _MOST_HALVINGS)


def _climb(problem: Problem, point: Point) -> _Climb:
    floor, is_concave, settled = 1e-3 * deviance_scale(problem), True, False
    for steps in range(1, _MOST_STEPS + 1):  # noqa: B007
        direction, size = _direction(problem, point), abs(point.deviance) + floor
        is_concave &= direction.is_concave
        if not math.isfinite(direction.promise):
            break
        if direction.promise < _SETTLED * size:
            assert point.coefficients is not None
            last, settled = evaluate(problem, point.coefficients + direction.step), True
            if is_usable(problem, last) and last.deviance < point.deviance + _UNRESOLVED * size:
                point = last
            break
        if (trial := _search(problem, point, direction)) is None:
            settled = direction.promise < _UNRESOLVED * size
            break
        point = trial
    return _Climb(point, steps, settled, direction.change, is_concave)


def _climb_inside(problem: Problem, point: Point) -> _Climb:
    """Approach a maximum that may lie on the edge of the range, where plain steps would jam.

    A response that is moved a little off the edge repels the mean from it, as a barrier does.
    """
    inward, steps = central_mean(problem) - problem.y, 0
    for barrier in _BARRIERS:
        shrunk = replace(problem, y=problem.y + barrier * inward)
        climb = _climb(shrunk, evaluate(shrunk, point.coefficients))
        point, steps = climb.point, steps + climb.steps
    return climb._replace(point=evaluate(problem, point.coefficients), steps=steps)


def deviance_scale(problem: Problem) -> float:
    """The deviance about a constant mean, or if that is none the sum of the weights."""
    y, prior = problem.y, problem.prior
    if not np.ptp(y[prior > 0]):
        return float(prior.sum())
    mean = np.full(len(y), np.average(y, weights=prior))
    return abs(float(problem.kernel.dev_resids(y, mean, prior).sum()))


def maximise_glm(problem: Problem, tol: float, guesses: Sequence[Vector] = ()) -> GlmMaximum:
    """The highest maximum. Where there may be several, these linear predictors are tried too."""
    kernel, n = problem.kernel, len(problem.y)
    columns = weighted_least_squares(problem.x, np.zeros(n), problem.prior, tol)
    full = problem.x
    problem = replace(problem, x=take_columns(full, columns.kept))
    offset = 0.0 if problem.offset is None else problem.offset
    fits = (weighted_least_squares(problem.x, eta - offset).coefficients for eta in guesses)
    points = (evaluate(problem, beta) for beta in fits)
    others = (point for point in points if is_usable(problem, point))
    if (start := neutral_start(problem) or next(others, None)) is None:
        raise StatModError(
            "no valid set of coefficients has been found: try a link that keeps every mean in "
            f"the range of the {kernel.name} family"
        )
    linked, used = kernel.linkfun(problem.y), problem.prior > 0
    on_edge = used & (kernel.variance(problem.y) == 0) & np.isfinite(linked)
    best = _climb_inside(problem, start) if on_edge.any() else _climb(problem, start)
    if not (best.is_concave and best.settled):
        for other in others:
            climb = _climb(problem, other)
            if climb.settled and climb.point.deviance < best.point.deviance:
                best = climb
    point = best.point
    gaps, at_first = (np.abs(p.eta - linked)[on_edge] for p in (point, start))
    boundary = bool((gaps < 1e-6 * at_first).any())
    _, weights = _terms(problem, point)
    last = weighted_least_squares(problem.x, np.zeros(n), weights, FULL_RANK)
    coefficients = np.zeros(full.shape[1])
    coefficients[columns.kept] = point.coefficients
    pivot = np.concatenate([columns.kept[last.pivot], columns.pivot[columns.rank :]])
    point = replace(point, coefficients=coefficients)
    step = Step(point, weights, replace(last, coefficients=coefficients, pivot=pivot))
    unreachable = used & ~np.isfinite(linked)
    is_limit = np.abs(best.last_change[unreachable]).max(initial=0) > _RUNAWAY_STEP
    if on_edge.any():
        # The barrier also holds up the means that would go to the edge at infinity.
        variances = kernel.variance(point.mu) / kernel.variance(start.mu)
        is_limit = variances[unreachable].min(initial=1) < 100 * _BARRIERS[-1]
    return GlmMaximum(IrlsResult(point, step, best.steps, best.settled, boundary), bool(is_limit))
