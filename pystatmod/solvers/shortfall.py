"""Telling when R's iteration has ended far from the maximum of the likelihood.

R takes full steps, uphill too, and stops when the deviance stands still. It also stands still once
the means have run into the link's clamp, or when it is small beside the 0.1 in R's rule.
"""

import numpy as np
from scipy.linalg import blas

from pystatmod.rbase.conditions import warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.solvers.irls import IrlsResult, Problem, Settings
from pystatmod.solvers.newton import GlmMaximum, deviance_scale

# A gap in deviance matters from this share of the dispersion: a tenth of a standard error.
_SHARE_OF_DISPERSION = 0.01
# As shares of the deviance about a constant: what is left of an exact fit, and how far a steady
# descent, or an unsteady one, may be from a maximum at infinity.
_EXACT_FIT = 1e-9
_ON_THE_WAY = 0.02
_ARRIVED = 1e-5


def _resolution(result: IrlsResult, settings: Settings) -> float:
    """The gap in deviance that the stopping rule may rightly leave."""
    return max(1e-6, 100 * settings.epsilon) * abs(result.point.deviance)


def _promised_fall(result: IrlsResult) -> float:
    """The score statistic where the last step began, which is next to 0 at a maximum."""
    origin, solution = result.step.origin, result.step.solution
    if origin.coefficients is None or not 0 < solution.rank == len(solution.pivot):
        change = result.point.eta - origin.eta
        return np.inf if result.boundary else float(result.step.weights @ (change * change))
    whitened = blas.dtrmv(solution.factor, solution.coefficients - origin.coefficients)
    return float(blas.ddot(whitened, whitened))


def was_cut_short(result: IrlsResult, settings: Settings) -> bool:
    """Whether a steady descent ended only because the user allowed it few steps."""
    return settings.maxit < Settings.maxit and not (result.converged or result.rose)


def may_be_astray(problem: Problem, result: IrlsResult, settings: Settings, guessed: bool) -> bool:
    """A test that costs next to nothing, and clears nearly every sound fit.

    From a start that the user has ``guessed``, R can also reach a poor local maximum.
    """
    deviance, solution = result.point.deviance, result.step.solution
    if _promised_fall(result) <= _resolution(result, settings):
        lost_columns = result.rose and solution.rank < len(solution.pivot)
        return lost_columns or (guessed and deviance > 1.001 * deviance_scale(problem))
    if was_cut_short(result, settings):
        return False
    return abs(deviance) > _EXACT_FIT * deviance_scale(problem)


def is_astray(problem: Problem, result: IrlsResult, best: GlmMaximum, settings: Settings) -> bool:
    """Whether the best fit is materially better than R's."""
    lowest, scale = best.result.point.deviance, deviance_scale(problem)
    df = int(np.count_nonzero(problem.prior)) - best.result.step.solution.rank
    allowed = max(
        _SHARE_OF_DISPERSION * abs(lowest) / max(df, 1),
        _resolution(best.result, settings),
        _EXACT_FIT * scale,
    )
    if best.is_limit and (lowest < _EXACT_FIT * scale or not result.converged):
        allowed = max(allowed, scale * (_ARRIVED if result.rose else _ON_THE_WAY))
    return result.point.deviance - lowest > allowed


def warn_astray(result: IrlsResult, best: GlmMaximum, model: str) -> None:
    warn_defect(
        "glm-divergence",
        called_function(),
        f"R's iteration for {model} {'reports convergence' if result.converged else 'ends'} "
        f"away from the maximum of the likelihood, at a deviance of {result.point.deviance:.6g} "
        f"where {best.result.point.deviance:.6g} can be reached, and these are R's numbers",
        "fit with compat=False to reach it",
    )
