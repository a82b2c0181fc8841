"""Extreme limiting dilution analysis."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_number, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.printing.formatting import check_digits, format_number, format_pval
from pystatmod.rbase.printing.print_ import show
from pystatmod.rbase.printing.print_coefmat import show_coefmat
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.factor import factor
from pystatmod.rbase.values.labels import named_matrix, named_vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.statmod.dilution.assay_tests import SLOPE_TESTS, difference_test, slope_tests
from pystatmod.statmod.dilution.single_hit import Assay, fit_single_hit, pooled_scores
from pystatmod.statmod.matrix_input import finite_vector

_LIMITS = ("Lower", "Estimate", "Upper")


class Limdil(RList):
    """The result of ``elda``."""

    response: Vector
    tested: Vector
    dose: Vector
    group: pd.Categorical
    num_group: int
    CI: pd.DataFrame
    test_difference: "pd.Series[float]"
    test_slope_wald: "pd.Series[float]"
    test_slope_lr: "pd.Series[float]"
    test_slope_score_logdose: "pd.Series[float]"
    test_slope_score_dose: "pd.Series[float]"

    def to_text(self, digits: int | None = None) -> str:
        lines = ["Confidence intervals for frequency:", "", show(self.CI, digits)]
        if "test.difference" in self:
            statistic, p_value, df = self.test_difference
            lines += [
                "",
                "Differences between groups:",
                f"Chisq {format_number(statistic, check_digits(digits))} on {format_number(df)} "
                f"DF, p-value: {format_pval(p_value, 4)[0]} ",
            ]
        if "test.slope.wald" in self:
            table = pd.DataFrame({label: self[name] for name, label in SLOPE_TESTS.items()}).T
            lines += [
                "",
                "Goodness of fit (test log-Dose slope equals 1):",
                show_coefmat(table, digits, tst_ind=[0], P_values=True, has_Pvalue=True),
            ]
        return "\n".join(lines)


class EldaOneGroup(RList):
    """The result of ``eldaOneGroup``."""

    p: Vector
    lambda_: float
    alpha: float
    CI_alpha: "pd.Series[float]"
    CI_frequency: "pd.Series[float]"
    deviance: float
    iter: int
    z_scoretest: float
    z_scoretest_dose: float
    dloglik_logdose: float
    FisherInfo_logdose: float
    dloglik_dose: float
    FisherInfo_dose: float


@checked(same_rows=("response", "dose", "tested", "group"))
@quiet_floats
def elda(
    response: VectorLike,
    dose: VectorLike,
    tested: VectorLike | None = None,
    group: VectorLike | None = None,
    observed: bool = False,
    confidence: float = 0.95,
    test_unit_slope: bool = False,
    *,
    compat: bool = True,
) -> Limdil:
    """Estimate frequencies of active cells from limiting dilution assays (R's ``elda``).

    The model is that one active cell makes a culture respond (Hu and Smyth, 2009, Journal of
    Immunological Methods 347). ``limdil`` is the same function, and ``plot`` draws the result.

    Parameters
    ----------
    response : array_like
        The number of cultures that responded at each dose.
    dose : array_like
        The number of cells in each culture.
    tested : array_like, optional
        The number of cultures at each dose; by default one.
    group : array_like, optional
        The population that each row's cells came from.
    observed : bool
        Whether the doses are actual numbers of cells, as opposed to expected ones.
    confidence : float
        The level of the intervals.
    test_unit_slope : bool
        Also test the fit of the model, by whether the slope on log dose is 1.
    compat : bool
        Give R's score tests, with a warning if a dose far past saturation distorts them.

    Returns
    -------
    RList
        ``response``, ``tested``, ``dose``, ``group``, ``num.group`` and ``CI``, which holds one
        over the frequency, so that Lower is the largest. With several groups,
        ``test.difference``. With ``test_unit_slope``, ``test.slope.wald``, ``test.slope.lr``,
        ``test.slope.score.logdose`` and ``test.slope.score.dose``.

    Examples
    --------
    >>> elda([2, 6, 9, 15, 21], [50, 100, 200, 400, 800], 24)
    Confidence intervals for frequency:
    <BLANKLINE>
               Lower Estimate    Upper
    Group 1 537.7392 403.0632 302.1166
    """
    given = _checked_assay(response, dose, 1 if tested is None else tested)
    used = _informative(given)
    assay = given.take(used)
    groups = _groups(group, used)
    codes, levels = groups.codes[used], groups.categories.tolist()
    level = _checked_confidence(confidence)
    fits = [fit_single_hit(assay.take(codes == k), observed, level) for k in range(len(levels))]
    limits = np.maximum([fit.cells_per_hit for fit in fits], 1)
    result = Limdil(
        {
            "response": given.response.copy(),
            "tested": given.tested.copy(),
            "dose": given.dose.copy(),
            "group": groups,
            "num.group": len(fits),
            "CI": named_matrix(limits, [f"Group {name}" for name in levels], _LIMITS),
        }
    )
    if len(fits) > 1:
        result["test.difference"] = difference_test(assay, fits)
    if test_unit_slope:
        for name, test in slope_tests(assay, codes, fits, compat).items():
            result[name] = test
    return result


limdil = elda


@checked(same_rows=("response", "dose", "tested"))
@quiet_floats
def eldaOneGroup(
    response: Any,
    dose: Any,
    tested: Any,
    observed: bool = False,
    confidence: float = 0.95,
    tol: float = 1e-8,
    maxit: int = 100,
    trace: bool = False,
    *,
    compat: bool = True,
) -> EldaOneGroup:
    """Fit the single-hit model to one limiting dilution assay (R's ``eldaOneGroup``).

    Parameters
    ----------
    response, dose, tested, observed, confidence, compat
        As for ``elda``.
    tol : float
        Stop when Newton's method moves the rate by less than this. For rates that are too small
        for that to be accurate, it is a relative tolerance.
    maxit : int
        The most steps to take.
    trace : bool
        Print each step.

    Returns
    -------
    RList
        The fitted probabilities ``p``, the rate ``lambda``, its logarithm ``alpha``,
        ``CI.alpha``, ``CI.frequency`` (one over the frequency), ``deviance``, ``iter``, and for
        adding log dose or dose to the model the statistics ``z.scoretest`` and
        ``z.scoretest.dose``, with their ``dloglik.*`` and ``FisherInfo.*``. If all cultures
        responded, or none, there are only the last four, ``CI.frequency`` and ``deviance``.

    Examples
    --------
    >>> round(1 / eldaOneGroup([2, 6, 9, 15, 21], [50, 100, 200, 400, 800], 24).lambda_, 2)
    403.06
    """
    given = _checked_assay(response, dose, tested)
    fit = fit_single_hit(
        given.take(_informative(given)),
        observed,
        _checked_confidence(confidence),
        as_number(tol, "tol"),
        as_number(maxit, "maxit"),
        trace,
    )
    frequency = named_vector(fit.cells_per_hit, _LIMITS)
    log_dose, plain_dose = pooled_scores([fit], compat)
    scores = {
        "dloglik.logdose": log_dose.score,
        "FisherInfo.logdose": log_dose.information,
        "dloglik.dose": plain_dose.score,
        "FisherInfo.dose": plain_dose.information,
    }
    if fit.log_rate_limits is None:
        return EldaOneGroup(
            [("CI.frequency", frequency), *reversed(scores.items()), ("deviance", fit.deviance)]
        )
    return EldaOneGroup(
        {
            "p": -np.expm1(-fit.rate * given.dose),
            "lambda": fit.rate,
            "alpha": float(np.log(fit.rate)),
            "CI.alpha": named_vector(fit.log_rate_limits, _LIMITS),
            "CI.frequency": frequency,
            "deviance": fit.deviance,
            "iter": fit.iterations,
            "z.scoretest": log_dose.z,
            "z.scoretest.dose": plain_dose.z,
            **scores,
        }
    )


def _checked_assay(response: Any, dose: Any, tested: Any) -> Assay:
    positives, cells = finite_vector(response, "response"), finite_vector(dose, "dose")
    cultures, rows = finite_vector(tested, "tested"), len(positives)
    cultures = np.full(rows, cultures[0]) if len(cultures) == 1 else cultures
    for name, vector in (("dose", cells), ("tested", cultures)):
        _check_length(name, len(vector), rows)
    for vector in (positives, cultures):
        refuse(vector < 0, vector, "Negative values for response or tested")
    refuse(positives > cultures, positives, "The response cannot be greater than the number tested")
    refuse((cells <= 0) & ((cells < 0) | (positives > 0)), cells, "dose must be positive")
    return Assay(positives, cells, cultures)


def _check_length(name: str, found: int, rows: int) -> None:
    if found != rows:
        raise StatModError(
            f"length({name}) doesn't match length(response): found {found} and {rows}"
        )


def _informative(assay: Assay) -> Mask:
    used = (assay.dose > 0) & (assay.tested > 0)
    if not used.any():
        raise StatModError("No data: no row has both a dose and a culture that was tested")
    return used


def _checked_confidence(confidence: Any) -> float:
    level = as_number(confidence, "confidence")
    if not 0 < level < 1:
        raise StatModError(f"confidence must lie between 0 and 1: found {level}")
    return level


def _groups(group: Any, used: Mask) -> "pd.Categorical[Any]":
    """The group of each row, as a factor with the levels of the rows that are used."""
    groups = factor(np.ones(len(used), dtype=int) if group is None else group)
    if len(groups) == 1:
        groups = groups.repeat(len(used))
    _check_length("group", len(groups), len(used))
    refuse(used & (groups.codes < 0), groups, "group must not be missing")
    if used.all():
        return groups
    return groups.set_categories(groups.categories[np.unique(groups.codes[used])])
