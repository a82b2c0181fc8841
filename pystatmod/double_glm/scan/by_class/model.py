"""A model whose fit needs only sums within each class of genotype.

With a normal response and a dispersion that depends on the marker alone, the rows of a class share
their weight. The class's cross-products of covariates and response are then sufficient, and R's
start needs only its sum of the logarithms of the squared least-squares residuals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pystatmod.double_glm.scan.by_class.classes import CALLS
from pystatmod.double_glm.scan.by_row.designs import SharedColumns
from pystatmod.double_glm.scan.by_row.iteration import SMALLEST_RESIDUALS
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.template import Template, TemplateDesign
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector

# If the products of each pair of columns fit in the cache, a class is summed through its mask.
_MOST_PAIR_CELLS = 60_000
# BLAS is faster on a multiple of this many columns, even if some are zeros.
_PANEL_WIDTH = 4
_FULL_LEVERAGE = 1 - 1e-12


def _as_panel(rows: Matrix) -> Matrix:
    """The transpose, with columns of zeros added."""
    panel = np.zeros((rows.shape[1], len(rows) + -len(rows) % _PANEL_WIDTH))
    panel[:, : len(rows)] = rows.T
    return panel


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
        is_small = len(first) * len(y) <= _MOST_PAIR_CELLS
        return cls(
            mean,
            dispersion,
            [template.mean.names, template.dispersion.names],
            shared,
            base,
            _as_panel(rows),
            rows,
            _as_panel(rows[first] * rows[second]) if is_small else None,
            rows @ rows.T,
            np.flatnonzero(np.vecdot(shared.rows.T, shared.rows.T) > _FULL_LEVERAGE),
            float(np.exp(plan.submodels.first_dispersion_response(np.zeros(1))[0] / 2)),
            floor / len(y),
        )
