"""Tests of whether a smooth is zero (Wood 2013a, 2013b)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from pystatmod.mgcv.inference.chisq_mixture import mixture_tail
from pystatmod.mgcv.linalg import (
    descending_eigen,
    diagonal_scale,
    numerical_rank,
    square_root,
    symmetric,
)
from pystatmod.rbase.values.arrays import EPSILON, Mask, Matrix, Vector
from pystatmod.solvers.householder import triangle_of


class SmoothTest(NamedTuple):
    reference_df: float
    statistic: float
    p_value: float


def wald_test(coefficients: Vector, covariance: Matrix, root: Matrix, edf: float) -> SmoothTest:
    """The Wald test on a pseudo-inverse of fractional rank ``edf``.

    ``root`` is the smooth's columns of a square root of the information.
    """
    triangle = triangle_of(root)
    variances, axes = descending_eigen(symmetric(triangle @ covariance @ triangle.T))
    usable = numerical_rank(variances, EPSILON**0.9)
    if not usable:
        return SmoothTest(0.0, 0.0, 1.0)
    rank = min(max(edf, 1.0), usable)
    whole, fraction = int(rank), rank % 1
    axes = (axes * np.where(axes[0] < 0, -1, 1))[:, : math.ceil(rank)]
    scores = triangle @ coefficients @ axes / np.sqrt(variances[: axes.shape[1]])
    statistic = float(scores[:whole] @ scores[:whole])
    if not fraction:
        p_value = mixture_tail(statistic, np.ones(1)) if edf < 1 else chdtrc(rank, statistic)
        return SmoothTest(rank, statistic, min(float(p_value), 1))

    # The last two scores are blended, and the sign of their cross term is arbitrary: try both.
    statistic += fraction * scores[-1] ** 2
    cross = math.sqrt(2 * fraction * (1 - fraction)) * scores[-2] * scores[-1]
    both = np.maximum([statistic + cross, statistic - cross], 0)
    gap = math.sqrt(1 - fraction**2)
    weights = np.r_[np.ones(whole - 1), (1 + fraction + gap) / 2, (1 + fraction - gap) / 2]
    p_value = float(np.mean([mixture_tail(value, weights) for value in both]))
    if p_value > 1:
        p_value = float(chdtrc(rank, both).mean())
    return SmoothTest(rank, float(both[0]), p_value)


def variance_component_test(
    coefficients: Vector, covariance: Matrix, root: Matrix, penalty: Matrix, own: Mask, random: Mask
) -> SmoothTest:
    """The likelihood ratio test of a smooth that its penalties can shrink to nothing.

    The arguments cover the whole model. ``own`` marks the smooth's coefficients, and ``random``
    those of other random effects, which count as part of the noise.
    """
    if random.any():
        precisions = np.diag(penalty)[random]
        effects = root[:, random] / np.sqrt(np.where(precisions > 0, precisions, np.inf))
        root = np.linalg.cholesky(np.eye(len(root)) + effects @ effects.T).T @ root
    order = np.r_[np.flatnonzero(~own & ~random), np.flatnonzero(own)]
    scale = diagonal_scale(penalty)[order]
    penalty_root = square_root(penalty[np.ix_(order, order)] * np.outer(scale, scale)) / scale
    size = int(own.sum())
    triangle = triangle_of(np.vstack([root[:, order], penalty_root]))[-size:, -size:]
    statistic = float(np.sum((triangle @ coefficients[own]) ** 2))
    weights = np.linalg.svd(root @ covariance[:, own] @ triangle.T, compute_uv=False) ** 2
    rank = numerical_rank(weights, EPSILON**0.8)
    return SmoothTest(rank, statistic, mixture_tail(statistic, weights))
