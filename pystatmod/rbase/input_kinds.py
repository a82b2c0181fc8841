"""The kinds of input that public functions take, named once.

``FormulaLike`` is in ``formulas.terms.terms_formula``, and ``FamilyLike`` in ``families.lookup``.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pandas.api.extensions import ExtensionArray
from pandas.api.typing import NAType


class HasItems(Protocol):
    """A dict or an ``RList``."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


class HasColumns(Protocol):
    """A table of polars or pyarrow."""

    @property
    def columns(self) -> Any: ...


# One value or many; a sequence may hold None. Where R takes an expression, text is one.
VectorLike: TypeAlias = ArrayLike | Sequence[Any] | ExtensionArray | NAType
# A vector counts as one column.
MatrixLike: TypeAlias = VectorLike | pd.DataFrame | HasColumns
# Variables by name. An array must be a structured one.
TableLike: TypeAlias = pd.DataFrame | HasItems | NDArray[Any] | HasColumns


# Elementwise functions give these back in kind, and anything else as an array.
SameKind = TypeVar("SameKind", float, "pd.Series[float]", pd.DataFrame)
Numbers: TypeAlias = "float | NDArray[np.float64] | pd.Series[float] | pd.DataFrame"
