"""Judging an estimate: whether it is the optimum, and whether there is one."""

import numpy as np

from pystatmod.double_glm.problem import DoubleProblem, Estimate, with_offset
from pystatmod.families.family import Family
from pystatmod.families.links import unit_slope
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import ConvergenceWarning, Notice, defect_notice
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.irls import scoring_terms
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES

# A shift of this many standard errors, or this relative change in one, is worth a warning.
NOTICEABLE = 1e-3

_CANONICAL_LINKS = {
    "gaussian": "identity",
    "poisson": "log",
    "quasipoisson": "log",
    "binomial": "logit",
    "quasibinomial": "logit",
    "Gamma": "inverse",
    "inverse.gaussian": "1/mu^2",
}
_COLLAPSED = 1e-8
_EXACTLY_FITTED = 1e-9
_RUNAWAY = 1e6

_WRONG_WEIGHTS = "weights the mean model as if its link were canonical"

UNBOUNDED = (
    "dglm: the likelihood is unbounded: the mean model fits some observations exactly, and the "
    "dispersion model lets their dispersion fall to zero. There is no maximum, so the estimates "
    "mean nothing; simplify one of the two models"
)


def has_collapsed(y: Vector, mu: Vector, phi: Vector, typical_phi: float) -> bool:
    """Whether the smallest dispersions are vanishing, on rows that are all fitted exactly."""
    smallest = phi.min()
    if smallest > _COLLAPSED * typical_phi:
        return False
    vanishing = phi <= 10 * smallest
    return bool(np.abs(y - mu)[vanishing].max() <= _EXACTLY_FITTED * np.abs(y).max())


def infinite_dispersion_notice(problem: DoubleProblem, estimate: Estimate) -> Notice | None:
    """The warning that an exact Tweedie fit explains some zeros by an infinite dispersion."""
    if problem.submodels.series_power is None:
        return None
    phi, positive = estimate.dispersion.fitted, problem.mean.y > 0
    count = np.count_nonzero(phi > _RUNAWAY * phi[positive].max(initial=0))
    if not (count and estimate.converged):
        return None
    return (
        f"dglm: the likelihood has no maximum: the dispersion of {count} of the rows tends to "
        "infinity, as in a level of the dispersion model that has only zeros. Those zeros then "
        "have no weight in the mean model, whose means are too high; pool such levels",
        ConvergenceWarning,
    )


def possible_defects(problem: DoubleProblem, family: Family) -> list[str]:
    """What R's equations get wrong for a model of this form, in plain words."""
    submodels, causes = problem.submodels, []
    if not (submodels.separable and _CANONICAL_LINKS.get(family["family"]) == family["link"]):
        causes.append(_WRONG_WEIGHTS)
    if (problem.mean.offset is not None and submodels.mean.mu_eta is not unit_slope) or (
        problem.dispersion_offset is not None and submodels.dispersion.mu_eta is not unit_slope
    ):
        causes.append("leaves the offset out of the derivative of the link")
    return causes


def _compare_steps(
    x: DesignMatrix, by_r: tuple[Vector, Vector], right: tuple[Vector, Vector], fixed_scale: bool
) -> tuple[float, float]:
    """R's error in the coefficients, in standard errors, and its relative error in the latter.

    R's own next step is not counted in the shift: it is due to stopping early, not to a defect.
    """
    own, true = (weighted_least_squares(x, *terms) for terms in (by_r, right))
    if own.rank != true.rank:
        return np.inf, np.inf
    shift = min(
        float(np.sqrt(right[1] @ np.square(x @ step)))
        for step in (true.coefficients, true.coefficients - own.coefficients)
    )
    variances = [
        solution.unscaled_covariance().diagonal() * (1.0 if fixed_scale else weights @ residuals**2)
        for solution, (residuals, weights) in ((own, by_r), (true, right))
    ]
    ratios = np.sqrt(variances[0] / variances[1])
    return shift, float(np.abs(ratios - 1).max(initial=0.0))


def _errors(problem: DoubleProblem, estimate: Estimate, fixed_scale: bool) -> tuple[float, float]:
    """The larger of the two submodels' errors, as ``_compare_steps`` gives them."""
    data, submodels = problem.mean, problem.submodels
    mean, phi = estimate.mean, estimate.dispersion.fitted
    eta = with_offset(mean.eta, data.offset)
    comparisons = [
        _compare_steps(
            data.x,
            submodels.mean_step_as_r(data.y, data.prior, mean.eta, mean.fitted, phi),
            scoring_terms(data.kernel, data.y, data.prior / phi, eta, mean.fitted),
            fixed_scale,
        )
    ]
    if problem.dispersion_offset is not None:
        leverages = mean.solved.leverages(data.x, mean.weights) if problem.reml else None
        steps = []
        for offset in (None, problem.dispersion_offset):
            residuals, weights = submodels.dispersion_step(
                estimate.unit_deviances,
                data.prior,
                with_offset(estimate.dispersion.eta, offset),
                phi,
                leverages,
            )
            steps.append((residuals, np.maximum(weights, 0)))
        comparisons.append(_compare_steps(problem.z, steps[0], steps[1], fixed_scale=True))
    shift, error_change = np.max(comparisons, axis=0)
    return shift, error_change


def wrong_parts(problem: DoubleProblem, estimate: Estimate, fixed_scale: bool) -> str:
    """Which of R's numbers are noticeably wrong here: "estimates", "standard errors" or "".

    ``fixed_scale`` says that the summary does not rescale the mean's standard errors.
    """
    shift, error_change = _errors(problem, estimate, fixed_scale)
    if not shift <= NOTICEABLE:
        return "estimates"
    return "standard errors" if error_change > NOTICEABLE else ""


def defect_of(
    problem: DoubleProblem, family: Family, estimate: Estimate, caller: str
) -> Notice | None:
    """The warning that R's ``estimate`` is not the optimum, if it is not."""
    optimum = "REML" if problem.reml else "maximum likelihood"

    def told(wrong: str, size: str, cause: str) -> str:
        return (
            f"these are R's numbers, but for this model and data R's {wrong} are not those of "
            f"{optimum}{size}: R's dglm {cause}"
        )

    remedy, causes = "use compat=False for the right fit", possible_defects(problem, family)
    fixed_scale = family["family"] in FIXED_SCALE_FAMILIES
    shift, error_change = _errors(problem, estimate, fixed_scale) if causes else (0.0, 0.0)
    if not shift <= NOTICEABLE:
        size = f" (they are about {_rough(shift)} standard errors off)" * bool(np.isfinite(shift))
        text = told("estimates", size, " and ".join(causes))
    elif error_change > NOTICEABLE:
        size = f" (they are up to {_rough(100 * error_change)}% off)"
        text = told("standard errors", size, " and ".join(causes))
    elif estimate.worsened and estimate.converged:
        text = told("estimates", "", "has stepped past a better fit")
        return defect_notice("dglm-overshoot", caller, text, remedy)
    else:
        return None
    if _WRONG_WEIGHTS in causes:
        return defect_notice("dglm-link", caller, text, remedy)
    return defect_notice("dglm-offset", caller, text, remedy)


def _rough(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"
