"""The summary of a vector or a factor."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import (
    NOT_A_NUMBER,
    check_digits,
    format_numbers,
    number_text,
    signif,
    zapsmall,
)
from pystatmod.rbase.printing.print_ import show_vector
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.cells import as_array, mode_of
from pystatmod.rbase.values.factor import as_factor
from pystatmod.rbase.values.quantile import sample_quantiles
from pystatmod.rbase.values.tables import RVector

_MISSING_LABELS = ("NA's", "NAs")


def _missing_label() -> str:
    return _MISSING_LABELS[Change.SUMMARY_OF_VECTORS.applies()]


class NumericSummary(RVector):
    """The extremes, quartiles and mean of a vector, and its count of missing values."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x, digits=digits)``."""
        values = self.to_numpy(dtype=float, copy=True)
        is_count, digits = self.index.isin(_MISSING_LABELS), check_digits(digits, 4)
        finite = np.isfinite(values)
        if Change.SUMMARY_OF_VECTORS.applies():
            finite &= ~is_count
        kept = digits + 4 if Change.SUMMARY_KEEPS_SMALL_NUMBERS.applies() else 7
        values[finite] = zapsmall(values[finite], kept)
        cells = format_numbers(values[~is_count], digits)
        if is_count.any():
            cells += [number_text(count) for count in values[is_count]]
        elif not Change.SUMMARY_OF_VECTORS.applies():
            cells = ["" if cell.strip() in ("NA", "NaN") else cell for cell in cells]
        return show_vector(cells, self.index, **{"quote": False, **options})


class TextSummary(RVector):
    """The summary of a vector that is not numeric."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x)``."""
        return super().to_text(digits, **{"quote": False, "na_print": "", **options})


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
        rows.append((_missing_label(), missing))
    return RVector([count for _, count in rows], index=[name for name, _ in rows], dtype=np.int64)


def _count_strings(strings: Any) -> RVector:
    present = strings[~pd.isna(strings)].tolist()
    sizes = list(map(len, present))
    counts = {
        "Length": len(strings),
        "N.unique": len(set(present)),
        "N.blank": sum(not text.strip(" \t\r\n") for text in present),
        "Min.nchar": min(sizes, default=np.nan),
        "Max.nchar": max(sizes, default=np.nan),
    }
    if missing := len(strings) - len(present):
        counts[_missing_label()] = missing
    return TextSummary(counts)


def summary_vector(object: Any, maxsum: int = 100, *, digits: int | None = None) -> RVector:
    """R's ``summary`` of a vector: six numbers, or the counts of up to ``maxsum`` levels."""
    if isinstance(getattr(object, "dtype", None), pd.CategoricalDtype):
        return _count_levels(object, maxsum)
    array = as_array(object)
    if array.ndim != 1:
        raise StatModError(f"object must be a vector: found {array.ndim} dimensions")
    mode = mode_of(array)
    if mode == "character":
        if Change.SUMMARY_OF_VECTORS.applies():
            return _count_strings(array)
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
        return NumericSummary([*numbers, missing], index=[*labels, _missing_label()])
    return NumericSummary(numbers, index=labels)
