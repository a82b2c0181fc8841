"""The model matrix, written column by column into one Fortran-order array or left as codes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix, Slot
from pystatmod.formulas.design.columns import (
    LevelColumns,
    NumberColumns,
    Part,
    coded_products,
    product_names,
    write_products,
)
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.functions.contrast_schemes import (
    Contrast,
    as_levelled,
    default_contrast,
    read_contrast,
)
from pystatmod.formulas.limits import MAX_COLUMNS, fits_in_memory
from pystatmod.formulas.values.kinds import Factor, LabelledMatrix, Value, is_logical
from pystatmod.rbase.conditions import StatModError, gathered_warnings, warn
from pystatmod.rbase.values.arrays import Matrix, Positions
from pystatmod.rbase.values.rlist import RList

Contrasts: TypeAlias = Mapping[str, Any] | RList | None
# Its variables, and whether contrasts suffice for each.
_Term: TypeAlias = tuple[tuple[int, bool], ...]

# Codes are faster than columns from about here: rows times the square of the columns, and the
# number of columns beyond what their slots cost.
_LEAST_WORK_FOR_CODES = 20_000_000
_LEAST_COLUMNS_SAVED = 24
_COLUMNS_PER_SLOT = 6
_SQUARES_IN_A_FIT = 5


class Design(NamedTuple):
    """A model matrix.

    ``assign`` gives each column's term, from 1, with 0 for the intercept. ``contrasts`` gives
    each factor's as a name or a DataFrame, is None if there are no factors, and can be passed
    back to ``build_design``.
    """

    matrix: DesignMatrix
    column_names: list[str]
    assign: Positions
    contrasts: dict[str, Any] | None


class DenseDesign(Design):
    """A design whose columns are all written out."""

    __slots__ = ()

    matrix: Matrix


class _Coded(NamedTuple):
    """A factor with its contrast. Its levels may still be unsorted."""

    factor: Factor
    contrast: Contrast


def build_design(frame: Frame, contrasts: Contrasts = None) -> DenseDesign:
    """The model matrix of a frame. Unless it is for prediction, NA and Inf are refused."""
    return DenseDesign(*_design(frame, contrasts, compact=False))


def compact_design(frame: Frame, contrasts: Contrasts = None) -> Design:
    """Like ``build_design``, but factors of many levels stay as codes, in a ``CodedMatrix``."""
    return _design(frame, contrasts, compact=True)


def rebuilt_matrix(frame: Frame, contrasts: Contrasts, compact: bool) -> DesignMatrix:
    """The model matrix that a pickle has left out. Its warnings were given the first time."""
    with gathered_warnings():
        return _design(frame, contrasts, compact).matrix


def _design(frame: Frame, contrasts: Contrasts, compact: bool) -> Design:
    frame.require_finite()
    terms, n = frame.terms, frame.n
    values = [frame.values[name] for name in terms.variable_names]
    coded = _coded_factors(frame, contrasts)
    plan = _plan(frame, coded)
    widths = [
        math.prod([_width(values[p], coded.get(p), by) for p, by in term]) if term else 0
        for term in plan
    ]
    width = written = terms.intercept + sum(widths)
    as_codes, needed = {}, n * width
    if compact and n > width and n * width * width >= _LEAST_WORK_FOR_CODES:
        as_codes = _terms_as_codes(plan, widths, values, coded)
    if as_codes:
        written -= sum(widths[place] for place in as_codes)
        needed = n * written + _SQUARES_IN_A_FIT * (written + sum(as_codes.values())) ** 2
    try:
        if width > MAX_COLUMNS or not fits_in_memory(needed):
            raise MemoryError
        matrix = np.empty((n, written), order="F")
    except MemoryError:
        raise _too_large(frame, coded, plan[widths.index(max(widths))], width) from None
    names, assign = ["(Intercept)"] * terms.intercept, [0] * terms.intercept
    matrix[:, : terms.intercept] = 1
    column, products = int(terms.intercept), {}
    for place, (term, count) in enumerate(zip(plan, widths, strict=True)):
        if not count:
            continue
        position, value = term[0][0], values[term[0][0]]
        if len(term) == 1 and position not in coded and isinstance(value, np.ndarray):
            matrix[:, column] = value
            if frame.borrowed:
                name = terms.variable_names[position]
                frame.end_borrowing(name, matrix[:, column])
                values[position] = frame.values[name]
            names.append(terms.variable_labels[position])
            column += 1
        else:
            parts = [_part(values[p], coded.get(p), by) for p, by in term]
            if place in as_codes:
                products[place] = coded_products(parts)
            else:
                write_products(parts, matrix[:, column : column + count])
                column += count
            names += product_names([terms.variable_labels[p] for p, _ in term], parts)
        assign += [place + 1] * count
    used = {terms.variable_names[p]: _shown(*c) for p, c in coded.items() if p >= terms.response}
    owners = np.array(assign, dtype=np.intp)
    whole = _assemble(products, matrix, owners) if products else matrix
    return Design(whole, names, owners, used or None)


def _terms_as_codes(
    plan: Sequence[_Term],
    widths: Sequence[int],
    values: Sequence[Value],
    coded: Mapping[int, _Coded],
) -> dict[int, int]:
    """By place, the terms that are best left as codes, each with the width of its slots."""
    chosen, saved = {}, 0
    for place, (term, width) in enumerate(zip(plan, widths, strict=True)):
        slots = math.prod(_width(values[p], None, by) for p, by in term if p not in coded)
        sizes = [len(coded[p].factor.levels) for p, _ in term if p in coded]
        # A few contrasts among very many levels are smaller written out.
        if width >= max(3 * slots, 1) and slots * math.prod(sizes) <= 2 ** len(sizes) * width:
            chosen[place] = slots * math.prod(sizes)
            saved += max(width - _COLUMNS_PER_SLOT * slots, 0)

    return chosen if saved >= _LEAST_COLUMNS_SAVED else {}


def _assemble(
    products: Mapping[int, tuple[list[Slot], Any]], numbers: Matrix, assign: Positions
) -> CodedMatrix:
    """The terms that are codes and the columns that are written out, in the formula's order."""
    slots: list[Slot] = []
    for own, _ in products.values():
        # Terms on the same factors share their codes, which tells the solver that they do.
        twins = (s.codes for s in slots if s.size == own[0].size)
        codes = next((c for c in twins if np.array_equal(c, own[0].codes)), own[0].codes)
        slots += [slot._replace(codes=codes) for slot in own]
    blocks = [*(coding for _, coding in products.values()), sparse.eye_array(numbers.shape[1])]
    written_last = np.argsort(~np.isin(assign - 1, list(products)), kind="stable")
    coding = sparse.csr_array(sparse.block_diag(blocks))[:, np.argsort(written_last)]
    return CodedMatrix(slots, numbers, coding)


def _coded_factors(frame: Frame, contrasts: Contrasts) -> dict[int, _Coded]:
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
        contrast = default_contrast(factor) if own is None else read_contrast(own, factor.levels)
        coded[position] = _Coded(factor, contrast)
    for name in given:
        warn(f"variable '{name}' is absent, its contrast will be ignored")
    return coded


def _plan(frame: Frame, coded: Mapping[int, _Coded]) -> list[_Term]:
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


def _part(value: Value, coded: _Coded | None, by_contrasts: bool) -> Part:
    if coded is not None:
        return LevelColumns(coded.factor, coded.contrast if by_contrasts else None)
    assert isinstance(value, np.ndarray | LabelledMatrix)
    return NumberColumns(value)


def _shown(factor: Factor, contrast: Contrast) -> str | pd.DataFrame:
    if isinstance(contrast, str):
        return contrast
    names = list(contrast.names) if contrast.names else None
    return pd.DataFrame(contrast.values, list(as_levelled(factor).levels), names, copy=True)


def _too_large(
    frame: Frame, coded: Mapping[int, _Coded], widest: _Term, width: int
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
