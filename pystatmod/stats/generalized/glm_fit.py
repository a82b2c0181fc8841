"""Fitting a glm to arrays: ``glm_fit``."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.families.family import Family, Start, kernel_of, start_values
from pystatmod.families.lookup import as_family
from pystatmod.rbase.arguments import (
    BadValue,
    as_floats,
    as_matrix,
    as_vector,
    column_names,
    refuse,
)
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, quiet_floats, warn
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector, ones
from pystatmod.rbase.values.factor import as_factor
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
from pystatmod.stats.generalized.glm_control import control_arguments, glm_control, settings_of
from pystatmod.stats.generalized.result import GlmFit, MatrixFit
from pystatmod.stats.generalized.state import GlmState, Labels

_QR_ORDER = ("qr", "rank", "qraux", "pivot", "tol")
_NUMERICALLY_ZERO = 10 * EPSILON


@dataclass(frozen=True, eq=False, repr=False)
class Guess:
    """The user's starting values. The first that is given wins."""

    eta: Vector | None = None
    coefficients: Vector | None = None
    mu: Vector | None = None


def pose_problem(
    x: Matrix,
    response: Any,
    weights: Vector | None,
    offset: Vector | None,
    family: Family,
    labels: Labels,
) -> tuple[Problem, Start]:
    """Check the response, weights and offset, and put them in the form that the family fits."""
    if not len(x):
        raise StatModError("there are no observations to fit: every row is missing or left out")
    try:
        if weights is None:
            weights = ones(len(x))
        else:
            refuse(weights < 0, weights, "negative weights not allowed")
        for name, values in (("the response", response), ("weights", weights), ("offset", offset)):
            if isinstance(values, np.ndarray) and not math.isfinite(values.sum()):
                refuse(~np.isfinite(values), values, f"NA/NaN/Inf in {name}")
        start = start_values(family, response, weights)
    except BadValue as error:
        raise error if labels.index is None else error.in_rows(labels.index) from None
    if not np.count_nonzero(start.weights):
        raise StatModError("no observations informative: all the weights are zero")
    return Problem(x, start.y, start.weights, offset, kernel_of(family)), start


def check_coefficients(start: Any, argument: str, labels: Labels, count: int) -> Vector | None:
    if start is None:
        return None
    coefficients = as_vector(start, argument).copy()
    if len(coefficients) != count:
        raise StatModError(
            f"length of '{argument}' should equal {count} and correspond to initial coefs for "
            f"{labels.columns or 'the columns of x'}: found {len(coefficients)} values"
        )
    refuse(~np.isfinite(coefficients), coefficients, f"{argument} must be finite")
    return coefficients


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
    """The deviance of an intercept beside the offset, which takes a fit of its own."""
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


def _fitted_aic(family: Family, start: Start, mu: Vector, deviance: float, rank: int) -> float:
    if family.get("aic") is None:
        return math.nan
    trials = np.ones(len(mu)) if start.trials is None else start.trials
    aic = family["aic"](start.y, trials, mu, start.weights, deviance)
    return math.nan if aic is None else float(aic) + 2 * rank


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


def fit_problem(
    family: Family,
    problem: Problem,
    start: Start,
    labels: Labels,
    guess: Guess,
    settings: Settings,
    intercept: bool,
) -> GlmFit:
    """Fit, and gather the components that ``glm_fit`` returns."""
    result = solve_glm(problem, guess, start.mustart, settings)
    state = state_of(family, problem, labels, result, settings)
    rank, deviance = state.solution.rank, result.point.deviance
    observations = int(np.count_nonzero(problem.prior))
    has_columns = bool(problem.x.shape[1])
    start = start._replace(mustart=state.mu)  # frees the starting means
    fit = GlmFit(
        {
            "coefficients": Lazy(state.coefficients),
            "residuals": Lazy(state.labelled_residuals),
            "fitted.values": Lazy(labels.by_row, state.mu),
            "effects": Lazy(state.effects) if has_columns else None,
            "R": Lazy(state.triangle) if has_columns else None,
            "rank": rank,
            "qr": Lazy(state.qr, _QR_ORDER) if has_columns else None,
            "family": family,
            "linear.predictors": Lazy(labels.by_row, state.eta),
            "deviance": deviance,
            "aic": Lazy(_fitted_aic, family, start, state.mu, deviance, rank),
            "null.deviance": Lazy(constant_deviance if intercept else offset_deviance, problem),
            "iter": result.iterations,
            "weights": Lazy(labels.by_row, state.weights),
            "prior.weights": Lazy(labels.by_row, problem.prior),
            "df.residual": observations - rank,
            "df.null": observations - int(intercept),
            "y": Lazy(labels.by_row, problem.y),
            "converged": result.converged,
            "boundary": result.boundary,
        }
    )
    fit._state = state
    return fit


def per_row(values: Any, name: str, rows: int) -> Vector | None:
    """A private copy of a number for each row. One number serves for all."""
    if values is None:
        return None
    vector = as_vector(values, name)
    if len(vector) not in (1, rows):
        raise StatModError(f"{name} must have a value for each of {rows} rows: found {len(vector)}")
    return np.array(np.broadcast_to(vector, rows))


@checked(same_rows=("x", "y", "weights", "etastart", "mustart", "offset"))
@quiet_floats
def glm_fit(
    x: Any,
    y: Any,
    weights: Any = None,
    start: Any = None,
    etastart: Any = None,
    mustart: Any = None,
    offset: Any = None,
    family: Any = "gaussian",
    control: Any = None,
    intercept: bool = True,
    singular_ok: bool = True,
) -> GlmFit:
    """Fit a generalized linear model to a design matrix. R: ``glm.fit``.

    Parameters
    ----------
    x, y
        The design matrix, with its own column of ones if one is wanted, and the response.
    intercept
        Whether the null model has an intercept.
    weights, start, etastart, mustart, offset, family, control, singular_ok
        As for ``glm``, but never text.

    Returns
    -------
    GlmFit
        The components of ``glm`` from ``coefficients`` to ``boundary``. They are labelled if ``x``
        and ``y`` are. As in R, ``residuals`` and ``weights`` of it give the working ones.

    Examples
    --------
    >>> glm_fit([[1, 0], [1, 1], [1, 2]], [1, 2, 4], family=poisson()).coefficients.round(6)[1]
    np.float64(0.693147)
    """
    matrix = np.array(as_matrix(x, "x"), order="F")
    is_factor = isinstance(getattr(y, "dtype", None), pd.CategoricalDtype)
    response = as_factor(y) if is_factor else np.array(as_floats(y, "y"), ndmin=1)
    rows = len(response)
    if len(matrix) != rows:
        raise StatModError(f"x must have a row for each of the {rows} in y: found {len(matrix)}")
    labels = Labels(column_names(x), y.index if isinstance(y, pd.Series | pd.DataFrame) else None)
    refuse(~np.isfinite(matrix), matrix, "NA/NaN/Inf in 'x'", labels.index)
    refuse(np.asarray(pd.isna(response)), response, "NA/NaN/Inf in 'y'", labels.index)
    family = as_family(family)
    prior, shift = per_row(weights, "weights", rows), per_row(offset, "offset", rows)
    problem, first = pose_problem(matrix, response, prior, shift, family, labels)
    guess = Guess(
        per_row(etastart, "etastart", rows),
        check_coefficients(start, "start", labels, matrix.shape[1]),
        per_row(mustart, "mustart", rows),
    )
    settings = settings_of(glm_control(**control_arguments(control, {}, "glm")), singular_ok)
    fit = fit_problem(family, problem, first, labels, guess, settings, intercept)
    result = MatrixFit(fit._components)
    result._state = fit._state
    return result
