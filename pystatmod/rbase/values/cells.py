"""The text of each element of a vector of any type, and how wide text is on a terminal."""

import unicodedata
from typing import Any, Literal

import numpy as np
import pandas as pd

from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import format_numbers, number_text

Mode = Literal["logical", "integer", "numeric", "character"]

_MODES: dict[str, Mode] = {
    "boolean": "logical",
    "empty": "logical",
    "integer": "integer",
    "floating": "numeric",
    "mixed-integer-float": "numeric",
    "decimal": "numeric",
}
_ESCAPES = str.maketrans(
    {chr(code): f"\\{code:03o}" for code in (*range(32), 127)}
    | dict(zip("\a\b\f\n\r\t\v\\", (f"\\{letter}" for letter in "abfnrtv\\"), strict=True))
)


def as_array(values: Any) -> np.ndarray[Any, Any]:
    """``values`` as an array in which a missing value has not changed the type of the rest."""
    dtype = getattr(values, "dtype", None)
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data)
    if isinstance(dtype, np.dtype) and dtype.kind in "biufU":
        return np.asarray(values)
    if isinstance(values, pd.Series) and values.dtype.kind == "M":
        values = values.astype(str).where(values.notna())
    return np.asarray(values, dtype=object)


def mode_of(array: np.ndarray[Any, Any]) -> Mode:
    """The type of R vector that would hold these values."""
    if array.dtype != object:
        return _MODES.get(pd.api.types.infer_dtype(np.zeros(1, array.dtype)), "character")
    return _MODES.get(pd.api.types.infer_dtype(array[~pd.isna(array)]), "character")


def as_text(value: Any) -> str:
    """R's ``as.character`` of one value."""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | np.floating):
        return number_text(float(value))
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def escape(text: str, quote: bool = False) -> str:
    """Text as R prints it, with control characters spelt out."""
    text = text.translate(_ESCAPES)
    return '"' + text.replace('"', '\\"') + '"' if quote else text


def format_cells(
    array: np.ndarray[Any, Any], digits: int, quote: bool, na_print: str | None = None
) -> list[str]:
    """The printed text of each element of a one-dimensional array."""
    mode, missing = mode_of(array), pd.isna(array)
    if na_print is None:
        na_print = "<NA>" if mode == "character" and not quote else "NA"
    if mode == "numeric":
        if array.dtype == object:
            array = np.array([np.nan if x is None or x is pd.NA else x for x in array], dtype=float)
        return format_numbers(array, digits, na_print=na_print)
    quote = quote and mode == "character"
    return [
        na_print if absent else escape(as_text(value), quote)
        for value, absent in zip(array.tolist(), missing, strict=True)
    ]


def text_width(text: str) -> int:
    """The columns that text takes on a terminal: two for a wide character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in for_console(text)
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )


def pad(text: str, width: int, right: bool = True) -> str:
    """Text filled out with spaces to ``width`` columns."""
    spaces = " " * (width - text_width(text))
    return spaces + text if right else text + spaces
