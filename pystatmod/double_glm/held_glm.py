"""The ordinary glm that a submodel of a double glm is while the other is held fixed."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pystatmod.double_glm.submodels import Submodels
from pystatmod.families.digamma import canonic_digamma
from pystatmod.families.family import Kernel
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import Problem, Settings
from pystatmod.stats.generalized.refitting import PlainGlm, Refitter
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.solving import constant_deviance, state_of

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DglmFit, DispersionFit, SubmodelFit


# A row that the mean model fits exactly has a unit deviance of rounding noise, or of zero.
_NEGLIGIBLE = 1e-12
_LEAST = 1e-30
_FULL_LEVERAGE = 1 - 1e-8


class KnownScaleGlm(GlmFit):
    """A glm that stands for a submodel, and has the submodel's scale if that is known."""

    _scale: float | None

    def _known_dispersion(self) -> float | None:
        return self._scale


def null_deviance_of(refitter: Refitter, intercept: bool) -> float:
    problem = refitter.problem
    return refitter.fit(replace(problem, x=np.ones((len(problem.y), int(intercept))))).deviance


def _held_null_deviance(refitter: Refitter, intercept: bool) -> float:
    if intercept and refitter.problem.offset is None:
        return constant_deviance(refitter.problem)
    return null_deviance_of(refitter, intercept)


def _fitted_anew(part: "SubmodelFit", problem: Problem, mustart: Vector) -> PlainGlm:
    """Refit the submodel, since neither R's estimates nor REML's are this glm's optimum."""
    refitter = Refitter(problem, mustart, Settings(), follows_r=False)
    whole = refitter.fit(problem)
    family, terms = part["family"], part["terms"]
    state = state_of(family, problem, part.glm_state.labels, whole.result, refitter.settings)
    used = problem.prior > 0
    observations = int(used.sum())
    aic = math.nan
    if family.get("aic") is not None:
        aic = family["aic"](problem.y[used], 1, state.mu[used], problem.prior[used], whole.deviance)
    fit = KnownScaleGlm.from_state(
        {
            "terms": terms,
            "family": family,
            "rank": whole.rank,
            "deviance": whole.deviance,
            "aic": aic + 2 * whole.rank,
            "null.deviance": Lazy(_held_null_deviance, refitter, terms.intercept),
            "df.residual": observations - whole.rank,
            "df.null": observations - terms.intercept,
        },
        state,
    )
    fit._scale = part._known_dispersion()
    return PlainGlm(fit, refitter)


def held_mean_glm(fit: "DglmFit") -> PlainGlm:
    mustart = fit._recipe.problem.starts.default_mu
    if not np.isfinite(fit.glm_state.problem.kernel.linkfun(mustart)).all():
        mustart = fit.glm_state.mu
    return _fitted_anew(fit, fit._held.compute(), mustart)


def _on_deviances(fit: "DispersionFit", problem: Problem) -> PlainGlm:
    phi = fit.glm_state.mu
    d = np.where(problem.prior > 0, np.maximum(problem.y, _LEAST * phi), phi)
    return _fitted_anew(fit, replace(problem, y=d), np.where(d > _NEGLIGIBLE * phi, d, phi))


def held_dispersion_glm(fit: "DispersionFit") -> PlainGlm:
    return _on_deviances(fit, fit.glm_state.problem)


def _linked_to_dispersion(submodels: Submodels, prior: Vector) -> Kernel:
    """The Digamma family with the link on the dispersion, and not on the mean deviance near it."""
    kernel = submodels.dispersion

    def linkinv(eta: Vector) -> Vector:
        return submodels.deviance_moments(prior, kernel.linkinv(eta))[0] / prior

    def mu_eta(eta: Vector) -> Vector:
        phi = kernel.linkinv(eta)
        return submodels.deviance_moments(prior, phi)[1] / (prior * phi**2) * kernel.mu_eta(eta)

    def linkfun(mu: Vector) -> Vector:
        return kernel.linkfun(-prior / canonic_digamma(mu))

    return replace(kernel, linkfun=linkfun, linkinv=linkinv, mu_eta=mu_eta, separable=False)


def dispersion_likelihood_glm(fit: "DispersionFit") -> PlainGlm:
    """The glm that has the dispersion model's own coefficients, so that intervals are for them."""
    mean, problem = fit._mean_fit.glm_state, fit.glm_state.problem
    whole = fit._mean_fit._recipe.problem
    if whole.reml:
        hat = mean.solution.leverages(mean.problem.x, mean.weights)
        free = np.where(hat < _FULL_LEVERAGE, 1 - hat, 0.0)
        problem = replace(problem, y=problem.y / free, prior=problem.prior * free)
    if whole.submodels.gamma_response:
        prior = np.where(mean.problem.prior > 0, mean.problem.prior, 1.0)
        kernel = _linked_to_dispersion(whole.submodels, prior)
        problem = replace(problem, y=problem.y / prior, kernel=kernel)
    return _on_deviances(fit, problem)
