"""The maximum likelihood size of a negative binomial distribution with known means."""

import sys
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from pystatmod.distributions.tails.stirling import log_minus_digamma, trigamma_minus_inverse
from pystatmod.rbase.arguments import as_number, as_vector, one_each, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    StatModError,
    quiet_floats,
    warn,
    warn_defect,
)
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER, number_text, signif
from pystatmod.rbase.printing.print_ import show
from pystatmod.rbase.storage.pickling import Stored
from pystatmod.rbase.values.arrays import EPSILON, Vector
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


class _ThetaIterate(NamedTuple):
    """A value of theta, the step that led to it, and the information where that step began."""

    theta: float
    # With R's notional first step of 1, an ``eps`` of 1 or more leaves the start as it is.
    step: float = 1.0
    information: float = np.nan

    def advance(self, counts: WeightedCounts, mu: Vector) -> "_ThetaIterate":
        """One Newton step. An iterate that has overshot zero is reflected first."""
        origin = abs(self.theta)
        score, information = counts.score_and_information(origin, mu)
        return _ThetaIterate(origin + score / information, score / information, information)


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

    def climb_from(start: float) -> tuple[_ThetaIterate, list[str]]:
        path = [_ThetaIterate(start)]
        while len(path) < limit and abs(path[-1].step) > eps:
            path.append(path[-1].advance(counts, mu))
        if trace:
            _print_path(path)
        return path[-1], _complaints(path, limit)

    last, notes = climb_from(float(n / (counts.weights @ (counts.y / mu - 1) ** 2)))
    suspect = notes or last.information < 0
    best = _missed_maximum(counts, mu, max(last.theta, 0.0)) if suspect else None
    if best is not None and compat:
        warn_defect(
            "theta-runaway",
            called_function(),
            "this is R's theta, whose iteration ran away from the maximum of the likelihood, "
            f"near {best:.2g}",
            "compat=False finds that",
        )
    elif best is not None:
        last, notes = climb_from(best)
    for note in notes:
        warn(note, ConvergenceWarning)
    if last.information < 0:
        warn("NaNs produced: theta is not at a maximum, so it has no standard error")
    error = NOT_A_NUMBER if last.information < 0 else float(1 / np.sqrt(last.information))
    return Theta(max(last.theta, 0.0), error, notes[-1] if notes else None)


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


def _print_path(path: list[_ThetaIterate]) -> None:
    start, *later = (signif(iterate.theta) for iterate in path)
    lines = [f" 0 'theta = {start:f}'"]
    lines += [f"{number} theta ={number_text(theta)}" for number, theta in enumerate(later, 1)]
    print(*(f"theta.ml: iter{line}" for line in lines), sep="\n", file=sys.stderr)


def _complaints(path: list[_ThetaIterate], limit: float) -> list[str]:
    """R's warnings about where a path ended. The start counts towards the limit."""
    end = path[-1].theta
    if not np.isfinite(end):
        raise StatModError("theta cannot be estimated: the counts do not vary about their means")
    applies = {"estimate truncated at zero": end < 0, "iteration limit reached": len(path) == limit}
    return [message for message in applies if applies[message]]


@checked(same_rows=("y", "mu", "weights"))
@quiet_floats
def theta_ml(
    y: VectorLike | GlmFit,
    mu: VectorLike | None = None,
    n: float | None = None,
    weights: VectorLike | None = None,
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
        mu, y = y.glm_state.mu, y.glm_state.problem.y
    counts = as_vector(y, "y")
    if mu is None or not len(counts):
        raise StatModError("theta_ml needs counts y with their means mu, or a fitted glm")
    means = one_each(as_vector(mu, "mu"), "mu", len(counts))
    prior = one_each(
        as_vector(1 if weights is None else weights, "weights"), "weights", len(counts)
    )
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
