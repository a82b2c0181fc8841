"""The model frame as users see it: a DataFrame that can be turned back into variables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.kinds import (
    Factor,
    LabelledMatrix,
    Value,
    cells,
    is_logical,
    kind_of,
    take,
    to_python,
)
from pystatmod.formulas.values.tables import Index
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.printing.formatting import check_digits, format_numbers
from pystatmod.rbase.printing.print_ import show_frame
from pystatmod.rbase.values.tables import RTable


class ModelTable(RTable):
    """A model frame. A matrix variable is a column of arrays, and prints as several columns.

    ``attrs["shells"]`` holds each factor and matrix without its rows, since a column has no place
    for a contrast or for column names.
    """

    @property
    def _constructor(self) -> type["ModelTable"]:
        return ModelTable

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x, digits=digits)``."""
        digits, columns = check_digits(digits), dict[Any, Any]()
        for name, column in self.items():
            if not (len(column) and isinstance(column.iloc[0], np.ndarray)):
                columns[name] = column.array
                continue
            matrix = np.stack(column.tolist())
            texts = np.reshape(format_numbers(matrix, digits), matrix.shape, order="F")
            shell = self.attrs.get("shells", {}).get(name)
            suffixes = getattr(shell, "names", None) or range(1, matrix.shape[1] + 1)
            heads = [name] if matrix.shape[1] == 1 else [f"{name}.{suffix}" for suffix in suffixes]
            columns.update(zip(heads, texts.T, strict=True))
        return show_frame(pd.DataFrame(columns, index=self.index), digits, **options)


def _as_column(value: Value) -> Any:
    if isinstance(value, Factor) and value.is_text:
        return cells(value)
    column = to_python(value)
    if isinstance(value, LabelledMatrix):
        return list(column)
    is_incomplete_logical = is_logical(value) and column.dtype != bool
    return pd.array(column, dtype="boolean") if is_incomplete_logical else column


def model_table(values: Mapping[str, Value], terms: Terms, index: Index) -> ModelTable:
    table = ModelTable({name: _as_column(value) for name, value in values.items()}, index=index)
    shells = {
        k: take(v, np.arange(0)) for k, v in values.items() if not isinstance(v, np.ndarray | Times)
    }
    table.attrs = {"terms": terms, "shells": shells}
    return table


def restored(value: Value, shell: Value | None) -> Value:
    """A column of a model table with the contrast or column names that its shell kept."""
    if isinstance(value, LabelledMatrix) and isinstance(shell, LabelledMatrix):
        return replace(shell, values=value.values) if kind_of(value) == kind_of(shell) else value
    if isinstance(value, Factor) and isinstance(shell, Factor):
        unchanged = list(value.levels) == list(shell.levels)
        return replace(value, contrasts=shell.contrasts) if unchanged else value
    return value
