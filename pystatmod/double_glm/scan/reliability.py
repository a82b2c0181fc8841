"""The residuals on the covariates alone, and the warnings that a trait will mislead a scan."""

import contextlib
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.problem import without_offset
from pystatmod.double_glm.scan.notes import FIT_ERRORS
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.template import Template
from pystatmod.families.standard import Gamma
from pystatmod.rbase.conditions import gathered_warnings, warn
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.stats.generalized.glm_fit import glm_fit

# For these a unit deviance is close to a multiple of a chi-square on one degree of freedom.
_CONTINUOUS = ("gaussian", "Gamma", "inverse.gaussian")
# The inflation is worth a warning beyond this, and beyond this many of its standard errors.
_HARMLESS_INFLATION = 1.15
_STANDARD_ERRORS = 7
_PLINK_MISSING = -9


class Adjusted(NamedTuple):
    """The mean model without the scanned variable, in the plan's rows that are ``used``."""

    used: Mask
    means: Vector
    residuals: Vector


def adjust_for_covariates(plan: Plan, template: Template) -> Adjusted | None:
    """Its residuals are deviance residuals. None if it cannot be fitted."""
    used, design = plan.start.weights > 0, template.mean
    x, y, prior = design.shared[used], plan.start.y[used], plan.start.weights[used]
    offset = None if design.offset is None else design.offset[used]
    try:
        with gathered_warnings():
            if plan.is_normal:
                response = without_offset(y, offset)
                means = y - response + x @ weighted_least_squares(x, response, prior).coefficients
            else:
                fit = glm_fit(x, y, prior, offset=offset, family=plan.options.family)
                means = np.asarray(fit["fitted.values"])
    except FIT_ERRORS:
        return None
    deviances = np.maximum(plan.submodels.mean.dev_resids(y, means, prior), 0)
    return Adjusted(used, means, np.sign(y - means) * np.sqrt(deviances))


def _relative_deviances(template: Template, adjusted: Adjusted) -> Vector:
    """The unit deviances over the dispersions that the dispersion's covariates give them."""
    deviances, design = adjusted.residuals**2, template.dispersion
    z = design.shared[adjusted.used]
    if design.offset is not None or np.ptp(z, axis=0).any():
        offset = None if design.offset is None else design.offset[adjusted.used]
        positive = np.maximum(deviances, EPSILON * deviances.mean())
        first = np.full(len(z), positive.mean())
        with contextlib.suppress(*FIT_ERRORS), gathered_warnings():
            fit = glm_fit(z, positive, mustart=first, offset=offset, family=Gamma("log"))
            deviances = deviances / np.asarray(fit["fitted.values"])
    return np.asarray(deviances / deviances.mean())


def warn_of_heavy_tails(plan: Plan, template: Template, adjusted: Adjusted) -> None:
    """dglm takes a relative deviance's variance to be 2. If it is more, its z is too large."""
    if plan.options.family["family"] not in _CONTINUOUS:
        return
    relative = _relative_deviances(template, adjusted)
    inflation, standard_error = relative.var() / 2, np.sqrt(6 / len(relative))
    if inflation > max(_HARMLESS_INFLATION, 1 + _STANDARD_ERRORS * standard_error):
        remedy = "Use" if plan.options.robust else "Pass robust=True and use"
        warn(
            f"dglm_scan: the residuals have heavy tails (kurtosis {2 * inflation + 1:.1f}, where "
            f"the model assumes 3), so dglm's tests of the dispersion are unreliable: expect an "
            f"inflation near {inflation:.1f}, and false hits. {remedy} robust_p_value (ROBUST_P), "
            "or transform the trait"
        )


def warn_of_two_values(plan: Plan) -> None:
    """Counts and proportions get the saddlepoint warning instead."""
    y = plan.start.y[plan.start.weights > 0]
    if plan.options.family["family"] in _CONTINUOUS and len(np.unique(y)) == 2:
        warn(
            "dglm_scan: the trait has only two values, as case and control do. Its mean then fixes "
            "its variance, so every test of the variance, the robust one too, only repeats the "
            "mean's effect. Test the mean alone, by logistic regression"
        )


def warn_of_missing_code(plan: Plan) -> None:
    """PLINK's tables have -9 for a missing value, which pandas takes for a number."""
    for name, values in plan.shared.items():
        if isinstance(values, np.ndarray) and values.dtype.kind in "if":
            low = values[values < _PLINK_MISSING / 2]
            if len(low) and (low == _PLINK_MISSING).all():
                warn(
                    f"dglm_scan: '{name}' is -9 in {len(low)} of the rows, which were used. If "
                    "that means missing, as in PLINK, read it so: pd.read_csv(..., na_values=[-9])"
                )
