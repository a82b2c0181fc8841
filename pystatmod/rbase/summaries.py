"""Quantiles, and the summary of a vector or a factor."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.arrays import EPSILON, Vector
from pystatmod.rbase.cells import as_array, mode_of
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.dispatch import method_of
from pystatmod.rbase.factors import as_factor
from pystatmod.rbase.formatting import (
    NOT_A_NUMBER,
    check_digits,
    format_number,
    format_numbers,
    number_text,
    signif,
    zapsmall,
)
from pystatmod.rbase.printing import show_vector
from pystatmod.rbase.tables import RVector

_QUARTILES = (0, 0.25, 0.5, 0.75, 1)
_MISSING = "NA's"


@quiet_floats
def sample_quantiles(x: Vector, probs: Any = _QUARTILES) -> Vector:
    """R's default quantiles (type 7) of numbers none of which is missing."""
    position = 1 + (len(x) - 1) * np.asarray(probs, dtype=np.float64)
    if not len(x):
        return np.full(position.shape, np.nan)
    below, above = np.floor(position).astype(np.intp), np.ceil(position).astype(np.intp)
    ranked = np.partition(x, np.union1d(below, above) - 1)
    low, high, share = ranked[below - 1], ranked[above - 1], position - below
    return np.where(low == high, low, (1 - share) * low + share * high)


@checked()
def quantile(x: Any, probs: Any = _QUARTILES, na_rm: bool = False, names: bool = True) -> Any:
    """R's ``quantile``, of its default type 7: interpolate between the order statistics.

    Parameters
    ----------
    x, probs : array_like
        The numbers, and the probabilities.
    na_rm : bool
        Drop missing values, which are otherwise an error.
    names : bool
        Return a Series labelled with percentages, not an array.

    Examples
    --------
    >>> quantile([1, 2, 4, 8], [0.1, 0.5])
    10% 50%
    1.3 3.0
    """
    values, shares = as_vector(x, "x"), as_vector(probs, "probs")
    missing = np.isnan(values)
    if missing.any() and not na_rm:
        raise StatModError("missing values and NaN's not allowed in x if 'na_rm' is False")
    if not (np.abs(shares - 0.5) <= 0.5 + 100 * EPSILON).all():
        raise StatModError(f"'probs' outside [0,1]: found {probs}")
    shares = shares.clip(0, 1)
    result = sample_quantiles(values[~missing], shares)
    if not names:
        return result
    return RVector(result, index=[f"{format_number(100 * share)}%" for share in shares])


class NumericSummary(RVector):
    """The extremes, quartiles and mean of a vector, and its count of missing values."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x, digits=digits)``."""
        values = self.to_numpy(dtype=float, copy=True)
        finite = np.isfinite(values)
        values[finite] = zapsmall(values[finite])
        is_count = self.index == _MISSING
        cells = format_numbers(values[~is_count], check_digits(digits, 4))
        if is_count.any():
            cells += [number_text(count) for count in values[is_count]]
        else:
            cells = ["" if cell.strip() in ("NA", "NaN") else cell for cell in cells]
        return show_vector(cells, self.index, **{"quote": False, **options})


class TextSummary(RVector):
    """The summary of a vector that is not numeric."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x)``."""
        return super().to_text(digits, **{"quote": False, **options})


def _count_levels(x: Any, maxsum: int) -> RVector:
    given = as_factor(x)
    missing, *counts = np.bincount(
        given.codes.astype(np.intp) + 1, minlength=len(given.categories) + 1
    )
    rows = list(zip(given.categories, counts, strict=True))
    room = max(1, maxsum - bool(missing))
    if len(rows) > room:
        rows.sort(key=lambda row: -row[1])
        rows[room - 1 :] = [("(Other)", sum(count for _, count in rows[room - 1 :]))]
    if missing:
        rows.append((_MISSING, missing))
    return RVector([count for _, count in rows], index=[name for name, _ in rows], dtype=np.int64)


@method_of("summary", np.ndarray, pd.Series, pd.api.extensions.ExtensionArray, list, tuple, range)
def summary_vector(object: Any, maxsum: int = 100, *, digits: int | None = None) -> RVector:
    """R's ``summary`` of a vector: six numbers, or the counts of up to ``maxsum`` levels."""
    if isinstance(getattr(object, "dtype", None), pd.CategoricalDtype):
        return _count_levels(object, maxsum)
    array = as_array(object)
    if array.ndim != 1:
        raise StatModError(f"object must be a vector: found {array.ndim} dimensions")
    mode = mode_of(array)
    if mode == "character":
        return TextSummary({"Length": str(len(array)), "Class": mode, "Mode": mode})
    if mode == "logical":
        return TextSummary({"Mode": mode, **_count_levels(array, maxsum).astype(str).to_dict()})
    values = as_vector(array, "object")
    present = values[~np.isnan(values)]
    mean = float(present.mean(dtype=np.longdouble)) if len(present) else np.nan
    numbers = np.insert(sample_quantiles(present), 3, NOT_A_NUMBER if np.isnan(mean) else mean)
    if digits is not None:
        numbers = signif(numbers, check_digits(digits))
    labels = ["Min.", "1st Qu.", "Median", "Mean", "3rd Qu.", "Max."]
    if missing := len(values) - len(present):
        return NumericSummary([*numbers, missing], index=[*labels, _MISSING])
    return NumericSummary(numbers, index=labels)
