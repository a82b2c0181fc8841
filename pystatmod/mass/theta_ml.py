"""The maximum likelihood size of a negative binomial distribution with known means."""

import sys
from typing import Any, Self

import numpy as np
from scipy import special

from pystatmod.distributions.tails.stirling import log_minus_digamma, trigamma_minus_inverse
from pystatmod.rbase.arguments import as_number, as_vector, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    RDefectWarning,
    StatModError,
    quiet_floats,
    warn,
)
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER, number_text, signif
from pystatmod.rbase.printing.print_ import show
from pystatmod.rbase.storage.pickling import Stored
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.stats.generalized.glm_fit import per_row
from pystatmod.stats.generalized.result import GlmFit

_TOLERANCE = EPSILON**0.25


class Theta(Stored, float):
    """A float with its standard error ``SE``, and in ``warn`` any warning from its estimation."""

    SE: float
    warn: str | None

    def __new__(cls, value: float, SE: float = np.nan, warn: str | None = None) -> Self:
        self = super().__new__(cls, value)
        self.SE, self.warn = SE, warn
        return self

    def to_text(self, digits: int | None = None) -> str:
        attributes = {"warn": self.warn, "SE": self.SE}
        lines = [f'attr(,"{k}")\n{show(v, digits)}' for k, v in attributes.items() if v is not None]
        return "\n".join([show(float(self), digits), *lines])

    def __repr__(self) -> str:
        return self.to_text()


class WeightedCounts:
    """Weighted counts. Terms that depend on the count alone are summed by distinct value."""

    def __init__(self, y: Vector, weights: Vector) -> None:
        self.y, self.weights = y, weights
        self.values, positions = np.unique(y, return_inverse=True)
        self.totals = np.bincount(positions, weights)

    def log_likelihood(self, theta: float, mu: Vector) -> float:
        ways = -special.betaln(self.values + 1, theta) - np.log(self.values + theta)
        terms = special.xlogy(self.y, mu / (mu + theta)) - theta * np.log1p(mu / theta)
        return float(self.totals @ ways + self.weights @ terms)

    def score_and_information(self, theta: float, mu: Vector) -> tuple[float, float]:
        """For theta, arranged so that nothing large cancels when it is large."""
        sizes = np.append(self.values + theta, theta)
        first, second = log_minus_digamma(sizes), trigamma_minus_inverse(sizes)
        gaps = (self.y - mu) / (mu + theta)
        score = self.totals @ (first[-1] - first[:-1]) + self.weights @ (np.log1p(gaps) - gaps)
        information = self.totals @ (second[-1] - second[:-1])
        return score, information - self.weights @ (gaps * gaps / (self.y + theta))


def estimate_theta(
    counts: WeightedCounts,
    mu: Vector,
    n: float,
    limit: float,
    eps: float = _TOLERANCE,
    trace: bool = False,
    *,
    compat: bool,
) -> Theta:
    """Newton's method from a moment estimate, from which it can run away from the maximum."""
    start = float(n / (counts.weights @ (counts.y / mu - 1) ** 2))
    theta, information, notes = _newton(counts, mu, start, limit, eps, trace)
    best = _missed_maximum(counts, mu, theta) if notes or information < 0 else None
    if best is not None and compat:
        warn(
            "this is R's theta, whose iteration ran away from the maximum of the likelihood: "
            "compat=False finds that",
            RDefectWarning,
        )
    elif best is not None:
        theta, information, notes = _newton(counts, mu, best, limit, eps, trace)
    for note in notes:
        warn(note, ConvergenceWarning)
    if information < 0:
        warn("NaNs produced: theta is not at a maximum, so it has no standard error")
    error = NOT_A_NUMBER if information < 0 else float(1 / np.sqrt(information))
    return Theta(theta, error, notes[-1] if notes else None)


def _missed_maximum(counts: WeightedCounts, mu: Vector, theta: float) -> float | None:
    """The maximum by a bounded search, if it is far from ``theta`` and much more likely."""
    from scipy.optimize import minimize_scalar

    def loss(log_theta: float) -> float:
        return -counts.log_likelihood(np.exp(log_theta), mu)

    found = minimize_scalar(loss, bounds=(-15, 15), method="bounded")
    missed = theta == 0 or (
        abs(np.log(theta) - found.x) > 2 and loss(np.log(theta)) > found.fun + 1
    )
    return float(np.exp(found.x)) if missed else None


def _newton(
    counts: WeightedCounts, mu: Vector, theta: float, limit: float, eps: float, trace: bool
) -> tuple[float, float, list[str]]:
    """The last theta, the information before the last step, and R's warnings."""
    if trace:
        print(f"theta.ml: iter 0 'theta = {signif(theta):f}'", file=sys.stderr)
    iteration, step, information = 0, 1.0, np.nan
    while (iteration := iteration + 1) < limit and abs(step) > eps:
        score, information = counts.score_and_information(abs(theta), mu)
        step = score / information
        theta = abs(theta) + step
        if trace:
            print(f"theta.ml: iter{iteration} theta ={number_text(signif(theta))}", file=sys.stderr)
    if not np.isfinite(theta):
        raise StatModError("theta cannot be estimated: the counts do not vary about their means")
    notes = ["estimate truncated at zero"] * int(theta < 0)
    notes += ["iteration limit reached"] * (iteration == limit)
    return max(theta, 0.0), information, notes


@checked(same_rows=("y", "mu", "weights"))
@quiet_floats
def theta_ml(
    y: Any,
    mu: Any = None,
    n: float | None = None,
    weights: Any = None,
    limit: int = 10,
    eps: float = _TOLERANCE,
    trace: bool = False,
    *,
    compat: bool = True,
) -> Theta:
    """Estimate the negative binomial size, given the means. R: MASS's ``theta.ml``.

    Parameters
    ----------
    y, mu
        The counts and their means, or a fitted glm alone.
    n
        The number of observations, for the starting value. By default the sum of the weights.
    weights
        Case weights.
    limit, eps
        Stop before step ``limit``, or when a step is smaller than ``eps``.
    trace
        Whether to report each step on standard error.
    compat
        Keep R's theta, with an ``RDefectWarning``, if its iteration runs away from the maximum of
        the likelihood, as it can on counts with many zeros. False finds the maximum.

    Returns
    -------
    float
        The estimate, with its standard error as the attribute ``SE``.

    Examples
    --------
    >>> round(theta_ml(glm("Days ~ Age", poisson, data("quine"))), 3)
    1.147
    """
    if isinstance(y, GlmFit):
        y, mu = y._state.problem.y, y._state.mu
    counts = as_vector(y, "y")
    means = per_row(mu, "mu", len(counts))
    if means is None or not len(counts):
        raise StatModError("theta_ml needs counts y with their means mu, or a fitted glm")
    prior = per_row(weights, "weights", len(counts))
    prior = np.ones(len(counts)) if prior is None else prior
    for name, values in (("y", counts), ("weights", prior)):
        refuse(~(values >= 0) | np.isinf(values), values, f"{name} must be finite and not negative")
    refuse(~(means > 0) | np.isinf(means), means, "mu must be finite and positive")
    total = prior.sum() if n is None else as_number(n, "n")
    return estimate_theta(
        WeightedCounts(counts, prior),
        means,
        total,
        as_number(limit, "limit"),
        as_number(eps, "eps"),
        trace,
        compat=compat,
    )
