"""Tables of coefficients and of their correlations, as R's summaries print them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_floats, as_number, column_names
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import (
    check_digits,
    format_numbers,
    format_pval,
    is_not_a_number,
    round_digits,
    zapsmall,
)
from pystatmod.rbase.printing.print_ import show_matrix
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector

Columns = int | Sequence[int]

_STARS = {0.001: "***", 0.01: "**", 0.05: "*", 0.1: "."}
_STARS_LEGEND = "---\nSignif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1"
_STRENGTHS = {0.3: " ", 0.6: ".", 0.8: ",", 0.9: "+", 0.95: "*", 1 - 1e-5: "B"}
_STRENGTHS_LEGEND = "0 ‘ ’ 0.3 ‘.’ 0.6 ‘,’ 0.8 ‘+’ 0.9 ‘*’ 0.95 ‘B’ 1"


def _format_block(block: Matrix, digits: int, nsmall: int = 0) -> np.ndarray[Any, Any]:
    """Several columns in one common format."""
    cells = np.array(format_numbers(block, digits, nsmall), dtype=object)
    return cells.reshape(block.shape, order="F")


def _round_estimates(block: Matrix, digits: int) -> Matrix:
    """Round so that the smallest estimate or standard error keeps ``digits`` digits."""
    sizes = np.abs(block[np.isfinite(block) & (block != 0)])
    if not sizes.size:
        return block
    return round_digits(block, max(1, digits - 1 - np.floor(np.log10(sizes.min()))))


def _stars(p_values: Vector) -> list[str]:
    stars = [next((mark for cut, mark in _STARS.items() if p <= cut), "") for p in p_values]
    width = max(map(len, stars))
    return [mark.ljust(width) for mark in stars]


def _positions(columns: Columns, count: int, name: str) -> list[int]:
    positions = np.atleast_1d(columns).tolist()
    if not all(position in range(count) for position in positions):
        raise StatModError(f"{name} must hold positions from 0 to {count - 1}: found {columns}")
    return [int(position) for position in positions]


@checked()
def show_coefmat(
    table: Any,
    digits: int | None = None,
    signif_stars: bool = True,
    signif_legend: bool | None = None,
    dig_tst: int | None = None,
    cs_ind: Columns | None = None,
    tst_ind: Columns | None = None,
    zap_ind: Columns = (),
    P_values: bool | None = None,
    has_Pvalue: bool | None = None,
    eps_Pvalue: float = EPSILON,
    na_print: str = "NA",
    quote: bool = False,
    right: bool = True,
    print_gap: int = 1,
) -> str:
    """The text of ``printCoefmat``. Cells that hold ``NOT_A_NUMBER`` are shown as NaN."""
    values = as_floats(table, "x").copy()
    if values.ndim != 2:
        raise StatModError("'x' must be coefficient matrix/data frame")
    digits = check_digits(digits, 5)
    dig_tst = check_digits(dig_tst, max(1, min(5, digits - 1)))
    heads = column_names(table)
    if has_Pvalue is None:
        has_Pvalue = heads is not None and len(heads) >= 4 and heads[-1][:3] in ("Pr(", "p-v")
    if P_values and not has_Pvalue:
        raise StatModError("'P_values' is True, but 'has_Pvalue' is not")
    count = values.shape[1] - bool(has_Pvalue)
    tests = _positions(count - 1 if tst_ind is None else tst_ind, count, "tst_ind")
    estimates = _positions(range(count - len(tests)) if cs_ind is None else cs_ind, count, "cs_ind")
    if len(estimates) + len(tests) > count:
        raise StatModError("wrong k / cs.ind: cs_ind and tst_ind name more columns than there are")
    for column in _positions(zap_ind, count, "zap_ind"):
        values[:, column] = zapsmall(values[:, column], digits)

    cells = np.empty(values.shape, dtype=object)
    cells[:, :count] = _number_cells(values[:, :count], estimates, tests, digits, dig_tst)
    stars = None
    if has_Pvalue and P_values is not False:
        cells[:, -1] = format_pval(values[:, -1], dig_tst, as_number(eps_Pvalue, "eps_Pvalue"))
        if signif_stars and (values[:, -1] < 0.1).any():
            stars = _stars(values[:, -1])
    missing = np.isnan(values)
    cells[missing] = ["NaN" if is_not_a_number(x) else na_print for x in values[missing]]
    if stars is not None:
        cells, heads = np.column_stack([cells, stars]), heads and [*heads, ""]
    elif has_Pvalue and P_values is False:
        cells, heads = cells[:, :-1], heads and heads[:-1]

    rows = table.index if isinstance(table, pd.DataFrame) else None
    text = show_matrix(cells, rows, heads, quote=quote, right=right, print_gap=print_gap)
    return f"{text}\n{_STARS_LEGEND}" if stars and signif_legend is not False else text


def _number_cells(
    values: Matrix, estimates: list[int], tests: list[int], digits: int, dig_tst: int
) -> np.ndarray[Any, Any]:
    """The cells left of the p-values: estimates in one format, statistics in another."""
    cells = np.full(values.shape, "", dtype=object)
    if np.isfinite(values[:, estimates]).any():
        cells[:, estimates] = _format_block(_round_estimates(values[:, estimates], digits), digits)
    cells[:, tests] = _format_block(round_digits(values[:, tests], dig_tst), digits)
    for column in set(range(values.shape[1])).difference(estimates, tests):
        cells[:, column] = format_numbers(values[:, column], digits)

    # A number that is not zero must not look like zero, unless it is a test statistic.
    vanished = np.isfinite(values) & (values != 0)
    vanished[:, tests] = False
    vanished[vanished] = [float(cell) == 0 for cell in cells[vanished]]
    cells[vanished] = format_numbers(values[vanished], max(1, digits - 1))
    return cells


def printCoefmat(
    x: Any,
    digits: int = 5,
    signif_stars: bool = True,
    signif_legend: bool | None = None,
    dig_tst: int | None = None,
    cs_ind: Columns | None = None,
    tst_ind: Columns | None = None,
    zap_ind: Columns = (),
    P_values: bool | None = None,
    has_Pvalue: bool | None = None,
    eps_Pvalue: float = EPSILON,
    na_print: str = "NA",
    quote: bool = False,
    right: bool = True,
    *,
    print_gap: int = 1,
) -> None:
    """R's ``printCoefmat``: print estimates, standard errors, statistics and starred p-values.

    Parameters
    ----------
    x : DataFrame or matrix
        The table, such as ``coef(summary(fit))``.
    digits, dig_tst : int
        Significant digits of the estimates, and digits of the statistics and p-values.
    signif_stars, signif_legend : bool
        Mark small p-values with stars, and explain the stars.
    cs_ind, tst_ind, zap_ind : int or sequence of int
        Positions, from 0, of the estimates and their standard errors, of the test statistics,
        and of columns whose tiny values become zero. Pass ``[]`` for none. By default the
        statistic is the last column before the p-values and the estimates are those before it.
    P_values, has_Pvalue : bool, optional
        Whether to show the p-values, and whether the last column holds them. By default it does
        if there are four columns or more and its name begins ``Pr(`` or ``p-v``.
    eps_Pvalue : float
        Smaller p-values are shown as a bound.
    na_print, quote, right, print_gap
        The text of a missing value, and the quoting, alignment and spacing of the cells.

    Examples
    --------
    >>> columns = ["Estimate", "Std. Error", "z value", "Pr(>|z|)"]
    >>> printCoefmat(pd.DataFrame([[1.5, 0.5, 3, 0.0027]], ["x"], columns), signif_legend=False)
      Estimate Std. Error z value Pr(>|z|)
    x      1.5        0.5       3   0.0027 **
    """
    text = show_coefmat(
        x, digits, signif_stars, signif_legend, dig_tst, cs_ind, tst_ind, zap_ind, P_values,
        has_Pvalue, eps_Pvalue, na_print, quote, right, print_gap,
    )  # fmt: skip
    print(for_console(text))


def show_correlation(correlation: pd.DataFrame, digits: int = 4) -> str:
    """The correlations below the diagonal, to two decimals."""
    cells = _format_block(round_digits(correlation.to_numpy(dtype=float), 2), digits, nsmall=2)
    cells[np.triu_indices_from(cells)] = ""
    return show_matrix(cells[1:, :-1], correlation.index[1:], correlation.columns[:-1], quote=False)


def show_symbolic_correlation(correlation: pd.DataFrame) -> str:
    """The lower triangle of a correlation matrix, with R's ``symnum`` symbol for each strength."""
    sizes = np.abs(correlation.to_numpy(dtype=float))
    symbols = np.array([*_STRENGTHS.values(), "1"], dtype=object)
    cells = np.where(np.isnan(sizes), "?", symbols[np.searchsorted(list(_STRENGTHS), sizes)])
    cells[np.triu_indices_from(cells, 1)] = ""
    legend = _STRENGTHS_LEGEND + (" \\t    ## NA: ‘?’" if np.isnan(sizes).any() else "")
    grid = show_matrix(cells, correlation.index, [""] * len(cells), quote=False)
    return f'{grid}\nattr(,"legend")\n[1] {legend}'
