"""Choosing between R's fit and the true one, and warning where they differ."""

from dataclasses import dataclass, replace

import numpy as np

from pystatmod.double_glm.as_in_r.alternating import Breakdown, alternate
from pystatmod.double_glm.diagnosis import UNBOUNDED, has_collapsed, possible_defects, wrong_parts
from pystatmod.double_glm.exact.maximise import maximise
from pystatmod.double_glm.problem import DoubleProblem, Estimate, Submodel, with_offset
from pystatmod.families.family import Family, Kernel
from pystatmod.rbase.conditions import ConvergenceWarning, Notice, RDefectWarning, warn
from pystatmod.rbase.values.arrays import Mask, Matrix, Vector
from pystatmod.solvers.irls import Settings
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES

_NEGATIVE_WEIGHTS = (
    "Some weights are negative; temporarily fixing.  This may be a sign of an inappropriate model."
)


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """An estimate and its warnings. ``exact`` is true for the true optimum, false for R's fit."""

    estimate: Estimate
    exact: bool
    warnings: list[Notice]

    def warn(self) -> None:
        for message, category in self.warnings:
            warn(message, category)


def estimate_double_glm(
    problem: DoubleProblem, family: Family, settings: Settings, compat: bool
) -> Outcome:
    """Fit as R does if ``compat`` and R can, and otherwise exactly."""
    prior = problem.mean.prior
    if np.count_nonzero(prior) < len(prior):
        used = prior > 0
        outcome = estimate_double_glm(problem.in_rows(used), family, settings, compat)
        return replace(outcome, estimate=_in_all_rows(problem, outcome.estimate, used))
    warnings: list[Notice] = []
    if compat:
        try:
            return _fit_as_r(problem, family, settings)
        except Breakdown as cause:
            message = (
                f"R's dglm breaks down on this model: {cause}. This is the fit that compat=False "
                "gives, not R's; pass compat=False to ask for it directly"
            )
            warnings.append((message, RDefectWarning))
    estimate = maximise(problem, settings)
    if estimate.status == UNBOUNDED:
        warnings.clear()
    if not estimate.converged:
        warnings.append((estimate.status, ConvergenceWarning))
    return Outcome(estimate, True, warnings)


def _fit_as_r(problem: DoubleProblem, family: Family, settings: Settings) -> Outcome:
    estimate, had_negative_weights = alternate(problem, settings)
    mu, phi = estimate.mean.fitted, estimate.dispersion.fitted
    if has_collapsed(problem.mean.y, mu, phi, phi.max()) or not estimate.unit_deviances.any():
        raise Breakdown("some dispersions fall to zero")
    if not problem.mean.kernel.validmu(mu):
        raise Breakdown("it ends with means outside the range of the family")
    warnings: list[Notice] = []
    if had_negative_weights:
        warnings.append((_NEGATIVE_WEIGHTS, ConvergenceWarning))
    if not estimate.converged:
        warnings.append((f"{estimate.status}, or use compat=False", ConvergenceWarning))
    causes = possible_defects(problem, family)
    fixed_scale = family["family"] in FIXED_SCALE_FAMILIES
    wrong = wrong_parts(problem, estimate, fixed_scale) if causes else ""
    if not wrong and estimate.worsened and estimate.converged:
        wrong, causes = "estimates", ["has stepped past a better fit"]
    if wrong:
        optimum = "REML" if problem.reml else "maximum likelihood"
        message = (
            f"these are R's numbers, but for this model and data R's {wrong} are not those of "
            f"{optimum}: R's dglm {' and '.join(causes)}. Use compat=False for the right fit"
        )
        warnings.append((message, RDefectWarning))
    return Outcome(estimate, False, warnings)


def _in_all_rows(problem: DoubleProblem, estimate: Estimate, used: Mask) -> Estimate:
    """The estimate with predictions for the rows of zero weight, which took no part in it."""

    def scatter(values: Vector, elsewhere: Vector) -> Vector:
        full = elsewhere.copy()
        full[used] = values
        return full

    zeros = np.zeros(len(used))

    def extend(part: Submodel, x: Matrix, offset: Vector | None, kernel: Kernel) -> Submodel:
        eta = x @ part.solved.coefficients
        fitted = scatter(part.fitted, kernel.linkinv(with_offset(eta, offset)))
        weights = scatter(part.weights, zeros)
        return Submodel(eta, fitted, scatter(part.response, eta), weights, part.solution)

    data, kernel = problem.mean, problem.submodels.dispersion
    return replace(
        estimate,
        mean=extend(estimate.mean, data.x, data.offset, data.kernel),
        dispersion=extend(estimate.dispersion, problem.z, problem.dispersion_offset, kernel),
        unit_deviances=scatter(estimate.unit_deviances, zeros),
    )
