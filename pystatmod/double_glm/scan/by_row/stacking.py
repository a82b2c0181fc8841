"""The model frames of a batch of columns, stacked into one so that it is coded only once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.scan.matrix import Columns
from pystatmod.double_glm.scan.notes import FIT_ERRORS, Notes
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.families.family import start_values
from pystatmod.formulas.frame.evaluate import Evaluator
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.frame.rows import RowSelection, require_lengths
from pystatmod.formulas.frame.variables import evaluate_variables, settled
from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    is_logical,
    missing_rows,
    take,
    to_factor,
    unitless,
)
from pystatmod.rbase.conditions import gathered_warnings
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions


class _Column(NamedTuple):
    position: int
    values: dict[str, Value]
    notes: Notes


@dataclass(frozen=True, eq=False, repr=False)
class Stack:
    """Columns whose variables are coded alike. ``frame`` has all their rows, one after another.

    The other arrays have a row for each column. ``used`` is false where a value is missing or the
    weight is zero, and ``sound`` where dglm would refuse a value.
    """

    positions: Positions
    notes: list[Notes]
    frame: Frame
    y: Matrix
    prior: Matrix
    mustart: Matrix
    used: Mask
    sound: Mask


def _variables(plan: Plan, column: Value) -> dict[str, Value]:
    """The varying variables in the plan's rows. As in R, they are worked out on all the rows."""
    rows, values = plan.frame.rows, dict[str, Value]()
    evaluator = Evaluator(plan.scope.with_variables({plan.variable: column}))
    for terms in plan.terms:
        values |= evaluate_variables(terms, evaluator, known=plan.shared | values)[1]
    require_lengths(values, rows.total, "the data")
    for name, value in values.items():
        kept = value if rows.positions is None else take(value, rows.positions)
        values[name] = to_factor(settled(kept, name, False)) if isinstance(kept, Factor) else kept
    return values


def _coding(value: Value) -> Hashable:
    """What decides the columns that a variable puts into a design."""
    if isinstance(value, Factor):
        return tuple(value.levels), value.ordered, value.contrasts
    if isinstance(value, LabelledMatrix):
        return value.values.shape[1], tuple(value.names or ())
    return is_logical(value)


def _array_of(value: Value) -> Array:
    if isinstance(value, Factor):
        return value.codes
    return value.values if isinstance(value, LabelledMatrix) else cells(unitless(value))


def _like(template: Value, array: Array) -> Value:
    if isinstance(template, Factor):
        return replace(template, codes=array)
    return replace(template, values=array) if isinstance(template, LabelledMatrix) else array


def _stack(plan: Plan, positions: Positions, values: dict[str, Value], notes: list[Notes]) -> Stack:
    shape = (len(positions), plan.frame.n)
    complete, infinite = np.ones(shape, dtype=bool), np.zeros(shape, dtype=bool)
    for value in values.values():
        complete &= ~missing_rows(value).reshape(shape)
        if (found := np.isinf(_array_of(value))).any():
            infinite |= found.reshape(*shape, -1).any(axis=2)
    sound = np.asarray(~(infinite & complete).any(axis=1))
    for name, value in plan.shared.items():
        values[name] = _like(value, np.concatenate([_array_of(value)] * len(positions)))
    rows = RowSelection(None, complete.size)
    frame = replace(plan.frame, terms=plan.terms[0], values=values, rows=rows, suspect=())
    y, prior, mustart = (np.broadcast_to(vector, shape) for vector in plan.start[:3])
    if plan.scans_response:
        y, prior, mustart = starts = np.zeros((3, *shape))
        for i, kept in enumerate(complete):
            response = frame.response[i * len(kept) : (i + 1) * len(kept)][kept]
            try:
                with gathered_warnings() as gathered:
                    start = start_values(plan.options.family, response, plan.start.weights[kept])
            except FIT_ERRORS:
                sound[i] = False
                continue
            for row, vector in zip(starts[:, i], start[:3], strict=True):
                row[kept] = vector
            notes[i] += plan.notes_of(gathered)
    return Stack(positions, notes, frame, y, prior, mustart, complete & (prior > 0), sound)


def _stack_group(plan: Plan, group: Sequence[_Column]) -> Stack:
    values = {
        name: _like(first, np.concatenate([_array_of(column.values[name]) for column in group]))
        for name, first in group[0].values.items()
    }
    positions = np.array([column.position for column in group])
    return _stack(plan, positions, values, [column.notes for column in group])


def stack_columns(plan: Plan, columns: Columns) -> list[Stack]:
    """The columns in groups of one coding. Those that cannot be evaluated are left out."""
    if isinstance(columns, np.ndarray) and plan.is_additive:
        rows = plan.frame.rows.positions
        numbers = (columns if rows is None else columns.take(rows, axis=1)).ravel()
        values: dict[str, Value] = dict.fromkeys(plan.varying, numbers)
        return [_stack(plan, np.arange(len(columns)), values, [()] * len(columns))]
    groups: dict[Hashable, list[_Column]] = {}
    with gathered_warnings() as gathered:
        for position, column in enumerate(columns):
            gathered.clear()
            try:
                values = _variables(plan, column)
            except FIT_ERRORS:
                continue
            group = groups.setdefault(tuple(map(_coding, values.values())), [])
            group.append(_Column(position, values, plan.notes_of(gathered)))
    return [_stack_group(plan, group) for group in groups.values()]
