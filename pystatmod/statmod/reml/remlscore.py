"""REML for normal regression with a log-linear model for the variance."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_number, column_names
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.least_squares import Solution, weighted_least_squares, with_missing
from pystatmod.statmod.fitters.damping import TOO_MUCH_DAMPING, Damping
from pystatmod.statmod.matrix_input import (
    cat,
    check_columns,
    finite_matrix,
    finite_vector,
    named_coefficients,
    rows_like,
)
from pystatmod.statmod.reml.information import hat_terms, invert_information

# Minus the mean logarithm of a squared standard normal variate, to R's three digits.
_LOG_SQUARE_BIAS = 1.27
# A deviance this far above the best one means a failed fit, not just an early stop.
_ASTRAY = 0.1


class RemlScoreFit(RList):
    """The result of ``remlscore``."""

    beta: "pd.Series[float]"
    se_beta: Vector
    gamma: Matrix
    se_gam: Vector
    mu: "Vector | pd.Series[float]"
    phi: Vector
    deviance: float
    h: Vector
    cov_beta: Matrix
    cov_gam: Matrix
    iter: int


@checked(same_rows=("y", "X", "Z"))
@quiet_floats
def remlscore(
    y: VectorLike,
    X: MatrixLike,
    Z: MatrixLike,
    trace: bool = False,
    tol: float = 1e-5,
    maxit: int = 40,
) -> RemlScoreFit:
    """Fit a mean ``X beta`` and a variance ``exp(Z gamma)`` by REML (R's ``remlscore``).

    This is Fisher scoring with the exact information and Levenberg's damping, at a cost that is
    linear in the rows (Smyth, 2002, Journal of Computational and Graphical Statistics 11).

    Parameters
    ----------
    y : array_like
        The response.
    X : array_like
        The design of the mean, of full column rank.
    Z : array_like
        The design of the log variance.
    trace : bool
        Print each step.
    tol : float
        Stop when a step is expected to lower the deviance by less than this.
    maxit : int
        Stop after ``maxit + 1`` steps.

    Returns
    -------
    RList
        ``beta``, ``se.beta``, ``gamma`` (one column), ``se.gam``, the fitted means ``mu`` and
        variances ``phi``, the REML ``deviance``, the leverages ``h``, ``cov.beta``, ``cov.gam``
        and ``iter``. ``h`` and ``cov.gam`` belong to the last iterate but one.

    Examples
    --------
    >>> cars = data("cars")
    >>> design = np.column_stack([np.ones(50), cars.speed])
    >>> remlscore(cars.dist, design, design).gamma.round(2)
    array([[3.52],
           [0.12]])
    """
    response = finite_vector(y, "y")
    x, z = finite_matrix(X, "X", len(response)), finite_matrix(Z, "Z", len(response))
    check_columns(x, "X")
    check_columns(z, "Z")
    kept = weighted_least_squares(z, response).kept
    if len(kept) == 0:
        raise StatModError("Z must have a column that is not all zero")
    model = _NormalProblem(response, np.asfortranarray(x), np.asfortranarray(z[:, kept]))
    path = _best_path(model, as_number(tol, "tol"), as_number(maxit, "maxit"))
    if trace:
        for line in path.lines:
            cat(*line)
    if path.failure:
        warn(path.failure, ConvergenceWarning)

    state = path.state
    cov_beta = state.mean_fit.unscaled_covariance()
    cov_gamma = with_missing(invert_information(path.information, model.z), kept, z.shape[1])
    return RemlScoreFit(
        {
            "beta": named_coefficients(state.mean_fit.coefficients, column_names(X)),
            "se.beta": np.sqrt(cov_beta.diagonal()),
            "gamma": with_missing(state.gamma, kept, z.shape[1])[:, None],
            "se.gam": np.sqrt(cov_gamma.diagonal()),
            "mu": rows_like(state.mu, y),
            "phi": 1 / state.weights,
            "deviance": state.deviance,
            "h": path.leverages,
            "cov.beta": cov_beta,
            "cov.gam": cov_gamma,
            "iter": path.iterations,
        }
    )


@dataclass(frozen=True, eq=False, repr=False)
class _NormalState:
    gamma: Vector
    weights: Vector
    mean_fit: Solution
    mu: Vector
    scaled_squares: Vector
    deviance: float


@dataclass(frozen=True, eq=False, repr=False)
class _ScoringPath:
    """Where scoring from one start ended, with the items of each line of its trace."""

    state: _NormalState
    leverages: Vector
    information: Matrix
    iterations: int
    failure: str | None
    lines: list[tuple[str | float | Vector, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class _NormalProblem:
    y: Vector
    x: Matrix
    z: Matrix

    def evaluate(self, gamma: Vector) -> _NormalState | None:
        """Fit the mean at these variances, unless they are too extreme for that."""
        log_variances = self.z @ gamma
        if not np.abs(log_variances).max() < 700:
            return None
        weights = np.exp(-log_variances)
        fit = weighted_least_squares(self.x, self.y, weights)
        if fit.rank < self.x.shape[1]:
            return None
        mu = self.x @ fit.coefficients
        squares = (self.y - mu) ** 2 * weights
        deviance = squares.sum() + log_variances.sum() + fit.log_determinant()
        return _NormalState(
            gamma, weights, fit, mu, squares, deviance + len(mu) * np.log(2 * np.pi)
        )

    def try_step(self, state: _NormalState, step: Vector, slack: float) -> _NormalState | None:
        trial = self.evaluate(state.gamma + step)
        return trial if trial and trial.deviance < state.deviance + slack else None

    def residual_variances(self) -> tuple[Vector, Vector]:
        """Each row's own estimate of its variance from least squares, and one less its leverage."""
        fit = weighted_least_squares(self.x, self.y)
        if fit.rank < self.x.shape[1]:
            raise StatModError(f"X is not of full column rank: found rank {fit.rank}")
        residuals = self.y - self.x @ fit.coefficients
        freedom = 1 - fit.leverages(self.x, np.ones(len(self.y)))
        noise = 16 * EPSILON * np.abs(self.y).max()
        usable = (np.abs(residuals) > noise) & (freedom > 1e-10)
        if not usable.any():
            raise StatModError("X fits y exactly, so there is no variance to model")
        typical = residuals @ residuals / freedom.sum()
        return np.where(usable, residuals**2 / freedom, typical), np.maximum(freedom, 0)

    def start_from(self, log_variances: Vector, weights: Vector) -> _NormalState | None:
        fit = weighted_least_squares(self.z, log_variances, weights)
        return self.evaluate(fit.coefficients)


def _best_path(model: _NormalProblem, tol: float, maxit: float) -> _ScoringPath:
    """Score from R's start and, if a tiny residual has sent that astray, from a level one."""
    variances, freedom = model.residual_variances()
    start = model.start_from(np.log(variances) + _LOG_SQUARE_BIAS, freedom)
    path = None if start is None else _score(model, start, tol, maxit)
    level = np.log(np.average(variances, weights=freedom))
    start = model.start_from(np.full(len(variances), level), freedom)
    if start is not None:
        if path is None:
            return _score(model, start, tol, maxit)
        if path.failure or path.state.deviance > start.deviance:
            other = _score(model, start, tol, maxit)
            if not other.failure and other.state.deviance < path.state.deviance - _ASTRAY:
                return other
    if path is None:
        raise StatModError("the starting variances are too extreme to fit the mean: rescale y or Z")
    return path


def _score(model: _NormalProblem, state: _NormalState, tol: float, maxit: float) -> _ScoringPath:
    lines: list[tuple[str | float | Vector, ...]] = []

    def record(*items: str | float | Vector) -> None:
        lines.append(items)

    damping, iteration = None, 0
    record("Iter =", iteration, ", Dev =", state.deviance, " Gamma", state.gamma)
    while True:
        iteration += 1
        leverages, hat_squares = hat_terms(model.x, state.weights, state.mean_fit, model.z)
        information = ((model.z.T * (1 - 2 * leverages)) @ model.z + hat_squares) / 2
        score = (state.scaled_squares - (1 - leverages)) @ model.z / 2
        damping = damping or Damping.scaled_to(information, record)
        ceiling = 1e15 * information.diagonal().max()
        move = damping.search(information, score, partial(model.try_step, state), ceiling)
        state = move.state if move else state
        record("Iter =", iteration, ", Dev =", state.deviance, " Gamma", state.gamma)
        if move is None:
            failure = TOO_MUCH_DAMPING
        elif move.predicted_gain < tol:
            failure = None
        elif iteration > maxit:
            failure = "reml: Max iterations exceeded"
        else:
            continue
        return _ScoringPath(state, leverages, information, iteration, failure, lines)
