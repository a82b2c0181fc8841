"""Covariances and effective degrees of freedom of a fit, in the model's own coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pystatmod.mgcv.fitting.penalties import Penalty, are_diagonal
from pystatmod.mgcv.fitting.reml import Evaluation
from pystatmod.mgcv.linalg import diagonal_scale, invert, row_dots, square_root, symmetric
from pystatmod.rbase.values.arrays import Matrix, Vector

# The precision of a vague prior that keeps a flat log smoothing parameter's variance finite.
_LOG_SP_PRIOR = 1 / 50


@dataclass(frozen=True, eq=False, repr=False)
class Corrected:
    """The Bayesian covariance and the edf, allowing for the uncertainty of the smoothness."""

    covariance: Matrix
    edf: Vector


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """The large-sample distribution of the coefficients (Wood, Pya and Saefken 2016)."""

    coefficients: Vector
    bayesian: Matrix
    frequentist: Matrix
    information_root: Matrix
    penalty: Matrix
    edf: Vector
    edf_for_tests: Vector
    corrected: Corrected
    corrected_as_mgcv: Corrected


def posterior(
    point: Evaluation, to_model: Matrix, groups: Sequence[Sequence[Penalty]]
) -> Posterior:
    """Summarise the fit at ``point``. ``to_model`` takes working coefficients to the model's."""
    fit = point.fit
    # The unpenalised information can be indefinite, so its negative eigenvalues are set to zero.
    scale = diagonal_scale(fit.information + fit.penalty.matrix)
    root = square_root(fit.information * np.outer(scale, scale)) / scale
    inverse = invert(root.T @ root + fit.penalty.matrix).matrix

    outward = to_model @ fit.penalty.rotation
    inward = fit.penalty.rotation.T @ np.linalg.inv(to_model)
    bayesian = symmetric(outward @ inverse @ outward.T)
    influence = outward @ (inverse @ root.T @ root) @ inward
    edf = np.diag(influence).copy()
    edf_for_tests = 2 * edf - row_dots(influence, influence.T)

    root = np.pad(root @ inward, [(0, len(to_model) - len(root)), (0, 0)])
    information = root.T @ root
    sp = np.exp(point.criterion.all_log_sp(point.position))
    penalties = [penalty for group in groups for penalty in group]
    terms = [Penalty(p.columns, m * p.matrix, p.rank) for p, m in zip(penalties, sp, strict=True)]
    penalty = np.zeros_like(information)
    for term in terms:
        penalty[term.columns, term.columns] += term.matrix

    corrected = [Corrected(bayesian, edf)] * 2
    if len(point.position):
        curvatures, axes = np.linalg.eigh(point.derivatives[1])
        free = [term for term, is_free in zip(terms, point.criterion.free, strict=True) if is_free]
        deviations = axes / np.sqrt(np.maximum(curvatures, 0) + _LOG_SP_PRIOR)
        widened = bayesian
        if outward.shape[1] == len(outward):
            widened = bayesian + _variance_of_spread(information + penalty, free, deviations)
        deviations = axes[:, curvatures > 0] / np.sqrt(curvatures[curvatures > 0])
        working = fit.penalty.rotation @ point.sensitivity
        slopes = (to_model @ working, _slopes_as_mgcv(working, to_model, groups))
        covariances = [widened + (moves := slope @ deviations) @ moves.T for slope in slopes]
        corrected = [
            Corrected(covariance, min(row_dots(covariance, information), edf_for_tests, key=np.sum))
            for covariance in covariances
        ]
    frequentist = symmetric(influence @ bayesian)
    coefficients = outward @ fit.coefficients
    return Posterior(
        coefficients, bayesian, frequentist, root, penalty, edf, edf_for_tests, *corrected
    )


def _variance_of_spread(precision: Matrix, free: Sequence[Penalty], deviations: Matrix) -> Matrix:
    """The variance that arises because the root of the covariance itself moves with sp.

    ``deviations`` is a square root of the covariance of the free log smoothing parameters.
    """
    variance = np.zeros_like(precision)
    factor, failed = lapack.dpotrf(precision, clean=True)
    if failed:
        return variance
    root, _ = lapack.dtrtri(factor)
    slopes = []
    for penalty in free:
        change = root[penalty.columns].T @ penalty.matrix @ root[penalty.columns]
        slopes.append(root @ (np.triu(change) - np.diag(np.diag(change)) / 2))
    for move in np.tensordot(deviations.T, slopes, axes=1):
        variance += move @ move.T
    return variance


def _slopes_as_mgcv(
    working: Matrix, to_model: Matrix, groups: Sequence[Sequence[Penalty]]
) -> Matrix:
    """``to_model @ working``, with mgcv's mistake for smooths whose penalties are diagonal.

    mgcv holds such a block of ``to_model`` as a vector, takes an inner product with it where it
    means to scale the rows, and recycles the one row that results down the columns of the block.
    """
    slopes = to_model @ working
    for group in filter(are_diagonal, groups):
        own = slopes[group[0].columns]
        own[:] = working[group[0].columns]
        for penalty in group:
            sizes = np.diag(penalty.matrix)
            first, last = np.flatnonzero(sizes)[[0, -1]]
            span = slice(first, last + 1) if len(group) > 1 else slice(None)
            collapsed = np.where(sizes > 0, sizes, 1)[span] ** -0.5 @ own[span]
            own[span] = np.resize(collapsed, own[span].T.shape).T
    return slopes
