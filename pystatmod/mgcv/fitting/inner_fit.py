"""The coefficients that maximise the penalised likelihood, by Newton's method."""

from dataclasses import dataclass

import numpy as np

from pystatmod.mgcv.fitting.likelihood import Likelihood
from pystatmod.mgcv.fitting.penalties import TotalPenalty
from pystatmod.mgcv.fitting.settings import GamSettings
from pystatmod.mgcv.linalg import Inverse, invert
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.solvers.step_halving import halve_step

# The likelihood is flat near the scale's lower bound, so a long step can leave the fit stuck there.
_MAX_SCALE_STEP = 3.0
# Convergence is quadratic, so a step that gains less than this share of the objective is the last.
_LAST_STEP_GAIN = 1e-11
_ROUNDING_CURVATURE = 1e-8


@dataclass(frozen=True, eq=False, repr=False)
class InnerFit:
    """A penalised fit. Vectors and matrices are in the penalty's rotated coordinates."""

    penalty: TotalPenalty
    coefficients: Vector
    eta: Matrix
    log_likelihood: float
    objective: float
    """The log-likelihood less half the penalty."""
    information: Matrix
    inverse: Inverse
    """The inverse of the information plus the penalty."""
    iterations: int
    converged: bool

    @property
    def working_coefficients(self) -> Vector:
        return self.penalty.rotation @ self.coefficients


def fit_coefficients(
    likelihood: Likelihood, penalty: TotalPenalty, start: Vector, settings: GamSettings
) -> InnerFit:
    """Maximise from ``start``, which is in working coordinates."""
    rotation = penalty.rotation
    coefficients = start @ rotation
    settled = False
    last_gain = max(min(_LAST_STEP_GAIN, settings.inner_tolerance), 100 * EPSILON)
    for iteration in range(settings.inner_iterations + 1):
        eta = likelihood.predictors(rotation @ coefficients)
        partials = likelihood.partials(eta, 2)
        value = likelihood.value(partials)
        shrinkage = penalty.matrix @ coefficients
        objective = value - float(coefficients @ shrinkage) / 2
        information = rotation.T @ likelihood.information(partials) @ rotation
        if not (np.isfinite(objective) and np.isfinite(information).all()):
            raise StatModError(
                "non finite values in Hessian: the fitted scale may have run to zero, "
                "or the variables may need rescaling"
            )
        inverse = invert(information + penalty.matrix)
        if settled or iteration == settings.inner_iterations:
            break
        gradient = likelihood.gather([partials(1, 0), partials(1, 1)]) @ rotation - shrinkage
        step = inverse.matrix @ gradient
        settled = bool(step @ gradient < last_gain * (abs(objective) + len(likelihood.y)))
        length = 1.0
        if not settled or inverse.negative_curvature:
            length = _step_length(likelihood, penalty, coefficients, step, eta, objective)
        if not length:
            break
        coefficients = coefficients + length * step
    converged = settled and inverse.negative_curvature < _ROUNDING_CURVATURE
    return InnerFit(
        penalty, coefficients, eta, value, objective, information, inverse, iteration, converged
    )


def _step_length(
    likelihood: Likelihood,
    penalty: TotalPenalty,
    coefficients: Vector,
    step: Vector,
    eta: Matrix,
    objective: float,
) -> float:
    """The share of ``step`` to take: halved until the objective rises, or zero if it never does."""
    change = np.array(likelihood.changes(penalty.rotation @ step))
    longest = _MAX_SCALE_STEP / max(_MAX_SCALE_STEP, float(np.abs(change[1]).max()))

    def try_fraction(fraction: float) -> float | None:
        length = fraction * longest
        trial = coefficients + length * step
        value = likelihood.value(likelihood.partials(eta + length * change, 0))
        return length if objective < value - trial @ penalty.matrix @ trial / 2 < np.inf else None

    return halve_step(try_fraction) or 0.0
