"""The analysis of deviance of a glm and the models that differ from it by one term."""

import math

import numpy as np

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import warn, warn_defect
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.stats.fit_data import design_of, frame_of
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.refitting import Working, score_statistic
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.selection.candidates import Candidates, term_numbers
from pystatmod.stats.selection.term_table import TermFits, TermOptions, headed_table


def _table(fit: LinearFit, found: TermFits, scores: Vector, options: TermOptions) -> AnovaTable:
    scale, deviances = options.scale, found.deviances
    dispersion = scale or dispersion_of(fit)
    if fit["family"]["family"] == "gaussian" and not scale:
        worsening = found.rows * np.log(deviances / deviances[0])
    else:
        worsening = (deviances - deviances[0]) / dispersion
    gained = found.ranks - found.ranks[0]
    aic = fit._criterion(options)[1] + worsening + options.k * gained
    df, worsening[0] = found.df, np.nan
    table = {"Df": df, "Deviance": deviances} | ({} if np.isnan(aic).all() else {"AIC": aic})
    if options.test == "F":
        if (name := fit["family"]["family"]) in FIXED_SCALE_FAMILIES:
            quote = "'" * (found.sign < 0 or options.is_mass)
            warn(f"F test assumes {quote}quasi{name}{quote} family")
        table |= found.f_test(fit["df.residual"])
    elif options.test != "none":
        if options.test == "Rao":
            names, statistics = ("Rao score", "scaled Rao sc."), scores / dispersion
        else:
            names, statistics = ("LRT", "scaled dev."), -found.sign * worsening
        statistics = np.maximum(statistics, 0)
        table |= {
            names[bool(dispersion != 1)]: statistics,
            "Pr(>Chi)": chi_square_tail(statistics, df),
        }
    return headed_table(fit, table, found.labels, found.sign, scale)


def _score(
    x: DesignMatrix, working: Working, intercept: bool, offset: Vector | None, options: TermOptions
) -> float:
    """R's score statistic takes an intercept for granted, and in ``add1`` the offset again."""
    if options.test != "Rao":
        return math.nan
    right = score_statistic(x, working, intercept)
    if not options.compat or (intercept and offset is None):
        return right
    as_r = score_statistic(x, working, True, offset)
    if not math.isclose(
        as_r, right, rel_tol=1e-4, abs_tol=1e-8 * (working.weights @ working.residuals**2)
    ):
        cause = "assumes an intercept" if offset is None else "subtracts the offset twice"
        warn_defect(
            "score-test",
            options.function,
            f"these are R's numbers, but R's score test {cause} and is wrong for this model: "
            f"a score is {as_r:.4g} for {right:.4g}",
            "use compat=False for the right test",
        )
    return as_r


def glm_deletions(model: LinearFit, labels: list[str], options: TermOptions) -> AnovaTable:
    terms, assign = frame_of(model).terms, design_of(model).assign
    numbers = term_numbers(labels, terms)
    fit, refitter = model._plain_glm()
    x = refitter.problem.x
    rows = [(fit["rank"], fit["deviance"], math.nan)]
    for number in progress(numbers, "drop1"):
        refit = refitter.on_columns(x, assign != number)
        score = _score(x, refit.working, terms.intercept, None, options)
        rows.append((refit.rank, refit.deviance, score))
    ranks, deviances, scores = np.array(rows).T
    return _table(fit, TermFits(labels, ranks, deviances, len(x), -1), scores, options)


def glm_additions(model: LinearFit, candidates: Candidates, options: TermOptions) -> AnovaTable:
    fit, refitter = model._plain_glm()
    if candidates.rows is not None:
        refitter = refitter.in_rows(candidates.rows)
    x, intercept = candidates.x, frame_of(model).terms.intercept
    base = refitter.on_columns(x, candidates.own)
    working, offset = base.working, refitter.problem.offset
    rows = [(base.rank, base.deviance, math.nan)]
    for columns in progress(candidates.joined, "add1"):
        refit = refitter.on_columns(x, columns)
        score = _score(refit.problem.x, working, intercept, offset, options)
        rows.append((refit.rank, refit.deviance, score))
    ranks, deviances, scores = np.array(rows).T
    # An aliased term changes nothing but the rounding, which must not decide the order of rows.
    is_same = (ranks == base.rank) & np.isclose(deviances, base.deviance, rtol=1e-13, atol=0)
    deviances[is_same] = base.deviance
    return _table(fit, TermFits(candidates.labels, ranks, deviances, len(x), 1), scores, options)
