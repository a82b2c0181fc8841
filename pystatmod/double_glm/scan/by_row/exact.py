"""``compat=False`` for a batch of fits with a normal response, by ML or REML."""

from dataclasses import dataclass

import numpy as np

from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.double_glm.problem import with_offset, without_offset
from pystatmod.double_glm.scan.by_row.designs import Designs, Solutions
from pystatmod.double_glm.scan.by_row.iteration import SMALLEST_RESIDUALS, Batch, is_bounded
from pystatmod.double_glm.scan.newton import (
    BatchDerivatives,
    maximise_batch,
    orthonormalised,
    profile_derivatives,
    projected,
)
from pystatmod.double_glm.scan.rows import NO_FIT, ColumnFits
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.solvers.irls import Settings


@dataclass(frozen=True, eq=False, repr=False)
class _RowUnits:
    """Each row is a unit. ``counts``, ``prior`` and ``response`` are zero in unused ones."""

    x: Designs
    z: Matrix
    counts: Matrix
    prior: Matrix
    response: Matrix
    constant: Vector
    reml: bool

    def __getitem__(self, chosen: Positions) -> "_RowUnits":
        arrays = (self.z, self.counts, self.prior, self.response, self.constant)
        z, counts, prior, response, constant = (array[chosen] for array in arrays)
        return _RowUnits(self.x[chosen], z, counts, prior, response, constant, self.reml)

    def mean_at(self, eta: Matrix) -> tuple[Solutions, Matrix, Matrix]:
        """The best mean, its weights and its residuals."""
        weights = self.prior * np.exp(-eta)
        solutions = self.x.solve(self.response, weights)
        return solutions, weights, self.response - self.x.predictor(solutions.coefficients)

    def derivatives(self, eta: Matrix) -> BatchDerivatives:
        solutions, weights, residuals = self.mean_at(eta)
        scores, z, inverse = weights * residuals, self.z, solutions.inverse
        rows = z.transpose(1, 0, 2)
        coupling = np.stack([self.x.products(row * scores) for row in rows], axis=1)
        objective, gradient, hessian = profile_derivatives(
            self, eta, scores * residuals, coupling, inverse
        )
        if self.reml:
            weighted = z * self.x.leverages(solutions, weights)[:, None]
            moved = np.stack([inverse @ self.x.cross_products(row * weights) for row in rows], 1)
            objective -= np.linalg.slogdet(inverse).logabsdet
            gradient -= weighted.sum(axis=2)
            hessian += np.vecdot(weighted[:, :, None], z[:, None])
            hessian -= (moved[:, :, None] * moved.mT[:, None]).sum(axis=(3, 4))
        return BatchDerivatives(objective + self.constant, gradient, hessian)


def _constants(batch: Batch, reml: bool) -> Vector:
    constants = batch.constant - np.log(np.where(batch.used, batch.prior, 1.0)).sum(axis=1)
    if reml:
        # REML's determinant is that of the model's own columns, not of their basis.
        lengths = np.abs(batch.x.transform.diagonal(axis1=1, axis2=2))
        constants -= (2 * np.log(lengths) + LOG_2PI).sum(axis=1)
    return np.asarray(constants)


def maximise_rows(batch: Batch, columns: Matrix, reml: bool, settings: Settings) -> ColumnFits:
    """The fits, with ``NO_FIT`` where the batch gave up. ``columns`` are the dispersion's."""
    used, x, designs = batch.used, batch.x, batch.z
    if not designs.transform.shape[1]:
        return ColumnFits.empty(len(used), x.width, designs.width)
    counts, prior = used.astype(np.float64), np.where(used, batch.prior, 0.0)
    y = np.where(used, without_offset(batch.y, batch.offset), 0.0)
    first = x.solve(y, prior)
    response = counts * (y - x.predictor(first.coefficients))
    shared = np.broadcast_to(designs.shared.rows, (len(used), *designs.shared.rows.shape))
    z = orthonormalised(np.concatenate([shared, designs.own], axis=1), counts)
    units = _RowUnits(x, z, counts, prior, response, _constants(batch, reml), reml)

    rows = counts.sum(axis=1)
    offset = None if batch.dispersion_offset is None else np.where(used, batch.dispersion_offset, 0)
    level = counts * np.log(np.vecdot(prior * response, response) / rows)[:, None]
    start = with_offset(projected(z, without_offset(level, offset)), offset)
    eta, objective, iterations, found = maximise_batch(units, start, columns, settings)

    mean, weights, residuals = units.mean_at(eta)
    information = counts * (1 - x.leverages(mean, weights)) ** 2 if reml else counts
    dispersion = designs.solve(without_offset(eta, offset), information)
    found &= first.sound & mean.sound & dispersion.sound
    found &= np.abs(response).sum(axis=1) / rows > SMALLEST_RESIDUALS * np.abs(y).max(axis=1)
    typical = (np.vecdot(counts, eta) / rows)[:, None]
    found &= is_bounded(np.exp(counts * (eta - typical)))
    mean = mean._replace(coefficients=first.coefficients + mean.coefficients)
    return ColumnFits(
        *x.estimates(mean),
        *designs.estimates(dispersion),
        np.vecdot(weights * residuals, residuals),
        objective,
        np.where(found, iterations, NO_FIT),
    )
