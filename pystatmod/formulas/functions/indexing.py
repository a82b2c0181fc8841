"""R's ``[``, ``[[`` and ``$``, which count from 1."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    LabelledMatrix,
    Value,
    cells,
    elements,
    is_logical,
    is_text,
    missing,
    numbers,
    take,
    take_cells,
    unclass,
)
from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask, Positions


class Selection(NamedTuple):
    """0-based positions, and which of them give NA, if any do."""

    positions: Positions
    absent: Mask | None = None


def select(index: object, length: int, names: Sequence[str] | None = None) -> Selection:
    """What an R index picks out of ``length`` elements. ``...`` is an empty index."""
    if index is ...:
        return Selection(np.arange(length))
    if is_text(index):
        known = {name: position for position, name in reversed(list(enumerate(names or ())))}
        unknown = [name for name in cells(index) if name not in known]
        if unknown:
            raise StatModError(f"subscript out of bounds: nothing is named {unknown[0]!r}")
        return Selection(np.array([known[name] for name in cells(index)], dtype=np.intp))
    if is_logical(index):
        truth = cells(index)
        if 0 < len(truth) < length:
            truth = np.resize(truth, length)
        positions = np.flatnonzero(truth)
        absent = missing(truth)[positions] | (positions >= length)
    else:
        counts = np.trunc(numbers(unclass(index)))
        if (counts < 0).any():
            if not (counts <= 0).all():
                raise StatModError("only 0's may be mixed with negative subscripts")
            return Selection(np.flatnonzero(~np.isin(np.arange(length), -counts - 1)))
        counts = counts[counts != 0]
        absent = ~(counts <= length)
        positions = np.where(absent, length, counts - 1).astype(np.intp)
    return Selection(positions, absent if absent.any() else None)


def _within(index: object, length: int, names: Sequence[str] | None) -> Positions:
    positions, absent = select(index, length, names)
    if absent is not None:
        raise StatModError(f"subscript out of bounds: there are {length} columns")
    return positions


def member_name(table: Table, name: str) -> str:
    """The column that ``table$name`` means; a unique beginning is enough."""
    matches = [column for column in table if column.startswith(name)]
    column = table.spelling(name) or (matches[0] if len(matches) == 1 else None)
    if column is None:
        raise StatModError(f"no column '{name}'; the columns are: {', '.join(list(table)[:30])}")
    return column


def subscript(target: object, indices: Sequence[object], budget: Budget) -> Value | Table:
    """``target[indices]``. A single column drops to a vector."""
    if isinstance(target, Table) and 1 <= len(indices) <= 2:
        names = list(target)
        chosen = [names[position] for position in _within(indices[-1], len(names), names)]
        budget.reserve(target.rows or 1, len(chosen))
        part = target.column(chosen[0]) if len(chosen) == 1 else target.matrix("[...]", chosen)
        if len(indices) == 1 or indices[0] is ... or isinstance(part, Table):
            return part
        return take(part, *select(indices[0], len(part), target.row_names()))
    if isinstance(target, LabelledMatrix) and len(indices) == 2:
        rows = select(indices[0], len(target))
        columns = _within(indices[1], target.values.shape[1], target.names)
        budget.reserve(len(rows.positions), len(columns))
        values = take_cells(target.values[:, columns], *rows)
        if 1 in values.shape:
            return values.ravel()
        return LabelledMatrix(values, target.names and [target.names[i] for i in columns])
    if len(indices) != 1:
        raise StatModError("incorrect number of dimensions")
    vector = elements(target)
    return take(vector, *select(indices[0], len(vector)))
