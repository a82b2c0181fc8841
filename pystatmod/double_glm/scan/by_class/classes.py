"""A few markers' rows, grouped by genotype: 0, 1, 2 and missing."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pystatmod.rbase.values.arrays import Mask, Positions, Vector

CALLS = (0, 1, 2)
MISSING = 3


def segment_sums(values: Vector, bounds: Positions) -> Vector:
    """The sum between each bound and the next. The last bound is the end of ``values``."""
    sums, filled = np.zeros(len(bounds) - 1), bounds[1:] > bounds[:-1]
    sums[filled] = np.add.reduceat(values, bounds[:-1][filled])
    return sums


class Members(NamedTuple):
    """The cells of one class, in the flattened markers by rows, and where each marker's begin."""

    cells: Positions
    bounds: Positions


@dataclass(frozen=True, eq=False, repr=False)
class GenotypeClasses:
    """``masks`` is by class, marker and row. A marker with other values is not ``is_called``."""

    masks: Mask
    is_called: Mask

    @classmethod
    def of(
        cls, values: np.ndarray[Any, Any], na_value: Any, rows: Positions | None
    ) -> "GenotypeClasses":
        """The classes in ``rows`` of ``values``, which has a row for each marker."""
        masks = np.zeros((MISSING + 1, *values.shape), dtype=bool)
        if na_value is not None and not isinstance(na_value, str):
            np.equal(values, na_value, out=masks[MISSING])
        if values.dtype.kind == "f":
            masks[MISSING] |= np.isnan(values)
        for call in CALLS:
            if call != na_value:
                np.equal(values, call, out=masks[call])
        is_called = np.asarray(np.all(masks.any(axis=0), axis=1))
        if rows is not None:
            # One byte a cell is moved, rather than each mask.
            _, one, two, missing = masks.view(np.uint8)
            codes = (one + two * np.uint8(2) + missing * np.uint8(MISSING)).take(rows, axis=1)
            masks = codes == np.arange(MISSING + 1, dtype=np.uint8)[:, None, None]
        return cls(masks, is_called)

    @functools.cached_property
    def members(self) -> list[Members]:
        _, markers, rows = self.masks.shape
        starts = np.arange(markers + 1) * rows
        found = (mask.ravel().nonzero()[0] for mask in self.masks)
        return [Members(cells, cells.searchsorted(starts)) for cells in found]

    @functools.cached_property
    def counts(self) -> Positions:
        """By marker and class, with the missing last."""
        bounds = np.array([members.bounds for members in self.members]).T
        return np.ascontiguousarray(bounds[1:] - bounds[:-1])
