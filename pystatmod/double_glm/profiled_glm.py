"""A submodel of an exact Tweedie fit as a glm whose deviance is the whole model's likelihood.

Its refits maximise over both submodels, so tests and intervals are by likelihood ratio.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pystatmod.double_glm.estimation import estimate_double_glm
from pystatmod.double_glm.held_glm import KnownScaleGlm, null_deviance_of
from pystatmod.double_glm.problem import DoubleProblem, Estimate, Starts, Submodel, with_offset
from pystatmod.double_glm.summary_dglm import DISPERSION_SCALE
from pystatmod.double_glm.tweedie_dispersion import working_problem
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import IrlsResult, Point, Problem, Step
from pystatmod.stats.generalized.refitting import PlainGlm, Refit, Refitter

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DglmFit, DispersionFit, SubmodelFit
    from pystatmod.families.family import Family


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _WholeRefitter(Refitter):
    """A refit's deviance is ``scale`` times its m2loglik, plus ``shift``."""

    whole: DoubleProblem
    family: "Family"
    scale: float
    shift: float

    def in_rows(self, rows: Mask) -> Refitter:
        return replace(Refitter.in_rows(self, rows), whole=self.whole.in_rows(rows))  # type: ignore[call-arg]

    def _estimate(self, whole: DoubleProblem) -> Estimate:
        outcome = estimate_double_glm(whole, self.family, self.settings, compat=False)
        outcome.warn()
        return outcome.estimate

    def _refit(self, problem: Problem, part: Submodel, estimate: Estimate) -> Refit:
        deviance = self.scale * estimate.m2loglik + self.shift
        eta = with_offset(part.eta, problem.offset)
        point = Point(part.solved.coefficients, eta, part.fitted, deviance, valid=True)
        step = Step(point, part.weights, part.solved)
        return Refit(
            problem, IrlsResult(point, step, estimate.iterations, estimate.converged, False)
        )


class _MeanRefitter(_WholeRefitter):
    def fit(self, problem: Problem, eta: Vector | None = None) -> Refit:
        estimate = self._estimate(replace(self.whole, mean=problem))
        return self._refit(problem, estimate.mean, estimate)


class _DispersionRefitter(_WholeRefitter):
    def fit(self, problem: Problem, eta: Vector | None = None) -> Refit:
        whole = replace(self.whole, z=problem.x, dispersion_offset=problem.offset)
        estimate = self._estimate(whole)
        return self._refit(working_problem(whole, estimate), estimate.dispersion, estimate)


def _profiled(
    kind: type[_WholeRefitter], scale: float, part: "SubmodelFit", mean: "DglmFit", phi: Vector
) -> PlainGlm:
    recipe, state, intercept = mean._recipe, part.glm_state, part["terms"].intercept
    starts = Starts(recipe.problem.starts.default_mu, None, mean.glm_state.mu, phi)
    deviance = scale * part["deviance"]
    refitter = kind(
        state.problem,
        state.mu,
        replace(recipe.settings, trace=False),
        follows_r=False,
        whole=replace(recipe.problem, starts=starts),
        family=recipe.family,
        scale=scale,
        shift=deviance - scale * mean["m2loglik"],
    )
    components = {name: part[name] for name in ("terms", "family", "rank", "df.residual")} | {
        "deviance": deviance,
        "aic": part._step_criterion(2)[1],
        "null.deviance": Lazy(null_deviance_of, refitter, intercept),
        "df.null": int(np.count_nonzero(state.weights)) - intercept,
    }
    fit = KnownScaleGlm.from_state(components, state)
    fit._scale = scale
    return PlainGlm(fit, refitter)


def profiled_mean_glm(fit: "DglmFit") -> PlainGlm:
    return _profiled(_MeanRefitter, 1.0, fit, fit, fit["dispersion.fit"].glm_state.mu)


def profiled_dispersion_glm(fit: "DispersionFit") -> PlainGlm:
    return _profiled(_DispersionRefitter, DISPERSION_SCALE, fit, fit._mean_fit, fit.glm_state.mu)
