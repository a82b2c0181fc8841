"""The table that ``drop1`` and ``add1`` make of a model and its neighbours."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail, f_tail
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.selection.extract_aic import extractAIC

TermTest: TypeAlias = Literal["none", "Rao", "LRT", "Chisq", "F"]

NO_CHANGE = "<none>"


@dataclass(frozen=True, eq=False, repr=False)
class TermOptions:
    """The arguments that ``drop1``, ``add1`` and ``step`` share."""

    scale: float
    test: str
    k: float
    compat: bool

    @classmethod
    def read(cls, scale: float | None, test: str, k: float, compat: bool) -> "TermOptions":
        scale = 0.0 if scale is None else as_number(scale, "scale")
        if not 0 <= scale < math.inf:
            raise StatModError(f"scale must be positive, or 0 to estimate it: found {scale}")
        test = match_arg(test, ("none", "Rao", "LRT", "Chisq", "F"), "test")
        penalty = as_number(k, "k")
        if not np.isfinite(penalty):
            raise StatModError(f"k must be finite: found {penalty}")
        return cls(scale, test, penalty, compat)


@dataclass(frozen=True, eq=False, repr=False)
class TermFits:
    """A model and its neighbours. ``sign`` is 1 if they are larger, and -1 if smaller."""

    labels: list[str]
    ranks: Vector
    deviances: Vector
    scores: Vector
    rows: int
    sign: int


def _f_test(fit: LinearFit, found: TermFits, df: Vector) -> dict[str, Vector]:
    if (name := fit["family"]["family"]) in FIXED_SCALE_FAMILIES:
        quote = "'" * (found.sign < 0)
        warn(f"F test assumes {quote}quasi{name}{quote} family")
    deviances, residual_df = found.deviances, fit["df.residual"]
    change = np.maximum(found.sign * (deviances[0] - deviances), 0)
    # The dispersion comes from the larger model of each pair.
    larger, larger_df = (
        (deviances, residual_df - df) if found.sign > 0 else (deviances[0], residual_df)
    )
    ratios = np.where(df > 0, change / df / (larger / larger_df), np.nan)
    return {"F value": ratios, "Pr(>F)": f_tail(ratios, df, larger_df)}


def term_table(fit: LinearFit, found: TermFits, options: TermOptions, title: str) -> AnovaTable:
    scale, deviances = options.scale, found.deviances
    dispersion = scale or dispersion_of(fit)
    if fit["family"]["family"] == "gaussian" and not scale:
        worsening = found.rows * np.log(deviances / deviances[0])
    else:
        worsening = (deviances - deviances[0]) / dispersion
    gained = found.ranks - found.ranks[0]
    aic = extractAIC(fit, k=options.k)[1] + worsening + options.k * gained
    df = found.sign * gained + 0.0
    df[0] = worsening[0] = np.nan
    table = {"Df": df, "Deviance": deviances} | ({} if np.isnan(aic).all() else {"AIC": aic})
    if options.test == "F":
        table |= _f_test(fit, found, df)
    elif options.test != "none":
        if options.test == "Rao":
            names, statistics = ("Rao score", "scaled Rao sc."), found.scores / dispersion
        else:
            names, statistics = ("LRT", "scaled dev."), -found.sign * worsening
        statistics = np.maximum(statistics, 0)
        table |= {
            names[bool(dispersion != 1)]: statistics,
            "Pr(>Chi)": chi_square_tail(statistics, df),
        }
    heading = [title, "\nModel:", *fit["terms"].formula.to_text().split("\n")]
    if scale:
        heading.append(f"\nscale:  {format_number(scale)} \n")
    return anova_table(pd.DataFrame(table, index=[NO_CHANGE, *found.labels]), heading)
