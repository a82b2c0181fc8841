"""What the summaries of an lm and a glm share: the table of coefficients, and their covariance."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.printing.print_coefmat import (
    show_coefmat,
    show_correlation,
    show_symbolic_correlation,
)
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import named_matrix
from pystatmod.rbase.values.quantile import sample_quantiles
from pystatmod.rbase.values.rlist import RList

T_COLUMNS = ("Estimate", "Std. Error", "t value", "Pr(>|t|)")
Z_COLUMNS = ("Estimate", "Std. Error", "z value", "Pr(>|z|)")
# Up to this many residual degrees of freedom, a summary prints every residual.
FEW_RESIDUAL_DF = 5
# Before R 4.5 the normal tail is 0 from here on, which changes how a table prints.
_NORMAL_TAIL_ENDS = -37.5193


def two_sided_p_values(statistics: Vector, df: Any = None) -> Vector:
    """Against the t distribution, or the normal if there are no degrees of freedom."""
    size = -np.abs(statistics)
    if df is not None:
        return np.asarray(2 * special.stdtr(df, size))
    p_values = 2 * special.ndtr(size)
    if not Change.NORMAL_TAIL_GOES_ON.applies():
        p_values *= size > _NORMAL_TAIL_ENDS
    return np.asarray(p_values)


def coefficient_table(estimates: Vector, variances: Vector, df: int | None) -> Matrix:
    table = np.empty((4, len(estimates)))
    table[0] = estimates
    table[1] = np.sqrt(variances)
    table[2] = estimates / table[1]
    table[3] = two_sided_p_values(table[2], df)
    np.putmask(table, np.isnan(table), NOT_A_NUMBER)
    return table.T


def correlations(covariance: Matrix, names: list[str]) -> pd.DataFrame:
    errors = np.sqrt(covariance.diagonal())
    return named_matrix(covariance / np.outer(errors, errors), names, names)


def full_covariance(covariance: pd.DataFrame, aliased: Any, complete: bool) -> pd.DataFrame:
    """A copy, in which aliased coefficients have rows and columns of nan if ``complete``."""
    if not (complete and aliased.any()):
        return covariance.copy()
    estimated = ~np.asarray(aliased)
    full = np.full((len(aliased), len(aliased)), np.nan)
    full[np.ix_(estimated, estimated)] = covariance.to_numpy()
    names = getattr(aliased, "index", [f"x{j + 1}" for j in range(len(aliased))])
    return named_matrix(full, names, names)


def five_numbers(residuals: "pd.Series[float]") -> "pd.Series[float]":
    quartiles = sample_quantiles(np.asarray(residuals, dtype=np.float64))
    return pd.Series(quartiles, index=["Min", "1Q", "Median", "3Q", "Max"])


def table_lines(summary: RList, digits: int, **options: Any) -> list[str]:
    """A summary's table of coefficients, with a row of NA for each aliased one."""
    aliased = summary["aliased"]
    if not len(aliased):
        return ["\nNo Coefficients"]
    table = np.full((len(aliased), 4), np.nan)
    table[~aliased.to_numpy()] = summary["coefficients"].to_numpy()
    full = pd.DataFrame(table, index=aliased.index, columns=summary["coefficients"].columns)
    note = f" ({aliased.sum()} not defined because of singularities)" if aliased.any() else ""
    return [f"\nCoefficients:{note}", show_coefmat(full, digits, **options)]


def correlation_lines(summary: RList, digits: int, symbolic: bool | None) -> list[str]:
    if len(table := summary.get("correlation", ())) < 2:
        return []
    as_symbols = summary["symbolic.cor"] if symbolic is None else symbolic
    text = show_symbolic_correlation(table) if as_symbols else show_correlation(table, digits)
    return ["\nCorrelation of Coefficients:", text]


def positions_of(wanted: Any, names: list[str], argument: str) -> list[int]:
    """Where some ``names`` are, given by name, by 0-based position or by a mask. None is all."""
    if wanted is None:
        return list(range(len(names)))
    items = np.atleast_1d(np.asarray(wanted, dtype=object)).tolist()
    if len(items) == len(names) and all(isinstance(item, bool | np.bool_) for item in items):
        return [position for position, item in enumerate(items) if item]
    for item in items:
        if not (
            item in names
            if isinstance(item, str)
            else np.isscalar(item) and item in range(len(names))
        ):
            raise StatModError(
                f"{argument} must hold positions from 0 or names among {names}: found {item!r}"
            )
    return [names.index(item) if isinstance(item, str) else int(item) for item in items]
