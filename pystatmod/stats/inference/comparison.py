"""What the analyses of variance and of deviance share when they compare fits."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail, f_tail
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.spelling import spelling
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.fit_data import frame_of
from pystatmod.stats.linear_fit import LinearFit

ANOVA_TESTS = ("Rao", "LRT", "Chisq", "F", "Cp")

AnovaTest: TypeAlias = Literal["Rao", "LRT", "Chisq", "F", "Cp"]
Columns: TypeAlias = dict[str, Vector]


def decreases(values: Vector) -> Vector:
    return np.concatenate(([np.nan], values[:-1] - values[1:]))


def undefined_where(rows: Mask, columns: Columns) -> Columns:
    """With R's NaN in these rows. It is printed, where the NA of a row with no test is blank."""
    return {name: np.where(rows, NOT_A_NUMBER, values) for name, values in columns.items()}


def tests_of_falls(falls: Vector, df: Vector, test: str, dispersion_df: float) -> Columns:
    """The F or chi-square test of each fall in the scaled deviance."""
    # From a larger model to a smaller one, both the deviance and the df change sign.
    sizes = falls * np.sign(df)
    sizes[(df == 0) | (sizes < 0)] = np.nan
    if test != "F":
        columns = {"Pr(>Chi)": chi_square_tail(sizes, np.abs(df))}
    else:
        ratios = sizes / np.abs(df)
        columns = {"F": ratios, "Pr(>F)": f_tail(ratios, np.abs(df), dispersion_df)}
    return undefined_where(np.isnan(falls) & (np.abs(df) > 0), columns)


def comparable(fits: Sequence[LinearFit]) -> list[LinearFit]:
    """Those that have the first one's response. They must have as many rows too."""
    responses = [deparse(frame_of(fit).terms.variables[0]) for fit in fits]
    if others := [response for response in responses if response != responses[0]]:
        shown = spelling(others if len(others) > 1 else others[0])
        warn(f"models with response ‘{shown}’ removed because response differs from model 1")
    kept = [fit for fit, response in zip(fits, responses, strict=True) if response == responses[0]]
    if len({len(fit.glm_state.mu) for fit in kept}) > 1:
        sizes = ", ".join(str(len(fit.glm_state.mu)) for fit in kept)
        raise StatModError(f"models were not all fitted to the same size of dataset: {sizes} rows")
    return kept


def comparison_table(fits: Sequence[LinearFit], columns: Columns, title: str) -> AnovaTable:
    """A row for each fit, under a list of their formulas."""
    width = len(str(len(fits)))
    models = "\n".join(
        f"Model {number:{width}}: {fit['terms'].formula.to_text()}"
        for number, fit in enumerate(fits, 1)
    )
    return anova_table(pd.DataFrame(columns, pd.RangeIndex(1, len(fits) + 1)), [title, models])
