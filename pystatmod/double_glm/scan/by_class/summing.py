"""Two ways to sum over the rows of each class: through masks, or by gathering its members.

Both find the largest class's cross-products as the total less the rest. NumPy's ``matmul`` keeps
the interpreter's lock when its result is small, so a long product with a small result uses ``dot``.
"""

import numpy as np

from pystatmod.double_glm.scan.by_class.classes import (
    CALLS,
    MISSING,
    GenotypeClasses,
    segment_sums,
)
from pystatmod.double_glm.scan.by_class.model import ClassModel
from pystatmod.double_glm.scan.by_row.designs import pair_numbers
from pystatmod.rbase.values.arrays import Mask, Matrix

# A product always has this many rows, since BLAS may round a row differently in another shape.
MARKERS_IN_PRODUCT = 16
# Rows are gathered in pieces that stay in the cache, however many people there are.
_MOST_GATHERED_CELLS = 160_000
_OTHER_CLASSES = np.array([np.delete(np.arange(MISSING + 1), one) for one in range(MISSING + 1)])


def _padded(count: int) -> int:
    return count + -count % MARKERS_IN_PRODUCT


def _residuals(model: ClassModel, coefficients: Matrix) -> Matrix:
    """The response less the covariates times each marker's coefficients."""
    count, (size, rows) = len(coefficients), model.basis.shape
    factors = np.zeros((_padded(count), size))
    factors[:count, :-1], factors[:count, -1] = -coefficients, 1.0
    products = factors.reshape(-1, MARKERS_IN_PRODUCT, size) @ model.padded_basis.T[:size]
    return products.reshape(-1, rows)[:count]


class SumsByMask:
    """For few rows and covariates: products with the indicators of all classes but the largest."""

    def __init__(self, model: ClassModel, classes: GenotypeClasses) -> None:
        _, count, rows = classes.masks.shape
        self._model, self._markers = model, np.arange(count)
        self._largest = classes.counts.argmax(axis=1)
        others = _OTHER_CLASSES[self._largest].T
        self._others = others if classes.counts[:, MISSING].any() else others[:-1]
        self._indicators = np.empty((len(self._others), _padded(count), rows))
        self._indicators[:, :count] = classes.masks[self._others, self._markers].view(np.uint8)
        self._indicators[:, count:] = 0.0

    def _by_call(self, others: Matrix, total: Matrix) -> Matrix:
        sums = np.zeros((len(self._markers), MISSING + 1, *others.shape[2:]))
        sums[self._markers, self._others] = others
        sums[self._markers, self._largest] = total - others.sum(axis=0)
        return sums[:, :MISSING]

    def cross_products(self) -> Matrix:
        """Those of the model's ``basis``, by marker and call."""
        model, (classes, padded, rows) = self._model, self._indicators.shape
        assert model.pair_products is not None
        found = self._indicators.reshape(-1, MARKERS_IN_PRODUCT, rows) @ model.pair_products
        found = found.reshape(classes, padded, -1)[:, : len(self._markers)]
        return self._by_call(found.take(pair_numbers(len(model.basis)), axis=2), model.total)

    def log_squares(self, coefficients: Matrix, shifts: Matrix) -> tuple[Matrix, Mask]:
        """Each class's sum of log squared residuals, and the markers in which none is rounding.

        The fitted values are ``coefficients`` on the covariates, plus each class's ``shifts``.
        """
        model, markers = self._model, self._markers
        shifts = np.column_stack([shifts, np.zeros(len(markers))])
        common, coefficients = shifts[markers, self._largest], coefficients.copy()
        coefficients[:, 0] += common / model.basis[0, 0]
        further = np.ascontiguousarray((shifts[markers, self._others] - common).T)
        indicators = self._indicators[:, : len(markers)]
        sizes = _residuals(model, coefficients)
        sizes -= (further[:, None] @ indicators.swapaxes(0, 1))[:, 0]
        sizes[:, model.exact_rows] = model.exact_residual
        reliable = np.abs(sizes, out=sizes).min(axis=1) > model.smallest_residual
        logs = np.log(sizes, out=sizes)
        return 2 * self._by_call(np.vecdot(indicators, logs), logs.sum(axis=1)), reliable


class SumsByMember:
    """For many rows or covariates: the same sums, from each class's own rows."""

    def __init__(self, model: ClassModel, classes: GenotypeClasses) -> None:
        self._model, self._classes = model, classes

    def cross_products(self) -> Matrix:
        model, counts, members = self._model, self._classes.counts, self._classes.members
        (rows, width), size = model.padded_basis.shape, len(model.basis)
        everyone, largest = np.arange(len(counts)), counts.argmax(axis=1)
        summed = counts > 0
        summed[everyone, largest] = False
        padded = np.zeros((len(counts), MISSING + 1, width, width))
        step = max(width, _MOST_GATHERED_CELLS // width)
        for marker, code in np.argwhere(summed).tolist():
            cells, bounds = members[code]
            own = cells[bounds[marker] : bounds[marker + 1]] - marker * rows
            for first in range(0, len(own), step):
                part = model.padded_basis.take(own[first : first + step], axis=0, mode="clip")
                padded[marker, code] += np.dot(part.T, part)
        sums = padded[:, :, :size, :size]
        sums[everyone, largest] = model.total - sums.sum(axis=1)
        return sums[:, :MISSING]

    def log_squares(self, coefficients: Matrix, shifts: Matrix) -> tuple[Matrix, Mask]:
        model, classes = self._model, self._classes
        residuals = _residuals(model, coefficients)
        if len(exact := model.exact_rows):
            calls = classes.masks[:MISSING, :, exact].argmax(axis=0)
            residuals[:, exact] = np.take_along_axis(shifts, calls, axis=1) + model.exact_residual
        sums, reliable = np.empty((len(shifts), len(CALLS))), np.ones(len(shifts), dtype=bool)
        for call, (cells, bounds) in zip(CALLS, classes.members, strict=False):
            sizes = residuals.ravel().take(cells, mode="wrap")
            sizes -= shifts[:, call].repeat(classes.counts[:, call])
            np.abs(sizes, out=sizes)
            if not sizes.min(initial=np.inf) > model.smallest_residual:
                reliable[cells[sizes <= model.smallest_residual] // residuals.shape[1]] = False
            sums[:, call] = 2 * segment_sums(np.log(sizes, out=sizes), bounds)
        return sums, reliable
