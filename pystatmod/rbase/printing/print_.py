"""R's print(): the layout of vectors, matrices, factors, data frames and lists.

Every ``show`` function returns R's text without its last newline.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import column_names as given_column_names
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.cells import (
    as_array,
    as_text,
    escape,
    format_cells,
    mode_of,
    pad,
    text_width,
)
from pystatmod.rbase.values.make_names import is_syntactic
from pystatmod.rbase.values.marks import restore_integers

LINE_WIDTH = 80
MAX_PRINT = 99999


def _label_texts(labels: Iterable[Any]) -> list[str]:
    def text(label: Any) -> str:
        if isinstance(label, tuple):
            return ".".join(map(text, label))
        return "<NA>" if pd.isna(label) else escape(as_text(label))

    return [text(label) for label in labels]


def _omission(count: int, noun: str) -> str:
    argument = "'max' / " if Change.OMISSION_NAMES_MAX.applies() else ""
    return f' [ reached {argument}getOption("max.print") -- omitted {count} {noun} ]'


def show_vector(
    values: Any,
    names: Iterable[Any] | None = None,
    digits: int = 7,
    *,
    quote: bool = True,
    print_gap: int = 1,
    na_print: str | None = None,
) -> str:
    """A vector: under its names, or with the position of the first element of each line."""
    array = as_array(restore_integers(values)).ravel()
    if not len(array):
        return f"{'' if names is None else 'named '}{mode_of(array)}(0)"
    shown = len(array) if len(array) <= MAX_PRINT + 1 else MAX_PRINT
    cells = format_cells(array[:shown], digits, quote, na_print)
    gap = " " * print_gap
    if names is None:
        lines = _numbered_lines(cells, gap, right=mode_of(array) != "character")
    else:
        lines = _named_lines(cells, _label_texts(itertools.islice(names, shown)), gap)
    if shown < len(array):
        lines.append(_omission(len(array) - shown, "entries"))
    return "\n".join(lines)


def _numbered_lines(cells: list[str], gap: str, right: bool) -> list[str]:
    width = max(map(text_width, cells))
    margin = len(f"[{len(cells)}]")
    per_line = max(1, (LINE_WIDTH - margin) // max(1, width + len(gap)))
    return [
        f"[{start + 1}]".rjust(margin)
        + "".join(gap + pad(cell, width, right) for cell in cells[start : start + per_line])
        for start in range(0, len(cells), per_line)
    ]


def _named_lines(cells: list[str], names: list[str], gap: str) -> list[str]:
    width = max(map(text_width, cells + names))
    per_line = max(1, LINE_WIDTH // max(1, width + len(gap)))
    return [
        "".join(pad(text, width) + gap for text in row[start : start + per_line])
        for start in range(0, len(cells), per_line)
        for row in (names, cells)
    ]


def show_matrix(
    values: Any,
    row_names: Iterable[Any] | None = None,
    column_names: Iterable[Any] | None = None,
    digits: int = 7,
    *,
    quote: bool = True,
    right: bool = False,
    print_gap: int = 1,
    na_print: str | None = None,
) -> str:
    """A matrix, each column formatted by itself. ``right`` aligns text as numbers are aligned."""
    array = as_array(values)
    rows, columns = array.shape
    if not rows and not columns:
        return "<0 x 0 matrix>"
    is_text = mode_of(array) == "character"
    shown = min(rows, MAX_PRINT // max(1, columns))
    if row_names is None:
        margin = len(f"[{rows + 1},]")
        stubs = [f"[{row + 1},]".rjust(margin) for row in range(shown)]
    else:
        stubs = _label_texts(row_names)
        margin = max(map(text_width, stubs), default=0)
    if column_names is None:
        heads = [f"[,{column + 1}]" for column in range(columns)]
    else:
        heads = _label_texts(column_names)
    body = [
        [head, *format_cells(column, digits, quote, na_print)]
        for head, column in zip(heads, array.T, strict=True)
    ]
    if column_names is None and is_text and not Change.COLUMN_NUMBERS_ALIGN.applies():
        # R kept these numbers on the left even when the text under them is on the right.
        for column in body:
            column[0] = pad(column[0], max(map(text_width, column)), right=False)
    stubs = [pad(stub, margin, right=False) for stub in ["", *stubs[:shown]]]
    lines = list(_grid_lines(stubs, body, " " * print_gap, right or not is_text))
    if omitted := rows - shown:
        lines.append(_omission(omitted, "row" if omitted == 1 else "rows"))
    return "\n".join(lines)


def _grid_lines(stubs: list[str], body: list[list[str]], gap: str, right: bool) -> Iterator[str]:
    """Columns beside the row labels, starting a new block whenever a line is full."""
    lines, used = stubs, text_width(stubs[0])
    for column in body:
        width = max(map(text_width, column))
        if lines is not stubs and used + len(gap) + width >= LINE_WIDTH:
            yield from lines
            lines, used = stubs, text_width(stubs[0])
        lines = [
            line + gap + pad(cell, width, right) for line, cell in zip(lines, column, strict=False)
        ]
        used += len(gap) + width
    yield from lines


def _show_array(array: np.ndarray[Any, Any], digits: int, **options: Any) -> str:
    if array.ndim < 2:
        return show_vector(array, None, digits, **options)
    if array.ndim == 2:
        return show_matrix(array, None, None, digits, **options)
    slices = []
    for backwards in np.ndindex(array.shape[:1:-1]):
        position = backwards[::-1]
        heading = ", , " + ", ".join(str(i + 1) for i in position)
        slices.append(f"{heading}\n\n{_show_array(array[:, :, *position], digits, **options)}\n")
    return "\n".join(slices)


def show_factor(factor: "pd.Categorical[Any]", names: Iterable[Any] | None = None) -> str:
    """A factor's values, then as many of its levels as fit on a line."""
    levels = [as_text(level) for level in factor.categories]
    if len(factor):
        values = np.array([*levels, None], dtype=object)[factor.codes]
        text = show_vector(values, names, quote=False, na_print="<NA>")
    else:
        kind = "ordered" if factor.ordered else "factor"
        text = f"{kind}()" if Change.EMPTY_FACTOR_TEXT.applies() else f"{kind}(0)"
    levels = [escape(level) for level in levels]
    separator = " < " if factor.ordered else " "
    ends = itertools.accumulate(text_width(level + separator) for level in levels)
    fitting = max(1, sum(end <= LINE_WIDTH - len("Levels:  ...   ") for end in ends))
    if fitting >= len(levels):
        return f"{text}\nLevels: {separator.join(levels)}"
    some = [*levels[: fitting - 1], "...", levels[-1]] if fitting > 1 else [levels[0], "..."]
    return f"{text}\n{len(levels)} Levels: {separator.join(some)}"


def show_frame(
    frame: pd.DataFrame,
    digits: int = 7,
    *,
    row_names: bool = True,
    na_print: str | None = None,
    print_gap: int = 1,
) -> str:
    """A data frame. Columns without labels are numbered, as a matrix's are."""
    rows, columns = frame.shape
    if not columns:
        return f"data frame with 0 columns and {rows} row{'' if rows == 1 else 's'}"
    if not rows:
        names = show_vector([as_text(label) for label in frame.columns], quote=False)
        return f"{names}\n<0 rows> (or 0-length row.names)"
    top = frame.iloc[: MAX_PRINT // columns]
    heads = _label_texts(top.columns)
    if given_column_names(top) is None:
        heads = [f"[,{column + 1}]" for column in range(columns)]
    body = []
    for head, (_, column) in zip(heads, top.items(), strict=True):
        is_text = isinstance(column.dtype, pd.CategoricalDtype | pd.StringDtype)
        missing = "<NA>" if is_text and na_print is None else na_print
        cells = format_cells(as_array(restore_integers(column)), digits, False, missing)
        body.append([head, *cells])
    stubs = ["", *(_label_texts(top.index) if row_names else [""] * len(top))]
    margin = max(map(text_width, stubs))
    stubs = [pad(stub, margin, right=False) for stub in stubs]
    lines = list(_grid_lines(stubs, body, " " * print_gap, right=True))
    if omitted := rows - len(top):
        lines.append(f" [ reached 'max' / getOption(\"max.print\") -- omitted {omitted} rows ]")
    return "\n".join(lines)


def _list_items(value: Any) -> Sequence[tuple[Any, Any]] | None:
    """The names and components of a value that prints as a plain list, or else None."""
    if hasattr(type(value), "_plain_items"):
        items: Sequence[tuple[Any, Any]] | None = value._plain_items()
        return items
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple) and not (value and all(map(pd.api.types.is_scalar, value))):
        return [("", item) for item in value]
    return None


def show_list(items: Iterable[tuple[Any, Any]], digits: int | None = None, path: str = "") -> str:
    """A list, each component under its tag. ``path`` is the tag of the list that holds it."""
    blocks = []
    for position, (key, value) in enumerate(items, start=1):
        name = as_text(key)
        if not name:
            tag = f"{path}[[{position}]]"
        else:
            tag = f"{path}${name}" if is_syntactic(name) else f"{path}$`{escape(name)}`"
        inner = _list_items(value)
        text = show(value, digits) if inner is None else show_list(inner, digits, tag)
        blocks.append(f"{tag}\n{text}\n")
    return "\n".join(blocks) or "list()"


def show(value: Any, digits: int | None = None, **options: Any) -> str:
    """Any value, by its own ``to_text`` method if it has one."""
    if hasattr(type(value), "to_text"):
        return str(value.to_text(digits, **options))
    if value is None:
        return "NULL"
    if (items := _list_items(value)) is not None:
        return show_list(items, digits, **options)
    digits = check_digits(digits)
    if isinstance(value, pd.DataFrame):
        return show_frame(value, digits, **options)
    names = value.index if isinstance(value, pd.Series) else None
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        return show_factor(pd.Categorical(value), names, **options)
    if names is not None:
        return show_vector(value, names, digits, **options)
    if isinstance(value, float | np.floating):
        value = np.asarray(value)
    if pd.api.types.is_scalar(value) or isinstance(value, Sequence) or hasattr(value, "__array__"):
        return _show_array(as_array(value), digits, **options)
    return repr(value)


def print_(x: Any, digits: int | None = None, **options: Any) -> None:
    """Print any value as R's ``print`` does.

    Python's own ``print`` already gives R's text for results. This one also covers numbers,
    arrays, pandas objects and dicts, and takes R's options.

    Parameters
    ----------
    x : object
        What to print. ``nan`` is shown as ``NA``.
    digits : int, optional
        Significant digits: by default 7, or what R uses for that kind of result.
    **options
        Further arguments of R's method for ``x``, such as ``signif_stars`` for a summary,
        ``quote``, ``print_gap`` and ``na_print`` for a vector or ``row_names`` for a table.

    Examples
    --------
    >>> print_(np.array([1 / 3, 25, np.nan]), digits=3)
    [1]  0.333 25.000     NA
    """
    print(for_console(show(x, digits, **options)))
