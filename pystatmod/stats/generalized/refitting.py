"""Fitting a glm's response again on other columns, as the tests of its terms and profiles do."""

import contextlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.families.family import start_values
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, gathered_warnings, warn
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.solvers.irls import IrlsResult, Problem, Settings
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.products import take_columns
from pystatmod.stats.generalized.glm_control import CONTROL_NAMES, glm_control, settings_of
from pystatmod.stats.generalized.solving import Guess, solve_glm, with_compat, working_residuals
from pystatmod.stats.linear_fit import LinearFit


class Working(NamedTuple):
    """The working residuals and weights of a fit, which score tests start from."""

    residuals: Vector
    weights: Vector


@dataclass(frozen=True, eq=False, repr=False)
class Refit:
    """A fit of the same response to other columns."""

    problem: Problem
    result: IrlsResult

    @property
    def deviance(self) -> float:
        return self.result.point.deviance

    @property
    def rank(self) -> int:
        return self.result.step.solution.rank

    @property
    def working(self) -> Working:
        point = self.result.point
        residuals = working_residuals(self.problem, point.eta, point.mu)
        return Working(residuals, self.result.step.weights)


@dataclass(frozen=True, eq=False, repr=False)
class Refitter:
    """Refits that start from ``mustart``. Unless ``follows_r``, they always reach the maximum."""

    problem: Problem
    mustart: Vector
    settings: Settings
    follows_r: bool = True

    def in_rows(self, rows: Mask) -> "Refitter":
        old = self.problem
        offset = None if old.offset is None else old.offset[rows]
        problem = Problem(old.x[rows], old.y[rows], old.prior[rows], offset, old.kernel)
        return replace(self, problem=problem, mustart=self.mustart[rows])

    def on_columns(self, x: DesignMatrix, columns: Mask) -> Refit:
        return self.fit(replace(self.problem, x=take_columns(x, columns)))

    def fit(self, problem: Problem, eta: Vector | None = None) -> Refit:
        def solve(settings: Settings) -> IrlsResult:
            return solve_glm(problem, Guess(eta), self.mustart, settings, "a refitted model")

        if self.follows_r:
            # Where R stops, as when the fit needed starting values, the maximum is found instead.
            with contextlib.suppress(StatModError):
                return Refit(problem, solve(self.settings))
        most_steps = max(self.settings.maxit, Settings.maxit)
        with gathered_warnings():
            result = solve(
                replace(self.settings, maxit=most_steps, trace=False, if_astray="repair")
            )
        if not result.converged:
            message = "glm.fit: algorithm did not converge for one of the refitted models"
            warn(message, ConvergenceWarning)
        return Refit(problem, result)


class PlainGlm(NamedTuple):
    """The ordinary glm that stands for a fit when its terms are tested, and how to refit it."""

    fit: LinearFit
    refitter: Refitter


def as_plain_glm(fit: LinearFit) -> PlainGlm:
    """An ordinary glm, which stands for itself."""
    state = fit.glm_state
    problem, kernel = state.problem, state.problem.kernel
    mustart = start_values(state.family, problem.y, problem.prior).mustart
    eta = kernel.linkfun(mustart)
    if not (np.isfinite(eta).all() and kernel.valideta(eta)):
        mustart = state.mu
    control = {
        name: value for name, value in fit.get("control", {}).items() if name in CONTROL_NAMES
    }
    settings = with_compat(settings_of(glm_control(**control)), state.compat)
    return PlainGlm(fit, Refitter(problem, mustart, settings))


def score_statistic(
    x: DesignMatrix, working: Working, intercept: bool, shift: Vector | None = None
) -> float:
    """Rao's statistic for these columns: the sum of squares of the residuals that they explain.

    ``shift`` is taken off the residuals in the regression alone.
    """
    weights = working.weights
    residuals = np.where(weights > 0, working.residuals, 0.0)
    centred = residuals - np.average(residuals, weights=weights) if intercept else residuals
    left = residuals if shift is None else residuals - shift
    if x.shape[1]:
        left = (
            left
            - x @ weighted_least_squares(x, left, weights, Settings().rank_tolerance).coefficients
        )
    return float(weights @ (centred * centred - left * left))
