"""A model whose fit needs only sums within each class of genotype, and the taking of those sums.

With a normal response and a dispersion that depends on the marker alone, the rows of a class share
their weight. The class's cross-products of covariates and response are then sufficient, and R's
start needs only its sum of the logarithms of the squared least-squares residuals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.scan.by_class.classes import (
    CALLS,
    MISSING,
    GenotypeClasses,
    segment_sums,
)
from pystatmod.double_glm.scan.by_row.designs import SharedColumns, pair_numbers
from pystatmod.double_glm.scan.by_row.iteration import SMALLEST_RESIDUALS
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.template import Template, TemplateDesign
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector

# A product always has this many rows, since BLAS may round a row differently in another shape.
MARKERS_IN_PRODUCT = 8
# If the products of each pair of columns fit in the cache, a class is summed through its mask.
_MOST_PAIR_CELLS = 60_000
# BLAS is faster on a multiple of this many columns, even if some are zeros.
_PANEL_WIDTH = 4
_FULL_LEVERAGE = 1 - 1e-12


class ClassDesign(NamedTuple):
    """A submodel's ``own`` columns by class, and where they and the shared ones are among all."""

    own: Matrix
    positions: Positions
    width: int

    @classmethod
    def of(cls, design: TemplateDesign, examples: Positions, kept: Positions) -> "ClassDesign":
        shared, own = np.flatnonzero(~design.varies)[kept], np.flatnonzero(design.varies)
        return cls(
            design.matrix[examples][:, own], np.concatenate([shared, own]), len(design.names)
        )

    def without_marker(self) -> "ClassDesign":
        shared = self.positions[: len(self.positions) - self.own.shape[1]]
        return ClassDesign(self.own[:, :0], shared, self.width)


@dataclass(frozen=True, eq=False, repr=False)
class ClassModel:
    """What all markers share. ``basis`` is the orthonormal covariates, then the residual on them.

    Its first row is constant, and ``padded_basis`` is its transpose.
    ``base`` holds the response's coefficients on the covariates,
    and ``exact_rows`` are those that the covariates fit exactly, as a level of one row is.
    """

    mean: ClassDesign
    dispersion: ClassDesign
    names: list[list[str]]
    shared: SharedColumns
    base: Vector
    padded_basis: Matrix
    basis: Matrix
    pair_products: Matrix | None
    total: Matrix
    exact_rows: Positions
    exact_residual: float
    smallest_residual: float

    @classmethod
    def of(cls, plan: Plan, template: Template, order: Positions) -> "ClassModel | None":
        """The model on the plan's rows in ``order``, unless rounding would spoil every fit."""
        examples = np.array([np.argmax(template.column == call) for call in CALLS])
        shared, y = SharedColumns.of(template.mean.shared[order]), plan.start.y[order]
        base = shared.rows @ y
        residuals = y - base @ shared.rows
        floor = SMALLEST_RESIDUALS * np.abs(y).max()
        if (template.column[examples] != CALLS).any() or not np.abs(residuals).mean() > floor:
            return None
        mean = ClassDesign.of(template.mean, examples, shared.kept)
        dispersion = ClassDesign.of(template.dispersion, examples, np.zeros(1, dtype=np.intp))
        if not (np.isfinite(mean.own).all() and np.isfinite(dispersion.own).all()):
            return None
        rows = np.vstack([shared.rows, residuals])
        first, second = np.triu_indices(len(rows))
        return cls(
            mean,
            dispersion,
            [template.mean.names, template.dispersion.names],
            shared,
            base,
            np.ascontiguousarray(np.pad(rows, ((0, -len(rows) % _PANEL_WIDTH), (0, 0))).T),
            rows,
            rows[first] * rows[second] if len(first) * len(y) <= _MOST_PAIR_CELLS else None,
            rows @ rows.T,
            np.flatnonzero(np.vecdot(shared.rows.T, shared.rows.T) > _FULL_LEVERAGE),
            float(np.exp(plan.submodels.first_dispersion_response(np.zeros(1))[0] / 2)),
            floor / len(y),
        )

    def cross_products(self, classes: GenotypeClasses) -> Matrix:
        """Those of ``basis``, by marker and call. The largest class is the total less the rest."""
        counts, (size, rows) = classes.counts, self.basis.shape
        everyone, largest = np.arange(len(counts)), counts.argmax(axis=1)
        summed = counts > 0
        summed[everyone, largest] = False
        markers, codes = summed.nonzero()
        sums = np.zeros((len(counts), MISSING + 1, size, size))
        if self.pair_products is not None:
            indicators = classes.masks[codes, markers].astype(np.float64)
            found = np.vecdot(indicators[:, None], self.pair_products)
            sums[markers, codes] = found[:, pair_numbers(size)]
        else:
            for marker, code in zip(markers.tolist(), codes.tolist(), strict=True):
                cells, bounds = classes.members[code]
                own = cells[bounds[marker] : bounds[marker + 1]] - marker * rows
                part = self.padded_basis.take(own, axis=0, mode="clip")
                sums[marker, code] = (part.T @ part)[:size, :size]
        sums[everyone, largest] = self.total - sums.sum(axis=1)
        return sums[:, :MISSING]

    def log_squares(
        self, classes: GenotypeClasses, coefficients: Matrix, shifts: Matrix
    ) -> tuple[Matrix, Mask]:
        """Each class's sum of log squared residuals, and the markers in which none is rounding.

        The fitted values are ``coefficients`` on the covariates, plus each class's ``shifts``.
        """
        count, (size, rows) = len(shifts), self.basis.shape
        factors = np.zeros((-(-count // MARKERS_IN_PRODUCT) * MARKERS_IN_PRODUCT, size))
        factors[:count, :-1], factors[:count, -1] = -coefficients, 1.0
        products = factors.reshape(-1, MARKERS_IN_PRODUCT, size) @ self.basis
        residuals = products.reshape(-1, rows)[:count]
        if len(exact := self.exact_rows):
            calls = classes.masks[:MISSING, :, exact].argmax(axis=0)
            residuals[:, exact] = np.take_along_axis(shifts, calls, axis=1) + self.exact_residual
        sums, reliable = np.empty((count, len(CALLS))), np.ones(count, dtype=bool)
        for call, (cells, bounds) in zip(CALLS, classes.members, strict=False):
            sizes = residuals.ravel().take(cells)
            sizes -= shifts[:, call].repeat(classes.counts[:, call])
            np.abs(sizes, out=sizes)
            if not sizes.min(initial=np.inf) > self.smallest_residual:
                reliable[cells[sizes <= self.smallest_residual] // rows] = False
            sums[:, call] = 2 * segment_sums(np.log(sizes, out=sizes), bounds)
        return sums, reliable
