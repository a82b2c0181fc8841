"""The dispersion submodel of an exact Tweedie fit, in the form of a gamma glm.

A unit deviance does not have the dispersion for its mean when there are zeros. The glm's response
and prior weights are those that give it the score and the information of the true likelihood.
"""

import functools
from dataclasses import replace

import numpy as np

from pystatmod.distributions.tails.tweedie_likelihood import TweedieLikelihood
from pystatmod.double_glm.exact.maximise import maximise
from pystatmod.double_glm.problem import DoubleProblem, Estimate, Starts, scatter
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.irls import Problem, Settings


def _likelihood(y: Vector, prior: Vector, power: float) -> TweedieLikelihood:
    return TweedieLikelihood(y[prior > 0], prior[prior > 0], power)


@quiet_floats
def _dispersion_deviances(
    y: Vector, prior: Vector, power: float, d: Vector, response: Vector, phi: Vector, wt: Vector
) -> Vector:
    """A family's ``dev_resids``, on the scale of 2 that a gamma glm of deviances has."""
    used = prior > 0
    falls = _likelihood(y, prior, power).dispersion_deviances(d[used], phi[used])
    return scatter(2 * falls, used, np.zeros(len(y)))


def working_problem(whole: DoubleProblem, estimate: Estimate) -> Problem:
    part, kernel, data = estimate.dispersion, whole.submodels.dispersion, whole.mean
    assert whole.submodels.series_power is not None
    phi, slope = part.fitted, kernel.mu_eta(kernel.linkfun(part.fitted))
    deviances = functools.partial(
        _dispersion_deviances,
        data.y,
        data.prior,
        whole.submodels.series_power,
        estimate.unit_deviances,
    )
    return Problem(
        whole.z,
        phi + (part.response - part.eta) * slope,
        np.where(part.weights > 0, part.weights * np.square(phi / slope), 0.0),
        whole.dispersion_offset,
        replace(kernel, dev_resids=deviances, separable=False),
    )


def scaled_deviance(problem: Problem, phi: Vector) -> float:
    return float(problem.kernel.dev_resids(problem.y, phi, problem.prior).sum()) / 2


@quiet_floats
def null_deviance(
    whole: DoubleProblem, mu: Vector, phi: Vector, intercept: int, fitted: Problem
) -> float:
    """The scaled deviance under one dispersion and the offset, with the means held."""
    data, used = whole.mean, whole.mean.prior > 0
    held = replace(data, x=np.empty((len(mu), 0)), offset=data.kernel.linkfun(mu))
    null = replace(
        whole,
        mean=held,
        z=np.ones((len(mu), int(intercept))),
        reml=False,
        starts=Starts(mu, phi=phi),
    )
    lowest = maximise(null.in_rows(used), Settings(maxit=100)).m2loglik
    return scaled_deviance(fitted, phi) + lowest - exact_m2loglik(whole, mu, phi)


@quiet_floats
def exact_m2loglik(whole: DoubleProblem, mu: Vector, phi: Vector) -> float:
    """Minus twice the log-likelihood at any means and dispersions, without REML's adjustment."""
    data, used = whole.mean, whole.mean.prior > 0
    assert whole.submodels.series_power is not None
    d = data.kernel.dev_resids(data.y, mu, data.prior)
    likelihood = _likelihood(data.y, data.prior, whole.submodels.series_power)
    return float(likelihood.terms(d[used], phi[used]).sum())
