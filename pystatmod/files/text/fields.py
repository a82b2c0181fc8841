"""Splitting text into rows of fields, by R's rules for quotes, comments and white space.

pandas' parser has other rules, and does not say how many fields a row had. So the text is first
rewritten with control characters in place of its separators and quotes, which leaves pandas
nothing to interpret.
"""

import csv
import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Positions

SEPARATOR = "\x1f"
QUOTE = "\x1d"
QUOTED_NEWLINE = "\x1e"
SAMPLE_ROWS = 20
_SEAM = "\0"  # joins many pieces of text, so that one call can edit them all

_SPACE_AROUND_FIELDS = re.compile(f"(?<![^{SEPARATOR}\n])[ \t]+|[ \t]+(?=[{SEPARATOR}\n])")


@dataclass(frozen=True)
class Dialect:
    """How a file marks its fields. An empty ``sep`` stands for any run of white space."""

    sep: str
    quote: str
    comment_char: str
    strip_white: bool
    blank_lines_skip: bool


@dataclass(frozen=True)
class FieldRows:
    """Rewritten rows, with the number of fields in each and its line in the file."""

    texts: list[str]
    widths: Positions
    lines: Positions

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, part: slice) -> "FieldRows":
        return FieldRows(self.texts[part], self.widths[part], self.lines[part])

    def fields(self, row: int) -> list[str]:
        """The fields of one row, without the white space outside their quotes."""
        return [
            field.strip(" \t").replace(QUOTE, "").replace(QUOTED_NEWLINE, "\n")
            for field in self.texts[row].split(SEPARATOR)
        ]

    def first_fields(self, position: int) -> list[str]:
        """The first few fields of a column, with their marks for quotes and their white space."""
        rows = (text.split(SEPARATOR) for text in self.texts[:SAMPLE_ROWS])
        return [row[position] for row in rows if position < len(row)]

    def parse(self, width: int, **options: Any) -> pd.DataFrame:
        """The rows as ``width`` columns, read by pandas with these options."""
        # A first row of full width tells pandas the number of columns.
        header = SEPARATOR.join(map(str, range(width)))
        text = "\n".join([header, *self.texts, ""]).replace(QUOTE, "")
        table: pd.DataFrame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=SEPARATOR,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            keep_default_na=False,
            low_memory=False,
            **options,
        )
        return table.rename(columns=int)


def quoted_or_comment(dialect: Dialect) -> re.Pattern[str]:
    patterns = []
    for mark in map(re.escape, dialect.quote):
        if dialect.sep:
            patterns.append(f"{mark}[^{mark}]*+(?:{mark}{mark}[^{mark}]*+)*+{mark}")
        else:
            patterns.append(rf"(?<![^ \t\n]){mark}(?:[^{mark}\\]++|\\[\s\S])*+{mark}")
    if dialect.comment_char:
        patterns.append(f"{re.escape(dialect.comment_char)}.*")
    return re.compile(f"({'|'.join(patterns) or '(?!)'})")


def _stray_quote(before: str, first_line: int, problem: str) -> StatModError:
    line = first_line + before.count("\n")
    return StatModError(
        f"a quote on line {line} {problem}. If it is part of the data, as in 5\" or o'clock, "
        'leave it out of quote=, as in quote=""; otherwise the file is damaged'
    )


def _check_quotes(pieces: list[str], dialect: Dialect, first_line: int) -> None:
    """Refuse the stray quotes with which R would swallow fields or lines."""
    sep, marks = dialect.sep, re.escape(dialect.quote)
    for i in range(1, len(pieces), 2) if sep else ():
        if pieces[i][0] in dialect.quote and ("\n" in pieces[i] or sep in pieces[i]):
            neighbours = {pieces[i - 1].rstrip(" ")[-1:], pieces[i + 1].lstrip(" ")[:1]}
            if not neighbours <= {sep, "\n", ""}:
                problem = "pairs with a quote in another field"
                raise _stray_quote("".join(pieces[:i]), first_line, problem)
    outside = _SEAM.join(pieces[::2])
    if sep and not any(mark in outside for mark in dialect.quote):
        return
    if unclosed := re.search(f"[{marks}]" if sep else rf"(?<![^ \t\n])[{marks}]", outside):
        count = outside.count(_SEAM, 0, unclosed.start())
        before = "".join(pieces[1 : 2 * count : 2]) + outside[: unclosed.start()]
        raise _stray_quote(before, first_line, "is never closed (EOF within quoted string)")


def _unquote(piece: str, dialect: Dialect) -> str:
    """A quoted piece between neutral marks, or nothing for a comment."""
    mark = piece[0]
    if mark == dialect.comment_char:
        return ""
    inside = piece[1:-1].replace(mark * 2 if dialect.sep else "\\" + mark, mark)
    return QUOTE + inside.replace("\n", QUOTED_NEWLINE) + QUOTE


def _rewrite(text: str, dialect: Dialect, first_line: int) -> str:
    if any(mark in text for mark in (SEPARATOR, QUOTE, QUOTED_NEWLINE, _SEAM)):
        raise StatModError("the file holds control characters: it is not text, or it is damaged")
    pieces = quoted_or_comment(dialect).split(text)
    if dialect.quote:
        _check_quotes(pieces, dialect, first_line)
    outside = _SEAM.join(pieces[::2])
    if dialect.sep:
        outside = outside.replace(dialect.sep, SEPARATOR)
    else:
        outside = outside.replace(" ", SEPARATOR).replace("\t", SEPARATOR)
    pieces[::2] = outside.split(_SEAM)
    pieces[1::2] = [_unquote(piece, dialect) for piece in pieces[1::2]]
    text = "".join(pieces)
    if not dialect.sep:
        while SEPARATOR * 2 in text:
            text = text.replace(SEPARATOR * 2, SEPARATOR)
        return (
            text.replace(SEPARATOR + "\n", "\n").replace("\n" + SEPARATOR, "\n").lstrip(SEPARATOR)
        )
    return _SPACE_AROUND_FIELDS.sub("", text) if dialect.strip_white else text


def split_rows(text: str, dialect: Dialect, first_line: int = 1) -> FieldRows:
    """The rows of a text whose every line ends in a newline."""
    text = _rewrite(text, dialect, first_line)
    texts = text.split("\n")[:-1]
    lines = np.arange(first_line, first_line + len(texts))
    if QUOTED_NEWLINE in text:
        lines[1:] += np.cumsum([row.count(QUOTED_NEWLINE) for row in texts[:-1]], dtype=np.intp)
    if dialect.blank_lines_skip:
        filled = [i for i, row in enumerate(texts) if row.strip(f" \t{SEPARATOR}{QUOTE}")]
        texts, lines = [texts[i] for i in filled], lines[filled]
    widths = np.array([row.count(SEPARATOR) + 1 for row in texts], dtype=np.intp)
    return FieldRows(texts, widths, lines)
