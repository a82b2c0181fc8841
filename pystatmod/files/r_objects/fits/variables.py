"""The columns of a saved model frame or table, as the values that formulas work on."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.fits.code import MissingCode
from pystatmod.files.r_objects.format.objects import NA_INTEGER, NULL, RObject
from pystatmod.files.r_objects.values.vectors import NUMERIC_KINDS, factor_parts
from pystatmod.formulas.functions.contrast_schemes import SCHEMES
from pystatmod.formulas.values.kinds import (
    Factor,
    LabelledMatrix,
    Value,
    compact_text,
    logical,
)
from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.conditions import StatModError


def saved_matrix(item: RObject) -> LabelledMatrix:
    if item.kind not in NUMERIC_KINDS or len(item.shape) != 2:
        raise StatModError("one of its matrices is not a matrix of numbers")
    dimnames = item.attribute("dimnames")
    names = dimnames.value[1].texts() if dimnames.kind == "list" else []
    return LabelledMatrix(item.floats().reshape(item.shape, order="F"), names or None)


def saved_contrast(item: RObject) -> str | LabelledMatrix | MissingCode:
    """A contrast that was stored as a matrix, or as the name of its function."""
    if item.kind in NUMERIC_KINDS:
        return saved_matrix(item)
    name = "".join(item.texts())
    return name if name in SCHEMES else MissingCode(f"the saved fit's own contrast {name}".strip())


def level_names(levels: RObject) -> list[str]:
    return ["NA" if level is None else level for level in levels.texts()]


def saved_value(item: RObject, levels: Sequence[str] = ()) -> Value:
    """A variable. Text takes these ``levels``, which R sorted in the locale that it ran in."""
    if "factor" in item.classes:
        given = item.attribute("contrasts")
        contrast = None if given is NULL else saved_contrast(given)
        known = None if isinstance(contrast, MissingCode) else contrast
        return Factor(*factor_parts(item), "ordered" in item.classes, known)
    if item.kind == "character":
        text = compact_text(item.value)
        return text.recoded(levels) if levels else text
    if len(item.shape) == 2:
        return saved_matrix(item)
    if item.kind == "logical":
        return logical(item.value != 0, item.value == NA_INTEGER)
    if item.kind not in NUMERIC_KINDS:
        raise StatModError(f"one of its variables is of type {item.kind}")
    return item.floats()


def empty_value(data_class: str, levels: Sequence[str]) -> Value:
    """A variable of no rows, from its entries in ``dataClasses`` and ``xlevels``."""
    if levels:
        return Factor(np.empty(0, dtype=np.intp), levels, data_class == "ordered")
    if data_class.startswith("nmatrix."):
        return LabelledMatrix(np.empty((0, int(data_class.removeprefix("nmatrix.")))))
    return np.empty(0, dtype=bool if data_class == "logical" else np.float64)


def exact_columns(columns: Mapping[str, RObject]) -> dict[str, Value]:
    """Those columns that a DataFrame would not hold as R does."""
    return {
        name: saved_value(item)
        for name, item in columns.items()
        if item.kind in NUMERIC_KINDS and (len(item.shape) == 2 or "contrasts" in item.attributes)
    }


class SavedTable(Table):
    """A table from a file, in which the ``exact`` columns stand in for those of ``data``."""

    def __init__(self, data: pd.DataFrame, exact: Mapping[str, Value]) -> None:
        super().__init__(data)
        self._exact = exact

    def spelling(self, name: str) -> str | None:
        return name if name in self._exact else super().spelling(name)

    def column(self, name: str) -> "Value | Table":
        return self._exact[name] if name in self._exact else super().column(name)

    def borrow(self, name: str) -> None:
        return None


class AbsentTable(Table):
    """Stands for data that the file lacks, so that no other variables are taken for them."""

    def __init__(self, name: str) -> None:
        super().__init__({})
        self._name = name

    def spelling(self, name: str) -> Any:
        raise StatModError(
            f"this needs the data '{self._name}', which were not saved with the fit: "
            "give them to it with update(fit, data=...)"
        )
