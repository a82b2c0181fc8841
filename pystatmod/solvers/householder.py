"""Householder QR, with R's rule for aliased columns and R's storage."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from pystatmod.rbase.values.arrays import Matrix, Positions, Vector

_PANEL = 96


def reflect(matrix: Matrix) -> tuple[Matrix, Vector]:
    """LAPACK's compact QR of ``matrix``, which it may overwrite."""
    if not matrix.size:
        return matrix, np.zeros(0)
    compact, scales, _, _ = lapack.dgeqrf(matrix, 32 * matrix.shape[1], True)
    return compact, scales


def triangle_of(matrix: Matrix, *, overwrite: bool = False) -> Matrix:
    """The R of a QR without pivoting. It has the cross-products of ``matrix``, in few rows."""
    compact, _ = reflect(matrix if overwrite else np.array(matrix, order="F"))
    return np.triu(compact[: matrix.shape[1]])


def reflected_residuals(matrix: Matrix, response: Vector) -> Vector:
    """What the columns of ``matrix``, which has full rank, leave of the response."""
    compact, scales = reflect(np.array(matrix, order="F"))
    effects = lapack.dormqr("L", "T", compact, scales, response[:, None], 64)[0]
    effects[: len(scales)] = 0
    return np.asarray(lapack.dormqr("L", "N", compact, scales, effects, 64)[0][:, 0])


def _lengths(matrix: Matrix, columns: int) -> list[float]:
    return [blas.dnrm2(matrix[:, j]) or 1.0 for j in range(columns)] if len(matrix) else []


def demote_aliased(
    triangle: Matrix, columns: int, tol: float, lengths: list[float] | None = None
) -> tuple[Matrix, Positions, int]:
    """Triangularise again with aliased columns last: the new triangle, their order and the rank.

    From left to right, a column is aliased when the part of it that the earlier ones leave is
    shorter than ``tol`` times its length. Columns from ``columns`` on are responses, and stay.
    ``lengths`` are needed if the triangle is only the last rows of one.
    """
    work = np.array(triangle, order="F")
    lengths = lengths or _lengths(work, columns)
    kept: list[int] = []
    aliased: list[int] = []
    for j in range(columns):
        rest = work[len(kept) :, j:]
        if not len(rest):
            break
        # Rows below j are still zero in this column, so the reflection can leave them out.
        rest = rest[: j - len(kept) + 1]
        if blas.dnrm2(rest[:, 0]) < tol * lengths[j]:
            aliased.append(j)
            continue
        if len(rest) > 1:
            head, tail, scale = lapack.dlarfg(len(rest), rest[0, 0], rest[1:, 0].copy())
            normal = np.concatenate(([1.0], tail))
            rest -= np.outer(scale * normal, normal @ rest)
            rest[0, 0], rest[1:, 0] = head, 0.0
        kept.append(j)
    unseen = range(len(kept) + len(aliased), columns)
    pivot = np.array([*kept, *unseen, *aliased], dtype=np.intp)
    # An aliased column missed the later reflections, which only touch its negligible part.
    return work[: len(kept), [*pivot, *range(columns, work.shape[1])]], pivot, len(kept)


def triangulate(
    matrix: Matrix, columns: int, tol: float, aliased: Iterable[int] = ()
) -> tuple[Matrix, Positions, int]:
    """``demote_aliased`` for a large matrix that is not yet a triangle. It may be overwritten.

    Columns that are known to be ``aliased`` count as such, whatever is left of them.
    """
    rest: Matrix = np.asfortranarray(matrix)
    lengths = _lengths(rest, columns)
    for column in aliased:
        lengths[column] = math.inf
    triangle: Matrix = np.zeros(rest.shape, order="F")
    kept: list[int] = []
    for start in range(0, columns, _PANEL):
        if not len(rest):
            break
        span = slice(start, min(start + _PANEL, columns))
        panel = rest[:, : span.stop - start]
        _, order, rank = demote_aliased(triangle_of(panel), panel.shape[1], tol, lengths[span])
        if rank:
            compact, scales = reflect(np.asfortranarray(panel[:, order[:rank]]))
            rest, _, _ = lapack.dormqr(
                "L", "T", compact, scales, rest, _PANEL * (rest.shape[1] + _PANEL), True
            )
        triangle[len(kept) : len(kept) + rank, start:] = rest[:rank]
        kept += (start + order[:rank]).tolist()
        rest = np.asfortranarray(rest[rank:, panel.shape[1] :])
    pivot = aliased_last(np.array(kept, dtype=np.intp), columns)
    ordered = triangle[: len(kept), [*pivot, *range(columns, triangle.shape[1])]]
    return np.tril(ordered.T).T, pivot, len(kept)


def aliased_last(kept: Positions, columns: int) -> Positions:
    """R's pivot, from the columns that are not aliased."""
    return np.concatenate([kept, np.delete(np.arange(columns), kept)])


@dataclass(frozen=True, eq=False, repr=False)
class QR:
    """A full decomposition of a matrix whose columns are already in pivot order."""

    compact: Matrix
    scales: Vector
    rank: int

    @classmethod
    def of(cls, pivoted: Matrix, rank: int) -> "QR":
        compact, scales = reflect(np.array(pivoted, order="F"))
        # LAPACK skips the reflection of a column that is already triangular, and R does not.
        for j in np.flatnonzero(scales[: len(compact) - 1] == 0):
            if compact[j, j]:
                compact[j, j:] *= -1
                scales[j] = 2.0
        return cls(compact, scales, rank)

    def rotate(self, y: Vector) -> Vector:
        """Q'y, from the reflections of the columns that are not aliased."""
        if not self.rank:
            return y.copy()
        rotated, _, _ = lapack.dormqr(
            "L", "T", self.compact[:, : self.rank], self.scales[: self.rank], y[:, None], 64
        )
        return np.asarray(rotated[:, 0])

    def basis(self) -> Matrix:
        """Orthonormal columns that span the matrix."""
        if not self.rank:
            return np.zeros((len(self.compact), 0))
        basis, _, _ = lapack.dorgqr(self.compact[:, : self.rank], self.scales[: self.rank])
        return np.asarray(basis)

    def triangle(self) -> Matrix:
        """R as a square, which the identity fills out if there are too few rows."""
        square = np.eye(self.compact.shape[1])
        square[: len(self.compact)] = np.triu(self.compact[: len(square)])
        return square

    def linpack_qr(self) -> Matrix:
        """R's ``qr``."""
        stored = np.tril(self.compact, -1)
        stored[:, : len(self.scales)] *= self.scales
        stored[: len(self.scales)] += np.triu(self.compact[: len(self.scales)])
        return stored

    def qraux(self) -> Vector:
        """R's ``qraux``."""
        rows, columns = self.compact.shape
        qraux = np.zeros(columns)
        qraux[: len(self.scales)] = self.scales
        if 0 < rows <= columns:
            qraux[rows - 1 :] = np.abs(self.compact[-1, rows - 1 :])
        return qraux
