"""The maximum-likelihood shape of a gamma glm, by MASS's start and Newton steps."""

import numpy as np

from pystatmod.distributions.tails.stirling import log_minus_digamma, trigamma_minus_inverse
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, warn
from pystatmod.rbase.values.arrays import EPSILON
from pystatmod.stats.linear_fit import LinearFit

SHAPE_STEPS = 10
SHAPE_TOLERANCE = EPSILON**0.25


def estimate_shape(
    fit: LinearFit, steps: int = SHAPE_STEPS, tolerance: float = SHAPE_TOLERANCE
) -> tuple[list[float], float]:
    """Each estimate in turn for a row of unit weight, and the information before the last step."""
    problem, mu = fit.glm_state.problem, fit.glm_state.mu
    used = problem.prior > 0
    y, mu, prior = problem.y[used], mu[used], problem.prior[used]
    mean_deviance = np.float64(fit["deviance"]) / fit["df.residual"]
    shapes = [float((6 + 2 * mean_deviance) / (mean_deviance * (6 + mean_deviance)))]
    half_deviance = prior @ (y / mu - 1 - np.log(np.where(y == 0, 1, y) / mu))
    for _ in range(steps):
        information = float(prior**2 @ trigamma_minus_inverse(prior * shapes[-1]))
        step = (prior @ log_minus_digamma(prior * shapes[-1]) - half_deviance) / information
        shapes.append(float(shapes[-1] + step))
        if not shapes[-1] > 0:
            raise StatModError("cannot estimate the shape of the gamma distribution from this fit")
        if abs(step) <= tolerance:
            break
    else:
        warn("iteration limit reached in estimating the gamma shape", ConvergenceWarning)
    return shapes, information
