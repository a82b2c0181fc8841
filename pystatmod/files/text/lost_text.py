"""Noticing where R's rules for comments and white space lose or split the data."""

import re

from pystatmod.files.text.columns import is_number
from pystatmod.files.text.fields import Dialect, quoted_or_comment

# A spreadsheet's error value, in any language: #N/A, #DIV/0!, #NAME?, #WERT!, #¡VALOR!
_CELL_ERROR = r"#(?:N/[ADB]|NV|NA|[¡¿]?[^\W\d_a-z][^\Wa-z]*(?:[/.][A-Z0]+)?[!?])"
_SPACE_INSIDE = re.compile(r"\S +\S")


def comment_problem(text: str, dialect: Dialect, first_line: int) -> str | None:
    """What is wrong with the first comment that seems to be data."""
    mark = dialect.comment_char
    if not mark or mark not in text:
        return None
    boundary = rf"\s{re.escape(dialect.sep)}"
    cell_error = re.compile(rf"{_CELL_ERROR}(?![^{boundary}])")
    inside_a_field = re.compile(rf"(?<=[^{boundary}]){re.escape(mark)}[^{boundary}]+")
    for piece in quoted_or_comment(dialect).finditer(text):
        start = piece.start()
        if text[start] == mark and (
            found := cell_error.match(text, start) or inside_a_field.match(text, start)
        ):
            line = first_line + text.count("\n", 0, start)
            starts_line = not text[text.rfind("\n", 0, start) + 1 : start].strip()
            missing = f', with na_strings=["NA", "{found[0]}"]' if found.re is cell_error else ""
            return (
                f"{found[0]!r} on line {line} was taken for a comment, so "
                f"{'that row' if starts_line else 'the rest of that row'} is lost. "
                f'If it is data, pass comment_char=""{missing}'
            )
    return None


def tab_problem(text: str, dialect: Dialect, first_line: int) -> str | None:
    """What is wrong if fields that are separated by tabs are also being split at their spaces."""
    if dialect.sep or "\t" not in text or not _SPACE_INSIDE.search(text):
        return None

    def without_spaces(piece: re.Match[str]) -> str:
        return "" if piece[0][0] == dialect.comment_char else "x"

    lines = enumerate(quoted_or_comment(dialect).sub(without_spaces, text).split("\n"), first_line)
    rows = [(number, line.split("\t")) for number, line in lines if line.strip()]
    widths = {len(fields) for _, fields in rows[1:] or rows}
    # A header may lack a name for the row names.
    if len(widths) != 1 or (width := widths.pop()) < 2 or len(rows[0][1]) not in (width, width - 1):
        return None
    spaced = [(n, field) for n, fields in rows for field in fields if _SPACE_INSIDE.search(field)]
    if not spaced:
        return None
    layouts = {tuple(len(field.split()) for field in fields) for _, fields in rows}
    body = [(n, field) for n, field in spaced if n != rows[0][0]] or spaced
    if len(layouts) == 1 and all(is_number(word) for _, field in body for word in field.split()):
        return None
    line, field = body[0]
    return (
        f"the file seems to be separated by tabs, but {field.strip()[:40]!r} on line {line} was "
        'split at its spaces too: use read_delim, or pass sep="\\t"'
    )
