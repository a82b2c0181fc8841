"""Solving a glm on bare arrays, from the user's starting values, with R's warnings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pystatmod.families.family import Family
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, warn
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import (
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
from pystatmod.stats.generalized.state import GlmState, Labels

_NUMERICALLY_ZERO = 10 * EPSILON


@dataclass(frozen=True, eq=False, repr=False)
class Guess:
    """The user's starting values. The first that is given wins."""

    eta: Vector | None = None
    coefficients: Vector | None = None
    mu: Vector | None = None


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


def solve_glm(problem: Problem, guess: Guess, default_mu: Vector, settings: Settings) -> IrlsResult:
    """IRLS from the best start that is on offer, with R's warnings."""
    if not problem.x.shape[1]:
        return _fit_empty_model(problem)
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
    return evaluate(replace(problem, x=problem.x[:, :0]), np.zeros(0)).deviance


def intercept_deviance(problem: Problem, mu: Vector, settings: Settings) -> float:
    """The deviance of the model of an intercept and the offset, which needs its own fit."""
    null = replace(problem, x=np.ones((len(mu), 1)))
    result = solve_glm(null, Guess(), mu, replace(settings, singular_ok=True))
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
    point, step = result.point, result.step
    return GlmState(
        family,
        problem,
        labels,
        point.eta,
        point.mu,
        step.weights,
        # After step halving, the coefficients are not those of the last least-squares fit.
        replace(step.solution, coefficients=np.asarray(point.coefficients)),
        settings.rank_tolerance,
        make_working_response=Lazy(working_response, problem, step.origin.eta, step.origin.mu),
        make_residuals=Lazy(working_residuals, problem, point.eta, point.mu),
    )
