"""Finding a text file's header and width, and refusing layouts that R would misread."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pystatmod.files.text.columns import is_number
from pystatmod.files.text.fields import QUOTE, SAMPLE_ROWS, SEPARATOR, FieldRows
from pystatmod.rbase.conditions import StatModError, warn

_QUOTED = re.compile(f"{QUOTE}[^{QUOTE}]*{QUOTE}")
_MISSING_WORDS = ("na", "n/a", "n.a.", "nd", "null", "none", "missing", "unknown")
_OTHER_SEPARATORS = {
    ";": 'semicolons: use read_csv2 (for decimal commas too), or pass sep=";"',
    "\t": 'tabs: use read_delim, or pass sep="\\t"',
    ",": 'commas: use read_csv, or pass sep="," (but dec="," if they are decimal commas)',
    "|": 'bars: pass sep="|"',
}


@dataclass(frozen=True)
class Layout:
    """A file's header (None without one) and rows. ``width`` counts any column of row names."""

    header: list[str] | None
    body: FieldRows
    width: int
    has_row_names: bool


def _splits_evenly(sample: list[str], other: str) -> bool:
    """Whether ``other`` would make a table of these rows, at least as wide as the present one."""
    counts = [text.count(other) for text in sample]
    has_numbers = any(map(is_number, sample[-1].replace(SEPARATOR, ".").split(other)))
    if has_numbers and SEPARATOR not in sample[0] and other != ",":
        # Skip a title line, unless it is the name of one column of decimal commas.
        counts = list(itertools.dropwhile(lambda count: not count, counts))
    if not counts or counts[0] < max(1, min(text.count(SEPARATOR) for text in sample)):
        return False
    below = set(counts[1:])
    # Rows are one field longer than the header if they begin with a row name.
    return below in ({counts[0]}, {counts[0] + 1}) or len(sample) == 1


def check_separator(rows: FieldRows, sep: str, dec: str) -> None:
    """Refuse a file that seems to have another separator than ``sep``."""
    sample = [_QUOTED.sub("x", text) for text in rows.texts[:SAMPLE_ROWS]]
    for other, advice in _OTHER_SEPARATORS.items():
        is_decimal_mark = other == dec and (not sep or is_number(sample[-1]))
        if not is_decimal_mark and _splits_evenly(sample, other):
            raise StatModError(f"the fields of the file seem to be separated by {advice}")
    words = [text.split() for text in sample]
    is_grid = len(words) > 1 and len(words[0]) > 1 and len(set(map(len, words))) == 1
    if sep and SEPARATOR not in "".join(sample) and is_grid and any(map(is_number, words[-1])):
        raise StatModError("the fields of the file seem to be separated by spaces: use read_table")


def _title_error(rows: FieldRows, start: int) -> StatModError:
    return StatModError(
        f"line {rows.lines[0]} looks like a title ({' '.join(rows.fields(0)).strip()[:40]!r}), and "
        f"line {rows.lines[start]} like the header: pass skip={rows.lines[start] - 1}"
    )


def _check_header_below(rows: FieldRows, missing: Sequence[str], fill: bool | None) -> None:
    """Refuse first rows of any width that stand above names, which stand above numbers."""
    sample = [rows.fields(row) for row in range(min(len(rows), SAMPLE_ROWS))]
    width = len(sample[-1])
    if len(sample[0]) == width or (fill and len(sample[0]) > width):
        return

    def is_name(field: str) -> bool:
        is_value = field in missing or field.lower() in _MISSING_WORDS or is_number(field)
        return field[:1].isalpha() and not is_value

    def holds_numbers(column: Sequence[str]) -> bool:
        present = [field for field in column if field and field not in missing]
        return bool(present) and all(map(is_number, present))

    for start, names in enumerate(sample[1:-1], start=1):
        below = sample[start + 1 :]
        could_be_header = len(names) in (width, width - 1) and all(map(is_name, names))
        if could_be_header and all(len(row) == width for row in below):
            # Names that are one short stand above the last columns.
            columns = list(zip(*below, strict=True))[-len(names) :]
            follows_names = len(names) == width and all(map(is_name, below[0]))
            is_doomed = fill is False and len(sample[0]) > width
            if any(map(holds_numbers, columns)) or (is_doomed and follows_names):
                raise _title_error(rows, start)
        if len(names) == width:
            return


def _check_title(rows: FieldRows, header: bool) -> None:
    """Refuse a first row that is narrower than a header of the rows below could be."""
    sample = [rows.fields(row) for row in range(min(len(rows), SAMPLE_ROWS))]
    # A spreadsheet pads a title with empty cells.
    used = [max((i + 1 for i, field in enumerate(row) if field), default=0) for row in sample]
    usual = int(np.median(rows.widths[1:SAMPLE_ROWS])) if len(rows) > 1 else 0
    start = next((row for row, count in enumerate(used) if count >= usual), 0)
    if not header and rows.widths[0] >= usual:
        return
    if not start or any(map(is_number, sample[start])):
        return
    has_numbers = any(is_number(field) for row in sample[start + 1 :] for field in row)
    if used[0] < usual - 1 or (used[0] == 1 and has_numbers):
        raise _title_error(rows, start)


def _check_widths(body: FieldRows, width: int, fill: bool | None) -> None:
    if (too_long := body.widths > width).any():
        row = too_long.argmax()
        if not any(body.fields(int(row))[width:]):
            raise StatModError(
                f"more columns than column names: line {body.lines[row]} ends with a separator "
                "that other lines lack. Remove it from the file"
            )
        raise StatModError(
            f"more columns than column names: line {body.lines[row]} has {body.widths[row]} "
            f"fields, not {width}. Check sep and dec, quote any field that holds the separator, "
            "or pass skip= if the header is further down"
        )
    if not fill and (too_short := body.widths < width).any():
        row = too_short.argmax()
        problem = f"line {body.lines[row]} did not have {width} elements but {body.widths[row]}"
        if fill is not None:
            raise StatModError(
                f"{problem}: check sep and comment_char, or pass fill=True to pad it"
            )
        warn(f"{problem}, so it was padded with empty fields. If that is right, pass fill=True")


def ends_with_separator(body: FieldRows, width: int) -> bool:
    is_even = bool((body.widths == width).all())
    return is_even and all(text.rstrip(" ").endswith(SEPARATOR) for text in body.texts)


def _without_last_field(body: FieldRows) -> FieldRows:
    return FieldRows(
        [text.rpartition(SEPARATOR)[0] for text in body.texts], body.widths - 1, body.lines
    )


def find_layout(
    rows: FieldRows,
    header: bool | None,
    named: int | None,
    fill: bool | None,
    expects_row_names: bool,
    missing: Sequence[str],
) -> Layout:
    """Divide rows into header and body. ``named`` is the number of column names given, if any."""
    count = int(rows.widths[0]) if named is None else named
    # As in R, a header that is one name short leaves the first column for row names.
    one_short = len(rows) > 1 and int(rows.widths[1:5].max()) == count + 1
    if header is None:
        header = one_short
    # R's write.table quotes the row names that it writes, which leaves no doubt about them.
    expects_row_names |= (
        one_short and rows.texts[-1].startswith(QUOTE) and rows.texts[1].startswith(QUOTE)
    )
    if named is None and (header or not fill) and not (one_short and expects_row_names):
        _check_title(rows, header)
        _check_header_below(rows, missing, fill)
    if not header:
        width = named or int(rows.widths.max() if fill is not False else rows.widths[:5].max())
        _check_widths(rows, width, fill)
        return Layout(None, rows, width, has_row_names=False)

    names, body = rows.fields(0), rows[1:]
    if named is None and QUOTE not in rows.texts[0] and all(map(is_number, names)):
        warn(f"the header on line {rows.lines[0]} is all numbers. If it is data, pass header=False")
    has_row_names = one_short and (bool(fill) or bool((body.widths > count).all()))
    if has_row_names and not expects_row_names and ends_with_separator(body, count + 1):
        body, has_row_names = _without_last_field(body), False
        warn(
            "every row ends with a separator that the header lacks, and it was ignored. "
            "R would shift the columns and take the first for row names: for that, pass row_names=0"
        )
    if not fill and not names[-1] and len(body) and (body.widths == count - 1).all():
        problem = "the header ends with a separator that the rows lack"
        if fill is not None:
            raise StatModError(f"{problem}: remove it, or pass fill=True")
        warn(f"{problem}, which makes an empty last column. If that is right, pass fill=True")
        fill = True
    _check_widths(body, count + has_row_names, fill)
    return Layout(names, body, count + has_row_names, has_row_names)
