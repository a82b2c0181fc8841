"""A matrix from columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.direct_calls import direct_budget, read_aligned, table_or_array
from pystatmod.formulas.functions.vectors import common_type
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import Array, LabelledMatrix, cells, unclass
from pystatmod.rbase.arguments import recycle_to
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike
from pystatmod.rbase.values.tables import RTable


def bind_columns(*values: object, captions: Sequence[str], budget: Budget) -> LabelledMatrix:
    """R's ``cbind``. Vectors are recycled and take their captions as names."""
    given = [pair for pair in zip(values, captions, strict=True) if len(cells(unclass(pair[0])))]
    heights = {len(value) for value, _ in given if isinstance(value, LabelledMatrix)}
    if len(heights) > 1:
        raise StatModError("number of rows of matrices must match")
    if not given:
        raise StatModError("there is nothing to bind")
    vectors = common_type([value for value, _ in given])
    rows = max(heights or map(len, vectors))
    names: list[str] = []
    for value, caption in given:
        if isinstance(value, LabelledMatrix):
            names += value.names or [""] * value.values.shape[1]
        else:
            names.append(caption)
    budget.reserve(rows, len(names))
    for position, (value, _) in enumerate(given):
        if not isinstance(value, LabelledMatrix):
            if rows % len(vectors[position]):
                warn(
                    "number of rows of result is not a multiple of vector length "
                    f"(arg {position + 1})"
                )
            vectors[position] = recycle_to(vectors[position], rows)
    matrix = np.concatenate(vectors).reshape(rows, len(names), order="F")
    return LabelledMatrix(matrix, names if any(names) else None)


@quiet_floats
def cbind(*columns: MatrixLike | None, **named: MatrixLike | None) -> RTable | Array:
    """R's ``cbind``: a matrix from vectors and matrices side by side. Short vectors recycle.

    Keywords, named Series and DataFrames name their columns and make the result a DataFrame.

    Examples
    --------
    >>> cbind(1, [2, 3]).tolist()
    [[1, 2], [1, 3]]
    """
    given = [
        (column.name if isinstance(column, pd.Series) else None, column) for column in columns
    ] + list(named.items())
    values = tuple(value for _, value in given if value is not None)
    captions = ["" if name is None else str(name) for name, value in given if value is not None]
    return table_or_array(
        bind_columns(*read_aligned(values), captions=captions, budget=direct_budget()), *values
    )
