"""Rotating a mixed model's rows so that they are independent, and folding them into a few.

With covariance ``residual * I + block * Z Z'``, the rotation to the eigenvectors of ``Z Z'`` gives
independent rows of variance ``residual + block * size``, where size is the eigenvalue: the size of
a block for a block's mean, and 0 within blocks. Rows of one size can be rotated among themselves
until all but a few are zero, so the work that remains does not grow with the data.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import khatri_rao

from pystatmod.rbase.values.arrays import EPSILON, Matrix, Positions, Vector
from pystatmod.solvers.householder import triangle_of

# Past this many rows an exact eigenproblem is slow, and blocks of similar size are folded too.
_LARGEST_EXACT_ORDER = 1200
# Sizes within this ratio are folded together, by a quadrature with this relative error.
_BAND_RATIO, _QUADRATURE_ERROR = 3.0, 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class RotatedRows:
    """Independent ``rows`` of ``[X, y]`` with their ``sizes``, and a tally of the rows of zeros.

    There are ``empty_counts`` rows of zeros with each of ``empty_sizes``. A negative count cancels
    a row of ``rows`` that is a quadrature node and not a row of the data.
    """

    rows: Matrix
    sizes: Vector
    empty_sizes: Vector
    empty_counts: Vector


def rotate_blocks(table: Matrix, codes: Positions, root_weights: Vector | None) -> RotatedRows:
    """Rotate ``table``, which is overwritten, when Z marks each row's block by its root weight."""
    sizes = np.bincount(codes, None if root_weights is None else root_weights**2).astype(float)
    between = np.empty((len(sizes), table.shape[1]))
    for j, column in enumerate(table.T):
        totals = np.bincount(codes, column if root_weights is None else column * root_weights)
        between[:, j] = totals / np.sqrt(sizes)
        means = (totals / sizes)[codes]
        column -= means if root_weights is None else means * root_weights
    return _fold(between, sizes, table)


def rotate_general(table: Matrix, z: Matrix) -> RotatedRows:
    """Rotate ``table``, which is overwritten, for any design Z of the random effects."""
    vectors, values, _ = np.linalg.svd(z, full_matrices=False)
    used = values > values[0] * EPSILON * max(z.shape)
    between = vectors[:, used].T @ table
    table -= vectors[:, used] @ between
    return _fold(between, values[used] ** 2, table)


def _fold(between: Matrix, sizes: Vector, within: Matrix) -> RotatedRows:
    order = np.argsort(sizes, kind="stable")
    between, sizes = between[order], sizes[order]
    counts = np.unique(sizes, return_counts=True)[1]
    if np.minimum(counts, between.shape[1]).sum() <= _LARGEST_EXACT_ORDER:
        parts = _fold_ties(between, sizes)
    else:
        bands = np.floor(np.log(sizes / sizes[0]) / np.log(_BAND_RATIO))
        parts = [part for run in _runs(bands) for part in _fold_band(between[run], sizes[run])]
    parts.append(_fold_equal(within, 0.0, len(within) - len(sizes)))
    return RotatedRows(
        np.concatenate([part.rows for part in parts]),
        np.concatenate([part.sizes for part in parts]),
        np.concatenate([part.empty_sizes for part in parts]),
        np.concatenate([part.empty_counts for part in parts]),
    )


def _runs(keys: Vector) -> list[slice]:
    edges = [*np.flatnonzero(np.diff(keys, prepend=np.nan)), len(keys)]
    return list(map(slice, edges[:-1], edges[1:]))


def _fold_ties(rows: Matrix, sizes: Vector) -> list[RotatedRows]:
    return [_fold_equal(rows[run], sizes[run.start], len(sizes[run])) for run in _runs(sizes)]


def _fold_equal(rows: Matrix, size: float, dimension: int) -> RotatedRows:
    """Fold rows of one size that lie in a space of this dimension."""
    if len(rows) > rows.shape[1]:
        rows = triangle_of(rows)
    if len(rows) > dimension:
        lengths = np.linalg.norm(rows, axis=0)
        directions = np.linalg.svd(rows / np.maximum(lengths, 1e-300), full_matrices=False)[0]
        rows = directions[:, :dimension].T @ rows
    empty = np.array([dimension - len(rows)], dtype=float)
    return RotatedRows(rows, np.full(len(rows), size), np.array([size]), empty)


def _fold_band(rows: Matrix, sizes: Vector) -> list[RotatedRows]:
    """Fold rows of similar size by block Gauss quadrature.

    Projecting on polynomials in the sizes times the columns keeps ``rows' f(sizes) rows`` for
    polynomials f of twice their degree, and these converge geometrically to the reciprocals of
    variances that the likelihood needs.
    """
    spread = np.sqrt(sizes[-1] / sizes[0])
    if spread == 1:
        return _fold_ties(rows, sizes)
    convergence = (spread - 1) / (spread + 1)
    terms = int(np.log(_QUADRATURE_ERROR) / (2 * np.log(convergence))) + 1
    if len(np.unique(sizes)) <= terms or len(rows) <= terms * rows.shape[1]:
        return _fold_ties(rows, sizes)
    centred = (2 * sizes - sizes[0] - sizes[-1]) / (sizes[-1] - sizes[0])
    polynomials = np.polynomial.chebyshev.chebvander(centred, terms - 1)
    basis = np.linalg.qr(khatri_rao(polynomials.T, rows.T).T)[0]
    nodes, rotation = np.linalg.eigh((basis.T * sizes) @ basis)
    counts = np.repeat([1.0, -1.0], [len(sizes), len(nodes)])
    folded = rotation.T @ (basis.T @ rows)
    return [RotatedRows(folded, nodes, np.concatenate([sizes, nodes]), counts)]
