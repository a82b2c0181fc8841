"""Which rows a model uses: their labels, the subset, and those dropped for missing values."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pystatmod.formulas.frame.accessors import ACCESSORS
from pystatmod.formulas.frame.evaluate import Evaluator
from pystatmod.formulas.frame.na_action import na_exclude, na_fail
from pystatmod.formulas.functions.indexing import Selection, select
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Unary
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    is_logical,
    is_text,
    missing_rows,
    take,
)
from pystatmod.formulas.values.tables import Index, Table, row_names
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.arguments import refuse
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Mask, Positions

Labelled = TypeVar("Labelled", "pd.Series[Any]", pd.DataFrame)

# With more rows than this, a subset of only 0s and 1s is surely a mask and not a resample.
_FEW_ROWS = 8
_HOW_TO_DROP = (
    "To drop the row at position i, write subset=np.arange({}) != i; or in R's way, counting "
    'from 1, subset="-3" or subset="-c(3, 7)"'
)


class RowSelection:
    """Some of the ``total`` rows of the variables: those at ``positions``, or all if it is None.

    ``absent`` marks the places at which the subset was NA, and so chose no row of the data.
    """

    absent: Mask | None = None

    def __init__(
        self, labels: "Index | None", total: int, positions: Positions | None = None
    ) -> None:
        self.labels = labels
        self.total = total
        self.positions = positions

    def __len__(self) -> int:
        return self.total if self.positions is None else len(self.positions)

    @functools.cached_property
    def index(self) -> Index:
        """The labels of these rows."""
        labels = pd.RangeIndex(self.total) if self.labels is None else self.labels.view()
        chosen = labels if self.positions is None else labels.take(self.positions)
        if self.absent is None or not self.absent.any():
            return chosen
        names = chosen.to_numpy(dtype=object, copy=True)
        names[self.absent] = ["NA", *(f"NA.{i}" for i in range(1, self.absent.sum()))]
        return pd.Index(names, dtype=object, tupleize_cols=False)

    def part(self, positions: Positions, absent: Mask | None = None) -> "RowSelection":
        """Those at these positions among these rows."""
        chosen = positions if self.positions is None else self.positions[positions]
        rows = RowSelection(self.labels, self.total, chosen)
        rows.absent = absent if self.absent is None else self.absent[positions]
        return rows


class Omitted:
    """The rows dropped for missing values. ``positions`` count from 0 within the subset."""

    def __init__(self, candidates: RowSelection, incomplete: Mask, exclude: bool) -> None:
        self._candidates = candidates
        self.positions = np.flatnonzero(incomplete)
        self.exclude = exclude

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def labels(self) -> Index:
        return self._candidates.index.take(self.positions)

    def pad(self, values: Labelled) -> Labelled:
        """R's ``naresid``: under na.exclude, put the dropped rows back as NA."""
        if not self.exclude:
            return values
        every_row = np.arange(len(self._candidates))
        numbered = values.set_axis(np.delete(every_row, self.positions))
        return numbered.reindex(every_row).set_axis(self._candidates.index)


def require_lengths(values: Mapping[str, Value], total: int, owner: str) -> None:
    for name, value in values.items():
        if len(value) != total:
            raise StatModError(
                f"variable lengths differ (found for '{name}'): "
                f"it has {len(value)} values, against {total} in {owner}"
            )


def all_rows(
    groups: Sequence[dict[str, Value]],
    extras: dict[str, Value],
    table: Table | None,
    labelled: Mapping[str, Index],
) -> RowSelection:
    """The rows that the variables share, labelled as the data are or else as the first Series.

    A starting value among ``extras`` that is a single number is repeated for each row.
    """
    first = next((item for group in groups for item in group.items()), None)
    if first is not None:
        total, owner = len(first[1]), f"'{first[0]}'"
    elif table is not None and len(table) + (table.rows or 0):
        total, owner = table.length(), "the data"
    else:
        total, owner = max(map(len, extras.values()), default=0), "the other arguments"
    for name, value in extras.items():
        if name.endswith("start") and len(value) == 1:
            extras[name] = take(value, np.zeros(total, dtype=np.intp))
    for group in (*groups, extras):
        require_lengths(group, total, owner)
    if table is not None and table.index is not None and table.rows == total:
        return RowSelection(table.index, total)
    return RowSelection(
        next((index for index in labelled.values() if len(index) == total), None), total
    )


def take_rows(
    groups: Sequence[dict[str, Value]], positions: Positions, absent: Mask | None = None
) -> None:
    """Cut every variable down to these rows. One that is in several groups is cut only once."""
    taken: dict[int, tuple[Value, Value]] = {}
    for group in groups:
        for name, value in group.items():
            if id(value) not in taken:
                taken[id(value)] = value, take(value, positions, absent)
            group[name] = taken[id(value)][1]


def drop_incomplete(
    groups: Sequence[dict[str, Value]], suspect: Sequence[str], rows: RowSelection, action: str
) -> tuple[RowSelection, Omitted | None]:
    """Drop the rows in which any of the ``suspect`` variables is NA, or refuse them."""
    incomplete = np.zeros(len(rows), dtype=bool)
    names = set(suspect)
    for name, value in (item for group in groups for item in group.items() if item[0] in names):
        incomplete |= missing_rows(value)
        if action == na_fail and incomplete.any():
            shown = np.broadcast_to(np.array("NA"), len(rows))
            refuse(incomplete, shown, f"missing values in object '{name}'", rows.index)
    if not incomplete.any():
        return rows, None
    complete = np.flatnonzero(~incomplete)
    take_rows(groups, complete)
    return rows.part(complete), Omitted(rows, incomplete, action == na_exclude)


def _positions_of_labels(wanted: Index, labels: Index) -> Positions:
    """An Index, such as ``data.query(...).index``, holds labels even if they are integers."""
    if not labels.is_unique:
        raise StatModError("subset holds row labels, but the data repeat theirs: pass a mask")
    positions: Positions = labels.get_indexer(wanted)
    refuse(positions < 0, wanted, "subset is an Index, so it must hold row labels of the data")
    return positions


def _python_positions(index: Array, total: int, is_bare: bool) -> Positions:
    """Positions from 0. R's ``subset = -i`` drops a row, and must not pass for one of them."""
    is_zero = index.tolist() == [0]
    if (index < 0).any() or (is_zero and is_bare):
        raise StatModError(
            f"subset must be a mask, or positions from 0 to {total - 1}: found {index.min():g}"
            f"{', which is also -0' * is_zero}. {_HOW_TO_DROP.format(total)}"
        )
    outside = ~((index < total) & (index % 1 == 0))
    refuse(outside, index, f"subset must be a mask, or positions from 0 to {total - 1}")
    if is_zero and total > 1:
        warn(f"subset keeps only the first row, since -0 is 0. {_HOW_TO_DROP.format(total)}")
    if len(index) == total > _FEW_ROWS and index.max() <= 1:
        warn(
            "subset holds only 0 and 1, which are taken as the positions of the first two "
            "rows: for a mask, write subset == 1"
        )
    return index.astype(np.intp)


def _subset_in_text(text: str, evaluator: Evaluator, rows: RowSelection) -> Value | None:
    node, own = parse(text), Evaluator(evaluator.scope)
    own.budget = evaluator.budget
    value = own.value(node)
    evaluator.labelled |= own.labelled
    is_minus = isinstance(node, Unary) and node.operator == "-"
    if is_minus and isinstance(value, np.ndarray) and len(value) and not value.any():
        raise node.error("this is -0, which keeps no rows: in a string, rows count from 1")
    for name, labels in own.labelled.items():
        is_of_a_fit = name.partition("(")[0] in ACCESSORS and 1 < len(labels) < rows.total
        if is_of_a_fit and labels.isin(rows.index).all():
            warn(
                f"subset uses {name}, which has {len(labels)} of the {rows.total} rows. As in R, "
                "it is matched by position, so it may pick the wrong rows: make that fit from "
                "all the rows, with na_action=na_exclude"
            )
    return value


def read_subset(subset: Any, evaluator: Evaluator, rows: RowSelection) -> Selection | None:
    """The rows that ``subset=`` asks for: R's rules inside text, Python's outside."""
    if isinstance(subset, slice):
        return Selection(np.arange(rows.total)[subset])
    if isinstance(subset, pd.Series) and is_logical(read_value(subset, "subset", copy=False)):
        evaluator.labelled["subset"] = subset.index
    elif isinstance(subset, pd.Index) and subset.dtype != bool and rows.labels is not None:
        return Selection(_positions_of_labels(subset, rows.labels))
    in_text = isinstance(subset, str)
    value = _subset_in_text(subset, evaluator, rows) if in_text else read_value(subset, "subset")
    if value is None:
        return None
    if isinstance(value, Times):
        raise StatModError('subset must be a condition, such as day > "2021-06-01": found dates')
    index = cells(value) if isinstance(value, LabelledMatrix) or not in_text else value
    if is_logical(index):
        if len(index) > rows.total or not (in_text or len(index) in (0, 1, rows.total)):
            raise StatModError(
                f"subset has {len(index)} values, but the data have {rows.total} rows"
            )
    elif not (in_text or is_text(index) or isinstance(index, Factor)):
        return Selection(_python_positions(index, rows.total, is_bare=np.ndim(subset) == 0))
    names = row_names(rows.labels, rows.total) if is_text(index) else None
    selection = select(index, rows.total, names)
    if (selection.positions >= rows.total).any():
        raise StatModError(f"subset has a position that is NA or beyond the {rows.total} rows")
    return selection
