"""Noticing the row of totals and the empty columns that a spreadsheet adds to a table."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from pystatmod.files.text.fields import QUOTE, SEPARATOR, FieldRows
from pystatmod.files.text.layout import Layout, ends_with_separator
from pystatmod.rbase.conditions import quiet_floats, warn

_TOTAL = re.compile(
    r"(grand |overall |column )?"
    r"(tota(l|ls|le|al|ux)|sum|sum[ma]a?|s[ou]mme|gesamt(summe|ergebnis)?|insgesamt|average|mean)"
    r"( general| général| \(.*\))?:?",
    re.IGNORECASE,
)
# Notes may follow the totals.
_LAST_ROWS = 3
# With fewer rows above it, a row can be their sum by chance.
_FEWEST_SUMMED = 4


def _has_label_of_totals(body: FieldRows, row: int) -> bool:
    """Whether a row begins with a word such as Total, which no other row has there."""
    place, label = next(((i, text) for i, text in enumerate(body.fields(row)) if text), (0, ""))
    if not _TOTAL.fullmatch(label):
        return False
    others = (other for other, text in enumerate(body.texts) if label in text and other != row)
    return all(body.fields(other)[place : place + 1] != [label] for other in others)


def _ends_with_sums(body: FieldRows, numbers: list[np.ndarray[Any, Any]]) -> bool:
    filled = [column for column in numbers if not np.isnan(column[-1])]
    has_gap = any(
        not last and before for last, before in zip(body.fields(-1), body.fields(-2), strict=False)
    )
    if len(filled) < 2 - has_gap or len(body) <= _FEWEST_SUMMED - 2 * has_gap:
        return False
    return all(
        np.count_nonzero(column[:-1]) > 1
        and 0 < abs(column[-1]) < np.inf
        and abs(np.nansum(column[:-1]) / column[-1] - 1) < 1e-6
        for column in filled
    )


@quiet_floats
def question_totals(body: FieldRows, columns: Mapping[int, Any]) -> None:
    if len(body) < 3:
        return
    numbers = [x for x in columns.values() if isinstance(x, np.ndarray) and x.dtype.kind in "if"]
    last_rows = range(max(2, len(body) - _LAST_ROWS), len(body))
    row = next((row for row in last_rows if _has_label_of_totals(body, row)), None)
    if row is None and _ends_with_sums(body, numbers):
        row = len(body) - 1
    if row is not None:
        text = body.texts[row].replace(QUOTE, "").replace(SEPARATOR, " ").strip()
        warn(
            f"line {body.lines[row]} looks like a row of totals ({text[:40]!r}), and was read as "
            f"data. To leave it out, pass nrows={row}; to confirm it, nrows={len(body)}"
        )


def question_last_column(layout: Layout, name: str) -> None:
    """Speak up about a last column that has no name and no values."""
    is_unnamed = layout.header is None or not layout.header[-1]
    if is_unnamed and len(layout.body) and ends_with_separator(layout.body, layout.width):
        warn(
            f"every line ends with a separator, which makes an empty column {name!r}. "
            f'To drop it, pass colClasses={{"{name}": "NULL"}}'
        )
