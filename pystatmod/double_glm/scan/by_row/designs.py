"""Weighted least squares for a batch of designs that differ in only a few columns.

Arrays have one row for each fit. The designs are orthonormalised first, the shared columns once for
the whole scan, so that cross-products lose no digits to uncentred or correlated covariates. Every
product is taken fit by fit, which makes a result independent of what else is in its batch.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.solvers.least_squares import weighted_least_squares

# Far below R's 1e-7: a column this close to the earlier ones is aliased under any sane weights.
_SURELY_ALIASED = 1e-12
# The cross-products of the weighted basis keep 12 digits up to this condition number.
_LARGEST_CONDITION = 1e4
# Up to this variance inflation a batch agrees with R to 1e-9. R drops a column at 1e14.
_LARGEST_INFLATION = 1e9
# The product of each pair of shared columns is stored if there are at most this many columns.
_MOST_PAIRED = 8


@functools.cache
def pair_numbers(size: int) -> Positions:
    """For each cell of a symmetric matrix, its place in the upper triangle."""
    first, second = np.triu_indices(size)
    numbers = np.zeros((size, size), dtype=np.intp)
    numbers[first, second] = numbers[second, first] = np.arange(len(first))
    return numbers


@dataclass(frozen=True, eq=False, repr=False)
class SharedColumns:
    """Orthonormal ``rows``, which are the shared columns at ``kept`` times ``transform``."""

    kept: Positions
    rows: Matrix
    transform: Matrix
    squared_lengths: Vector
    pair_products: Matrix | None

    @classmethod
    def of(cls, columns: Matrix) -> "SharedColumns":
        kept = weighted_least_squares(columns, np.zeros(len(columns)), tol=_SURELY_ALIASED).kept
        basis, triangle = np.linalg.qr(columns[:, kept])
        rows = np.ascontiguousarray(basis.T)
        first, second = np.triu_indices(len(kept))
        products = rows[first] * rows[second] if len(kept) <= _MOST_PAIRED else None
        lengths = np.square(triangle).sum(axis=0)
        return cls(kept, rows, np.linalg.inv(triangle), lengths, products)

    def cross_products(self, weights: Matrix) -> Matrix:
        if self.pair_products is None:
            return np.asarray((weights[:, None] * self.rows) @ self.rows.T)
        pairs = np.vecdot(weights[:, None], self.pair_products)
        return np.asarray(pairs[:, pair_numbers(len(self.rows))])

    def combined(self, coefficients: Matrix) -> Matrix:
        return np.asarray((np.ascontiguousarray(coefficients)[:, None] @ self.rows)[:, 0])


class Solutions(NamedTuple):
    """Coefficients on the basis, the inverse cross-products, and which fits can be trusted."""

    coefficients: Matrix
    inverse: Matrix
    residual_squares: Vector
    sound: Mask


@dataclass(frozen=True, eq=False, repr=False)
class Designs:
    """Each fit's design as the ``shared`` basis and its ``own`` further orthonormal rows.

    ``transform`` turns coefficients on these into those of the model's columns at ``positions``,
    among ``width``. ``inflation`` is the largest variance inflation of those columns.
    """

    shared: SharedColumns
    own: Matrix
    transform: Matrix
    inflation: Vector
    positions: Positions
    width: int

    @classmethod
    def of(cls, shared: SharedColumns, columns: Matrix, varies: Mask, used: Mask) -> "Designs":
        """``columns`` is indexed by the model's column, then the fit, then the row."""
        fits, known, own = len(used), len(shared.kept), columns[varies].transpose(1, 0, 2)
        own = np.ascontiguousarray(own)
        size = known + own.shape[1]
        transform = np.tile(np.eye(size), (fits, 1, 1))
        transform[:, :known, :known] = shared.transform
        squared_lengths = np.empty((fits, size))
        squared_lengths[:, :known] = shared.squared_lengths
        unused, counts = np.divmod(np.flatnonzero(~used), used.shape[1]), used.sum(axis=1)
        for j in range(known, size):
            column, earlier = own[:, j - known], own[:, : j - known]
            # Unused rows have no weight. Set to the column's mean, they do not skew the basis.
            column[unused] = 0
            column[unused] = (column.sum(axis=1) / counts)[unused[0]]
            squared_lengths[:, j] = np.vecdot(column, column)
            along = _products(shared, earlier, column)
            column -= _combined(shared, earlier, along)
            length = np.sqrt(np.vecdot(column, column))[:, None]
            column /= length
            transform[:, :, j] -= np.vecdot(transform[:, :, :j], along[:, None])
            transform[:, :, j] /= length
        inflation = (squared_lengths * np.vecdot(transform, transform)).max(axis=1, initial=1.0)
        positions = np.concatenate([np.flatnonzero(~varies)[shared.kept], np.flatnonzero(varies)])
        return cls(shared, own, transform, inflation, positions, len(varies))

    def __getitem__(self, chosen: Mask | Positions) -> "Designs":
        own, transform = self.own[chosen], self.transform[chosen]
        return replace(self, own=own, transform=transform, inflation=self.inflation[chosen])

    def predictor(self, coefficients: Matrix) -> Matrix:
        return _combined(self.shared, self.own, coefficients)

    def products(self, values: Matrix) -> Matrix:
        return _products(self.shared, self.own, values)

    def cross_products(self, weights: Matrix) -> Matrix:
        known, size = len(self.shared.kept), self.transform.shape[1]
        gram = np.empty((len(weights), size, size))
        gram[:, :known, :known] = self.shared.cross_products(weights)
        for j in range(known, size):
            gram[:, j] = gram[:, :, j] = self.products(self.own[:, j - known] * weights)
        return gram

    def solve(self, response: Matrix, weights: Matrix) -> Solutions:
        """Regress each row of ``response``. Both arguments must be zero in unused rows."""
        gram, weighted = self.cross_products(weights), response * weights
        target = self.products(weighted)
        inverse = _inverses(gram)
        sound = is_well_conditioned(gram, inverse, self.inflation) & (weights.min(axis=1) >= 0)
        coefficients = np.vecdot(inverse, target[:, None])
        left = np.vecdot(weighted, response) - np.vecdot(coefficients, target)
        return Solutions(coefficients, inverse, left, sound)

    def leverages(self, solutions: Solutions, weights: Matrix) -> Matrix:
        total = np.zeros(weights.shape)
        for j, row in enumerate([*self.shared.rows, *self.own.transpose(1, 0, 2)]):
            total += row * self.predictor(solutions.inverse[:, j])
        return total * weights

    def estimates(self, solutions: Solutions) -> tuple[Matrix, Matrix]:
        """The model's coefficients and their unscaled variances, with nan where aliased."""
        coefficients, variances = np.full((2, len(self.own), self.width), np.nan)
        coefficients[:, self.positions] = np.vecdot(self.transform, solutions.coefficients[:, None])
        variances[:, self.positions] = np.vecdot(self.transform @ solutions.inverse, self.transform)
        return coefficients, variances


def is_well_conditioned(gram: Matrix, inverse: Matrix, inflation: Vector) -> Mask:
    """Which of these cross-products of a basis can be solved to R's accuracy."""
    diagonal, inverse_diagonal = (one.diagonal(axis1=1, axis2=2) for one in (gram, inverse))
    condition = inverse_diagonal.max(axis=1, initial=0) * diagonal.max(axis=1, initial=0)
    limit = np.minimum(_LARGEST_CONDITION, _LARGEST_INFLATION / inflation)
    return np.asarray((condition <= limit) & (inverse_diagonal > 0).all(axis=1))


def _products(shared: SharedColumns, own: Matrix, values: Matrix) -> Matrix:
    parts = [np.vecdot(values[:, None], rows) for rows in (shared.rows, own)]
    return np.concatenate(parts, axis=1)


def _combined(shared: SharedColumns, own: Matrix, coefficients: Matrix) -> Matrix:
    known = len(shared.kept)
    total = shared.combined(coefficients[:, :known])
    for j in range(own.shape[1]):
        total += own[:, j] * coefficients[:, known + j, None]
    return total


def _inverses(matrices: Matrix) -> Matrix:
    """Gauss-Jordan elimination. Unlike LAPACK's, one singular matrix does not fail the rest."""
    work = matrices.copy()
    for j in range(work.shape[1]):
        column = work[:, :, j].copy()
        work[:, :, j] = 0
        work[:, j, j] = 1
        row = work[:, j] / column[:, j, None]
        work -= column[:, :, None] * row[:, None]
        work[:, j] = row
    return work
