"""Least squares on small data, one reflection and one column at a time.

Textbook data often put a result on a tie, such as a sum of squares of 8.72925, or on an exact zero.
What is printed then depends on the rounding. Vector operations in the classical order round as R's
do, if both have the same BLAS, where blocked routines do not.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.values.arrays import Matrix, Vector

MOST_SMALL_ROWS = 1_000
_MOST_COLUMNS = 40


class SmallFit(NamedTuple):
    triangle: Matrix
    effects: Vector
    coefficients: Vector
    residuals: Vector


def is_small(x: DesignMatrix) -> bool:
    return len(x) <= MOST_SMALL_ROWS and x.shape[1] <= _MOST_COLUMNS


def _reflect(normal: Vector, vector: Vector) -> None:
    """Reflect the last ``len(normal)`` values of a contiguous vector, in place."""
    tail = vector[-len(normal) :]
    blas.daxpy(normal, tail, len(normal), -blas.ddot(normal, tail) / normal[0])


def small_fit(x: Matrix, z: Vector) -> SmallFit:
    """Regress ``z`` on columns that are independent."""
    rows, rank = x.shape
    work = np.vstack([x.T, z]).copy(order="C")
    normals = []
    for j in range(min(rank, rows - 1)):
        length = math.copysign(blas.dnrm2(work[j, j:]), work[j, j] or 1.0)
        normal = work[j, j:] * (1 / length)
        normal[0] += 1
        for later in work[j + 1 :]:
            _reflect(normal, later)
        work[j, j], work[j, j + 1 :] = -length, 0.0
        normals.append(normal)
    effects, coefficients, residuals = work[-1, :rank], work[-1, :rank].copy(), work[-1].copy()
    for j in reversed(range(rank)):
        coefficients[j] /= work[j, j]
        if j:
            blas.daxpy(work[j], coefficients, j, -coefficients[j])
    residuals[:rank] = 0
    for normal in reversed(normals):
        _reflect(normal, residuals)
    return SmallFit(work[:rank, :rank].T, effects, coefficients, residuals)
