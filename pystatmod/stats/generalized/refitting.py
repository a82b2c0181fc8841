"""Fitting a glm's response again on other columns, as the tests of its terms and profiles do."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.families.family import start_values
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.solvers.descent import descend
from pystatmod.solvers.irls import IrlsResult, Problem, Settings
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.products import take_columns
from pystatmod.stats.generalized.glm_control import CONTROL_NAMES, glm_control, settings_of
from pystatmod.stats.generalized.solving import Guess, solve_glm, working_residuals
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
    """Refits that start from ``mustart``. Unless ``follows_r``, they take only downhill steps."""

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
        if self.follows_r or not problem.x.shape[1]:
            try:
                return Refit(problem, solve_glm(problem, Guess(eta), self.mustart, self.settings))
            except StatModError:
                # R stops here, as when the fit needed starting values. Go downhill instead.
                if not problem.x.shape[1]:
                    raise
        if eta is None:
            eta = problem.kernel.linkfun(self.mustart)
        return Refit(problem, descend(problem, eta, self.settings))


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
    return PlainGlm(fit, Refitter(problem, mustart, settings_of(glm_control(**control))))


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
