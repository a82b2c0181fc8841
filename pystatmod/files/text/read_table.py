"""R's read.table and its variants for commas, semicolons and tabs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypedDict, Unpack

import pandas as pd

from pystatmod.files.text.columns import read_columns
from pystatmod.files.text.decoding import as_lines
from pystatmod.files.text.extra_cells import question_last_column, question_totals
from pystatmod.files.text.fields import QUOTE, Dialect, split_rows
from pystatmod.files.text.layout import check_separator, find_layout
from pystatmod.files.text.lost_text import comment_problem, tab_problem
from pystatmod.files.text.options import (
    Classes,
    RowNames,
    column_classes,
    column_names,
    factor_columns,
    likely_text_columns,
    take_row_names,
)
from pystatmod.files.unpacking import Source, read_content
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.cells import as_array, as_text
from pystatmod.rbase.values.marks import mark_columns

# The first line with which Excel names a file's separator.
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\n')


class ReadOptions(TypedDict, total=False):
    """The arguments of ``read_table`` that its variants pass on."""

    row_names: RowNames
    col_names: Sequence[str] | None
    as_is: bool | Sequence[str | int] | None
    tryLogical: bool
    na_strings: str | Sequence[str]
    colClasses: Classes
    nrows: int
    skip: int
    check_names: bool
    strip_white: bool
    blank_lines_skip: bool
    stringsAsFactors: bool
    fileEncoding: str
    encoding: str
    text: str | None


@checked()
def read_table(
    file: Source | None = None,
    header: bool | None = None,
    sep: str = "",
    quote: str = "\"'",
    dec: str = ".",
    *,
    row_names: RowNames = None,
    col_names: Sequence[str] | None = None,
    as_is: bool | Sequence[str | int] | None = None,
    tryLogical: bool = True,
    na_strings: str | Sequence[str] = "NA",
    colClasses: Classes = None,
    nrows: int = -1,
    skip: int = 0,
    check_names: bool = True,
    fill: bool | None = False,
    strip_white: bool = False,
    blank_lines_skip: bool = True,
    comment_char: str = "#",
    stringsAsFactors: bool = False,
    fileEncoding: str = "",
    encoding: str = "unknown",
    text: str | None = None,
) -> pd.DataFrame:
    """R's ``read.table``: read a text table with R's rules for names, types and missing values.

    Where R would misread a file in silence, this raises an error or a warning that names the
    line and the argument that mends it.

    Parameters
    ----------
    file, text
        A path or an open file, which may be compressed; or else the table itself, as ``text``.
    header : bool, optional
        Whether the first row holds the names. By default it does if it is one field short.
    sep, quote, dec, comment_char : str
        The separator (``""`` is any white space), the quotes, the decimal mark and the start of
        a comment.
    row_names : int, str, sequence or False, optional
        The column of row names, by name or position from 0, or the names themselves. By default
        it is the first column if the header is one field short. False is R's ``NULL``.
    col_names : sequence of str, optional
        Names to use in place of the header's.
    stringsAsFactors, as_is
        Make factors of text columns; or of all but those that ``as_is`` names.
    tryLogical : bool
        Whether a column of nothing but T, F, TRUE and FALSE is logical, or stays text.
    na_strings : str or sequence of str
        What marks a missing value. So does an empty field, except in a text column.
    colClasses : str, sequence or dict, optional
        By position or name: ``"logical"``, ``"integer"``, ``"numeric"``, ``"character"``,
        ``"factor"``, ``"Date"``, ``"NULL"`` to drop the column, or None to let its values decide.
    nrows, skip : int
        The most rows to read, and the number of lines to pass over first.
    check_names : bool
        Mend the names with ``make_names``.
    fill : bool or None
        Whether to pad short rows or refuse them. None pads them with a warning.
    strip_white, blank_lines_skip : bool
        Trim unquoted fields, and drop rows that hold nothing.
    fileEncoding, encoding : str
        The file's encoding. UTF-8 and UTF-16 need not be named.

    Returns
    -------
    DataFrame
        Indexed by R's row names, which by default count from 1.

    Examples
    --------
    >>> print_(read_table(text="dose\\nlow 1.5\\nhigh NA"))
         dose
    low   1.5
    high   NA
    """
    if (file is None) == (text is None):
        raise StatModError("give either file or text")
    _check_marks(sep, quote, dec, comment_char)
    content = as_lines(
        f"{text}\n" if file is None else read_content(file),
        fileEncoding or ("" if encoding == "unknown" else encoding),
    )
    dialect = Dialect(sep, quote, comment_char, strip_white, blank_lines_skip)
    content, dialect, first_line = _after_skip(
        content, dialect, max(0, int(as_number(skip, "skip")))
    )
    rows = split_rows(content, dialect, first_line)
    if not len(rows):
        raise StatModError("no lines available in input")
    limit = as_number(nrows, "nrows")
    if 0 < limit < len(rows):
        rows = rows[: int(limit) + (header is not False)]
        content = "\n".join(content.split("\n", rows.lines[-1] - first_line + 1)[:-1])
    if col_names is None:
        check_separator(rows, sep, dec)
    named = None if col_names is None else len(col_names)
    missing = [as_text(marker) for marker in as_array(na_strings).ravel()]
    found = (find(content, dialect, first_line) for find in (comment_problem, tab_problem))
    problems = [problem for problem in found if problem]
    try:
        layout = find_layout(rows, header, named, fill, row_names is not None, missing)
    except StatModError as error:
        raise StatModError(". Also, ".join([str(error), *problems])) from None
    for problem in problems:
        warn(problem)
    if 0 < limit < len(layout.body):
        layout = replace(layout, body=layout.body[: int(limit)])
    if layout.has_row_names and row_names is None:
        row_names = 0
        is_doubtful = sep == "," or (sep != "" and layout.width == 2)
        if is_doubtful and not layout.body.texts[0].startswith(QUOTE):
            warn(
                "the header is one name short, so the first column was taken for row names. "
                "Confirm with row_names=0, or look for a title, a decimal comma or a lost name"
            )

    names = column_names(layout, col_names, check_names)
    classes = column_classes(colClasses, names)
    if layout.has_row_names:
        classes[0] = "character"
    as_factor = factor_columns(not stringsAsFactors if as_is is None else as_is, names)
    may_be_text = likely_text_columns(layout, row_names, names, dialect.sep)
    columns = read_columns(
        layout.body, names, classes, as_factor, missing, dec, may_be_text, tryLogical
    )
    if limit <= 0:
        question_totals(layout.body, columns)
    if classes[-1] is None and col_names is None:
        question_last_column(layout, names[-1])
    index = take_row_names(row_names, columns, names, len(layout.body))
    table = pd.DataFrame(columns, index=index).set_axis([names[i] for i in columns], axis=1)
    mark_columns(table, {names[i]: values for i, values in columns.items()})
    return table


def _check_marks(sep: str, quote: str, dec: str, comment_char: str) -> None:
    for name, mark in {"sep": sep, "dec": dec, "comment_char": comment_char}.items():
        if (
            not isinstance(mark, str)
            or len(mark) > 1
            or mark == "\n"
            or (name, mark) == ("dec", "")
        ):
            raise StatModError(f"{name} must be a single character: found {mark!r}")
    if not isinstance(quote, str):
        raise StatModError(f'quote must be the quoting characters, or "" for none: found {quote!r}')


def _after_skip(content: str, dialect: Dialect, skip: int) -> tuple[str, Dialect, int]:
    """The text to read, its dialect and the number of its first line."""
    content = "".join(content.split("\n", skip)[skip:])
    if declared := _DECLARED_SEPARATOR.match(content):
        content, skip = content[declared.end() :], skip + 1
        dialect = replace(dialect, sep=declared[1])
    return content, dialect, skip + 1


@checked()
def read_csv(
    file: Source | None = None,
    header: bool = True,
    sep: str = ",",
    quote: str = '"',
    dec: str = ".",
    fill: bool | None = None,
    comment_char: str = "",
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """R's ``read.csv``: ``read_table`` for a file with a header and commas between fields.

    Unlike ``pandas.read_csv``, it keeps a level such as "None" and mends names as R does.

    Examples
    --------
    >>> print_(read_csv(text="pain relief,dose\\nNone,1\\nSome,NA"))
      pain.relief dose
    1        None    1
    2        Some   NA
    """
    return read_table(
        file, header, sep, quote, dec, fill=fill, comment_char=comment_char, **options
    )


@checked()
def read_csv2(
    file: Source | None = None,
    header: bool = True,
    sep: str = ";",
    quote: str = '"',
    dec: str = ",",
    fill: bool | None = None,
    comment_char: str = "",
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """R's ``read.csv2``: ``read_csv`` for semicolons between fields and decimal commas.

    Examples
    --------
    >>> print_(read_csv2(text="x;y\\n1,5;a"))
        x y
    1 1.5 a
    """
    return read_csv(file, header, sep, quote, dec, fill, comment_char, **options)


@checked()
def read_delim(
    file: Source | None = None,
    header: bool = True,
    sep: str = "\t",
    quote: str = '"',
    dec: str = ".",
    fill: bool | None = None,
    comment_char: str = "",
    **options: Unpack[ReadOptions],
) -> pd.DataFrame:
    """R's ``read.delim``: ``read_csv`` for tabs between fields.

    Examples
    --------
    >>> read_delim(text="x\\tsite\\n1.5\\tNew York").loc[1, "site"]
    'New York'
    """
    return read_csv(file, header, sep, quote, dec, fill, comment_char, **options)
