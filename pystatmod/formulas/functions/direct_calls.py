"""Reading the arguments, and labelling the result, of a formula function called from Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import Array, LabelledMatrix, Value, to_python
from pystatmod.rbase.checking import check_same_rows
from pystatmod.rbase.values.tables import RTable


def read_arguments(**arguments: Any) -> dict[str, Value | None]:
    return {name: None if v is None else read_value(v, name) for name, v in arguments.items()}


def read_aligned(values: tuple[Any, ...]) -> list[Value]:
    """Values that go together row by row, so that their labels must agree."""
    named = {f"argument {number}": value for number, value in enumerate(values, start=1)}
    labelled = {k: v.index for k, v in named.items() if isinstance(v, pd.Series | pd.DataFrame)}
    check_same_rows(labelled)
    return [read_value(value, name) for name, value in named.items()]


def direct_budget() -> Budget:
    """A direct call is limited only by memory."""
    return Budget(longest=2**50)


def _row_labels(matrix: LabelledMatrix, sources: Sequence[object]) -> "pd.Index[Any] | None":
    indexes = (s.index for s in sources if isinstance(s, pd.Series | pd.DataFrame))
    return next((index for index in indexes if len(index) == len(matrix)), None)


def labelled_table(matrix: LabelledMatrix, *sources: object) -> RTable:
    """The matrix as a DataFrame, with the index of the first source that has as many rows."""
    names = None if matrix.names is None else list(matrix.names)
    table = RTable(to_python(matrix), index=_row_labels(matrix, sources), columns=names)
    # Lists, since pandas compares attrs with == when it joins tables.
    table.attrs = {k: np.asarray(v).tolist() for k, v in matrix.remembered.items() if k != "coefs"}
    return table


def table_or_array(matrix: LabelledMatrix, *sources: object) -> RTable | Array:
    """The matrix as a DataFrame if it has labels of either kind, and otherwise as an array."""
    if matrix.names is None and _row_labels(matrix, sources) is None:
        array: Array = to_python(matrix)
        return array
    return labelled_table(matrix, *sources)
