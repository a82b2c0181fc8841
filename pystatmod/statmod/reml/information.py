"""The parts of REML scoring for a dispersion model that come from the hat matrix."""

import numpy as np
from scipy.linalg import lapack

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.solvers.least_squares import Solution

# Rows are taken in blocks of about this many numbers, which stay in the processor's cache.
_BLOCK = 32_768


def hat_terms(x: Matrix, weights: Vector, fit: Solution, z: Matrix) -> tuple[Vector, Matrix]:
    """The leverages, and ``z' (H * H) z`` for the hat matrix H of a weighted fit to x.

    With ``H = Q Q'``, element (j, k) is the inner product of ``Q' diag(z_j) Q`` and
    ``Q' diag(z_k) Q``, so H itself is never formed.
    """
    rows, columns = len(x), fit.rank
    inverse = np.zeros((columns, x.shape[1]))
    inverse[:, fit.kept] = fit.inverse_factor().T
    leverages = np.empty(rows)
    moments = np.zeros((z.shape[1], columns, columns))
    length = max(256, _BLOCK // columns)
    for first in range(0, rows, length):
        run = slice(first, first + length)
        basis = inverse @ x[run].T
        leverages[run] = np.einsum("ji,ji->i", basis, basis) * weights[run]
        for moment, covariate in zip(moments, z[run].T, strict=True):
            moment += (basis * (covariate * weights[run])) @ basis.T
    flat = moments.reshape(len(moments), -1)
    return leverages, flat @ flat.T


def invert_information(information: Matrix, z: Matrix) -> Matrix:
    """The covariance of the coefficients of ``z``, if the residuals carry information on all."""
    factor, failed = lapack.dpotrf(information)
    scale = np.vecdot(z.T, z.T)
    if failed or not np.all(factor.diagonal() ** 2 > 16 * EPSILON * scale):
        raise StatModError(
            "the dispersion model cannot be estimated: a column of Z affects only observations "
            "that X fits exactly, or whose fitted dispersion is vanishing"
        )
    upper = lapack.dpotri(factor)[0]
    return np.asarray(np.triu(upper) + np.triu(upper, 1).T)
