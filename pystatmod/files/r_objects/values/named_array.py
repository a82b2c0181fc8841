"""An array of three or more dimensions that has R's dimnames."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_ import show_matrix
from pystatmod.rbase.storage.pickling import Stored


class NamedArray(Stored, np.ndarray[Any, Any]):
    """An array whose ``dimnames`` hold an Index for each axis, under the name of that axis.

    A label can stand for a position: ``x["Crew", :, 0]``. What is derived from it has no labels.
    """

    dimnames: "tuple[pd.Index[Any], ...]" = ()

    def __new__(cls, values: Any, dimnames: "Sequence[pd.Index[Any]]") -> Self:
        array = np.asarray(values).view(cls)
        array.dimnames = tuple(dimnames)
        return array

    def __reduce__(self) -> tuple[Any, ...]:
        return NamedArray, (np.asarray(self), self.dimnames)

    def __deepcopy__(self, memo: object) -> Self:
        return type(self)(np.array(self), self.dimnames)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __getitem__(self, key: Any) -> Any:
        keys = key if isinstance(key, tuple) else (key,)
        if any(isinstance(part, str) for part in keys):
            key = (
                tuple(
                    axis.get_loc(part) if isinstance(part, str) else part
                    for part, axis in zip(keys, self.dimnames, strict=False)
                )
                or key
            )
        return np.asarray(self)[key]

    def to_series(self) -> "pd.Series[Any]":
        """The cells in R's order, with a level of the index for each axis."""
        index = pd.MultiIndex.from_product(self.dimnames[::-1])
        backwards = list(reversed(range(self.ndim)))
        return pd.Series(np.asarray(self).ravel("F"), index.reorder_levels(backwards), copy=True)

    def to_text(self, digits: int | None = None) -> str:
        """A matrix for each cell of the further axes, under its labels."""
        if not self.dimnames:
            return repr(np.asarray(self))
        rows, columns, *further = self.dimnames
        slices = []
        for backwards in np.ndindex(self.shape[:1:-1]):
            position = backwards[::-1]
            heading = ", ".join(
                f"{axis.name} = {axis[i]}" if axis.name else str(axis[i])
                for axis, i in zip(further, position, strict=True)
            )
            body = show_matrix(self[:, :, *position], rows, columns, check_digits(digits))
            slices.append(f", , {heading}\n\n{body}\n")
        return "\n".join(slices)

    def __repr__(self) -> str:
        return for_console(self.to_text())

    __str__ = __repr__
