"""REML for one residual and one block variance, as a gamma regression of squared contrasts."""

from dataclasses import dataclass

import numpy as np

from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.statmod.fitters.gamma_scoring import GammaProblem, fit_gamma
from pystatmod.statmod.reml.block_rotation import RotatedRows

# The mean gamma deviance of a squared normal variate, -2 E log chi-squared(1).
_DEVIANCE_PER_CONTRAST = 2 * (np.euler_gamma + np.log(2))


@dataclass(frozen=True, eq=False, repr=False)
class Contrasts:
    """Independent error contrasts, pooled: ``counts`` have variance ``residual + block * load``."""

    loads: Vector
    mean_squares: Vector
    counts: Vector

    @property
    def design(self) -> Matrix:
        return np.column_stack([np.ones(len(self.loads)), self.loads])

    def average(self, values: Vector) -> float:
        return float(self.counts @ values / self.counts.sum())

    @property
    def separates_variances(self) -> bool:
        """Whether the loads differ, so that the two variances can be told apart."""
        spread = self.average((self.loads - self.average(self.loads)) ** 2)
        return spread > LM_TOLERANCE**2 * self.average(self.loads**2)


def error_contrasts(rotated: RotatedRows, x: Matrix) -> Contrasts:
    """The contrasts that are free of ``x``, the columns of ``rotated`` that are not aliased."""
    free = np.linalg.qr(x, mode="complete")[0][:, x.shape[1] :]
    loads, directions = np.linalg.eigh((free.T * rotated.sizes) @ free)
    squares = (rotated.rows[:, -1] @ free @ directions) ** 2
    resolution = 16 * EPSILON * np.sqrt(len(x)) * rotated.sizes.max()
    loads[loads < resolution] = 0

    real, cancelling = rotated.empty_counts > 0, rotated.empty_counts < 0
    counts = np.concatenate([np.ones(len(loads)), rotated.empty_counts[real]])
    squares = np.concatenate([squares, np.zeros(real.sum())])
    loads = np.concatenate([loads, rotated.empty_sizes[real]])
    order = np.argsort(loads)
    firsts = np.flatnonzero(np.diff(loads[order], prepend=-np.inf) > resolution)
    pooled_counts = np.add.reduceat(counts[order], firsts)
    mean_squares = np.add.reduceat(squares[order], firsts) / pooled_counts
    return Contrasts(
        np.concatenate([loads[order][firsts], rotated.empty_sizes[cancelling]]),
        np.concatenate([mean_squares, np.zeros(cancelling.sum())]),
        np.concatenate([pooled_counts, rotated.empty_counts[cancelling]]),
    )


def estimate_variances(
    contrasts: Contrasts, tol: float, maxit: float, trace: bool, compat: bool
) -> Vector:
    """The residual and the block variance. The second is nan if they cannot be told apart."""
    mean_square = contrasts.average(contrasts.mean_squares)
    if not contrasts.separates_variances:
        return np.array([mean_square, np.nan])
    mean_load = contrasts.average(contrasts.loads)
    centred = contrasts.loads - mean_load
    slope = contrasts.average(centred * contrasts.mean_squares) / contrasts.average(centred**2)
    start = np.array([mean_square - slope * mean_load, slope])
    df = contrasts.counts.sum()
    # The fit is exact with two contrasts, or if only one depends on the block variance.
    if df <= 2 or contrasts.counts[contrasts.loads > 0].sum() <= 1 or mean_square == 0:
        return start
    if (contrasts.design @ start).min() < 0:
        start = np.array([mean_square, 0.0])
    pooled_deviance = _DEVIANCE_PER_CONTRAST * np.maximum(contrasts.counts - 1, 0).sum()
    problem = GammaProblem(
        contrasts.design, contrasts.mean_squares, contrasts.counts, pooled_deviance
    )
    return fit_gamma(problem, start, tol, maxit, trace, compat).state.coefficients


def variance_standard_errors(contrasts: Contrasts, variances: Vector) -> Vector:
    """Standard errors from the expected information."""
    scaled = contrasts.design.T / (contrasts.design @ variances)
    (residual, cross), (_, block) = (scaled * contrasts.counts) @ scaled.T / 2
    errors: Vector = 1 / np.sqrt([residual - cross**2 / block, block - cross**2 / residual])
    return errors
