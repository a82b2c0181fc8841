"""Giving each column of a text file its type, by the rules of R's type.convert."""

import functools
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.text.fields import QUOTE, QUOTED_NEWLINE, FieldRows
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Mask, Positions, Vector
from pystatmod.rbase.values.factor import factor
from pystatmod.rbase.values.marks import INTEGER_NA, LARGEST_INTEGER

CLASSES = ("logical", "integer", "numeric", "character", "factor", "Date", "NULL")

_LOGICALS = {"T": True, "TRUE": True, "F": False, "FALSE": False}
# R takes these spellings as logical only when colClasses asks for it.
_ASKED_LOGICALS = _LOGICALS | {"true": True, "True": True, "false": False, "False": False}
_INTEGER = re.compile(r"[ \t]*[+-]?[0-9]+")
_DATE = re.compile(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})")
# A number as spreadsheets display one: grouped, in brackets, or with a currency or per cent sign.
_DRESSED_NUMBER = re.compile(
    r"\s*[-+\u2212('<>]?[$€£¥]?\s?-?(\d{1,3}([,.'\u2019\s]\d{3})+|\d+)([.,]\d+)?\s?[%$€£)-]?\s*"
)
# Before 3.1, pandas rounds numbers correctly only when asked.
_PANDAS_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS_VERSION < (3, 1) else {}


def number_pattern(dec: str) -> re.Pattern[str]:
    """What R reads as a number, when ``dec`` is the decimal mark."""
    return _number_pattern(dec, "[0-9]+" if Change.EXPONENTS_NEED_DIGITS.applies() else "[0-9]*")


@functools.cache
def _number_pattern(dec: str, exponent: str) -> re.Pattern[str]:
    point = re.escape(dec)
    decimal = f"(?:[0-9]+(?:{point}[0-9]*)?|{point}[0-9]+)(?:e[+-]?{exponent})?"
    hexadecimal = f"0x[0-9a-f]+(?:(?:{point}[0-9a-f]*)?p[+-]?[0-9]{{1,2}})?"
    special = "inf(?:inity)?|(?!(?-i:NA))nan"
    return re.compile(rf"[ \t]*[+-]?(?:{decimal}|{hexadecimal}|{special})[ \t]*", re.IGNORECASE)


def is_number(text: str) -> bool:
    """Whether this is a number, with either decimal mark."""
    return bool(number_pattern(".").fullmatch(text.replace(",", ".")))


def _to_float(text: str, dec: str) -> float:
    text = text.strip().lower().replace(dec, ".")
    if text.endswith("nan"):
        return NOT_A_NUMBER
    return float.fromhex(text) if "x" in text else float(text.rstrip("+-").rstrip("e"))


@dataclass(frozen=True)
class _TextColumn:
    """A column as its distinct texts, so that each is examined once.

    ``first_fields`` still have their quotes. ``may_be_text`` says that text is no surprise here.
    """

    name: str
    codes: Positions
    texts: list[str]
    missing: Mask
    lines: Positions
    dec: str
    first_fields: list[str]
    may_be_text: bool

    @functools.cached_property
    def blank(self) -> Mask:
        """Which texts hold no value, in a column that is not text."""
        empty: Mask = np.array([not text.strip(" \t") for text in self.texts], dtype=bool)
        return self.missing | empty

    def misfits(self, accept: Callable[[str], object]) -> Mask:
        """Which texts hold a value that ``accept`` does not take."""
        refused: Mask = np.array([not accept(text) for text in self.texts], dtype=bool)
        return ~self.blank & refused

    def describe(self, chosen: Mask) -> str:
        """The first of the chosen texts, and where it is."""
        row = chosen[self.codes].argmax()
        return f"{self.texts[self.codes[row]]!r} on line {self.lines[row]}"

    def require(self, accept: Callable[[str], object], expected: str) -> None:
        if (bad := self.misfits(accept)).any():
            raise StatModError(
                f"colClasses says that column {self.name!r} holds {expected}: "
                f"found {self.describe(bad)}"
            )

    def values(self, convert: Callable[[str], object], absent: object) -> list[Any]:
        pairs = zip(self.texts, self.blank, strict=True)
        return [absent if blank else convert(text) for text, blank in pairs]

    def as_numbers(self) -> Vector:
        return np.array(self.values(lambda text: _to_float(text, self.dec), np.nan))[self.codes]

    def as_logicals(self) -> Any:
        flags = self.values(lambda text: _ASKED_LOGICALS[text.strip()], None)
        return pd.array(flags, dtype="boolean" if self.blank.any() else "bool")[self.codes]

    def as_text(self) -> Any:
        texts = np.where(self.missing, np.array(None), np.array(self.texts, dtype=object))
        return pd.Series(texts, dtype=str).array.take(self.codes)


def _integers_if_possible(numbers: Vector) -> np.ndarray[Any, Any]:
    """R's integers have 32 bits. With a missing value they stay floats, to hold nan."""
    if (np.abs(numbers) > LARGEST_INTEGER).any():
        return numbers
    absent = np.isnan(numbers)
    return np.where(absent, INTEGER_NA, numbers) if absent.any() else numbers.astype(np.int64)


def _whole_numbers(numbers: Vector, name: str) -> np.ndarray[Any, Any]:
    if (np.abs(numbers) > 2**53).any():
        warn(
            f"column {name!r} has whole numbers too long to be held exactly. "
            f'If they are identifiers, pass colClasses={{"{name}": "character"}}'
        )
    return _integers_if_possible(numbers)


def _question_text(column: _TextColumn, not_numbers: Mask) -> bool:
    """Speak up, and say so, if R would leave as text a column that seems to hold numbers."""
    keep = f'If it is text, pass colClasses={{"{column.name}": "character"}}'
    other = "," if column.dec == "." else "."
    if not column.misfits(number_pattern(other).fullmatch).any():
        raise StatModError(
            f"column {column.name!r} has {column.describe(not_numbers)}, but the decimal mark is "
            f'"{column.dec}". If "{other}" marks decimals, pass dec="{other}"; if it groups '
            f"thousands, save the file without it. {keep}"
        )
    words = not_numbers & column.misfits(_DRESSED_NUMBER.fullmatch)
    word_rows = np.flatnonzero(words[column.codes])
    if 2 * len(word_rows) >= np.count_nonzero(~column.blank[column.codes]):
        return False
    if not len(word_rows):
        advice = "Save the file with plain numbers"
    elif column.texts[column.codes[word_rows[0]]].strip() == "NA":
        advice = "To read that as missing, pass strip_white=True"
    elif word_rows.tolist() == [0]:
        advice = "If it is a name, set header and skip; if a missing value, na_strings"
    else:
        advice = "If that means a missing value, add it to na_strings"
    warn(
        f"column {column.name!r} looks numeric, but was read as text because of "
        f"{column.describe(words if len(word_rows) else not_numbers)}. {advice}. {keep}"
    )
    return True


def _is_padded(column: _TextColumn) -> bool:
    """Whether most fields have spaces outside any quotes, as after every separator."""
    filled = [field for field in column.first_fields if field.strip(f" \t{QUOTE}")]
    return 2 * sum(field != field.strip(" \t") for field in filled) > len(filled)


def _question_spaces(column: _TextColumn) -> None:
    """Speak up about a stray space that would split one level of a factor in two."""
    padded = column.misfits(lambda text: text == text.strip())
    if padded.any():
        twins = padded & pd.Index(map(str.strip, column.texts)).duplicated(keep=False)
        if twins.any():
            warn(
                f"column {column.name!r} has {column.describe(twins)}, which differs from another "
                "value only in the spaces around it. To merge them, pass strip_white=True; "
                f'to keep them apart, pass colClasses={{"{column.name}": "character"}}'
            )
        elif _is_padded(column):
            warn(
                f"column {column.name!r} has spaces beside its separators, which stay in its "
                f"values, as in {column.describe(padded)}. To drop them, pass strip_white=True; "
                f'to keep them, pass colClasses={{"{column.name}": "character"}}'
            )


def _guess(column: _TextColumn, as_factor: bool, try_logical: bool) -> Any:
    if try_logical and not column.misfits(_LOGICALS.__contains__).any():
        return column.as_logicals()
    not_numbers = column.misfits(number_pattern(column.dec).fullmatch)
    if not_numbers.any():
        if column.may_be_text or not _question_text(column, not_numbers):
            _question_spaces(column)
        return factor(column.as_text()) if as_factor else column.as_text()
    if column.misfits(_INTEGER.fullmatch).any():
        return column.as_numbers()
    return _whole_numbers(column.as_numbers(), column.name)


def _to_date(text: str) -> np.datetime64 | None:
    parts = _DATE.fullmatch(text.strip())
    try:
        return parts and np.datetime64("{}-{:0>2}-{:0>2}".format(*parts.groups()), "s")
    except ValueError:
        return None


def _convert(column: _TextColumn, kind: str) -> Any:
    if kind == "logical":
        column.require(lambda text: text.strip() in _ASKED_LOGICALS, "TRUE or FALSE")
        return column.as_logicals()
    if kind == "integer":
        column.require(lambda text: _INTEGER.fullmatch(text.rstrip()), "integers")
        return _whole_numbers(column.as_numbers(), column.name)
    if kind == "numeric":
        column.require(number_pattern(column.dec).fullmatch, "numbers")
        return column.as_numbers()
    if kind == "Date":
        column.require(lambda text: _to_date(text) is not None, "dates written as 2024-12-31")
        return np.array(column.values(_to_date, None), dtype="datetime64[s]")[column.codes]
    return factor(column.as_text()) if kind == "factor" else column.as_text()


@quiet_floats
def _plain_numbers(
    rows: FieldRows, names: list[str], na_strings: Sequence[str], dec: str
) -> dict[int, Any]:
    """The columns that pandas can read as numbers by itself, which is much the quickest way."""
    # pandas would match a numeric na_string by its value, where R matches the text.
    if any(number_pattern(".").fullmatch(text.replace(dec, ".")) for text in na_strings):
        return {}
    table = rows.parse(len(names), na_values=["", *na_strings], decimal=dec, **_EXACT_FLOATS)
    found: dict[int, Any] = {}
    for position, (_, column) in enumerate(table.items()):
        largest = column.abs().max() if column.dtype.kind in "if" else np.nan
        # Columns with no values, and numbers too long for a float, are parsed as text instead.
        if largest <= LARGEST_INTEGER or (column.dtype.kind == "f" and largest < 2**53):
            found[position] = column.to_numpy()
    # With a missing value, only the text tells 100000 from 1e5.
    return {i: x for i, x in found.items() if not (np.isnan(x).any() and not (x % 1 > 0).any())}


def read_columns(
    rows: FieldRows,
    names: list[str],
    classes: list[str | None],
    as_factor: list[bool],
    na_strings: Sequence[str],
    dec: str,
    may_be_text: Collection[int],
    try_logical: bool,
) -> dict[int, Any]:
    """The values of each column by position, but for those whose class is ``"NULL"``."""
    numbers = _plain_numbers(rows, names, na_strings, dec)
    columns = {i: numbers[i] for i in numbers if classes[i] is None}
    columns |= {i: numbers[i].astype(np.float64) for i in numbers if classes[i] == "numeric"}
    rest = [i for i, kind in enumerate(classes) if i not in columns and kind != "NULL"]
    table = rows.parse(len(names), usecols=rest, dtype=object) if rest else pd.DataFrame()
    for i in rest:
        codes, distinct = pd.factorize(table[i].fillna("").to_numpy())
        texts = [text.replace(QUOTED_NEWLINE, "\n") for text in distinct]
        missing = np.array([text in na_strings for text in texts], dtype=bool)
        first = rows.first_fields(i)
        column = _TextColumn(
            names[i], codes, texts, missing, rows.lines, dec, first, i in may_be_text
        )
        kind = classes[i]
        if kind is None:
            columns[i] = _guess(column, as_factor[i], try_logical)
        else:
            columns[i] = _convert(column, kind)
    return dict(sorted(columns.items()))
