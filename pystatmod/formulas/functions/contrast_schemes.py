"""The matrices behind R's ``contr.*`` functions, and ``C()``, which attaches one to a factor."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.poly import orthonormal_polynomials
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.syntax.tree import Name
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import (
    Factor,
    LabelledMatrix,
    cells,
    is_logical,
    is_text,
    numbers,
    one_count,
    one_flag,
    one_text,
    texts,
    to_factor,
)
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.memory import fits_in_memory
from pystatmod.rbase.r_changes import Change

Contrast: TypeAlias = str | LabelledMatrix

_MAX_POLYNOMIAL_LEVELS = 95


def level_names(n: object) -> list[str]:
    """The levels that the first argument of a contrast function counts or lists."""
    counted = len(cells(n)) == 1 and not is_text(n)
    count = one_count(n, "n") if counted else len(cells(n))
    if count < 2:
        raise StatModError("not enough degrees of freedom to define contrasts")
    if not fits_in_memory(count**2):
        raise StatModError(f"the contrasts of {count} levels cannot fit in memory")
    return [str(k + 1) for k in range(count)] if counted else list(map(str, texts(n)))


def treatment(levels: Sequence[str], base: object = 1, contrasts: object = True) -> LabelledMatrix:
    if not one_flag(contrasts, "contrasts"):
        return LabelledMatrix(np.eye(len(levels)), levels)
    position = one_count(base, "base") - 1
    if not 0 <= position < len(levels):
        raise StatModError("baseline group number out of range")
    names = [*levels[:position], *levels[position + 1 :]]
    return LabelledMatrix(np.delete(np.eye(len(levels)), position, axis=1), names)


def last_as_base(levels: Sequence[str], contrasts: object = True) -> LabelledMatrix:
    return treatment(levels, len(levels), contrasts)


def sum_to_zero(levels: Sequence[str], contrasts: object = True) -> LabelledMatrix:
    if not one_flag(contrasts, "contrasts"):
        return treatment(levels, contrasts=False)
    matrix = np.eye(len(levels), len(levels) - 1)
    matrix[-1] = -1
    return LabelledMatrix(matrix)


def helmert(levels: Sequence[str], contrasts: object = True) -> LabelledMatrix:
    if not one_flag(contrasts, "contrasts"):
        return treatment(levels, contrasts=False)
    row, column = np.ogrid[: len(levels), 1 : len(levels)]
    return LabelledMatrix(np.where(row == column, column, 0.0) - (row < column))


def polynomial(
    levels: Sequence[str], scores: object = None, contrasts: object = True
) -> LabelledMatrix:
    count = len(levels)
    if count > _MAX_POLYNOMIAL_LEVELS:
        raise StatModError(
            "orthogonal polynomials cannot be represented accurately enough for "
            f"{count - 1} degrees of freedom"
        )
    points = np.arange(1.0, count + 1) if scores is None else numbers(scores)
    if len(points) != count:
        raise StatModError("'scores' argument is of the wrong length")
    if len(np.unique(points[np.isfinite(points)])) < count:
        raise StatModError("'scores' must all be different numbers")
    matrix, _ = orthonormal_polynomials(points, count - 1)
    names = [f"^{degree}" for degree in range(count)]
    if one_flag(contrasts, "contrasts"):
        return LabelledMatrix(matrix[:, 1:], [".L", ".Q", ".C", *names[4:]][: count - 1])
    matrix[:, 0] = 1
    return LabelledMatrix(matrix, names)


SCHEMES: dict[str, Callable[..., LabelledMatrix]] = {
    "contr.treatment": treatment,
    "contr.poly": polynomial,
    "contr.sum": sum_to_zero,
    "contr.helmert": helmert,
    "contr.SAS": last_as_base,
}


def _levels_within(n: object, budget: Budget) -> list[str]:
    count = one_count(n, "n") if len(cells(n)) == 1 and not is_text(n) else len(cells(n))
    budget.reserve(count, count)
    return level_names(n)


def r_contr_treatment(n: object, base: object = 1, *, budget: Budget) -> LabelledMatrix:
    return treatment(_levels_within(n, budget), base)


def r_contr_poly(n: object, scores: object = None, *, budget: Budget) -> LabelledMatrix:
    return polynomial(_levels_within(n, budget), scores)


def formula_function(name: str) -> Callable[..., LabelledMatrix]:
    """The formula function for a scheme that takes only the levels."""
    return lambda n, *, budget: SCHEMES[name](_levels_within(n, budget))


def as_levelled(value: object) -> Factor:
    """A factor, text or logical vector as the factor that a model matrix codes."""
    if is_logical(value):
        truth = cells(value)
        return Factor(np.where(pd.isna(truth), -1, truth).astype(np.int8), ("FALSE", "TRUE"))
    return to_factor(value)


def default_contrast(factor: Factor) -> Contrast:
    """The contrast that the factor was given, or else R's default for its kind."""
    if factor.contrasts is not None:
        return factor.contrasts
    return "contr.poly" if factor.ordered else "contr.treatment"


def contrast_matrix(contrast: Contrast, levels: Sequence[str]) -> LabelledMatrix:
    if isinstance(contrast, str):
        return SCHEMES[contrast](level_names(np.array(levels, dtype=object)))
    return contrast


def _scheme_name(name: str) -> str:
    dotted = name.replace("_", ".")
    if dotted not in SCHEMES:
        raise StatModError(f"unknown contrast {name!r}: use one of {', '.join(SCHEMES)}")
    return dotted


def _fitted_to(value: object, count: int, width: int) -> LabelledMatrix:
    """Given contrasts for ``count`` levels, cut or completed orthogonally to ``width`` columns."""
    shape = value.values.shape if isinstance(value, LabelledMatrix) else (len(cells(value)), 1)
    matrix = numbers(value).reshape(shape, order="F")
    names = value.names if isinstance(value, LabelledMatrix) else None
    if len(matrix) != count:
        raise StatModError(
            f"wrong number of contrast matrix rows: {len(matrix)} for {count} levels"
        )
    if not (np.isfinite(matrix).all() and width):
        raise StatModError("a contrast matrix needs at least one column, and finite values")
    if shape[1] < width:
        spanned = np.column_stack([np.ones(count), matrix])
        if np.linalg.matrix_rank(spanned) <= shape[1]:
            raise StatModError("singular contrast matrix")
        rest = np.linalg.qr(spanned, mode="complete").Q[:, shape[1] + 1 :]
        names = names and [*names, *[""] * rest.shape[1]]
        return LabelledMatrix(np.column_stack([matrix, rest]), names)
    return LabelledMatrix(matrix[:, :width], names and names[:width])


def read_contrast(given: Any, levels: Sequence[str]) -> Contrast:
    """An entry of ``contrasts=``: a name, a function of the levels or their number, or numbers."""
    if isinstance(given, str):
        return _scheme_name(given)
    count = len(levels)
    argument = list(levels) if Change.CONTRASTS_GET_LEVELS.applies() else count
    value = read_value(given(argument) if callable(given) else given, "contrasts")
    as_given = isinstance(value, LabelledMatrix) and not callable(given)
    return _fitted_to(
        value, count, len(cells(value)) // max(len(value), 1) if as_given else count - 1
    )


def r_with_contrast(
    object: object,
    contr: object = None,
    how_many: object = None,
    *,
    base: object = None,
    scores: object = None,
    budget: Budget,
) -> Factor:
    if not (isinstance(object, Factor) or is_text(object)):
        raise StatModError("object not interpretable as a factor: make one with factor()")
    factor = to_factor(object)
    count = len(factor.levels)
    if count < 2:
        raise StatModError("contrasts can be applied only to factors with 2 or more levels")
    options = {k: v for k, v in {"base": base, "scores": scores}.items() if v is not None}
    # In R 4.2, columns are labelled by the levels only if the contrast is stored by name.
    stays_a_name = how_many is None and not options
    if contr is None:
        contr = default_contrast(replace(factor, contrasts=None))
    elif isinstance(contr, Name):
        stays_a_name &= contr.name not in SCHEMES
        contr = contr.name if contr.name in SCHEMES else f"contr.{contr.name}"
    if is_text(cells(contr)):
        name = _scheme_name(one_text(contr, "contr"))
        if stays_a_name:
            return replace(factor, contrasts=name)
        if set(options) - {{"contr.treatment": "base", "contr.poly": "scores"}.get(name)}:
            raise StatModError(f"unused argument for {name}")
        numbered = _levels_within(count, budget)
        labels = list(factor.levels) if Change.CONTRASTS_GET_LEVELS.applies() else numbered
        contr = SCHEMES[name](labels, **options)
    budget.reserve(count, count)
    width = count - 1 if how_many is None else one_count(how_many, "how.many")
    return replace(factor, contrasts=_fitted_to(contr, count, width))
