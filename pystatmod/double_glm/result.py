"""The result of dglm: the glm of the mean, which holds the glm of the dispersion."""

import copy
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.double_glm.estimation import Outcome
from pystatmod.double_glm.problem import DoubleProblem, Submodel, with_offset
from pystatmod.families.family import Family
from pystatmod.formulas.calls import Call
from pystatmod.formulas.syntax.spelling import spelling
from pystatmod.rbase.dispatch import method_of
from pystatmod.rbase.values.arrays import EPSILON, Vector, ones
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import Problem, Settings
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.stats.generalized.glm import contrasts_of
from pystatmod.stats.generalized.glm_fit import (
    constant_deviance,
    intercept_deviance,
    offset_deviance,
)
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.state import GlmState, Labels
from pystatmod.stats.inference.log_lik import LogLik

_QR_ORDER = ("qr", "qraux", "pivot", "tol", "rank")


@dataclass(frozen=True, eq=False, repr=False)
class Recipe:
    """What it takes to fit a double glm again on other columns."""

    problem: DoubleProblem
    family: Family
    settings: Settings
    compat: bool


class SubmodelFit(GlmFit):
    """One half of a double glm."""

    assign: Any


class DispersionFit(SubmodelFit):
    """The dispersion submodel: a glm of the mean model's unit deviances."""

    z: pd.DataFrame

    # The fit that holds this one, less this one, so that no cycle delays freeing large arrays.
    _mean_fit: "DglmFit"


class DglmFit(SubmodelFit):
    """A fitted double glm. Its own components describe the mean submodel."""

    dispersion_fit: DispersionFit
    m2loglik: float

    # Makes the problem that the mean solves while the dispersions are fixed.
    _held: Lazy
    _recipe: Recipe
    _exact: bool

    def _attach_call(self, call: Call) -> None:
        self["call"] = call
        dispersion = self["dispersion.fit"]
        dispersion._scope = self._scope
        dispersion._mean_fit = copy.copy(self)
        del dispersion._mean_fit["dispersion.fit"]
        dispersion["call"] = Lazy(_dispersion_call, call, dispersion["family"])


def _dispersion_call(call: Call, dfamily: Family) -> Call:
    link = call.arguments.get("dlink", "log")
    named = link if isinstance(link, str) else spelling(link) or dfamily["link"]
    moved = call.updated({"formula": call.arguments.get("dformula", "~1"), "dformula": None})
    return moved.spelt(family=f"{dfamily['family']}(link = {spelling(named)})")


def _state(
    family: Family, problem: Problem, labels: Labels, part: Submodel, residuals: Lazy
) -> GlmState:
    return GlmState(
        family,
        problem,
        labels,
        with_offset(part.eta, problem.offset),
        part.fitted,
        part.weights,
        part.solved,
        LM_TOLERANCE,
        make_working_response=Lazy(np.asarray, part.response),
        make_residuals=residuals,
    )


def _least_squares_components(state: GlmState) -> dict[str, Any]:
    labels = state.labels
    assert labels.design is not None
    components = {
        "coefficients": Lazy(state.coefficients),
        "residuals": Lazy(state.labelled_residuals),
        "fitted.values": Lazy(labels.by_row, state.mu),
        "effects": Lazy(state.effects),
        "weights": Lazy(labels.by_row, state.weights),
        "rank": state.solution.rank,
        "assign": Lazy(np.copy, labels.design.assign),
        "qr": Lazy(state.qr, _QR_ORDER),
        "df.residual": int(np.count_nonzero(state.weights)) - state.solution.rank,
    }
    if not state.problem.x.shape[1]:
        for name in ("effects", "assign", "qr"):
            del components[name]
    return components


def _scaled(problem: Problem, phi: Vector) -> Problem:
    return replace(problem, prior=problem.prior / phi)


def _halved(problem: Problem) -> Problem:
    """The problem weighted for the dispersion model's own scale of 2."""
    return replace(problem, prior=problem.prior / 2)


def _deviance_contributions(problem: Problem, phi: Vector) -> Vector:
    return problem.kernel.dev_resids(problem.y, phi, problem.prior / 2)


def _total(values: Lazy) -> float:
    return float(np.sum(values.compute()))


def _null_deviance(problem: Lazy, state: GlmState, exact: bool) -> float:
    """R's is around a constant, whatever the offset and intercept. The exact fit's is glm's."""
    weighted = problem.compute()
    assert state.labels.frame is not None
    if exact and not state.labels.frame.terms.intercept:
        return offset_deviance(weighted)
    if exact and weighted.offset is not None:
        return intercept_deviance(weighted, state.mu, Settings(maxit=100))
    return constant_deviance(weighted)


def _dispersion_fit(
    recipe: Recipe, outcome: Outcome, dfamily: Family, labels: Labels, observations: int
) -> DispersionFit:
    whole, estimate = recipe.problem, outcome.estimate
    prior, phi = whole.mean.prior, estimate.dispersion.fitted
    used = ones(len(prior)) if observations == len(prior) else np.sign(prior)
    d, offset = estimate.unit_deviances, whole.dispersion_offset
    if d.min() <= 0:
        # A row that is fitted exactly has a unit deviance of rounding error, whatever its sign.
        d = np.where(d > 0, d, EPSILON * phi)
    problem = Problem(whole.z, d, used, offset, whole.submodels.dispersion)
    halved = Lazy(_halved, problem)
    contributions = Lazy(_deviance_contributions, problem, phi)
    state = _state(dfamily, problem, labels, estimate.dispersion, contributions)
    assert labels.frame is not None
    fit = DispersionFit(
        _least_squares_components(state)
        | {
            "terms": labels.frame.terms,
            "model": Lazy(labels.frame.to_pandas),
            "family": dfamily,
            "prior.weights": Lazy(np.array, used),
            "linear.predictors": Lazy(labels.by_row, state.eta),
            "aic": math.nan,
            "call": None,
            "deviance": Lazy(_total, contributions),
            "null.deviance": Lazy(_null_deviance, halved, state, outcome.exact),
            "y": Lazy(labels.by_row, d),
            "z": Lazy(state.model_matrix),
            "iter": estimate.iterations,
        }
    )
    fit._state = state
    return fit


def assemble_fit(
    recipe: Recipe, outcome: Outcome, dfamily: Family, labels: Labels, dispersion_labels: Labels
) -> DglmFit:
    """Every component that R can give; ``dglm`` removes those that were not asked for."""
    problem, estimate = recipe.problem.mean, outcome.estimate
    part, phi = estimate.mean, estimate.dispersion.fitted
    state = _state(recipe.family, problem, labels, part, Lazy(np.subtract, part.response, part.eta))
    observations = int(np.count_nonzero(problem.prior))
    frame, design = labels.frame, labels.design
    assert frame is not None and design is not None
    scaled = Lazy(_scaled, problem, phi)
    fit = DglmFit(
        _least_squares_components(state)
        | {
            "call": None,
            "formula": None,
            "terms": frame.terms,
            "model": Lazy(frame.to_pandas),
            "family": recipe.family,
            "linear.predictors": Lazy(labels.by_row, state.eta),
            "prior.weights": Lazy(labels.by_row, problem.prior),
            **({"contrasts": Lazy(contrasts_of, design)} if design.contrasts else {}),
            "df.null": observations - frame.terms.intercept,
            "deviance": Lazy(_total, Lazy(np.divide, estimate.unit_deviances, phi)),
            "aic": math.nan,
            "null.deviance": Lazy(_null_deviance, scaled, state, outcome.exact),
            "y": Lazy(labels.by_row, problem.y),
            "x": Lazy(state.model_matrix),
            "dispersion.fit": _dispersion_fit(
                recipe, outcome, dfamily, dispersion_labels, observations
            ),
            "iter": estimate.iterations,
            "method": "reml" if recipe.problem.reml else "ml",
            "m2loglik": estimate.m2loglik,
            "converged": not estimate.trouble,
        }
    )
    fit._state, fit._held, fit._recipe, fit._exact = state, scaled, recipe, outcome.exact
    return fit


@method_of("logLik", DglmFit)
def _log_likelihood(object: DglmFit) -> LogLik:
    df = object["rank"] + object["dispersion.fit"]["rank"]
    return LogLik(-object["m2loglik"] / 2, df, object["df.residual"] + object["rank"])
