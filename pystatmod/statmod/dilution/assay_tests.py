"""Tests in limiting dilution analysis: between groups, and of the single-hit model itself."""

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.families.family import kernel_of
from pystatmod.families.standard import binomial
from pystatmod.rbase.conditions import gathered_warnings
from pystatmod.rbase.values.arrays import Positions
from pystatmod.rbase.values.labels import name_index
from pystatmod.solvers.irls import Problem, Settings, evaluate, irls
from pystatmod.statmod.dilution.single_hit import Assay, SingleHitFit, fit_single_hit, pooled_scores
from pystatmod.statmod.matrix_input import standard_errors

# The components of the result, with their labels in the printout.
SLOPE_TESTS = {
    "test.slope.wald": "Wald test",
    "test.slope.lr": "LR test",
    "test.slope.score.logdose": "Score test: log(Dose)",
    "test.slope.score.dose": "Score test: Dose",
}
_DIFFERENCE_LABELS = ("Chisq", "P.value", "df")
_SLOPE_LABELS = ("Estimate", "Std. Error", "z value", "Pr(>|z|)")


def difference_test(assay: Assay, fits: list[SingleHitFit]) -> "pd.Series[float]":
    """The likelihood ratio test of one frequency for all groups."""
    common = fit_single_hit(assay, observed=False, confidence=0.95)
    statistic, df = max(common.deviance - sum(fit.deviance for fit in fits), 0), len(fits) - 1
    return pd.Series(
        np.array([statistic, chi_square_tail(statistic, df), df]), name_index(_DIFFERENCE_LABELS)
    )


def slope_tests(
    assay: Assay, groups: Positions, fits: list[SingleHitFit], compat: bool
) -> "dict[str, pd.Series[float]]":
    """Tests that the log rate of hits rises with log dose at a slope of 1."""
    log_dose, dose = pooled_scores(fits, compat)
    if not log_dose.information > 1e-15:
        untestable = [np.nan, np.nan, np.nan, 1.0]
        return {
            name: pd.Series(untestable, name_index(_SLOPE_LABELS)) for name in reversed(SLOPE_TESTS)
        }
    slope, error, deviance = _fit_free_slope(assay, groups, len(fits))
    gain = max(sum(fit.deviance for fit in fits) - deviance, 0)
    tests = (
        _z_test((slope - 1) / error, slope, error),
        _z_test(np.sign(slope - 1) * np.sqrt(gain)),
        _z_test(log_dose.z),
        _z_test(dose.z),
    )
    return dict(zip(SLOPE_TESTS, tests, strict=True))


def _z_test(z: float, estimate: float = np.nan, error: float = np.nan) -> "pd.Series[float]":
    return pd.Series(
        np.array([estimate, error, z, 2 * special.ndtr(-abs(z))]), name_index(_SLOPE_LABELS)
    )


def _fit_free_slope(assay: Assay, groups: Positions, count: int) -> tuple[float, float, float]:
    """The slope on log dose in a binomial model, its standard error, and the deviance."""
    others = groups[:, None] == np.arange(1, count)
    x = np.column_stack([np.ones(len(groups)), others, np.log(assay.dose)])
    family = binomial("cloglog")
    problem = Problem(x, assay.response / assay.tested, assay.tested, None, kernel_of(family))
    start = family.linkfun((assay.response + 0.5) / (assay.tested + 1))
    # An extreme group sends its own coefficient to infinity, which leaves the slope usable.
    with gathered_warnings():
        fit = irls(problem, evaluate(problem, None, start), Settings())
    solution = fit.step.solution
    return solution.with_missing()[-1], standard_errors(solution)[-1], fit.point.deviance
