"""The model frame of a saved fit: as it was stored, made again from its data, or without rows."""

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.fits.code import code_text
from pystatmod.files.r_objects.fits.context import Context
from pystatmod.files.r_objects.fits.namesakes import note_namesakes
from pystatmod.files.r_objects.fits.variables import empty_value, level_names, saved_value
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.files.r_objects.values.arrays import table_index
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.frame.rows import Omitted, RowSelection
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.kinds import Factor, Value
from pystatmod.formulas.values.tables import Index
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.rbase.values.tables import row_index

_EXTRAS = ("weights", "etastart", "mustart", "offset")


class AbsentFrame(Frame):
    """The frame of a fit saved without one. Its values have types and levels, but no rows."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise StatModError(
            "this needs the model frame, which was not saved with the fit (model=FALSE): "
            "refit with update(fit, data=...)"
        )

    to_pandas = with_terms = require_finite = _refuse
    columns = response = property(_refuse)

    def without_rows(self) -> Frame:
        return Frame(self.terms, self.values, {}, RowSelection(None, 0), None, (), True, (None,))


def _fitted_rows(fit: RObject) -> Index:
    index = table_index(fit["model"].attribute("row.names"))
    if index is not None:
        return index
    residuals = fit["residuals"]
    names = residuals.attribute("names").texts()
    count = len(residuals.value) if residuals.kind == "double" else 0
    return row_index(names) if names else pd.RangeIndex(1, count + 1)


def _rows_and_omitted(fit: RObject, context: Context) -> tuple[RowSelection, Omitted | None]:
    """The fitted rows among those of the data, if they can be found there."""
    kept, dropped = _fitted_rows(fit), fit["na.action"]
    positions = dropped.value - 1 if dropped.kind == "integer" else np.empty(0, dtype=np.intp)
    incomplete = np.zeros(len(kept) + len(positions), dtype=bool)
    if len(kept):
        incomplete[positions] = True
    labels = kept
    if incomplete.any():
        names = np.empty(len(incomplete), dtype=object)
        names[~incomplete] = list(map(str, kept))
        names[positions] = dropped.attribute("names").texts() or list(map(str, positions + 1))
        labels = row_index(names.tolist())
    candidates = RowSelection(labels, len(labels))
    every = None if context.data is None else context.data.index
    if every is not None and every.is_unique and ((found := every.get_indexer(labels)) >= 0).all():
        candidates = RowSelection(every, len(every), None if labels.equals(every) else found)
    if not len(kept):
        return RowSelection(kept, 0), None
    if not incomplete.any():
        return candidates, None
    omitted = Omitted(candidates, incomplete, "exclude" in dropped.classes)
    return candidates.part(np.flatnonzero(~incomplete)), omitted


def _saved_levels(fit: RObject, terms: Terms) -> list[list[str]]:
    """Each variable's entry in ``xlevels``. R's own names for them are those in ``dataClasses``."""
    names = fit["terms"].attribute("dataClasses").attribute("names").texts()
    levels = dict(fit["xlevels"].items())
    return [level_names(levels.get(name, NULL)) for name in names[: len(terms.variables)]]


def stored_frame(fit: RObject, terms: Terms, context: Context) -> Frame | None:
    """The component ``model``."""
    saved = fit["model"]
    if saved.kind != "list":
        return None
    count = len(terms.variables)
    columns = zip(terms.variable_names, saved.value[:count], _saved_levels(fit, terms), strict=True)
    values = {name: saved_value(column, levels) for name, column, levels in columns}
    extras: dict[str, Value] = {
        name.strip("()"): column.floats()
        for name, column in list(saved.items())[count:]
        if name.strip("()") in _EXTRAS
    }
    rows, omitted = _rows_and_omitted(fit, context)
    if any(len(value) != len(rows) for value in (values | extras).values()):
        raise StatModError("the columns of its model frame differ in length")
    training = context.frame_table if context.data is None else context.data
    frame = Frame(terms, values, extras, rows, omitted, (), True, (training,))
    note_namesakes(fit, frame, context)
    return frame


def in_c_locale(frame: Frame) -> Frame | None:
    """The frame with its text sorted as R sorts it on many servers, if it has any unsorted."""
    recoded = {
        name: value.recoded(sorted(value.levels))
        for name, value in frame.values.items()
        if isinstance(value, Factor) and value.is_text
    }
    return replace(frame, values=frame.values | recoded) if recoded else None


def rebuilt_frame(fit: RObject, terms: Terms, context: Context) -> Frame | None:
    """The frame that the call gives on the data in the file, if that has the fitted rows."""
    call = {name: code_text(code) for name, code in fit["call"].items()}
    try:
        with gathered_warnings():
            [frame] = build_frames(
                [terms],
                context.scope(context.data),
                extras={name: call.get(name) for name in _EXTRAS},
                subset=call.get("subset"),
                drop_unused_levels=True,
            )
    except StatModError:
        return None
    for name, levels in zip(terms.variable_names, _saved_levels(fit, terms), strict=False):
        if levels and isinstance(value := frame.values[name], Factor):
            frame.values[name] = value.recoded(levels)
    rows, omitted = _rows_and_omitted(fit, context)
    return replace(frame, rows=rows, omitted=omitted) if frame.n == len(rows) > 0 else None


def absent_frame(fit: RObject, terms: Terms, context: Context) -> AbsentFrame:
    classes = fit["terms"].attribute("dataClasses").texts()
    described = zip(terms.variable_names, classes, _saved_levels(fit, terms), strict=False)
    values = {name: empty_value(kind, levels) for name, kind, levels in described}
    rows, omitted = _rows_and_omitted(fit, context)
    frame = AbsentFrame(terms, values, {}, rows, omitted, (), True, (context.data,))
    frame.offset = None if fit["offset"] is NULL else fit["offset"].floats()
    return frame
