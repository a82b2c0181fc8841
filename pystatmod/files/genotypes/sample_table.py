"""PLINK's tables with a row for each sample: .fam, .psam, and files of phenotypes or covariates."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pystatmod.files.text.decoding import as_lines
from pystatmod.files.unpacking import read_content
from pystatmod.rbase.conditions import StatModError

FAM_COLUMNS = ("FID", "IID", "PAT", "MAT", "SEX", "PHENO1")
_NOT_VARIABLES = ("FID", "IID", "SID", "PAT", "MAT")
_MISSING_WORDS = {"", ".", "na", "nan", "n/a", "#n/a"}
_MISSING_CATEGORY = "NONE"
_MISSING_NUMBER = -9
_END = "\0"
_FIRST_LINES = 20
_HEADER = re.compile(r'\s*"?#?[FI]ID\b', re.IGNORECASE)
_NUMBER_IN_OTHER_FORM = re.compile(r"[-+\u2212(<>$€£]*\s?\d[\d.,'\s]*(e[-+]?\d+)?[)%$€£-]*")


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return "_" not in text


@dataclass(frozen=True, eq=False, repr=False)
class SampleTable:
    """The cells as text, by column. ``lines`` gives each row's line in the file."""

    path: Path
    columns: dict[str, Sequence[str]]
    lines: list[int]

    @property
    def variables(self) -> list[str]:
        return [name for name in self.columns if name not in _NOT_VARIABLES]

    @property
    def has_families(self) -> bool:
        """PLINK writes an FID of 0 where there is none."""
        return any(family != "0" for family in self.columns.get("FID", ()))

    def values(self, name: str) -> np.ndarray[Any, Any]:
        """A column as floats with nan, or as objects with None if it holds categories."""
        cells = self.columns[name]
        try:
            numbers = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            cells = ["nan" if cell.lower() in _MISSING_WORDS else cell for cell in cells]
            if words := {cell for cell in set(cells) if not _is_number(cell)}:
                return self._categories(name, cells, words)
            numbers = np.array(cells, dtype=np.float64)
        if "_" in "".join(cells):
            return self._categories(name, cells, set(cells) - {"nan", str(_MISSING_NUMBER)})
        return np.where(numbers == _MISSING_NUMBER, np.nan, numbers)

    def _categories(self, name: str, cells: Sequence[str], words: set[str]) -> np.ndarray[Any, Any]:
        missing = {"nan", str(_MISSING_NUMBER), _MISSING_CATEGORY}
        has_numbers = bool(set(cells) - words - missing)
        for line, cell in zip(self.lines, cells, strict=True):
            if cell in words and (has_numbers or _NUMBER_IN_OTHER_FORM.fullmatch(cell)):
                raise StatModError(
                    f"line {line} of '{self.path}' has {cell!r} in column {name}. A column must be "
                    "all plain numbers such as -1234.5, or all categories; write NA where a value "
                    "is missing"
                )
        return np.array([None if cell in missing else cell for cell in cells], dtype=object)


def _split(lines: list[str], delimiter: str | None) -> list[list[str]]:
    if not any('"' in line for line in lines):
        if delimiter is None:
            return [line.split() for line in lines]
        return [[cell.strip() for cell in line.split(delimiter)] for line in lines]
    plain = lines if delimiter else (line.replace("\t", " ").strip() for line in lines)
    # Each line is read by itself, so that a stray quote cannot swallow the lines after it.
    rows = (csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True) for line in plain)
    return [[cell.strip() for cell in next(row)] for row in rows]


def _rows(lines: list[str], has_header: bool) -> list[list[str]]:
    """Split at tabs or spaces. Only where that fails can a cell be empty or hold a space."""
    start = re.match(r'\s*"?#?\w+"?\s*([,;])', lines[0]) if has_header else None
    if start:
        return _split(lines, start[1])
    rows = _split(lines, None)
    if "\t" in lines[0] and (len(set(map(len, rows))) > 1 or " " in lines[0]):
        by_tabs = _split(lines, "\t")
        if len(set(map(len, by_tabs))) == 1 and " " not in by_tabs[0][0]:
            return by_tabs
    return rows


def _plain_columns(lines: list[str], width: int) -> list[Sequence[str]] | None:
    """The columns, if blanks alone split every line into ``width`` cells. This is much quicker."""
    text = f" {_END} ".join(lines)
    if '"' in text:
        return None
    cells = text.split()
    ends = cells[width :: width + 1]
    if len(cells) != len(lines) * (width + 1) - 1 or ends.count(_END) != len(ends):
        return None
    return [cells[column :: width + 1] for column in range(width)]


def _columns(path: Path, numbers: list[int], rows: list[list[str]]) -> list[Sequence[str]]:
    for number, row in zip(numbers, rows, strict=True):
        if len(row) != len(rows[0]):
            raise StatModError(
                f"line {number} of '{path}' has {len(row)} fields, where the first has "
                f"{len(rows[0])}; write NA for a missing value, and no spaces within a value"
            )
    return list(zip(*rows, strict=True))


def _names(path: Path, rows: list[list[str]], has_header: bool, unnamed: str | None) -> list[str]:
    first = rows[0]
    if has_header:
        names = [first[0].removeprefix("#"), *first[1:]]
        names[:2] = [n.upper() if n.upper() in ("FID", "IID") else n for n in names[:2]]
        repeated = [name for name in names if name and names.count(name) > 1]
        if repeated:
            raise StatModError(f"'{path}' has more than one column named {repeated[0]}")
        if "IID" in names[:2]:
            return names
    elif unnamed is None:
        if len(first) not in (5, 6):
            raise StatModError(
                f"'{path}' must have the six columns of a .fam file: found {len(first)} in its "
                "first line"
            )
        return list(FAM_COLUMNS[: len(first)])
    elif len(first) > 2 and not any(
        _is_number(below) and not (_is_number(cell) or cell.lower() in _MISSING_WORDS)
        for row in rows[1:]
        for cell, below in zip(first[2:], row[2:], strict=False)
    ):
        return ["FID", "IID", *(f"{unnamed}{i}" for i in range(1, len(first) - 1))]
    raise StatModError(
        f"the first line of '{path}' must be a header that begins with 'FID IID', '#FID IID' or "
        f"'IID': found {' '.join(first)[:60]!r}"
    )


def read_sample_table(path: Path, unnamed: str | None = None) -> SampleTable:
    """Without a header, the columns are a .fam's, or FID, IID and ``unnamed`` with 1, 2, ..."""
    content = read_content(path)
    try:
        text = as_lines(content)
    except StatModError as error:
        problem = str(error).partition(":")[0] if "Encoding" in str(error) else error
        raise StatModError(f"cannot read '{path}' as UTF-8 text: {problem}") from None
    lines = text.split("\n")
    numbers = [
        number
        for number, line in enumerate(lines, 1)
        if line.strip(" \t,;") and (line[0] != "#" or _HEADER.match(line))
    ]
    lines = [lines[number - 1] for number in numbers]
    has_header = bool(lines and _HEADER.match(lines[0]))
    if len(lines) == has_header:
        raise StatModError(f"'{path}' has no samples")
    first_rows = _rows(lines[:_FIRST_LINES], has_header)
    names = _names(path, first_rows, has_header, unnamed)
    columns = _plain_columns(lines, len(names)) if first_rows[0] == lines[0].split() else None
    if columns is None:
        rows = _rows(lines, has_header)
        columns = _columns(path, numbers, rows)
        names = _names(path, rows[:_FIRST_LINES], has_header, unnamed)
    named = {name: cells[has_header:] for name, cells in zip(names, columns, strict=True) if name}
    return SampleTable(path, named, numbers[has_header:])
