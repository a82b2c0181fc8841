"""The few matrix operations that smooths and their fits share."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, hessenberg, khatri_rao, lapack

from pystatmod.rbase.values.arrays import Matrix, Vector


def descending_eigen(matrix: Matrix) -> tuple[Vector, Matrix]:
    """Eigenvalues of a symmetric matrix, largest first, and their vectors.

    The LAPACK driver is the one behind R's ``eigen``, so the vectors tend to have R's signs.
    """
    values, vectors = eigh(matrix, driver="evr", check_finite=False)
    return values[::-1], vectors[:, ::-1]


def signed_eigen(matrix: Matrix) -> tuple[Vector, Matrix]:
    """``descending_eigen`` with signs that do not depend on rounding error.

    LAPACK makes one element of each vector of the tridiagonal form positive. That is usually the
    largest, and here it always is.
    """
    tridiagonal, rotation = hessenberg(matrix, calc_q=True)
    values, vectors = descending_eigen(tridiagonal.astype(np.float64))
    largest = vectors[np.abs(vectors).argmax(axis=0), np.arange(len(vectors))]
    return values, rotation @ (vectors * np.sign(largest))


def symmetric(matrix: Matrix) -> Matrix:
    """A matrix that is symmetric but for rounding, made exactly so."""
    return (matrix + matrix.T) / 2


def square_root(matrix: Matrix) -> Matrix:
    """A square B with B'B equal to ``matrix`` once its negative eigenvalues are set to zero."""
    values, vectors = descending_eigen(matrix)
    return np.sqrt(np.maximum(values, 0))[:, None] * vectors.T


def pivoted_root(matrix: Matrix) -> Matrix:
    """The pivoted Cholesky factor B, with B'B equal to a semi-definite ``matrix``."""
    factor, pivots, rank, _ = lapack.dpstrf(matrix, tol=0)
    root: Matrix = np.triu(factor)[:, np.argsort(pivots)]
    root[rank:] = 0
    return root


def numerical_rank(eigenvalues: Vector, tolerance: float) -> int:
    """How many eigenvalues exceed ``tolerance`` times the largest."""
    return int(np.sum(eigenvalues > tolerance * eigenvalues.max(initial=0)))


def reflector(vector: Vector, axis: int) -> Matrix:
    """The Householder reflection that takes ``vector`` onto one coordinate axis."""
    normal = vector / np.linalg.norm(vector)
    normal[axis] += -1 if normal[axis] < 0 else 1
    mirror: Matrix = np.eye(len(vector)) - np.outer(normal, normal / abs(normal[axis]))
    return mirror


def row_products(left: Matrix, right: Matrix) -> Matrix:
    """The Kronecker product of each pair of rows: the columns of ``right`` vary fastest."""
    return np.asarray(khatri_rao(left.T, right.T)).T


def row_dots(left: Matrix, right: Matrix) -> Vector:
    """The inner product of each pair of rows."""
    # np.vecdot makes a BLAS call for each row, and takes up to six times as long on tall matrices.
    dots: Vector = np.einsum("ij,ij->i", left, right)
    return dots


def standard_errors(design: Matrix, covariance: Matrix) -> Vector:
    """The standard error of each element of ``design @ coefficients``."""
    return np.sqrt(np.maximum(row_dots(design @ covariance, design), 0))


def diagonal_scale(matrix: Matrix) -> Vector:
    """The row and column multipliers that give a symmetric matrix a diagonal of size one."""
    size = np.abs(np.diag(matrix))
    return 1 / np.sqrt(np.where(size > 0, size, 1))


@dataclass(frozen=True, eq=False, repr=False)
class Inverse:
    """The inverse and log-determinant of a symmetric matrix, or of a definite stand-in for it."""

    matrix: Matrix
    log_determinant: float
    negative_curvature: float
    """The size of the scaled matrix's most negative eigenvalue: zero if it is definite."""


def invert(matrix: Matrix, floor: float = 1e-12) -> Inverse:
    """Invert a symmetric matrix, turning any eigenvalue below ``floor`` into a positive one."""
    scale = diagonal_scale(matrix)
    scales = np.outer(scale, scale)
    log_scale = -2 * float(np.log(scale).sum())
    factor, failed = lapack.dpotrf(matrix * scales, clean=True)
    if not failed and np.diag(factor).min() ** 2 > floor:
        root, _ = lapack.dtrtri(factor)
        log_determinant = 2 * float(np.log(np.diag(factor)).sum())
        return Inverse(root @ root.T * scales, log_determinant + log_scale, 0.0)
    values, vectors = np.linalg.eigh(matrix * scales)
    positive = np.maximum(np.abs(values), floor)
    return Inverse(
        (vectors / positive) @ vectors.T * scales,
        float(np.log(positive).sum()) + log_scale,
        max(0.0, -float(values[0])),
    )
