"""Whether a number is a limit of a glm's profile likelihood interval."""

from dataclasses import replace

import numpy as np
from scipy import optimize, special

from r_reference.independent.models import Glm, quietly

# R interpolates the profile, which puts its own sound limits this far from the exact ones.
_INTERPOLATION = 0.02
# A change in the linear predictor after which a profile that is still flat stays so.
_FAR = 30.0
_MARGIN = 1e-9
# From coefficients this large, SLSQP lowers the deviance by rounding the predictors.
_DIGITS_LOST = 1e13


def _range(model: Glm) -> tuple[float, float]:
    """The linear predictors that give a valid mean."""

    def is_valid(eta):
        return model.family.variance(model.family.link.inverse(np.array([eta])))[0] > 0

    if not is_valid(0.5):
        return -np.inf, 0.0
    return (-np.inf if is_valid(-0.5) else 0.0), (np.inf if is_valid(1.5) else 1.0)


def _extreme(model: Glm, column: int, sign: float, low, high) -> float:
    """The farthest that a coefficient can go while ``x @ beta`` is within these bounds."""
    cost = -sign * np.eye(model.x.shape[1])[column]
    rows = optimize.LinearConstraint(model.x, low, high)
    found = optimize.milp(cost, constraints=rows, bounds=optimize.Bounds(-np.inf, np.inf))
    return found.x[column] if found.success else sign * np.inf


def _runs_off(model: Glm, column: int, sign: float) -> bool:
    """Whether the coefficient can go to infinity while no mean moves away from its response."""
    ends = model.family.link.inverse(np.array([-1e12, 1e12]))
    down, up = (np.abs(model.y - end) < 1e-9 for end in ends)
    low, high = np.where(down, -np.inf, 0.0), np.where(up, np.inf, 0.0)
    return bool(np.isinf(_extreme(model, column, sign, low, high)))


def _least_within(model: Glm, start: np.ndarray, low: float, high: float) -> float:
    """The least deviance with the linear predictor in a range, by SLSQP."""
    basis, triangle = np.linalg.qr(model.x)
    family, inner = model.family, (low + _MARGIN, high - _MARGIN)

    def objective(u):
        eta = np.clip(basis @ u + model.offset, *inner)
        mu = family.link.inverse(eta)
        slopes = 2 * model.weights * (mu - model.y) * family.link.slope(eta) / family.variance(mu)
        return model.weights @ family.deviance(model.y, mu), slopes @ basis

    rows = optimize.LinearConstraint(basis, low - model.offset, high - model.offset)
    options = {"maxiter": 300, "ftol": 1e-10}
    bounded = [rows] if np.isfinite([low, high]).any() else []
    found = optimize.minimize(
        objective, triangle @ start, jac=True, method="SLSQP", constraints=bounded, options=options
    )
    return found.fun if np.min(rows.residual(found.x)) > -1e-6 else np.inf


def _held_deviance(model: Glm, beta: np.ndarray, column: int, value: float) -> float:
    """The least deviance with one coefficient at ``value``: the best of several routes to it."""
    others, found = np.delete(model.x, column, axis=1), []
    # Under separation the estimates are a poor start, and a shrunken copy is a good one.
    for origin in (beta, beta / (1 + np.abs(model.x @ beta).max()), beta * value / beta[column]):
        start = np.delete(origin, column)
        # A few steps on the way keep each start inside the range of the link.
        for held in np.linspace(origin[column], value, 5)[1:]:
            reduced = replace(model, x=others, offset=model.offset + held * model.x[:, column])
            starts = (start, reduced.nearest(model.x @ origin + model.offset))
            start = reduced.best(min(starts, key=reduced.deviance))
        found.append(reduced.deviance(start))
        if start.size and (np.abs(start) < _DIGITS_LOST).all():
            found.append(_least_within(reduced, start, *_range(model)))
        if (
            np.abs(model.x @ beta).max() < _FAR / 3
            and found[0] - min(found) < 1e-6 < found[0] < np.inf
        ):
            break
    return np.nanmin(found)


def _root(model: Glm, beta: np.ndarray, column: int, value: float) -> float:
    """The root of the rise in deviance when one coefficient is held at ``value``."""
    least = min(model.deviance(beta), _least_within(model, beta, *_range(model)))
    return np.sqrt(max(_held_deviance(model, beta, column, value) - least, 0.0))


@quietly
def is_limit(model: Glm, beta: np.ndarray, column: int, probability: float, limit: float) -> bool:
    """``model`` has the dispersion in its weights.

    A limit that the profile does not reach must be the end of the coefficient's range.
    """
    sign, target = np.sign(probability - 0.5), abs(special.ndtri(probability))
    if np.isnan(limit):
        return False
    if _runs_off(model, column, sign):
        return limit == sign * np.inf
    # From estimates that ran away, no descent finds the maximum of the likelihood.
    fresh = model.best(np.zeros_like(beta))
    if model.deviance(fresh) < model.deviance(beta) - 1:
        beta = fresh
    low, high = _range(model)
    end = _extreme(model, column, sign, low - model.offset, high - model.offset)
    if np.isclose(limit, end, rtol=1e-6, atol=1e-6):
        reach = _FAR / np.abs(model.x[:, column]).max() + 2 * abs(beta[column])
        value = beta[column] + sign * reach if np.isinf(end) else end - sign * 1e-6
        if _root(model, beta, column, value) < target:
            return True
    if np.isinf(limit) or abs(_root(model, beta, column, limit) / target - 1) > _INTERPOLATION:
        return False
    # The profile is as high at the other limit, but falls the other way.
    step = 1e-3 * sign * abs(limit - beta[column])
    is_beyond = sign * (limit - beta[column]) > 0
    return is_beyond or _root(model, beta, column, limit + step) > _root(model, beta, column, limit)
