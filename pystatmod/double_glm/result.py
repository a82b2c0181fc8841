"""The result of dglm: the glm of the mean, which holds the glm of the dispersion."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pystatmod.double_glm.anova_dglm import anova_dglm
from pystatmod.double_glm.estimation import Outcome
from pystatmod.double_glm.held_glm import (
    dispersion_likelihood_glm,
    held_dispersion_glm,
    held_mean_glm,
)
from pystatmod.double_glm.problem import DoubleProblem, Submodel, with_offset
from pystatmod.double_glm.profiled_glm import profiled_dispersion_glm, profiled_mean_glm
from pystatmod.double_glm.row_scales import (
    residual_units,
    row_dispersions,
    weighted_dispersion_residuals,
)
from pystatmod.double_glm.saddlepoint_error import warn_of_likelihood
from pystatmod.double_glm.selection import DispersionMoves, WholeMoves, check_step_options
from pystatmod.double_glm.summary_dglm import DISPERSION_SCALE, DglmSummary, summary_dglm
from pystatmod.double_glm.tweedie_dispersion import null_deviance, scaled_deviance, working_problem
from pystatmod.families.family import Family
from pystatmod.formulas.calls import Call
from pystatmod.formulas.syntax.spelling import spelling
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Vector, ones
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.solvers.irls import Problem, Settings
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.stats.fit_data import current_scope
from pystatmod.stats.generalized.glm import contrasts_of
from pystatmod.stats.generalized.refitting import PlainGlm
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.solving import (
    constant_deviance,
    intercept_deviance,
    offset_deviance,
)
from pystatmod.stats.inference.log_lik import LogLik
from pystatmod.stats.selection.step import Moves
from pystatmod.stats.selection.term_table import TermOptions
from pystatmod.stats.selection.update import update_default, updated_right_side
from pystatmod.stats.state import GlmState, Labels

_QR_ORDER = ("qr", "qraux", "pivot", "tol", "rank")


@dataclass(frozen=True, eq=False, repr=False)
class Recipe:
    """What it takes to fit a double glm again on other columns."""

    problem: DoubleProblem
    family: Family
    settings: Settings
    compat: bool


class SubmodelFit(GlmFit):
    """The mean or the dispersion submodel of a double glm."""

    assign: Any

    # Whether the fit is that of the exact Tweedie likelihood, which leaves no scale to estimate.
    _by_series: bool = False


class DispersionFit(SubmodelFit):
    """The dispersion submodel: a glm of the mean model's unit deviances."""

    z: pd.DataFrame

    # A copy of the whole fit without its dispersion.fit: a cycle would delay freeing large arrays.
    _mean_fit: "DglmFit"

    def update(self, formula_: Any = None, *, evaluate: bool = True, **changes: Any) -> Any:
        """Refit the whole double glm, with the formula taken as its ``dformula``."""
        given = [formula_, changes.pop("formula", None), changes.pop("dformula", None)]
        formulas = [formula for formula in given if formula is not None]
        if len(formulas) > 1:
            raise StatModError("the formula of the dispersion is given twice")
        if formulas:
            changes["dformula"] = updated_right_side(self["terms"], formulas[0])
        whole = update_default(self._mean_fit, evaluate=evaluate, **changes)
        return whole if isinstance(whole, Call) else whole["dispersion.fit"]

    def _plain_glm(self) -> PlainGlm:
        return profiled_dispersion_glm(self) if self._by_series else held_dispersion_glm(self)

    def _known_dispersion(self) -> float | None:
        return DISPERSION_SCALE if self._by_series else None

    def _weighted_residuals(self) -> Vector:
        return weighted_dispersion_residuals(self)

    def _likelihood_glm(self) -> PlainGlm:
        return self._plain_glm() if self._by_series else dispersion_likelihood_glm(self)

    def _step_criterion(self, k: float) -> Vector:
        return _whole_criterion(self._mean_fit, self, k)

    def _moves(self, options: TermOptions, env: Mapping[str, Any] | None) -> Moves:
        check_step_options(options)
        return DispersionMoves(options, current_scope(self._mean_fit, env))


class DglmFit(SubmodelFit):
    """A fitted double glm. Its own components describe the mean submodel."""

    dispersion_fit: DispersionFit
    m2loglik: float

    # Computes the mean model's problem, with its weights divided by the fitted dispersions.
    _held: Lazy
    _recipe: Recipe
    _exact: bool

    def summary(self, dispersion: float | None = None, correlation: bool = False) -> DglmSummary:  # type: ignore[override]
        """See ``summary_dglm``."""
        return summary_dglm(self, dispersion, correlation)

    def anova(self, *others: object, test: Literal["Chisq", "LRT"] | None = None) -> AnovaTable:  # type: ignore[override]
        """See ``anova_dglm``."""
        return anova_dglm(self, *others, test=test)

    def logLik(self) -> LogLik:
        warn_of_likelihood(self)
        df = self["rank"] + self["dispersion.fit"]["rank"]
        return LogLik(-self["m2loglik"] / 2, df, self["df.residual"] + self["rank"])

    def _plain_glm(self) -> PlainGlm:
        # REML likelihoods of different mean models are not comparable.
        is_profiled = self._by_series and not self._recipe.problem.reml
        return profiled_mean_glm(self) if is_profiled else held_mean_glm(self)

    def _known_dispersion(self) -> float | None:
        return 1.0 if self._by_series else super()._known_dispersion()

    def _residual_units(self) -> Vector | float:
        return residual_units(self)

    def _row_dispersions(self) -> Vector | None:
        return row_dispersions(self)

    def _step_criterion(self, k: float) -> Vector:
        return _whole_criterion(self, self["dispersion.fit"], k)

    def _moves(self, options: TermOptions, env: Mapping[str, Any] | None) -> Moves:
        check_step_options(options)
        if self._recipe.problem.reml:
            raise StatModError(
                'REML likelihoods of different mean models are not comparable: use method="ml"'
            )
        return WholeMoves(options, current_scope(self, env))

    def _attach_call(self, call: Call) -> None:
        self["call"] = call
        dispersion = self["dispersion.fit"]
        dispersion._scope = self._scope
        dispersion._mean_fit = copy.copy(self)
        del dispersion._mean_fit["dispersion.fit"]
        dispersion["call"] = Lazy(_dispersion_call, call, dispersion["family"])


def _whole_criterion(mean: DglmFit, dispersion: DispersionFit, k: float) -> Vector:
    parameters = mean["rank"] + dispersion["rank"]
    return np.array([parameters, mean["m2loglik"] + k * parameters])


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


def _is_by_series(recipe: Recipe, outcome: Outcome) -> bool:
    return outcome.exact and recipe.problem.submodels.series_power is not None


def _on_unit_deviances(
    recipe: Recipe, outcome: Outcome, dfamily: Family, labels: Labels
) -> tuple[GlmState, Lazy, Lazy]:
    """The state of the dispersion's glm, its scaled deviance and its null deviance."""
    whole, estimate = recipe.problem, outcome.estimate
    prior, phi = whole.mean.prior, estimate.dispersion.fitted
    used = ones(len(prior)) if prior.all() else np.sign(prior)
    d, offset = estimate.unit_deviances, whole.dispersion_offset
    if d.min() <= 0:
        # A row that is fitted exactly has a unit deviance of rounding error, whatever its sign.
        d = np.where(d > 0, d, EPSILON * phi)
    problem = Problem(whole.z, d, used, offset, whole.submodels.dispersion)
    contributions = Lazy(_deviance_contributions, problem, phi)
    state = _state(dfamily, problem, labels, estimate.dispersion, contributions)
    null = Lazy(_null_deviance, Lazy(_halved, problem), state, outcome.exact)
    return state, Lazy(_total, contributions), null


def _on_working_response(
    recipe: Recipe, outcome: Outcome, dfamily: Family, labels: Labels
) -> tuple[GlmState, Lazy, Lazy]:
    """The same for an exact Tweedie fit."""
    assert labels.frame is not None
    whole, part, mu = recipe.problem, outcome.estimate.dispersion, outcome.estimate.mean.fitted
    problem = working_problem(whole, outcome.estimate)
    state = _state(dfamily, problem, labels, part, Lazy(np.subtract, part.response, part.eta))
    null = Lazy(null_deviance, whole, mu, part.fitted, labels.frame.terms.intercept, problem)
    return state, Lazy(scaled_deviance, problem, part.fitted), null


def _dispersion_fit(
    recipe: Recipe, outcome: Outcome, dfamily: Family, labels: Labels
) -> DispersionFit:
    as_glm = _on_working_response if _is_by_series(recipe, outcome) else _on_unit_deviances
    state, deviance, null = as_glm(recipe, outcome, dfamily, labels)
    assert labels.frame is not None
    return DispersionFit.from_state(
        _least_squares_components(state)
        | {
            "terms": labels.frame.terms,
            "model": Lazy(labels.frame.to_pandas),
            "family": dfamily,
            "prior.weights": Lazy(np.array, state.problem.prior),
            "linear.predictors": Lazy(labels.by_row, state.eta),
            "aic": math.nan,
            "call": None,
            "deviance": deviance,
            "null.deviance": null,
            "y": Lazy(labels.by_row, state.problem.y),
            "z": Lazy(state.model_matrix),
            "iter": outcome.estimate.iterations,
        },
        state,
    )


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
    fit = DglmFit.from_state(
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
            "dispersion.fit": _dispersion_fit(recipe, outcome, dfamily, dispersion_labels),
            "iter": estimate.iterations,
            "method": "reml" if recipe.problem.reml else "ml",
            "m2loglik": estimate.m2loglik,
            "converged": estimate.converged,
        },
        state,
    )
    fit._held, fit._recipe, fit._exact = scaled, recipe, outcome.exact
    fit._by_series = fit["dispersion.fit"]._by_series = _is_by_series(recipe, outcome)
    return fit
