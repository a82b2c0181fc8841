"""The single-hit model of one limiting dilution assay, on bare arrays.

A culture given ``dose`` cells fails to respond with probability ``exp(-rate * dose)``.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from pystatmod.rbase.conditions import ConvergenceWarning, warn, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector
from pystatmod.statmod.matrix_input import cat

# R stops on the absolute size of a Newton step. Its answer stands if that step was below this
# share of the rate, which leaves six correct digits; otherwise we go on to full precision.
_ADEQUATE_STEP = 1e-3
_DEFAULT_TOL = 1e-8


@dataclass(frozen=True, eq=False, repr=False)
class Assay:
    """The number of cultures ``tested`` at each ``dose``, and how many gave a ``response``."""

    response: Vector
    dose: Vector
    tested: Vector

    def take(self, rows: Mask) -> "Assay":
        return Assay(self.response[rows], self.dose[rows], self.tested[rows])

    @property
    def all_negative(self) -> bool:
        return bool(self.response.max() < 1e-14)

    @property
    def all_positive(self) -> bool:
        return bool((self.response / self.tested).min() > 1 - 1e-14)


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """The score and the information for one more term in the model."""

    score: float = 0.0
    information: float = 0.0

    def __add__(self, other: "Score") -> "Score":
        return Score(self.score + other.score, self.information + other.information)

    @property
    def z(self) -> float:
        return float(self.score / np.sqrt(self.information))


class Scores(NamedTuple):
    """The scores for adding log dose, and for adding dose."""

    log_dose: Score = Score()
    dose: Score = Score()


_NO_SCORES = Scores()


@dataclass(frozen=True, eq=False, repr=False)
class SingleHitFit:
    """The rate with its limits, and what the tests need. An extreme assay has only limits.

    ``cells_per_hit`` is the reciprocal of the frequency of active cells, at the lower limit of
    the frequency, its estimate and its upper limit.
    """

    cells_per_hit: Vector
    deviance: float = 0.0
    scores: Scores = _NO_SCORES
    r_scores: Scores = _NO_SCORES
    rate: float = np.nan
    log_rate_limits: Vector | None = None
    iterations: int = 0


def fit_single_hit(
    assay: Assay,
    observed: bool,
    confidence: float,
    tol: float = _DEFAULT_TOL,
    maxit: float = 100,
    trace: bool = False,
) -> SingleHitFit:
    """Estimate the rate, with Wald limits or, for an extreme assay, one exact limit."""
    if assay.all_negative:
        upper = -np.log1p(-confidence) / (assay.dose @ assay.tested)
        return SingleHitFit(np.array([np.inf, np.inf, _cells_per_hit(upper, observed)]))
    if assay.all_positive:
        lower = _lower_limit_if_all_respond(assay, 1 - confidence, observed)
        return SingleHitFit(np.array([_cells_per_hit(lower, observed), 1.0, 1.0]))

    rate, iterations = _maximum_likelihood_rate(assay, tol, maxit, trace)
    hits, failures = rate * assay.dose, assay.tested - assay.response
    positive = -np.expm1(-hits)
    information = assay.tested * hits**2 / np.expm1(hits)
    scores = hits * (assay.response / np.expm1(hits) - failures)
    margin = -special.ndtri((1 - confidence) / 2) / np.sqrt(information.sum())
    limits = np.log(rate) + np.array([-margin, 0, margin])
    deviances = (
        special.xlogy(assay.response, assay.response / (assay.tested * positive))
        + special.xlogy(failures, failures / assay.tested)
        + failures * hits
    )
    exact = as_in_r = _scores(assay, scores, information)
    # R floors the link's derivative but not the variance, so a saturated dose gains weight.
    if (floored := (hits > 1) & (hits * np.exp(-hits) < EPSILON)).any():
        inflation = EPSILON / np.exp(-hits)
        as_in_r = _scores(
            assay,
            np.where(floored, -failures * inflation, scores),
            np.where(floored, assay.tested * EPSILON * inflation, information),
        )
    return SingleHitFit(
        _cells_per_hit(np.exp(limits), observed),
        2 * float(deviances.sum()),
        exact,
        as_in_r,
        rate,
        limits,
        iterations,
    )


def _cells_per_hit(rate: Vector | float, observed: bool) -> Vector:
    return np.asarray(-1 / np.expm1(-rate) if observed else 1 / np.asarray(rate))


def pooled_scores(fits: list[SingleHitFit], compat: bool) -> Scores:
    """The scores summed over the groups: R's under ``compat``, unless R has none."""
    exact = _sum_of([fit.scores for fit in fits])
    as_in_r = _sum_of([fit.r_scores for fit in fits])
    if not (compat and all(np.isfinite(score.z) for score in as_in_r)):
        return exact
    error = max(abs(theirs.z - right.z) for theirs, right in zip(as_in_r, exact, strict=True))
    if error > 1e-4:
        warn_defect(
            "elda-score",
            called_function(),
            "these are R's score tests, which give far too much weight to a dose at which every "
            f"culture is certain to respond, and so are off by up to {error:.3g} in z",
            "compat=False gives the right ones",
        )
    return as_in_r


def _sum_of(groups: list[Scores]) -> Scores:
    return Scores(*(sum(term, Score()) for term in zip(*groups, strict=True)))


def _scores(assay: Assay, scores: Vector, information: Vector) -> Scores:
    return Scores(*(_score_for(x, scores, information) for x in (np.log(assay.dose), assay.dose)))


def _score_for(covariate: Vector, scores: Vector, information: Vector) -> Score:
    # Shifting first makes a constant covariate vanish exactly.
    shifted = covariate - covariate[information.argmax()]
    centred = shifted - shifted @ information / information.sum()
    return Score(float(centred @ scores), float(centred**2 @ information))


def _maximum_likelihood_rate(
    assay: Assay, tol: float, maxit: float, trace: bool
) -> tuple[float, int]:
    """Newton's method, which climbs steadily from a start that is below the estimate."""
    rate = float(-np.log1p(-assay.response.sum() / assay.tested.sum()) / assay.dose.max())
    failed_cells = (assay.tested - assay.response) @ assay.dose
    if trace:
        cat(0, rate, 1 / rate)
    iteration, refining = 0, False
    while (iteration := iteration + 1) <= maxit:
        slopes = assay.dose / np.expm1(rate * assay.dose)
        curvature = assay.response @ (slopes * (slopes + assay.dose))
        step = float((failed_cells - assay.response @ slopes) / curvature)
        rate -= step
        if trace:
            cat(iteration, rate, 1 / rate, step)
        if abs(step) < tol:
            if abs(step) < rate * tol * (1 if refining else _ADEQUATE_STEP / _DEFAULT_TOL):
                return rate, iteration
            refining = True
    warn("max iterations exceeded", ConvergenceWarning)
    return rate, iteration


def _lower_limit_if_all_respond(assay: Assay, level: float, observed: bool) -> float:
    """The rate at which every culture responds with probability ``level``."""
    lowest = assay.dose.min()
    tested_at_lowest = assay.tested[assay.dose == lowest].sum()
    rate = float(-np.log(-np.expm1(np.log(level) / tested_at_lowest)) / lowest)
    refining = observed
    while True:
        hits = rate * assay.dose
        shortfall = np.log(level) - assay.tested @ np.log(-np.expm1(-hits))
        step = float(shortfall / (assay.tested @ (assay.dose / np.expm1(hits))))
        rate += step
        if not step >= 1e-6:
            if not step >= rate * (_DEFAULT_TOL if refining else _ADEQUATE_STEP):
                return rate
            refining = True
