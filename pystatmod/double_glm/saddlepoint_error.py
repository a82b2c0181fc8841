"""Whether the saddlepoint approximation, on which the dispersion model rests, misleads.

It takes each unit deviance for phi times a chi-square on one degree of freedom. With small counts
or many zeros, the mean of the deviance follows the mean of the response instead, and the dispersion
model reports that as an effect. scripts/saddlepoint_simulation.py checks the limits below.
"""

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pystatmod.distributions.tails.tweedie_density import correction
from pystatmod.double_glm.problem import DoubleProblem
from pystatmod.double_glm.submodels import series_power
from pystatmod.double_glm.tweedie_dispersion import exact_m2loglik
from pystatmod.families.family import Family
from pystatmod.rbase.conditions import Notice, defect_notice, quiet_floats, warn, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.statmod.residuals.deviance_moments import (
    BINOMIAL,
    NEGATIVE_BINOMIAL,
    deviance_moments,
)

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DglmFit

# A shift of this many standard errors makes a 5% test reject 7% of the time.
_LARGEST_SHIFT = 0.4
_LARGEST_BIAS = 0.1
_LARGEST_SPREAD = 0.2
# An error in minus twice the log-likelihood that can change a choice by AIC.
_LARGEST_LIKELIHOOD_ERROR = 0.5

_LOG_MEAN_STEP = 0.125
_LOG_MEANS = np.arange(-12, 9, _LOG_MEAN_STEP)
_SIZES_TO_A_DOUBLING = 8
_POISSON_SIZE = 2.0**30
_VARIANCES = {
    "poisson": "mu",
    "quasipoisson": "mu",
    "binomial": "mu(1-mu)",
    "quasibinomial": "mu(1-mu)",
}


class Distortion(NamedTuple):
    """For each row, the bias of its log dispersion, and the relative error of its variance."""

    bias: Vector
    spread: Vector


def _variance_name(family: Family) -> str | None:
    if family._var_power == 1:
        return "mu"
    name: str | None = _VARIANCES.get(family["family"], family.get("varfun"))
    return name


def is_approximate(family: Family) -> bool:
    """Whether the family is one of counts, or a Tweedie family that R approximates."""
    is_count = _variance_name(family) in ("mu", "mu(1-mu)") or family._theta is not None
    return is_count or series_power(family) is not None


@functools.lru_cache(maxsize=1024)
def _tabulated(binomial: bool, size: float) -> Matrix:
    means = np.exp(_LOG_MEANS)
    counts = BINOMIAL if binomial else NEGATIVE_BINOMIAL
    means = np.minimum(means, size / 2) if binomial else means
    mean, variance = deviance_moments(counts, means, np.array([size]))
    return np.array([np.log(mean), variance / (2 * mean * mean) - 1])


def _of_counts(binomial: bool, means: Vector, sizes: Vector | None) -> Distortion:
    """Looked up in a table for each of a grid of sizes, and linear in the log mean."""
    place = (np.nan_to_num(np.log(means), nan=np.inf) - _LOG_MEANS[0]) / _LOG_MEAN_STEP
    place = np.clip(place, 0, len(_LOG_MEANS) - 1.001)
    left = place.astype(np.intp)
    place -= left
    if sizes is None:
        table = _tabulated(False, _POISSON_SIZE)
    else:
        least = 1 if binomial else 2.0**-10
        doublings = np.log2(np.clip(np.nan_to_num(sizes, nan=1), least, 2.0**12))
        steps = np.rint(doublings * _SIZES_TO_A_DOUBLING).astype(np.intp)
        grid = 2 ** (np.arange(steps.min(), steps.max() + 1) / _SIZES_TO_A_DOUBLING)
        grid = np.rint(grid) if binomial else grid
        table = np.hstack([_tabulated(binomial, size) for size in grid.tolist()])
        left += (steps - steps.min()) * len(_LOG_MEANS)
    return Distortion(*(row[left] + place * (row[left + 1] - row[left]) for row in table))


def _of_tweedie(power: float, y: Vector, precision: Vector) -> Distortion:
    """By how much the saddlepoint's score for each log dispersion exceeds the true one."""
    log_variance = (power - 2) * np.log(y) - np.log(precision)
    bias, positive = np.full(log_variance.shape, -1.0), np.isfinite(log_variance)
    bias[positive] = -2 * correction(log_variance[positive], power, 1)[1]
    return Distortion(bias, np.zeros(bias.shape))


@quiet_floats
def distortion(family: Family, y: Vector, prior: Vector, mu: Vector, phi: Vector) -> Distortion:
    """For a family that ``is_approximate``. The arrays may have any shapes that broadcast.

    A response of dispersion phi is taken for phi times a count. Rows of zero weight get zeros.
    """
    precision = prior / phi
    if (power := series_power(family)) is not None:
        found = _of_tweedie(power, y, precision)
    elif family._theta is not None:
        means = mu * precision
        found = _of_counts(False, means, np.broadcast_to(family._theta * precision, means.shape))
    elif _variance_name(family) == "mu":
        found = _of_counts(False, mu * precision, None)
    else:
        chance = np.minimum(mu, 1 - mu)
        trials = np.broadcast_arrays(np.maximum(precision, 1), chance)[0]
        found = _of_counts(True, trials * chance, trials)
    return Distortion(*(np.where(prior > 0, values, 0.0) for values in found))


class SaddlepointError(NamedTuple):
    """The mean bias and spread, and how far the dispersion coefficients move, in standard errors.

    Each is a number, or an array with one for each fit of a batch.
    """

    bias: Any
    spread: Any
    shift: Any

    @classmethod
    def of(cls, family: Family, rows: Distortion, count: Any, explained: Any) -> "SaddlepointError":
        """From the sum of squares of the bias that the dispersion's design has ``explained``.

        The last axis of ``rows`` runs over the rows, of which ``count`` have a weight.
        """
        bias, spread = (values.sum(axis=-1) / count for values in rows)
        if series_power(family) is None:
            # In large data even large counts move the intercept, but by too little to matter.
            explained = np.maximum(explained - count * bias * bias, 0)
        return cls(bias, spread, np.sqrt(explained / 2))

    @property
    def misleads(self) -> Any:
        is_biased = (self.shift > _LARGEST_SHIFT) | (np.abs(self.bias) > _LARGEST_BIAS)
        return is_biased | (np.abs(self.spread) > _LARGEST_SPREAD)


def saddlepoint_notice(function: str, family: Family, error: SaddlepointError | None) -> Notice:
    """The warning, with the size of the ``error`` if it is that of one fit."""
    if series_power(family) is not None:
        problem = "these are R's numbers, from a saddlepoint approximation that is poor here"
        remedy = "use compat=False for the exact Tweedie likelihood"
    else:
        problem = (
            "the counts are too small for the saddlepoint approximation, so the estimates and "
            "tests of the dispersion model are unreliable, and can show effects that are not there"
        )
        remedy = (
            "compat=False is no help: pool rows into larger counts, or use glm with one "
            "dispersion, or glm_nb"
        )
    if error is not None and error.shift > _LARGEST_SHIFT:
        problem += (
            f" (it moves the dispersion coefficients by some {error.shift:.1f} standard errors)"
        )
    return defect_notice("dglm-saddlepoint", function, problem, remedy)


@quiet_floats
def saddlepoint_error(
    problem: DoubleProblem, family: Family, mu: Vector, phi: Vector, exact: bool
) -> SaddlepointError | None:
    """The error of one fit, if it is large enough to mislead."""
    if not is_approximate(family) or (exact and series_power(family) is not None):
        return None
    data, used = problem.mean, np.sign(problem.mean.prior)
    rows = distortion(family, data.y, data.prior, mu, phi)
    # Under another link than the log, the design acts on log(phi) through this slope.
    kernel = problem.submodels.dispersion
    slope = np.where(used > 0, kernel.mu_eta(kernel.linkfun(phi)) / phi, 1.0)
    weights = used * slope**2
    moved = problem.z @ weighted_least_squares(problem.z, rows.bias / slope, weights).coefficients
    error = SaddlepointError.of(family, rows, used.sum(), weights @ np.square(moved))
    return error if error.misleads else None


def warn_of_saddlepoint(function: str, fit: "DglmFit") -> None:
    recipe, phi = fit._recipe, fit["dispersion.fit"].glm_state.mu
    if error := saddlepoint_error(recipe.problem, recipe.family, fit.glm_state.mu, phi, fit._exact):
        warn(*saddlepoint_notice(function, recipe.family, error))


def warn_of_likelihood(fit: "DglmFit") -> None:
    """Warn if the likelihood of R's Tweedie fit is too far off to compare powers or families."""
    problem = fit._recipe.problem
    if fit._exact or problem.submodels.series_power is None:
        return
    exact = exact_m2loglik(problem, fit.glm_state.mu, fit["dispersion.fit"].glm_state.mu)
    if not abs(error := fit["m2loglik"] - exact) <= _LARGEST_LIKELIHOOD_ERROR:
        warn_defect(
            "dglm-saddlepoint",
            called_function(),
            f"R's m2loglik is a saddlepoint approximation, which is {error:+.1f} from the Tweedie "
            "likelihood here, so logLik, AIC and BIC cannot choose the power",
            "fit with compat=False",
        )
