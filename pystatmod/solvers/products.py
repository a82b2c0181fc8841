"""Products of a model matrix, whether it is dense or coded.

Both kinds also have ``shape``, ``len(x)``, ``x @ beta``, ``v @ x``, ``x[rows]``, ``x[:, columns]``
and ``x.mean(axis=0)``. ``np.asarray(x)`` makes every column, and is the last resort.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix, Selection, row_blocks
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.blocks import BLOCK_ROWS, borrow_blas_threads, map_blocks

# From about this many columns, the Cholesky factor gains from BLAS's threads.
_WIDE = 2500


def threads_for(x: DesignMatrix) -> AbstractContextManager[object]:
    """Keeps BLAS to one thread through a whole fit to a large ``x``.

    Otherwise its idle threads spin after each small product, and take the cores from our blocks.
    """
    is_large = isinstance(x, CodedMatrix) or len(x) > BLOCK_ROWS
    return borrow_blas_threads() if is_large and x.shape[1] < _WIDE else nullcontext()


def take_columns(x: DesignMatrix, columns: Selection) -> DesignMatrix:
    """``x[:, columns]``, still stored by columns."""
    chosen: DesignMatrix = x[:, columns] if isinstance(x, CodedMatrix) else x.T[columns].T
    return chosen


def dense_blocks(x: DesignMatrix) -> Iterator[tuple[slice, Matrix]]:
    """Runs of rows, each with its part of ``x`` as an array of a few megabytes."""
    return ((rows, np.asarray(x[rows])) for rows in row_blocks(*x.shape))


def cross_product(x: DesignMatrix, weights: Vector, z: DesignMatrix | None = None) -> Matrix:
    """X'WZ, or without ``z`` X'WX. The weights may have either sign."""
    if isinstance(x, CodedMatrix):
        if z is None or isinstance(z, CodedMatrix):
            half = x.from_basis(x.basis_cross_product(weights, z))
            return (x if z is None else z).from_basis(half.T).T
        return x.from_basis(x.basis_by_columns(weights, z))
    if isinstance(z, CodedMatrix):
        return cross_product(z, weights, x).T
    right = x if z is None else z
    total = np.zeros((x.shape[1], right.shape[1]))
    for rows in row_blocks(*x.shape):
        total += (x[rows].T * weights[rows]) @ right[rows]
    return total


def row_quadratic(x: DesignMatrix, middle: Matrix) -> Vector:
    """The diagonal of X M X', for a symmetric M. ``row_squares`` is more accurate, given a root."""
    if isinstance(x, CodedMatrix):
        return _basis_quadratic(x, x.to_basis(x.to_basis(middle).T))
    result = np.empty(len(x))
    for rows in row_blocks(*x.shape):
        result[rows] = np.einsum("ij,ij->j", middle @ x[rows].T, x[rows].T)
    return result


def row_squares(x: DesignMatrix, root: Matrix) -> Vector:
    """The squared length of each row of ``x @ root``."""
    if isinstance(x, CodedMatrix):
        return _coded_row_squares(x, root)

    def block(rows: slice) -> Vector:
        whitened = root.T @ x[rows].T
        return np.asarray(np.einsum("ij,ij->j", whitened, whitened))

    return np.concatenate(map_blocks(block, len(x)))


def _basis_quadratic(x: CodedMatrix, middle: Matrix) -> Vector:
    dense = x.number_span
    result = row_quadratic(x.numbers, middle[dense, dense])
    placed = list(x.placed_slots())
    for place, (slot, span) in enumerate(placed):
        shared = np.einsum("ij,ij->i", middle[span, dense].take(slot.codes, axis=0), x.numbers)
        for partner, columns in placed[:place]:
            shared += partner.times(middle[span, columns][slot.codes, partner.codes])
        result += slot.times(2 * shared + slot.times(middle.diagonal()[span].take(slot.codes)))
    return result


# A sum of terms that are this much larger than itself still has 11 digits.
_MOST_CANCELLATION = 3e4


def _coded_row_squares(x: CodedMatrix, root: Matrix) -> Vector:
    in_basis = x.to_basis(root)
    middle = in_basis @ in_basis.T
    squares, lengths = _basis_quadratic(x, middle), np.sqrt(middle.diagonal())
    bound = np.abs(x.numbers) @ lengths[x.number_span]
    for slot, span in x.placed_slots():
        bound += np.abs(slot.times(lengths[span].take(slot.codes)))
    unsure = np.flatnonzero(bound * bound > _MOST_CANCELLATION * squares)
    for run in row_blocks(len(unsure), root.shape[1]):
        whitened = x[unsure[run]].basis_times(in_basis)
        squares[unsure[run]] = np.einsum("ij,ij->i", whitened, whitened)
    return squares
