"""A matrix from columns."""

from typing import Any

import pandas as pd

from pystatmod.formulas.functions.direct_calls import direct_budget, labelled_matrix, read_aligned
from pystatmod.formulas.functions.vectors import bind_columns
from pystatmod.rbase.conditions import quiet_floats


@quiet_floats
def cbind(*columns: Any, **named: Any) -> Any:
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
    return labelled_matrix(
        bind_columns(*read_aligned(values), captions=captions, budget=direct_budget()), *values
    )
