"""A glm and a double glm as objectives, and whether given coefficients minimise them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from r_reference.independent.likelihoods import Likelihood, Link

# Distances are in standard errors, and objectives are minus twice a log-likelihood.
_STATIONARY = 1e-3
_DIFFERENCE_STEP = 3e-3
_NEARBY = (0.1, 0.5, 1.0)
_LOWER = 1e-6
_NO_DEVIANCE = 1e-9


def quietly(function):
    return np.errstate(all="ignore")(function)


def _finite(value: float) -> float:
    return float(value) if np.isfinite(value) else np.inf


def _triangle(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.linalg.qr(x * np.sqrt(weights)[:, None], mode="r")


def _whitener(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The matrix that turns steps in standard errors into steps in the coefficients."""
    try:
        return np.linalg.inv(_triangle(x, weights))
    except np.linalg.LinAlgError:
        return np.full((x.shape[1],) * 2, np.nan)


def _projected(x: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
    whitener = _whitener(x, weights)
    return whitener @ ((x @ whitener).T @ (weights * target))


def full_rank(x: np.ndarray) -> np.ndarray:
    """Columns of ``x`` that span it."""
    if not x.size:
        return x
    lengths = np.linalg.norm(x, axis=0)
    triangle, order = linalg.qr(x / np.where(lengths > 0, lengths, 1), mode="r", pivoting=True)
    return x[:, np.sort(order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-9)])]


def estimated(design: pd.DataFrame, coefficients: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The columns that have a coefficient, and those. Only aliased ones may go without."""
    known = coefficients.dropna()
    if not set(known.index) <= set(design.columns):
        raise ValueError(f"the coefficients are named {list(known.index)}")
    x = design[known.index].to_numpy(float)
    if not len(known) == full_rank(x).shape[1] == full_rank(design.to_numpy(float)).shape[1]:
        raise ValueError("the missing coefficients are not those of the aliased columns")
    return x, known.to_numpy(float)


def _flaw_at_origin(objective: Callable[[np.ndarray], float], size: int) -> str:
    """Why 0 is no minimum of an objective that is about ``|u|**2`` plus a constant, or ""."""
    centre, steps = objective(np.zeros(size)), _DIFFERENCE_STEP * np.eye(size)
    up, down = (np.array([objective(sign * step) for step in steps]) for sign in (1, -1))
    if not np.isfinite([centre, *up, *down]).all():
        return "it lies at the edge of the parameters' range"
    distance = np.linalg.norm(up - down) / (4 * _DIFFERENCE_STEP)
    if distance > _STATIONARY:
        return f"the gradient is not zero: it points {distance:.2g} standard errors away"
    curvature = np.diag(up + down - 2 * centre)
    for i, j in zip(*np.tril_indices(size, -1), strict=True):
        curvature[i, j] = objective(steps[i] + steps[j]) - up[i] - up[j] + centre
    for axis in np.linalg.eigh(np.nan_to_num(curvature, posinf=0))[1].T:
        for radius in (*_NEARBY, *np.negative(_NEARBY)):
            if (gain := centre - objective(radius * axis)) > _LOWER:
                return f"{abs(radius)} standard errors away, -2 log L is lower by {gain:.2g}"
    return ""


@dataclass(frozen=True)
class Glm:
    """A model of the mean, on columns of full rank and rows of positive weight."""

    family: Likelihood
    y: np.ndarray
    weights: np.ndarray
    x: np.ndarray
    offset: np.ndarray

    def means(self, beta: np.ndarray) -> np.ndarray:
        return self.family.link.inverse(self.x @ beta + self.offset)

    def deviance(self, beta: np.ndarray) -> float:
        return _finite(self.weights @ self.family.deviance(self.y, self.means(beta)))

    def information(self, beta: np.ndarray) -> np.ndarray:
        """Each row's expected information about its linear predictor."""
        slope = self.family.link.slope(self.x @ beta + self.offset)
        return self.weights * slope**2 / self.family.variance(self.means(beta))

    def standard_errors(self, beta: np.ndarray) -> np.ndarray:
        return np.linalg.norm(_whitener(self.x, self.information(beta)), axis=1)

    def nearest(self, predictor: np.ndarray) -> np.ndarray:
        """The coefficients that come closest to a linear predictor."""
        return _projected(self.x, predictor - self.offset, self.weights)

    def best(self, beta: np.ndarray) -> np.ndarray:
        """The minimum of the deviance that is reached downhill from ``beta``."""
        lowest = self.deviance(beta)
        for _ in range(200):
            information = self.information(beta)
            slope = self.family.link.slope(self.x @ beta + self.offset)
            step = _projected(self.x, (self.y - self.means(beta)) / slope, information)
            if not information @ (self.x @ step) ** 2 > 1e-14:
                break
            for _ in range(30):
                if (value := self.deviance(beta + step)) <= lowest:
                    break
                step = step / 2
            else:
                break
            beta, lowest, gain = beta + step, value, lowest - value
            if gain == 0:
                break
        return beta

    def flaw(self, beta: np.ndarray) -> str:
        deviances = self.family.deviance(self.y, self.means(beta))
        separated = (self.family.variance(self.y) == 0) & (deviances < _NO_DEVIANCE)
        if separated.any() and not separated.all():
            # Those rows can gain nothing more, so it is enough that the others are at their best.
            y, weights, x = (values[~separated] for values in (self.y, self.weights, self.x))
            others = Glm(self.family, y, weights, full_rank(x), x @ beta + self.offset[~separated])
            if not others.flaw(np.zeros(others.x.shape[1])):
                return ""
        whitener = _whitener(self.x, self.information(beta))
        return _flaw_at_origin(lambda u: self.deviance(beta + whitener @ u), len(beta))


@dataclass(frozen=True)
class DoubleGlm:
    """For REML the objective has Cox and Reid's adjustment, log|X'WX| - p log(2 pi)."""

    mean: Glm
    link: Link
    z: np.ndarray
    offset: np.ndarray
    reml: bool

    def dispersions(self, gamma: np.ndarray) -> np.ndarray:
        phi = self.link.inverse(self.z @ gamma + self.offset)
        return np.where(phi > 0, phi, np.nan)

    def given(self, gamma: np.ndarray) -> Glm:
        return replace(self.mean, weights=self.mean.weights / self.dispersions(gamma))

    def objective(self, beta: np.ndarray, gamma: np.ndarray) -> float:
        mean = self.mean
        rows = mean.family.m2loglik(mean.y, mean.means(beta), mean.weights, self.dispersions(gamma))
        if not self.reml:
            return _finite(rows.sum())
        diagonal = _triangle(mean.x, self.given(gamma).information(beta)).diagonal()
        return _finite(rows.sum() + np.log(diagonal**2 / (2 * np.pi)).sum())

    def _profile(self, beta: np.ndarray, gamma: np.ndarray) -> Callable[[np.ndarray], float]:
        """The objective under the best mean, by the distance from ``gamma``."""
        slope = self.link.slope(self.z @ gamma + self.offset) / self.dispersions(gamma)
        whitener = _whitener(self.z, slope**2 / 2)

        def profile(u: np.ndarray) -> float:
            moved = gamma + whitener @ u
            return self.objective(self.given(moved).best(beta), moved)

        return profile

    @quietly
    def flaw(self, beta: np.ndarray, gamma: np.ndarray, m2loglik: float) -> str:
        """Why this is not an optimum with that value of the objective, or ""."""
        if flaw := self.given(gamma).flaw(beta):
            return f"the mean's estimate is no optimum: {flaw}"
        if flaw := _flaw_at_origin(self._profile(beta, gamma), len(gamma)):
            return f"the dispersion's estimate is no optimum: {flaw}"
        value = self.objective(beta, gamma)
        if not np.isclose(value, m2loglik, rtol=1e-7, atol=1e-6):
            return f"m2loglik is {m2loglik}, where the likelihood gives {value}"
        return ""

    @quietly
    def lowest(self, full: "DoubleGlm", beta: np.ndarray, gamma: np.ndarray) -> float:
        """The least objective, searched for from the fit of a model that contains this one."""
        start = self.mean.nearest(full.mean.x @ beta + full.mean.offset)
        if not np.isfinite(self.mean.deviance(start)):
            # Under a power link, the offset can take that predictor below zero.
            predictor = self.mean.x @ start + self.mean.offset
            start = self.mean.nearest(predictor + 2 * np.abs(predictor).max())
        centre = _projected(self.z, full.z @ gamma + full.offset - self.offset, self.mean.weights)
        profile = self._profile(self.given(centre).best(start), centre)
        if not len(centre):
            return profile(centre)
        options = {"eps": 1e-5, "gtol": 1e-3}
        return optimize.minimize(profile, 0 * centre, method="BFGS", options=options).fun
