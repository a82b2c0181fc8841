"""What a Householder QR would give, from a least-squares solution and the first few rows.

With Q the orthonormal columns and S the signs that the reflections give them, the LU factors of
Q - S hold the reflections. So R's ``effects`` and ``R`` need no dense columns.
"""

import numpy as np
from scipy.linalg import blas

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.least_squares import Solution
from pystatmod.solvers.products import cross_product, take_columns

# R takes a pivot of 0 as positive. Where its own is rounding error, so is its choice of sign.
_ROUNDING = 1e-14


def _eliminate(square: Matrix, signs: Vector) -> None:
    """Overwrite with the LU factors of ``square - diag(signs)``, choosing each sign as R does."""
    if len(square) == 1:
        signs[0] = 1.0 if square[0, 0] < -_ROUNDING else -1.0
        square[0, 0] -= signs[0]
        return
    head, tail = slice(len(square) // 2), slice(len(square) // 2, None)
    _eliminate(square[head, head], signs[head])
    square[head, tail] = blas.dtrsm(1.0, square[head, head], square[head, tail], lower=1, diag=1)
    square[tail, head] = blas.dtrsm(1.0, square[head, head], square[tail, head], side=1)
    square[tail, tail] -= square[tail, head] @ square[head, tail]
    _eliminate(square[tail, tail], signs[tail])


class ImplicitQR:
    """The QR of the rows of positive weight, which must outnumber the columns."""

    def __init__(self, x: DesignMatrix, weights: Vector, solution: Solution) -> None:
        used = weights > 0
        self._x, self._weights, self._solution = x[used], weights[used], solution
        self._flips = np.sign(solution.factor.diagonal())
        self._whitener = solution.whitener() * self._flips
        top = slice(solution.rank)
        self._factors = (self._x[top] @ self._whitener) * np.sqrt(self._weights[top, None])
        self._signs = np.empty(solution.rank)
        _eliminate(self._factors, self._signs)

    def rotate(self, y: Vector) -> Vector:
        """Q'y, for a weighted ``y``."""
        x, whitener, roots = self._x, self._whitener, np.sqrt(self._weights)
        rank = len(self._signs)
        along, rest = np.zeros(rank), y
        # The second pass takes out the rounding error of the first.
        for _ in range(2):
            part = ((roots * rest) @ x) @ whitener
            along, rest = along + part, rest - roots * (x @ (whitener @ part))
        shift = blas.dtrsv(self._factors, blas.dtrsv(self._factors, rest[:rank], lower=1, diag=1))
        rotated: Vector = rest - roots * (x @ (whitener @ shift))
        rotated[:rank] = self._signs * along
        return rotated

    def triangle(self) -> Matrix:
        """R, for the columns in pivot order."""
        solution, rank = self._solution, len(self._signs)
        square = np.zeros((len(solution.pivot),) * 2)
        square[:rank, :rank] = np.triu(solution.factor) * self._flips[:, None]
        aliased = take_columns(self._x, solution.pivot[rank:])
        square[:rank, rank:] = self._whitener.T @ cross_product(self._x, self._weights, aliased)
        square[:rank] *= self._signs[:, None]
        return square + 0.0
