"""Iteratively reweighted least squares, with R's steps and stopping rule."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pystatmod.families.family import Kernel
from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, gathered_warnings, warn
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Positions, Vector, least
from pystatmod.solvers.blocks import BLOCK_ROWS, map_blocks
from pystatmod.solvers.least_squares import Solution, polished, solve_in_blocks
from pystatmod.solvers.products import threads_for

SINGULAR_FIT = "singular fit encountered, and singular_ok is False"


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """What a glm is fitted to."""

    x: DesignMatrix
    y: Vector
    prior: Vector
    offset: Vector | None
    kernel: Kernel


@dataclass(frozen=True, eq=False, repr=False)
class Settings:
    """``if_astray`` is what a glm does where R's iteration ends far from the maximum."""

    epsilon: float = 1e-8
    maxit: int = 25
    trace: bool = False
    singular_ok: bool = True
    if_astray: Literal["ignore", "warn", "repair"] = "ignore"

    @property
    def rank_tolerance(self) -> float:
        return min(1e-7, self.epsilon / 1000)


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """A linear predictor with its means. It has no coefficients if it came from starting means."""

    coefficients: Vector | None
    eta: Vector
    mu: Vector
    deviance: float
    valid: bool


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """One weighted least-squares fit, to the working response at ``origin``."""

    origin: Point
    weights: Vector
    solution: Solution


@dataclass(frozen=True, eq=False, repr=False)
class IrlsResult:
    """``rose`` is true if any step went uphill."""

    point: Point
    step: Step
    iterations: int
    converged: bool
    boundary: bool
    rose: bool = False


def evaluate(problem: Problem, coefficients: Vector | None, eta: Vector | None = None) -> Point:
    """The means and the deviance at these coefficients, or at this linear predictor."""
    kernel, offset, n = problem.kernel, problem.offset, len(problem.y)
    if n <= BLOCK_ROWS:
        if coefficients is not None:
            eta = problem.x @ coefficients if offset is None else problem.x @ coefficients + offset
        assert eta is not None
        fitted = np.array(kernel.linkinv(eta))
        total = float(kernel.dev_resids(problem.y, fitted, problem.prior).sum())
        return Point(
            coefficients, eta, fitted, total, kernel.valideta(eta) and kernel.validmu(fitted)
        )
    predictor = np.empty(n) if eta is None else eta
    mu = np.empty(n)

    def block(rows: slice) -> tuple[float, bool]:
        part = predictor[rows]
        if coefficients is not None:
            np.matmul(problem.x[rows], coefficients, out=part)
            if offset is not None:
                part += offset[rows]
        means = mu[rows] = kernel.linkinv(part)
        deviance = kernel.dev_resids(problem.y[rows], means, problem.prior[rows]).sum()
        return float(deviance), kernel.valideta(part) and kernel.validmu(means)

    deviances, valid = zip(*map_blocks(block, n, kernel.separable), strict=True)
    return Point(coefficients, predictor, mu, sum(deviances), all(valid))


def scoring_terms(
    kernel: Kernel, y: Vector, prior: Vector, eta: Vector, mu: Vector
) -> tuple[Vector, Vector]:
    """Working residuals and Fisher-scoring weights. Both are 0 in uninformative rows."""
    slope = mu if kernel.mu_eta is kernel.linkinv else kernel.mu_eta(eta)
    residuals, variance = y - mu, kernel.variance(mu)
    residuals /= slope
    weights = prior * slope
    if variance is not slope:
        weights *= slope
        weights /= variance
    if weights.size and not least(weights) > 0:
        uninformative = (prior == 0) | (slope == 0)
        residuals, weights = (
            np.where(uninformative, 0.0, residuals),
            np.where(uninformative, 0.0, weights),
        )
    return residuals, weights


def scoring_step(
    problem: Problem, point: Point, tol: float, presumed_aliased: Positions | None = None
) -> Step:
    weights = np.empty(len(problem.y))

    def working(rows: slice) -> tuple[Vector, Vector]:
        eta = point.eta[rows]
        response, part = scoring_terms(
            problem.kernel, problem.y[rows], problem.prior[rows], eta, point.mu[rows]
        )
        weights[rows] = part
        if point.coefficients is None:
            response += eta if problem.offset is None else eta - problem.offset[rows]
        return response, part

    solution = solve_in_blocks(
        problem.x,
        working,
        tol,
        base=point.coefficients,
        separable=problem.kernel.separable,
        presumed_aliased=presumed_aliased,
    )
    return Step(point, weights, solution)


def irls(problem: Problem, start: Point, settings: Settings) -> IrlsResult:
    """Iterate from ``start`` until the deviance settles. Warns if it does not."""
    with threads_for(problem.x):
        result = _iterate(problem, start, settings, isinstance(problem.x, CodedMatrix))
    if result.step.solution.is_rough:
        step = result.step
        if solution := polished(step.solution, problem.x, step.weights, settings.rank_tolerance):
            result = replace(result, step=replace(step, solution=solution))
        else:
            with gathered_warnings():
                result = _iterate(problem, start, replace(settings, trace=False), rough=False)
    if not result.converged:
        warn("glm.fit: algorithm did not converge", ConvergenceWarning)
    if result.boundary:
        warn("glm.fit: algorithm stopped at boundary value", ConvergenceWarning)
    return result


def _iterate(problem: Problem, start: Point, settings: Settings, rough: bool) -> IrlsResult:
    """If ``rough``, each step presumes that what was aliased in the last one still is."""
    point, step, converged, boundary, rose = start, None, False, False, False
    aliased = np.zeros(0, dtype=np.intp) if rough else None
    for iteration in progress(range(1, settings.maxit + 1), "glm", math.inf):
        proposal = scoring_step(problem, point, settings.rank_tolerance, aliased)
        failure = _failure(problem, proposal)
        if failure:
            if step is None:
                raise StatModError(f"{failure} at the starting values: please specify others")
            warn(f"{failure} at iteration {iteration}", ConvergenceWarning)
            break
        earlier: Point | None = None
        if step and not boundary and np.array_equal(step.weights, proposal.weights):
            earlier = step.origin
        step = proposal
        if rough:
            aliased = step.solution.pivot[step.solution.rank :]
        if not settings.singular_ok and step.solution.rank < problem.x.shape[1]:
            raise StatModError(SINGULAR_FIT)
        point, boundary = _advance(problem, step, iteration, settings)
        change = abs(point.deviance - step.origin.deviance) / (0.1 + abs(point.deviance))
        converged = change < settings.epsilon or (
            earlier is not None and not boundary and _same_response(problem, earlier, step.origin)
        )
        if converged:
            break
        if point.deviance > step.origin.deviance and step.origin.coefficients is not None:
            rose = True
    assert step is not None
    return IrlsResult(point, step, iteration, converged, boundary, rose)


def _same_response(problem: Problem, first: Point, second: Point) -> bool:
    """Whether two points have one working response, to the last bit.

    With the same weights too, R repeats its solution exactly and stops. Our steps are increments,
    whose rounding would keep a deviance that is itself rounding error from ever settling.
    """
    kernel, y, prior = problem.kernel, problem.y, problem.prior
    one, other = (p.eta + scoring_terms(kernel, y, prior, p.eta, p.mu)[0] for p in (first, second))
    return np.array_equal(one, other)


def _failure(problem: Problem, step: Step) -> str:
    """Why this step cannot be taken, if it cannot."""
    if not step.solution.rank and not step.weights.any():
        return "no observations informative"
    if math.isfinite(step.solution.coefficients.sum()):
        return ""
    used = problem.prior > 0
    variance = problem.kernel.variance(step.origin.mu)[used]
    for bad, message in (
        (np.isnan(variance), "NAs in V(mu): the variance function is undefined"),
        (variance == 0, "0s in V(mu): the variance function is zero"),
        (np.isnan(problem.kernel.mu_eta(step.origin.eta)[used]), "NAs in d(mu)/d(eta)"),
        (variance < 0, "the variance function is negative"),
        (~np.isfinite(step.weights), "the iteration has diverged: the weights are not finite"),
    ):
        if bad.any():
            raise StatModError(f"{message} at some fitted means; try another link or a start")
    return "non-finite coefficients"


def _has_finite_deviance(point: Point) -> bool:
    return math.isfinite(point.deviance)


def _is_valid(point: Point) -> bool:
    return point.valid


_SAFEGUARDS: tuple[tuple[Callable[[Point], bool], str], ...] = (
    (_has_finite_deviance, "step size truncated due to divergence"),
    (_is_valid, "step size truncated: out of bounds"),
)


def _advance(
    problem: Problem, step: Step, iteration: int, settings: Settings
) -> tuple[Point, bool]:
    """The end of the step, halved until it is in the family's range, and whether it was halved."""
    point = evaluate(problem, step.solution.coefficients)
    if settings.trace:
        print(f"Deviance = {_trace_text(point.deviance)} Iterations - {iteration}")
    previous, halved = step.origin.coefficients, False
    for acceptable, message in _SAFEGUARDS:
        if acceptable(point):
            continue
        if previous is None:
            raise StatModError(
                "no valid set of coefficients has been found: please supply starting values"
            )
        warn(message + " (NaNs produced)" * math.isnan(point.deviance), ConvergenceWarning)
        for _ in range(settings.maxit):
            assert point.coefficients is not None
            point = evaluate(problem, (point.coefficients + previous) / 2)
            if acceptable(point):
                break
        else:
            raise StatModError(
                "cannot correct step size: try other starting values or another link"
            )
        halved = True
        if settings.trace:
            print(f"Step halved: new deviance = {_trace_text(point.deviance)}")
    return point, halved


def _trace_text(deviance: float) -> str:
    return "NaN" if math.isnan(deviance) else format_number(deviance)
