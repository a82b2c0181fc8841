"""Rows of a scan's result: from the fits of some columns to their tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.double_glm.scan.notes import Notes
from pystatmod.double_glm.summary_dglm import DISPERSION_SCALE
from pystatmod.families.family import Family
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES, two_sided_p_values

TESTS = ("mean", "dispersion", "both")
# In place of the count of iterations, where a fast path has left a column to a slower one.
NO_FIT = -1


class ColumnFits(NamedTuple):
    """One model fitted to some columns. Every array has a row for each column.

    The variances are unscaled, and ``pearson`` is the mean's weighted sum of squared residuals.
    """

    beta: Matrix
    beta_variances: Matrix
    gamma: Matrix
    gamma_variances: Matrix
    pearson: Vector
    m2loglik: Vector
    iterations: Positions

    @classmethod
    def empty(cls, count: int, mean_width: int, dispersion_width: int) -> "ColumnFits":
        widths = (mean_width, mean_width, dispersion_width, dispersion_width)
        tables = (np.full((count, width), np.nan) for width in widths)
        return cls._make([*tables, *np.zeros((2, count)), np.full(count, NO_FIT)])

    @property
    def rank(self) -> Positions:
        return _rank(self.beta) + _rank(self.gamma)


def _rank(coefficients: Matrix) -> Positions:
    return np.asarray(np.count_nonzero(~np.isnan(coefficients), axis=1))


class StatisticTable(NamedTuple):
    """Three statistics of some named things, indexed by column, statistic and name."""

    names: tuple[str, ...]
    values: Matrix


@dataclass(frozen=True, eq=False, repr=False)
class ScanRows:
    """The results of the columns at ``positions``. ``tables`` is empty if there are none."""

    positions: Positions
    notes: list[Notes]
    nobs: Positions
    iterations: Positions
    m2loglik: Vector
    tables: dict[str, StatisticTable]

    @classmethod
    def blank(cls, position: int, notes: Notes, nobs: int, iterations: int = 0) -> "ScanRows":
        counts = np.array([[position], [nobs], [iterations]])
        return cls(counts[0], [notes], counts[1], counts[2], np.full(1, np.nan), {})

    def only(self, chosen: Mask) -> "ScanRows":
        return ScanRows(
            self.positions[chosen],
            [notes for notes, keep in zip(self.notes, chosen, strict=True) if keep],
            self.nobs[chosen],
            self.iterations[chosen],
            self.m2loglik[chosen],
            {
                key: StatisticTable(names, values[chosen])
                for key, (names, values) in self.tables.items()
            },
        )

    def among(self, positions: Positions) -> "ScanRows":
        """These rows, when the columns that were fitted are those at ``positions``."""
        return replace(self, positions=positions[self.positions])


def _wald_table(
    names: Sequence[str], estimates: Matrix, variances: Matrix, df: object
) -> StatisticTable:
    errors = np.sqrt(variances)
    p_values = two_sided_p_values(estimates / errors, df)
    return StatisticTable(tuple(names), np.stack([estimates, errors, p_values], axis=1))


def coefficient_tables(
    fits: ColumnFits,
    names: Sequence[Sequence[str]],
    nobs: Positions,
    family: Family,
    has_known_scale: bool = False,
) -> dict[str, StatisticTable]:
    """The estimates, standard errors and p-values that ``summary`` gives for each submodel."""
    variances, df = fits.beta_variances, None
    if not (has_known_scale or family["family"] in FIXED_SCALE_FAMILIES):
        df = (nobs - _rank(fits.beta))[:, None]
        variances = variances * np.where(df > 0, fits.pearson[:, None] / df, np.nan)
    return {
        "mean": _wald_table(names[0], fits.beta, variances, df),
        "dispersion": _wald_table(
            names[1], fits.gamma, DISPERSION_SCALE * fits.gamma_variances, None
        ),
    }


def likelihood_ratio_table(full: ColumnFits, nulls: Sequence[ColumnFits]) -> StatisticTable:
    """The chi-square, degrees of freedom and p-value of each of ``TESTS``."""
    df = np.column_stack([full.rank - null.rank for null in nulls])
    gains = np.column_stack([null.m2loglik - full.m2loglik for null in nulls])
    statistics = np.where(df > 0, gains, np.nan)
    p_values = chi_square_tail(np.maximum(statistics, 0), df)
    return StatisticTable(TESTS, np.stack([statistics, df, p_values], axis=1))


def tested_rows(
    positions: Positions,
    notes: list[Notes],
    nobs: Positions,
    fits: Sequence[ColumnFits],
    names: Sequence[Sequence[str]],
    family: Family,
) -> ScanRows:
    """The rows of the full model, which is the first of ``fits``; any others are its nulls."""
    full, *nulls = fits
    tables = coefficient_tables(full, names, nobs, family)
    if nulls:
        tables["lrt"] = likelihood_ratio_table(full, nulls)
    return ScanRows(positions, notes, nobs, full.iterations, full.m2loglik, tables)
