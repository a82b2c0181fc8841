"""The model matrix, written column by column into one Fortran-order array."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.functions.contrast_schemes import (
    Contrast,
    as_levelled,
    contrast_matrix,
    default_contrast,
    read_contrast,
)
from pystatmod.formulas.limits import MAX_COLUMNS, fits_in_memory
from pystatmod.formulas.values.kinds import FLOAT, Array, Factor, LabelledMatrix, Value, is_logical
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.rlist import RList


class Design(NamedTuple):
    """A model matrix.

    ``assign`` gives each column's term, from 1, with 0 for the intercept. ``contrasts`` gives
    each factor's as a name or a DataFrame, is None if there are no factors, and can be passed
    back to ``build_design``.
    """

    matrix: Matrix
    column_names: list[str]
    assign: Positions
    contrasts: dict[str, Any] | None


class _Coded(NamedTuple):
    """A factor with its contrast. Its levels may still be unsorted."""

    factor: Factor
    contrast: Contrast


class _Numbers:
    """The columns of a numeric vector or matrix."""

    def __init__(self, value: Array | LabelledMatrix) -> None:
        matrix = value if isinstance(value, LabelledMatrix) else LabelledMatrix(value[:, None])
        self.columns = matrix.values.T
        count = len(self.columns)
        self.suffixes = [""] if count == 1 else matrix.names or _numbered(count)

    def write(self, position: int, out: Vector) -> None:
        out[:] = self.columns[position]


class _Levels:
    """The columns of a factor: under a contrast, or with None one for every level."""

    def __init__(self, factor: Factor, contrast: Contrast | None) -> None:
        factor = as_levelled(factor)
        self.codes = factor.codes
        self.table: Matrix | None = None
        self.first = int(contrast == "contr.treatment")
        self.suffixes: Sequence[str] = factor.levels[self.first :]
        self.absent = np.flatnonzero(self.codes < 0)
        # Indicators need no table, which for thousands of levels would be very large.
        if contrast is not None and not self.first:
            matrix = contrast_matrix(contrast, factor.levels)
            self.table = matrix.values
            self.codes = self.codes.astype(np.intp)
            self.suffixes = matrix.names or _numbered(matrix.values.shape[1])

    def write(self, position: int, out: Vector) -> None:
        if self.table is None:
            np.equal(self.codes, self.first + position, out=out)
        else:
            self.table[:, position].take(self.codes, out=out, mode="wrap")
        out[self.absent] = np.nan


def _numbered(count: int) -> list[str]:
    return [str(number + 1) for number in range(count)]


def build_design(frame: Frame, contrasts: Mapping[str, Any] | RList | None = None) -> Design:
    """The model matrix of a frame. Unless it is for prediction, NA and Inf are refused."""
    frame.require_finite()
    terms, n = frame.terms, frame.n
    values = [frame.values[name] for name in terms.variable_names]
    coded = _coded_factors(frame, contrasts)
    plan = _plan(frame, coded)
    widths = [
        math.prod([_width(values[p], coded.get(p), by) for p, by in term]) if term else 0
        for term in plan
    ]
    width = terms.intercept + sum(widths)
    try:
        if width > MAX_COLUMNS or not fits_in_memory(n * width):
            raise MemoryError
        matrix = np.empty((n, width), order="F")
    except MemoryError:
        raise _too_large(frame, coded, plan[widths.index(max(widths))], width) from None
    names, assign = ["(Intercept)"] * terms.intercept, [0] * terms.intercept
    matrix[:, : terms.intercept] = 1
    for number, (term, count) in enumerate(zip(plan, widths, strict=True), start=1):
        if not count:
            continue
        position, value = term[0][0], values[term[0][0]]
        if len(term) == 1 and position not in coded and isinstance(value, np.ndarray):
            matrix[:, len(names)] = value
            if frame.borrowed:
                name = terms.variable_names[position]
                frame.end_borrowing(name, matrix[:, len(names)])
                values[position] = frame.values[name]
            names.append(terms.variable_labels[position])
        else:
            parts = [_part(values[p], coded.get(p), by) for p, by in term]
            _write_products(parts, matrix[:, len(names) : len(names) + count])
            names += _column_names([terms.variable_labels[p] for p, _ in term], parts)
        assign += [number] * count
    used = {terms.variable_names[p]: _shown(*c) for p, c in coded.items() if p >= terms.response}
    return Design(matrix, names, np.array(assign, dtype=np.intp), used or None)


def compact_design(frame: Frame, contrasts: Mapping[str, Any] | RList | None = None) -> Design:
    """Like ``build_design``, but where it pays the matrix is a ``CodedMatrix``."""
    return build_design(frame, contrasts)


def _coded_factors(frame: Frame, contrasts: Mapping[str, Any] | RList | None) -> dict[int, _Coded]:
    """By position, the variables that are coded by their levels."""
    terms = frame.terms
    if not (contrasts is None or isinstance(contrasts, Mapping | RList)):
        raise StatModError(
            f'contrasts must be a dict such as {{"f": "contr.sum"}}: found {contrasts!r}'
        )
    given = {} if contrasts is None else dict(contrasts.items())
    coded = {}
    for position, name in enumerate(terms.variable_names):
        value = frame.values[name]
        key = name if name in given else name.replace(".", "_")
        if not (isinstance(value, Factor) or is_logical(value)):
            if key in given:
                raise StatModError(f"contrasts apply only to factors: '{name}' is not one")
            continue
        factor = value if isinstance(value, Factor) else as_levelled(value)
        if len(factor.levels) < 2 and position >= terms.response:
            found = f"only the level {factor.levels[0]!r}" if factor.levels else "none"
            raise StatModError(
                "contrasts can be applied only to factors with 2 or more levels: "
                f"'{name}' has {found}"
            )
        own = given.pop(key, None)
        contrast = (
            default_contrast(factor) if own is None else read_contrast(own, len(factor.levels))
        )
        coded[position] = _Coded(factor, contrast)
    for name in given:
        warn(f"variable '{name}' is absent, its contrast will be ignored")
    return coded


def _plan(frame: Frame, coded: Mapping[int, _Coded]) -> list[tuple[tuple[int, bool], ...]]:
    """For each term, its variables and whether contrasts suffice for each."""
    terms = frame.terms
    plan = list(terms.codings)
    if terms.response and ((0, True),) in plan:
        number = plan.index(((0, True),))
        plan[number] = ()
        warn("the response appeared on the right-hand side and was dropped")
        warn(f"problem with term {number + 1} in model.matrix: no columns are assigned")
    if not terms.intercept:
        # The first factor takes the intercept's place, with a column for every level.
        for number, term in enumerate(plan):
            first = next((p for p, _ in term if p in coded and p >= terms.response), None)
            if first is not None:
                plan[number] = tuple((p, by and p != first) for p, by in term)
                break
    return plan


def _width(value: Value, coded: _Coded | None, by_contrasts: bool) -> int:
    if coded is None:
        return int(value.values.shape[1]) if isinstance(value, LabelledMatrix) else 1
    if by_contrasts and isinstance(coded.contrast, LabelledMatrix):
        return int(coded.contrast.values.shape[1])
    return len(coded.factor.levels) - by_contrasts


def _part(value: Value, coded: _Coded | None, by_contrasts: bool) -> _Numbers | _Levels:
    if coded is not None:
        return _Levels(coded.factor, coded.contrast if by_contrasts else None)
    assert not isinstance(value, Factor)
    return _Numbers(value)


def _write_products(parts: Sequence[_Numbers | _Levels], out: Matrix) -> None:
    """Every product of one column from each part, the first part's changing fastest."""
    done = len(parts[0].suffixes)
    for position in range(done):
        parts[0].write(position, out[:, position])
    for part in parts[1:]:
        column = np.empty(len(out), dtype=FLOAT)
        # Backwards, so that the products so far are the last to be overwritten.
        for position in reversed(range(len(part.suffixes))):
            part.write(position, column)
            with np.errstate(all="ignore"):
                block = out[:, position * done : (position + 1) * done]
                np.multiply(out[:, :done], column[:, None], out=block)
        done *= len(part.suffixes)


def _column_names(labels: Sequence[str], parts: Sequence[_Numbers | _Levels]) -> list[str]:
    pieces = [[label + s for s in part.suffixes] for label, part in zip(labels, parts, strict=True)]
    return [":".join(reversed(names)) for names in itertools.product(*reversed(pieces))]


def _shown(factor: Factor, contrast: Contrast) -> str | pd.DataFrame:
    if isinstance(contrast, str):
        return contrast
    names = list(contrast.names) if contrast.names else None
    return pd.DataFrame(contrast.values, list(as_levelled(factor).levels), names, copy=True)


def _too_large(
    frame: Frame, coded: Mapping[int, _Coded], widest: Sequence[tuple[int, bool]], width: int
) -> StatModError:
    message = f"a model matrix of {frame.n} rows and {width} columns cannot fit in memory"
    levels = {p: len(coded[p].factor.levels) for p, _ in widest if p in coded}
    if levels:
        position = max(levels, key=levels.__getitem__)
        name = frame.terms.variable_names[position]
        message += (
            f": '{name}' is a factor with {levels[position]} levels; "
            "is it an identifier, or numbers read as text?"
        )
    return StatModError(message)
