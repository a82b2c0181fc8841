"""Newton's method for the log smoothing parameters.

A smoothing parameter on its way to infinity ends wherever the iteration stops, so the step limits
and the stopping rule are mgcv's.
"""

from dataclasses import dataclass, replace

import numpy as np

from pystatmod.mgcv.fitting.reml import Evaluation
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector

FULL_CONVERGENCE = "full convergence"
STEP_FAILED = "step failed"
ITERATION_LIMIT = "iteration limit reached"

_MAX_ITERATIONS = 200
_MAX_DESCENT_TRIALS = 40
_MAX_MODEL_ERROR = 0.8
# In the early iterations, a line search switches to steepest descent at this trial.
_DESCENT_TRIAL, _EARLY_ITERATIONS = 4, 9
# After this trial, a line search accepts any decrease.
_LAST_STRICT_TRIAL = 5
# A probe has this share of the tolerance, and counts only if it lowers the score by so much.
_PROBE_TOLERANCE, _PROBE_GAIN = 0.01, 0.05


@dataclass(frozen=True, eq=False, repr=False)
class SearchOutcome:
    """Where the search ended, why, and the score after each iteration."""

    point: Evaluation
    outcome: str
    scores: list[float]


def minimise(point: Evaluation) -> SearchOutcome:
    """Minimise the criterion, starting from ``point``."""
    found = _descend(point)
    settings = point.criterion.settings
    if not settings.probes_plateaus or np.linalg.eigvalsh(found.point.derivatives[1])[0] >= 0:
        return found
    finer = replace(settings, tolerance=settings.tolerance * _PROBE_TOLERANCE)
    probe = _descend(replace(found.point, criterion=replace(point.criterion, settings=finer)))
    if probe.point.score > found.point.score - _PROBE_GAIN:
        return found
    is_flat = np.abs(probe.point.derivatives[0]).max() <= _resolution(found.point)
    outcome = FULL_CONVERGENCE if is_flat else probe.outcome
    return SearchOutcome(probe.point, outcome, found.scores + probe.scores)


def _descend(point: Evaluation) -> SearchOutcome:
    active = np.abs(point.derivatives[0]) > _resolution(point)
    active |= not active.any()
    scores: list[float] = []
    for iteration in progress(range(1, _MAX_ITERATIONS + 1), "gam: REML", total=float("inf")):
        if point.criterion.settings.trace:
            slope = format_number(float(np.abs(point.derivatives[0]).max()))
            print(f"\n {iteration} newton max(|grad|) = {slope} ")
        step, definite, saddle = _newton_step(point, active)
        better = _search(point, step, definite, iteration)
        previous, point = point, better or point
        scores.append(point.score)

        gradient, hessian = point.derivatives
        resolution = _resolution(point)
        is_flat = bool(np.abs(gradient).max() <= 5 * resolution) and not saddle
        if is_flat and previous.score - point.score <= resolution:
            return SearchOutcome(point, FULL_CONVERGENCE, scores)
        if better is None:
            return SearchOutcome(point, STEP_FAILED, scores)
        # A parameter in which the score has gone flat is left where it is.
        active = is_flat | (
            np.maximum(np.abs(gradient), np.abs(np.diag(hessian))) > resolution / 10
        )
        if not active.any():
            active[np.abs(gradient).argmax()] = True
    return SearchOutcome(point, ITERATION_LIMIT, scores)


def _resolution(point: Evaluation) -> float:
    return point.criterion.settings.tolerance * abs(point.score)


def _newton_step(point: Evaluation, active: Mask) -> tuple[Vector, bool, bool]:
    """The step, whether the Hessian is safely definite, and whether it is clearly indefinite."""
    gradient, hessian = point.derivatives
    values, vectors = np.linalg.eigh(hessian[np.ix_(active, active)])
    curvatures = np.maximum(np.abs(values), np.abs(values).max() * EPSILON**0.7)
    step = np.zeros(len(gradient))
    step[active] = -vectors @ (gradient[active] @ vectors / np.maximum(curvatures, 1e-300))
    longest = point.criterion.settings.newton_step
    step *= longest / max(longest, np.abs(step).max())
    scale = max(abs(values[-1]), abs(point.score) if len(values) == 1 else 0)
    return step, bool(np.all(curvatures == values)), bool(values[0] < -scale * EPSILON**0.5)


def _follows_model(point: Evaluation, trial: Evaluation) -> bool:
    """Whether the score changed roughly as its quadratic approximation said it would."""
    gradient, hessian = point.derivatives
    step = trial.position - point.position
    predicted, actual = float(step @ (gradient + hessian @ step / 2)), trial.score - point.score
    size = max(abs(predicted), abs(actual)) + _resolution(point)
    return bool(abs(predicted - actual) < _MAX_MODEL_ERROR * size)


def _search(point: Evaluation, step: Vector, definite: bool, iteration: int) -> Evaluation | None:
    """A point with a lower score, if one can be found."""
    gradient = point.derivatives[0]
    if abs(gradient @ step) <= EPSILON * abs(point.score):
        return None
    try_descent, settings = not definite, point.criterion.settings
    for attempt in range(settings.halvings + 1):
        if attempt == _DESCENT_TRIAL and iteration <= _EARLY_ITERATIONS:
            length = min(2 * float(np.linalg.norm(step)), settings.descent_step)
            step, try_descent = -gradient * (length / np.linalg.norm(gradient)), False
        trial = point.moved(step)
        lenient = attempt > min(_LAST_STRICT_TRIAL, settings.halvings / 2 + 1)
        if trial.score < point.score and (lenient or _follows_model(point, trial)):
            candidates = [trial, _steepest_descent(point)] if try_descent else [trial]
            return min(candidates, key=lambda candidate: candidate.score)
        step = step / 2
    return None


def _steepest_descent(point: Evaluation) -> Evaluation:
    """The best of ever shorter steps straight downhill."""
    gradient = point.derivatives[0]
    step = -gradient / np.abs(gradient).max()
    best = point.moved(step)
    for _ in range(_MAX_DESCENT_TRIALS - 1):
        step = step / 2
        trial = point.moved(step)
        if trial.score <= best.score and _follows_model(point, trial):
            best = trial
        elif best.score < min(point.score, trial.score):
            break
    return best
