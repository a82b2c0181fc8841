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
    """``masks`` is by class, marker and row. A value that is no call is in no class."""

    masks: Mask

    @classmethod
    def of(cls, values: np.ndarray[Any, Any], na_value: Any) -> "GenotypeClasses":
        """``values`` has a row for each marker."""
        masks = np.empty((MISSING + 1, *values.shape), dtype=bool)
        for mask, code in zip(masks, (*CALLS, na_value), strict=True):
            if isinstance(code, str | None):
                mask[:] = False
            else:
                np.equal(values, code, out=mask)
        if na_value in CALLS:
            masks[int(na_value)] = False
        if values.dtype.kind == "f":
            masks[MISSING] |= np.isnan(values)
        return cls(masks)

    @property
    def is_called(self) -> Mask:
        """Which markers have nothing but calls and missing calls."""
        return np.asarray(self.counts.sum(axis=1) == self.masks.shape[2])

    @functools.cached_property
    def counts(self) -> Positions:
        """By marker and class, with the missing last."""
        bits = np.bitwise_count(np.packbits(self.masks, axis=2))
        return np.ascontiguousarray(bits.sum(axis=2, dtype=np.uint32).T, dtype=np.intp)

    @functools.cached_property
    def members(self) -> list[Members]:
        bounds = np.zeros((len(self.masks), len(self.counts) + 1), dtype=np.intp)
        self.counts.T.cumsum(axis=1, out=bounds[:, 1:])
        cells = (mask.ravel().nonzero()[0] for mask in self.masks)
        return list(map(Members, cells, bounds))
