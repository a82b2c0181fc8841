"""The arguments of read_table that concern columns: their names, classes and roles."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.text.columns import CLASSES, is_number
from pystatmod.files.text.fields import QUOTE
from pystatmod.files.text.layout import Layout
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.cells import as_array, as_text
from pystatmod.rbase.values.make_names import make_names
from pystatmod.rbase.values.tables import row_index

Classes = str | Sequence[str | None] | Mapping[str, str] | None
RowNames = bool | int | str | Sequence[Any] | None


def column_names(layout: Layout, given: Sequence[str] | None, check_names: bool) -> list[str]:
    """The name of each column, a column of row names included."""
    names = list(given or layout.header or (f"V{i + 1}" for i in range(layout.width)))
    if layout.header is not None and len(layout.header) != len(names):
        warn("header and 'col_names' are of different lengths")
    if check_names:
        names = make_names(names, unique=True)
    return ["row.names", *names] if layout.has_row_names else names


def _position(column: str | int, names: list[str], argument: str) -> int:
    if isinstance(column, str) and column in names:
        return names.index(column)
    if isinstance(column, str) or not 0 <= column < len(names):
        raise StatModError(
            f"{argument} must name a column or give its position from 0: found {column!r}; "
            f"the columns are {', '.join(names)}"
        )
    return int(column)


def column_classes(given: Classes, names: list[str]) -> list[str | None]:
    """The class that ``colClasses`` gives each column, or None where it gives none."""
    if isinstance(given, Mapping):
        if unknown := [name for name in given if name not in names]:
            warn(f"not all columns named in 'colClasses' exist: {unknown} are not among {names}")
        given = [given.get(name) for name in names]
    kinds = np.resize(as_array(given), len(names)).tolist()
    return [
        None
        if pd.isna(kind)
        else match_arg("numeric" if kind == "double" else kind, CLASSES, "colClasses")
        for kind in kinds
    ]


def factor_columns(as_is: bool | Sequence[str | int], names: list[str]) -> list[bool]:
    """Which columns become factors if they hold text."""
    given = as_array(as_is).ravel().tolist()
    if given and all(isinstance(item, bool) for item in given):
        return [not keep for keep in np.resize(given, len(names))]
    kept = {_position(column, names, "as_is") for column in given}
    return [position not in kept for position in range(len(names))]


def likely_text_columns(
    layout: Layout, row_names: RowNames, names: list[str], sep: str
) -> set[int]:
    """The column of row names, and those that the file marks as text by quoting them."""
    is_column = isinstance(row_names, str | int | np.integer) and not isinstance(row_names, bool)
    likely = {_position(row_names, names, "row_names")} if is_column else set()  # type: ignore[arg-type]
    columns = [layout.body.first_fields(i) for i in range(layout.width)]
    quoted = {i for i, fields in enumerate(columns) if all(QUOTE in f or f == "NA" for f in fields)}
    # Quotes say nothing if every field has them, or if a decimal comma needs them.
    is_from_r = 0 in quoted and (layout.has_row_names or (layout.header or ["?"])[0] == "")
    has_bare_numbers = any(is_number(field) for fields in columns for field in fields)
    return likely | quoted if is_from_r or (has_bare_numbers and sep != ",") else likely


def take_row_names(
    row_names: RowNames, columns: dict[int, Any], names: list[str], count: int
) -> "pd.Index[Any]":
    """The index. A column that serves as the index is removed from ``columns``."""
    if row_names is None or row_names is False:
        return pd.RangeIndex(1, count + 1)
    if row_names is True:
        raise StatModError("row_names must name a column or give its position from 0: found True")
    if isinstance(row_names, str | int | np.integer):
        position = _position(row_names, names, "row_names")
        if row_names == 1:
            warn(
                f"row_names=1 is the second column, {names[1]!r}. For R's row.names=1 pass "
                f"row_names=0; to confirm, pass row_names={names[1]!r}"
            )
        if position not in columns:
            raise StatModError(f"row_names names {names[position]!r}, which colClasses drops")
        row_names = columns.pop(position)
    labels = as_array(row_names)
    if len(labels) != count:
        raise StatModError(f"invalid 'row_names' length: found {len(labels)} for {count} rows")
    if pd.isna(labels).any():
        raise StatModError("missing values in 'row.names' are not allowed: try row_names=False")
    index = row_index([as_text(label) for label in labels.tolist()])
    if index.has_duplicates:
        raise StatModError(
            f"duplicate 'row.names' are not allowed: found {labels[index.duplicated()][0]!r}. "
            "If that column is data, give it a name in the header or pass row_names=False"
        )
    return index
