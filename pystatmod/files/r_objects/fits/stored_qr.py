"""The QR decomposition in a saved fit, which gives its covariance and its model matrix."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pystatmod.files.r_objects.fits.variables import saved_matrix
from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector

_AGREEMENT = 1e-6


@dataclass(frozen=True, eq=False)
class StoredQR:
    """The decomposition of the rows of positive ``weights``, each times the root of its weight."""

    compact: Matrix
    qraux: Vector
    pivot: Positions
    rank: int
    weights: Vector

    @classmethod
    def of(cls, saved: RObject, weights: Vector | None, width: int) -> "StoredQR | None":
        if saved["qr"].kind != "double" or weights is None:
            return None
        compact, rank = saved_matrix(saved["qr"]).values, int(saved["rank"].value[0])
        pivot, qraux = saved["pivot"].value - 1, saved["qraux"].floats()
        if not (
            compact.shape == (np.count_nonzero(weights > 0), width)
            and sorted(pivot.tolist()) == list(range(len(qraux)))
            and 0 <= rank <= min(len(compact), width)
            and len(qraux) == width
        ):
            raise StatModError("its qr does not belong to its coefficients and weights")
        return cls(compact, qraux, pivot, rank, weights)

    @property
    def triangle(self) -> Matrix:
        """The rows of R that belong to columns that are not aliased."""
        return np.triu(self.compact[: self.rank])

    def _weighted_rows(self, top: Matrix) -> Matrix:
        """Q times the matrix that has ``top`` above rows of zeros."""
        full = np.zeros((len(self.compact), top.shape[1]), order="F")
        full[: self.rank] = top
        # LINPACK makes no reflection for the last row, and leaves each one's first entry in qraux.
        count = min(self.rank, len(full) - 1)
        if count <= 0:
            return full
        scales = self.qraux[:count]
        normals = self.compact[:, :count] / np.where(scales == 0, 1.0, scales)
        product, _, _ = lapack.dormqr("L", "N", normals, scales, full, 64 * full.shape[1], True)
        return np.asarray(product)

    def model_matrix(self) -> Matrix:
        """The matrix that was decomposed. Rows of no weight left no trace, and are nan."""
        used = self.weights > 0
        x = np.full((len(used), len(self.pivot)), np.nan, order="F")
        rows = self._weighted_rows(self.triangle) / np.sqrt(self.weights[used, None])
        x[np.ix_(used, self.pivot)] = rows
        return x

    def is_of(self, x: DesignMatrix) -> bool:
        """Whether this is the decomposition of ``x``, judged by one mixture of its columns."""
        factor, used = self.triangle[:, : self.rank], self.weights > 0
        shares = np.sqrt(np.arange(2.0, self.rank + 2)) / np.linalg.norm(factor, axis=0)
        mixture = np.zeros(len(self.pivot))
        mixture[self.pivot[: self.rank]] = shares
        stored = self._weighted_rows((factor @ shares)[:, None])[:, 0]
        gap = (x @ mixture)[used] * np.sqrt(self.weights[used]) - stored
        return bool(np.linalg.norm(gap) <= _AGREEMENT * np.sqrt(self.rank))
