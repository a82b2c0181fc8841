"""Covariance matrices and effective degrees of freedom of a fit, in the model's own coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pystatmod.mgcv.linalg import diagonal_scale, invert, row_dots, square_root, symmetric
from pystatmod.mgcv.penalties import Penalty
from pystatmod.mgcv.reml import Evaluation
from pystatmod.rbase.arrays import Matrix, Vector

# The precision of a vague prior that keeps a flat log smoothing parameter's variance finite.
_LOG_SP_PRIOR = 1 / 50


@dataclass(frozen=True)
class Posterior:
    """The large-sample distribution of the coefficients (Wood, Pya and Saefken 2016)."""

    coefficients: Vector
    bayesian: Matrix
    frequentist: Matrix
    corrected: Matrix
    """The Bayesian covariance, widened for the uncertainty of the smoothing parameters."""
    information_root: Matrix
    penalty: Matrix
    edf: Vector
    edf_for_tests: Vector
    edf_for_aic: Vector


def posterior(point: Evaluation, to_model: Matrix, penalties: Sequence[Penalty]) -> Posterior:
    """Summarise the fit at ``point``. ``to_model`` takes working coefficients to the model's."""
    fit = point.fit
    # Without its penalty the information can be indefinite: take the nearest that is not.
    scale = diagonal_scale(fit.information + fit.penalty.matrix)
    root = square_root(fit.information * np.outer(scale, scale)) / scale
    information = root.T @ root
    inverse = invert(information + fit.penalty.matrix).matrix

    outward = to_model @ fit.penalty.rotation
    inward = fit.penalty.rotation.T @ np.linalg.inv(to_model)
    bayesian = symmetric(outward @ inverse @ outward.T)
    influence = outward @ (inverse @ information) @ inward
    root = np.vstack([root @ inward, np.zeros((len(to_model) - len(root), len(to_model)))])
    information = root.T @ root
    penalty = np.zeros_like(information)
    sp = np.exp(point.criterion.all_log_sp(point.position))
    for term, multiplier in zip(penalties, sp, strict=True):
        penalty[term.columns, term.columns] += multiplier * term.matrix
    corrected = bayesian
    if len(point.position):
        corrected = bayesian + _smoothness_uncertainty(point, outward, information + penalty, penalties)

    edf = np.diag(influence).copy()
    edf_for_tests = 2 * edf - row_dots(influence, influence.T)
    edf_for_aic = row_dots(corrected, information)
    return Posterior(
        outward @ fit.coefficients,
        bayesian,
        symmetric(influence @ bayesian),
        corrected,
        root,
        penalty,
        edf,
        edf_for_tests,
        min(edf_for_aic, edf_for_tests, key=np.sum),
    )


def _smoothness_uncertainty(
    point: Evaluation, outward: Matrix, precision: Matrix, penalties: Sequence[Penalty]
) -> Matrix:
    """The variance that comes from the coefficients, and their covariance, moving with sp."""
    curvatures, axes = np.linalg.eigh(point.derivatives[1])
    curved = curvatures > 0
    moves = outward @ point.sensitivity @ (axes[:, curved] / np.sqrt(curvatures[curved]))
    variance: Matrix = moves @ moves.T

    sp = np.exp(point.criterion.all_log_sp(point.position))
    factor, failed = lapack.dpotrf(precision, clean=True)
    if failed or outward.shape[1] < len(outward):
        return variance
    root, _ = lapack.dtrtri(factor)
    root_changes = []
    for i in np.flatnonzero(point.criterion.free).tolist():
        rows = root[penalties[i].columns]
        change = sp[i] * rows.T @ penalties[i].matrix @ rows
        root_changes.append(root @ (np.triu(change) - np.diag(np.diag(change)) / 2))
    deviations = axes / np.sqrt(np.maximum(curvatures, 0) + _LOG_SP_PRIOR)
    for change in np.tensordot(deviations.T, root_changes, axes=1):
        variance += change @ change.T
    return variance
