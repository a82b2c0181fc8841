"""Choosing between R's fit and the true one, and warning where they differ."""

from dataclasses import dataclass, replace

import numpy as np

from pystatmod.distributions.tails.tweedie_likelihood import check_support
from pystatmod.double_glm.as_in_r.alternating import Breakdown, alternate
from pystatmod.double_glm.as_in_r.rounding import NEGATIVE_WEIGHTS, rounding_notice
from pystatmod.double_glm.diagnosis import (
    UNBOUNDED,
    defect_of,
    has_collapsed,
    infinite_dispersion_notice,
)
from pystatmod.double_glm.exact.maximise import maximise
from pystatmod.double_glm.problem import DoubleProblem, Estimate, scatter
from pystatmod.families.family import Family
from pystatmod.rbase.conditions import ConvergenceWarning, Notice, defect_notice, warn
from pystatmod.rbase.values.arrays import Mask
from pystatmod.solvers.irls import Settings
from pystatmod.solvers.products import threads_for


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """An estimate and its warnings. ``exact`` is true for the true optimum, false for R's fit.

    ``caveat`` is a warning about the data that ``dglm`` gives, and refits and scans do not repeat.
    """

    estimate: Estimate
    exact: bool
    warnings: list[Notice]
    caveat: Notice | None = None

    def warn(self) -> None:
        for message, category in self.warnings:
            warn(message, category)
        if self.caveat:
            warn(*self.caveat)


def estimate_double_glm(
    problem: DoubleProblem, family: Family, settings: Settings, compat: bool, caller: str = "dglm"
) -> Outcome:
    """Fit as R does if ``compat`` and R can, and otherwise exactly."""
    prior = problem.mean.prior
    if np.count_nonzero(prior) < len(prior):
        used = prior > 0
        outcome = estimate_double_glm(problem.in_rows(used), family, settings, compat, caller)
        return replace(outcome, estimate=_in_all_rows(problem, outcome.estimate, used))
    warnings: list[Notice] = []
    if compat:
        try:
            with threads_for(problem.mean.x):
                return _fit_as_r(problem, family, settings, caller)
        except Breakdown as cause:
            failure = (
                f"R's dglm breaks down on this model: {cause}. This is the fit that compat=False "
                "gives, not R's"
            )
            remedy = "pass compat=False to ask for it directly"
            warnings.append(defect_notice("dglm-breakdown", caller, failure, remedy))
    if family._var_power is not None:
        check_support(problem.mean.y, family._var_power)
    with threads_for(problem.mean.x):
        estimate = maximise(problem, settings)
    if estimate.status == UNBOUNDED:
        warnings.clear()
    if not estimate.converged:
        warnings.append((estimate.status, ConvergenceWarning))
    return Outcome(estimate, True, warnings, infinite_dispersion_notice(problem, estimate))


def _fit_as_r(problem: DoubleProblem, family: Family, settings: Settings, caller: str) -> Outcome:
    estimate, had_negative_weights, exact_start = alternate(problem, settings)
    mu, phi = estimate.mean.fitted, estimate.dispersion.fitted
    if has_collapsed(problem.mean.y, mu, phi, phi.max()) or not estimate.unit_deviances.any():
        raise Breakdown("some dispersions fall to zero")
    if not problem.mean.kernel.validmu(mu):
        raise Breakdown("it ends with means outside the range of the family")
    warnings: list[Notice] = []
    if had_negative_weights:
        warnings.append((NEGATIVE_WEIGHTS, ConvergenceWarning))
    if not estimate.converged:
        warnings.append((f"{estimate.status}, or use compat=False", ConvergenceWarning))
    if notice := defect_of(problem, family, estimate, caller):
        warnings.append(notice)
    return Outcome(estimate, False, warnings, rounding_notice(problem, estimate, exact_start))


def _in_all_rows(problem: DoubleProblem, estimate: Estimate, used: Mask) -> Estimate:
    """The estimate with predictions for the rows of zero weight, which took no part in it."""
    data, kernel = problem.mean, problem.submodels.dispersion
    return replace(
        estimate,
        mean=estimate.mean.in_all_rows(used, data.x, data.offset, data.kernel),
        dispersion=estimate.dispersion.in_all_rows(
            used, problem.z, problem.dispersion_offset, kernel
        ),
        unit_deviances=scatter(estimate.unit_deviances, used, np.zeros(len(used))),
    )
