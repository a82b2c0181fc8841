"""The model frame: the values of a formula's variables in the rows that a model uses."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pystatmod.formulas.frame.evaluate import Evaluator
from pystatmod.formulas.frame.model_table import model_table
from pystatmod.formulas.frame.na_action import na_omit, na_pass, read_na_action
from pystatmod.formulas.frame.newdata import (
    conformed,
    labels_only,
    with_training_levels,
    with_training_units,
)
from pystatmod.formulas.frame.rows import (
    Omitted,
    RowSelection,
    all_rows,
    drop_incomplete,
    read_subset,
    require_lengths,
    take_rows,
)
from pystatmod.formulas.frame.variables import (
    borrow_main_effects,
    evaluate_extras,
    evaluate_variables,
    is_all_finite,
    settled,
    with_dates_as_numbers,
)
from pystatmod.formulas.terms.terms_formula import Terms, as_terms
from pystatmod.formulas.values.kinds import (
    Factor,
    LabelledMatrix,
    Value,
    missing_rows,
    numbers,
    take,
    to_factor,
    to_python,
)
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Index, Table
from pystatmod.rbase.arguments import refuse
from pystatmod.rbase.checking import require_aligned
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.tables import RTable


@dataclass(eq=False, repr=False)
class Frame:
    """The variables of one formula. Its values never change once it is built.

    ``values`` holds them in the formula engine's own types. ``columns``, ``response`` and
    ``extras`` give copies as float or bool arrays, matrices and Categoricals.
    """

    terms: Terms
    values: dict[str, Value]
    extra_values: dict[str, Value]
    rows: RowSelection
    omitted: Omitted | None
    # The names of the variables that may hold NA or Inf and must not.
    suspect: Sequence[str]
    drops_unused_levels: bool
    # The first is the table that the frame was built from.
    snapshots: tuple[Table | None, ...]
    # The variables that are still in the user's memory, each with its column's name.
    borrowed: dict[str, str] | None = None

    @property
    def n(self) -> int:
        return len(self.rows)

    @property
    def index(self) -> Index:
        """The labels of the rows."""
        return self.rows.index

    @functools.cached_property
    def columns(self) -> dict[str, Any]:
        return {name: to_python(value) for name, value in self.values.items()}

    @functools.cached_property
    def extras(self) -> dict[str, Any]:
        """Those extras that were not None."""
        return {name: to_python(value) for name, value in self.extra_values.items()}

    @functools.cached_property
    def response(self) -> Any:
        """The left side, or None. A matrix of one column becomes a vector, as in R."""
        if not self.terms.response:
            return None
        value = self.values[self.terms.variable_names[0]]
        is_column = isinstance(value, LabelledMatrix) and value.values.shape[1] == 1
        return to_python(numbers(value) if is_column else value)

    @functools.cached_property
    def offset(self) -> Vector | None:
        """The sum of the ``offset()`` terms and the ``offset`` extra, or None if there are none."""
        names = [self.terms.variable_names[position] for position in self.terms.offsets]
        parts = {name: self.values[name] for name in names}
        if "offset" in self.extra_values:
            parts["offset"] = self.extra_values["offset"]
        total = np.zeros(self.n) if parts else None
        for name, part in parts.items():
            if isinstance(part, Factor) or len(numbers(part)) != self.n:
                raise StatModError(f"'{name}' must be numeric, with one value for each row")
            total = numbers(total) + numbers(part)
        return total

    @property
    def xlevels(self) -> dict[str, list[str]]:
        """The levels of each factor or text variable on the right side."""
        names = self.terms.variable_names[self.terms.response :]
        factors = [name for name in names if isinstance(self.values[name], Factor)]
        return {name: list(to_factor(self.values[name]).levels) for name in factors}

    def end_borrowing(self, name: str, private_copy: Vector) -> None:
        """Hold this copy of a variable, if it was borrowed, in place of the user's memory."""
        table = self.snapshots[0] if self.borrowed else None
        if table is None or not self.borrowed or name not in self.borrowed:
            return
        self.values[name], column = private_copy, self.borrowed.pop(name)
        # update() reads the table again, so the table needs every row.
        if self.rows.positions is None:
            table.keep(column, private_copy)
        else:
            table.column(column)

    def require_finite(self) -> None:
        """Refuse NA and Inf in any variable that the model uses, naming it and the row."""
        if not self.suspect:
            return
        terms, suspect = self.terms, set(self.suspect)
        names = [terms.variable_names[position] for position in terms.used_variables()]
        for name, value in [*((k, self.values[k]) for k in names), *self.extra_values.items()]:
            if name not in suspect:
                continue
            if isinstance(value, Factor):
                bad, shown = missing_rows(value), np.broadcast_to(np.array("NA"), self.n)
            else:
                shown = value.values if isinstance(value, LabelledMatrix) else numbers(value)
                bad = ~np.isfinite(shown)
            if bad.any():
                refuse(bad, shown, f"NA/NaN/Inf in '{name}', which must be finite", self.index)

    @quiet_floats
    def with_terms(self, formula: object, scope: Scope | None = None) -> "Frame":
        """The same rows and extras under other terms. New variables are looked up in ``scope``."""
        terms, scope = as_terms(formula), scope or Scope().frozen()
        evaluator = Evaluator(scope)
        # Variables are matched by label, since update() respells 2L as 2.
        own_name = dict(zip(self.terms.variable_labels, self.terms.variable_names, strict=True))
        labels = zip(terms.variable_names, terms.variable_labels, strict=True)
        same = {name: own_name[label] for name, label in labels if label in own_name}
        known = {name: self.values[own] for name, own in same.items()}
        earlier = self.terms.remembered
        terms = terms.remembering({k: earlier[own] for k, own in same.items() if own in earlier})
        terms, added = evaluate_variables(terms, evaluator, known)
        if self.rows.labels is not None:
            require_aligned(evaluator.labelled, self.rows.labels, "the data")
        require_lengths(added, self.rows.total, "the model's data")
        for name, value in added.items():
            kept = value if self.rows.positions is None else take(value, self.rows.positions)
            added[name] = settled(kept, name, self.drops_unused_levels)
        every = with_dates_as_numbers(terms, known | added)
        return replace(
            self,
            terms=terms,
            values={name: every[name] for name in terms.variable_names},
            suspect=[*self.suspect, *(name for name in added if not is_all_finite(added[name]))],
        )

    def to_pandas(self) -> RTable:
        """R's model frame. A matrix variable is a column of arrays, one for each row."""
        named = self.values | {f"({name})": value for name, value in self.extra_values.items()}
        return model_table(named, self.terms, self.index)


def _read_variables(
    terms: Terms, evaluator: Evaluator, borrow: bool, keep_dates: bool
) -> tuple[Terms, dict[str, Value], dict[str, str] | None]:
    """The terms, the values of their variables, and which of those are borrowed."""
    borrowed = borrow_main_effects(terms, evaluator.scope) if borrow else {}
    known = {name: column.values for name, column in borrowed.items()}
    terms, values = evaluate_variables(terms, evaluator, known)
    if not keep_dates:
        values = with_dates_as_numbers(terms, values)
    if not borrowed:
        return terms, values, None
    every = values | known
    in_order = {name: every[name] for name in terms.variable_names}
    return terms, in_order, {name: column.name for name, column in borrowed.items()}


@quiet_floats
def build_frames(
    formulas: Sequence[object],
    scope: Scope,
    *,
    extras: Mapping[str, Any] | None = None,
    subset: Any = None,
    na_action: object = na_omit,
    drop_unused_levels: bool = False,
    borrow: bool = False,
    keep_dates: bool = False,
) -> list[Frame]:
    """One frame for each formula. They share their rows and their extras.

    An extra is R text, an array or None. One whose name ends in ``start`` may be a single number.

    ``borrow`` saves copying a large table's columns twice. A frame that is to be kept must then go
    through ``build_design``, whose matrix becomes the frame's copy and must never be written to.

    Dates become numbers, unless ``keep_dates``: such a frame is for showing, not for fitting.
    """
    action, evaluator, table = read_na_action(na_action), Evaluator(scope), scope.table
    parts = [
        _read_variables(as_terms(formula, table), evaluator, borrow, keep_dates)
        for formula in formulas
    ]
    groups = [values for _, values, _ in parts]
    own_labels = evaluator.labelled.copy()
    extra_values = evaluate_extras(extras, evaluator) if extras else {}
    rows = all_rows(groups, extra_values, table, own_labels)
    groups.append(extra_values)
    selection = None if subset is None else read_subset(subset, evaluator, rows)
    if rows.labels is not None:
        require_aligned(evaluator.labelled, rows.labels, "the data")
    if selection is not None:
        rows = rows.part(*selection)
        take_rows(groups, *selection)
    suspect = [name for group in groups for name, v in group.items() if not is_all_finite(v)]
    omitted = None
    if suspect and action != na_pass:
        rows, omitted = drop_incomplete(groups, suspect, rows, action)
    for group in groups:
        for name, value in group.items():
            if type(value) is Factor:
                group[name] = settled(value, name, drop_unused_levels)
    return [
        Frame(
            terms,
            values,
            extra_values,
            rows,
            omitted,
            suspect,
            drop_unused_levels,
            (table,),
            borrowed,
        )
        for terms, values, borrowed in parts
    ]


def prediction_frame(
    frame: Frame,
    scope: Scope,
    *,
    extras: Mapping[str, Any] | None = None,
    na_action: object = na_pass,
) -> Frame:
    """The right side of ``frame`` on new data, with the training levels, contrasts and bases.

    It may share memory with the new data, so it must not be kept.
    """
    terms = frame.terms.without_response()
    recipe = terms.with_variables([labels_only(node) for node in terms.variables])
    scope = with_training_levels(scope, recipe, frame.snapshots[0])
    scope = with_training_units(scope, recipe, frame.snapshots[0])
    [new] = build_frames([recipe], scope, extras=extras, na_action=na_action, borrow=True)
    expected = None if scope.table is None else scope.table.rows
    if expected not in (None, new.rows.total):
        warn(
            f"'newdata' had {expected} row{'s' * (expected != 1)} "
            f"but variables found have {new.rows.total} rows"
        )
    values = {
        name: conformed(value, frame.values[name], name) for name, value in new.values.items()
    }
    return replace(new, terms=terms, values=values, suspect=(), borrowed=None)
