"""The small methods that read something off an lm."""

import math

import numpy as np
import pandas as pd

from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.inference.log_lik import LogLik
from pystatmod.stats.linear.solving import sum_of_squares
from pystatmod.stats.linear_fit import LinearFit

# Below this ratio of the residual to the fitted sum of squares, R calls its tests unreliable.
_NEARLY_EXACT = 1e-10


def given_weights(fit: LinearFit) -> Vector | None:
    """The weights of the fitted rows, or None if none were given."""
    return None if fit._components.get("weights") is None else fit.glm_state.weights


def residual_sum_of_squares(fit: LinearFit) -> float:
    return sum_of_squares(fit.glm_state.residuals, given_weights(fit))


def residual_variance(fit: LinearFit) -> float:
    df = fit["df.residual"]
    return float(residual_sum_of_squares(fit) / df) if df else NOT_A_NUMBER


def is_nearly_exact(fit: LinearFit) -> bool:
    fitted = sum_of_squares(fit.glm_state.mu, given_weights(fit))
    return residual_sum_of_squares(fit) < _NEARLY_EXACT * fitted


def bare_lm_residuals(fit: LinearFit, kind: str) -> Vector:
    residuals, weights = fit.glm_state.residuals, given_weights(fit)
    if weights is None or kind not in ("deviance", "pearson"):
        return residuals
    return np.asarray(residuals * np.sqrt(weights))


def weights_lm(object: LinearFit) -> "pd.Series[float] | None":
    """The weights of an lm, or None if it has none."""
    weights, labels = given_weights(object), object.glm_state.labels
    return None if weights is None else labels.padded(labels.by_row(weights))


@checked()
@quiet_floats
def log_lik_lm(object: LinearFit, REML: bool = False) -> LogLik:
    """The normal log-likelihood of an lm, or with ``REML`` that of its residuals."""
    weights, rank = given_weights(object), object["rank"]
    count = object.get_nobs() - rank * bool(REML)
    variance = np.float64(residual_sum_of_squares(object)) / count
    twice = -count * (np.log(2 * math.pi * variance) + 1)
    if weights is not None:
        twice += np.log(weights[weights > 0]).sum()
    if REML:
        twice -= object.glm_state.solution.log_determinant()
    return LogLik(twice / 2, rank + 1, count)
