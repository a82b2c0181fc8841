"""Solving a glm on bare arrays, from the user's starting values, with R's warnings."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from pystatmod.families.family import Family
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, gathered_warnings, warn
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER, format_number
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import (
    SINGULAR_FIT,
    IrlsResult,
    Point,
    Problem,
    Settings,
    Step,
    evaluate,
    irls,
    scoring_terms,
)
from pystatmod.solvers.least_squares import Solution
from pystatmod.solvers.newton import GlmMaximum, maximise_glm
from pystatmod.solvers.shortfall import (
    is_astray,
    may_be_astray,
    warn_astray,
    was_cut_short,
)
from pystatmod.stats.state import GlmState, Labels

_NUMERICALLY_ZERO = 10 * EPSILON
_ON_BOUNDARY = (
    "algorithm stopped at boundary value: the maximum has means on the edge of their range, where "
    "standard errors do not hold"
)


@dataclass(frozen=True, eq=False, repr=False)
class Guess:
    """Starting values, which are the user's or come from another fit. The first given wins."""

    eta: Vector | None = None
    coefficients: Vector | None = None
    mu: Vector | None = None
    is_users: bool = False

    @classmethod
    def by_user(cls, eta: Vector | None, coefficients: Vector | None, mu: Vector | None) -> "Guess":
        return cls(eta, coefficients, mu, not (eta is None and coefficients is None and mu is None))


def _first_point(problem: Problem, guess: Guess, default_mu: Vector) -> Point:
    if guess.eta is not None:
        point = evaluate(problem, None, guess.eta)
    elif guess.coefficients is not None:
        point = evaluate(problem, guess.coefficients)
    else:
        mu = default_mu if guess.mu is None else guess.mu
        point = evaluate(problem, None, problem.kernel.linkfun(mu))
    if not (point.valid and math.isfinite(point.eta.sum())):
        raise StatModError(
            "cannot find valid starting values: please specify some, with start, etastart or "
            f"mustart, that lie in the range of the {problem.kernel.name} family and its link"
        )
    return point


def _fit_empty_model(problem: Problem) -> IrlsResult:
    point = evaluate(problem, np.zeros(0))
    if not point.valid:
        raise StatModError("invalid fitted means in empty model: the offset is outside their range")
    _, weights = scoring_terms(problem.kernel, problem.y, problem.prior, point.eta, point.mu)
    solution = Solution(np.zeros(0), np.zeros((0, 0)), np.zeros(0, dtype=np.intp), 0)
    return IrlsResult(point, Step(point, weights, solution), 0, converged=True, boundary=True)


def with_compat(settings: Settings, compat: bool) -> Settings:
    given = (settings.epsilon, settings.maxit, settings.trace, settings.singular_ok)
    return Settings(*given, "warn" if compat else "repair")


def _maximum(
    problem: Problem, guess: Guess, default_mu: Vector, settings: Settings, *ends: Vector
) -> GlmMaximum:
    guesses = [problem.kernel.linkfun(default_mu), *ends]
    with contextlib.suppress(StatModError):
        guesses.append(_first_point(problem, guess, default_mu).eta)
    return maximise_glm(problem, settings.rank_tolerance, guesses)


def _kept_with_warning(
    problem: Problem, guess: Guess, default_mu: Vector, settings: Settings, model: str
) -> IrlsResult:
    try:
        result = irls(problem, _first_point(problem, guess, default_mu), settings)
    except StatModError as error:
        if str(error) == SINGULAR_FIT:
            raise
        raise StatModError(f"{error} (compat=False finds its own starting values)") from None
    if may_be_astray(problem, result, settings, guess.is_users):
        with contextlib.suppress(StatModError):
            best = _maximum(problem, guess, default_mu, settings, result.point.eta)
            if best.result.converged and is_astray(problem, result, best, settings):
                warn_astray(result, best, model)
    return result


def _repaired(problem: Problem, guess: Guess, default_mu: Vector, settings: Settings) -> IrlsResult:
    """R's fit, with its warnings, if that is sound. Otherwise the maximum."""
    result = None
    with gathered_warnings() as notices, contextlib.suppress(StatModError):
        result = irls(problem, _first_point(problem, guess, default_mu), settings)
    if result is None:
        return _reported(_maximum(problem, guess, default_mu, settings), settings)
    is_unfinished = result.boundary or not (result.converged or was_cut_short(result, settings))
    if is_unfinished or may_be_astray(problem, result, settings, guess.is_users):
        best = _maximum(problem, guess, default_mu, settings, result.point.eta)
        finishes = is_unfinished and best.result.converged and not best.is_limit
        if finishes or is_astray(problem, result, best, settings):
            return _reported(best, settings)
    for notice in notices:
        # Steps that were halved on the way to the maximum are no cause for alarm.
        if not (result.converged and notice[0].startswith("step size truncated")):
            warn(*notice)
    return result


def _reported(best: GlmMaximum, settings: Settings) -> IrlsResult:
    result, solution = best.result, best.result.step.solution
    if not settings.singular_ok and solution.rank < len(solution.pivot):
        raise StatModError(SINGULAR_FIT)
    if settings.trace:
        deviance = format_number(result.point.deviance)
        print(f"Deviance = {deviance} after {result.iterations} Newton steps from a new start")
    for applies, message in (
        (not result.converged, "algorithm did not converge"),
        (result.boundary, _ON_BOUNDARY),
        (best.is_limit, "the likelihood has no maximum: some coefficients tend to infinity"),
    ):
        if applies:
            warn(f"glm.fit: {message}", ConvergenceWarning)
    return result


def solve_glm(
    problem: Problem,
    guess: Guess,
    default_mu: Vector,
    settings: Settings,
    model: str = "this model",
) -> IrlsResult:
    """IRLS from the best start that is on offer, with R's warnings. ``model`` names it in ours."""
    if not problem.x.shape[1]:
        return _fit_empty_model(problem)
    if settings.if_astray == "warn":
        result = _kept_with_warning(problem, guess, default_mu, settings, model)
    elif settings.if_astray == "repair":
        result = _repaired(problem, guess, default_mu, settings)
    else:
        result = irls(problem, _first_point(problem, guess, default_mu), settings)
    mu, name = result.point.mu, problem.kernel.name
    if name == "binomial" and min(mu.min(), 1 - mu.max()) < _NUMERICALLY_ZERO:
        warn("glm.fit: fitted probabilities numerically 0 or 1 occurred", ConvergenceWarning)
    if name == "poisson" and mu.min() < _NUMERICALLY_ZERO:
        warn("glm.fit: fitted rates numerically 0 occurred", ConvergenceWarning)
    return result


def constant_deviance(problem: Problem) -> float:
    """The deviance around the weighted mean of the response."""
    mean = np.broadcast_to(np.average(problem.y, weights=problem.prior), problem.y.shape)
    return float(problem.kernel.dev_resids(problem.y, mean, problem.prior).sum())


def offset_deviance(problem: Problem) -> float:
    """The deviance of the model that has no coefficients."""
    deviance = evaluate(replace(problem, x=problem.x[:, :0]), np.zeros(0)).deviance
    return NOT_A_NUMBER if math.isnan(deviance) else deviance


def intercept_deviance(problem: Problem, mu: Vector, settings: Settings) -> float:
    """The deviance of the model of an intercept and the offset, which needs its own fit."""
    null = replace(problem, x=np.ones((len(mu), 1)))
    result = solve_glm(null, Guess(), mu, replace(settings, singular_ok=True), "the null model")
    if not result.converged:
        message = "fitting to calculate the null deviance did not converge -- increase 'maxit'?"
        warn(message, ConvergenceWarning)
    return result.point.deviance


def working_residuals(problem: Problem, eta: Vector, mu: Vector) -> Vector:
    return (problem.y - mu) / problem.kernel.mu_eta(eta)


def working_response(problem: Problem, eta: Vector, mu: Vector) -> Vector:
    response = eta + working_residuals(problem, eta, mu)
    return response if problem.offset is None else response - problem.offset


def state_of(
    family: Family, problem: Problem, labels: Labels, result: IrlsResult, settings: Settings
) -> GlmState:
    point, step, solution = result.point, result.step, result.step.solution
    # After step halving, the coefficients are not those of the last least-squares fit.
    if point.coefficients is not solution.coefficients:
        solution = replace(solution, coefficients=np.asarray(point.coefficients))
    return GlmState(
        family,
        problem,
        labels,
        point.eta,
        point.mu,
        step.weights,
        solution,
        settings.rank_tolerance,
        make_working_response=Lazy(working_response, problem, step.origin.eta, step.origin.mu),
        make_residuals=Lazy(working_residuals, problem, point.eta, point.mu),
        compat=settings.if_astray != "repair",
    )
