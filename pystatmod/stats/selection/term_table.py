"""The table that ``drop1`` and ``add1`` make of a model and its neighbours."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import f_tail
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.inference.comparison import undefined_where
from pystatmod.stats.linear_fit import LinearFit, check_linear, is_generalized

TermTest: TypeAlias = Literal["none", "Rao", "LRT", "Chisq", "F"]

NO_CHANGE = "<none>"


@dataclass(frozen=True, eq=False, repr=False)
class TermOptions:
    """The arguments that ``drop1``, ``add1`` and ``step`` share. ``function`` is the one called."""

    scale: float
    test: str
    k: float
    compat: bool
    function: str
    all_cols: bool = True

    @property
    def is_mass(self) -> bool:
        return self.function in ("addterm", "dropterm", "stepAIC")

    @classmethod
    def read(
        cls, function: str, fit: LinearFit, scale: float | None, test: str, k: float, compat: bool
    ) -> "TermOptions":
        check_linear(fit)
        scale = 0.0 if scale is None else as_number(scale, "scale")
        if not 0 <= scale < math.inf:
            raise StatModError(f"scale must be positive, or 0 to estimate it: found {scale}")
        tests = ("Rao", "LRT") * is_generalized(fit)
        test = match_arg(test, ("none", *tests, "Chisq", "F"), "test")
        penalty = as_number(k, "k")
        if not np.isfinite(penalty):
            raise StatModError(f"k must be finite: found {penalty}")
        # R cannot do this for a dglm's submodel (it has no control), so compat does not apply.
        works_in_r = "control" in fit or not is_generalized(fit)
        return cls(scale, test, penalty, compat and works_in_r, function)


@dataclass(frozen=True, eq=False, repr=False)
class TermFits:
    """A model and its neighbours. ``sign`` is 1 if they are larger, and -1 if smaller."""

    labels: list[str]
    ranks: Vector
    deviances: Vector
    rows: int
    sign: int

    @property
    def df(self) -> Vector:
        return np.concatenate(([np.nan], self.sign * (self.ranks[1:] - self.ranks[0]) + 0.0))

    def f_test(self, residual_df: int) -> dict[str, Vector]:
        deviances, df = self.deviances, self.df
        change = np.maximum(self.sign * (deviances[0] - deviances), 0)
        # The dispersion comes from the larger model of each pair.
        larger, larger_df = (
            (deviances, residual_df - df) if self.sign > 0 else (deviances[0], residual_df)
        )
        ratios = np.where(df > 0, change / df / (larger / larger_df), np.nan)
        columns = {"F value": ratios, "Pr(>F)": f_tail(ratios, df, larger_df)}
        return undefined_where(np.isnan(ratios) & (df > 0), columns)


def headed_table(
    fit: LinearFit, columns: dict[str, Vector], labels: list[str], sign: int, scale: float
) -> AnovaTable:
    title = f"Single term {'additions' if sign > 0 else 'deletions'}"
    heading = [title, "\nModel:", *fit["terms"].formula.to_text().split("\n")]
    if scale:
        heading.append(f"\nscale:  {format_number(scale)} \n")
    return anova_table(pd.DataFrame(columns, index=[NO_CHANGE, *labels]), heading)


def criterion_of(table: pd.DataFrame) -> Vector:
    """A table's AIC or Cp. A quasi-likelihood has neither."""
    return np.asarray(table.get("Cp", table.get("AIC", np.full(len(table), np.nan))))
