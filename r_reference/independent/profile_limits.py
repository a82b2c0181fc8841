"""Whether a number is a limit of a glm's profile likelihood interval."""

from dataclasses import replace

import numpy as np
from scipy import special

from r_reference.independent.models import Glm, quietly

# R interpolates the profile, which puts its own sound limits this far from the exact ones.
_INTERPOLATION = 0.02
# A change in the linear predictor after which a profile that is still flat stays so.
_FAR = 30.0


def _signed_root(model: Glm, beta: np.ndarray, column: int, value: float) -> float:
    """The root of the rise in deviance when one coefficient is held at ``value``."""
    others, start = np.delete(model.x, column, axis=1), np.delete(beta, column)
    # A few steps on the way keep each start inside the range of the link.
    for held in np.linspace(beta[column], value, 5)[1:]:
        offset = model.offset + held * model.x[:, column]
        reduced = replace(model, x=others, offset=offset)
        starts = (start, reduced.nearest(model.x @ beta + model.offset))
        start = reduced.best(min(starts, key=reduced.deviance))
    rise = reduced.deviance(start) - model.deviance(beta)
    return np.sign(value - beta[column]) * np.sqrt(max(rise, 0.0))


@quietly
def is_limit(model: Glm, beta: np.ndarray, column: int, probability: float, limit: float) -> bool:
    """``model`` has the dispersion in its weights. An infinite limit needs a flat profile."""
    target = special.ndtri(probability)
    if np.isnan(limit):
        return False
    if np.isinf(limit):
        reach = max(_FAR / np.abs(model.x[:, column]).max(), abs(beta[column]))
        root = _signed_root(model, beta, column, beta[column] + np.sign(limit) * reach)
        return limit * target > 0 and abs(root) < abs(target)
    return abs(_signed_root(model, beta, column, limit) / target - 1) < _INTERPOLATION
