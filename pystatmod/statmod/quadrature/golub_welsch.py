"""Gaussian rules from the recurrence of their orthogonal polynomials (Golub and Welsch, 1969).

The nodes are the eigenvalues of the recurrence's tridiagonal matrix: LAPACK finds them, and one
Newton step refines them. The weights are 1 / sum(p_k(node)^2) over the orthonormal polynomials.
Unlike a weight from an eigenvector, this keeps its relative accuracy however small it is.

A rule's weights sum to 1. Rules are cached and their arrays shared: never write to them.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Vector

# The time is quadratic in the number of nodes: some minutes at this size.
MOST_NODES = 100_000
_DEGREES_BETWEEN_RESCALING = 16
# From this weight up, the first component of an eigenvector has nearly all its digits.
_HEAVY_WEIGHT = 1e-3


class StandardRule(NamedTuple):
    """Nodes in rising order, and the logs of their weights."""

    nodes: Vector
    log_weights: Vector


@functools.lru_cache(maxsize=64)
def hermite_rule(n: int) -> StandardRule:
    """The rule for the weight function exp(-x^2)."""
    return _rule(np.zeros(n), np.sqrt(np.arange(1, n) / 2))


@functools.lru_cache(maxsize=64)
def gamma_rule(n: int, shape: float) -> StandardRule:
    """The rule for x^(shape - 1) exp(-x), from Laguerre's polynomials."""
    k = np.arange(float(n))
    return _rule(2 * k + shape, np.sqrt(k[1:] * (k[:-1] + shape)))


@functools.lru_cache(maxsize=64)
def beta_rule(n: int, left: float, right: float) -> StandardRule:
    """The rule for (1 + x)^(left - 1) (1 - x)^(right - 1), from Jacobi's polynomials."""
    k, total = np.arange(1.0, n), np.float64(left + right)
    span = total + 2 * k
    diagonal = (left - right) * (total - 2) / (total + 2 * (k - 1)) / span
    product = 4 * (k + 1) * (k + left) * (k + right) * (k - 1 + total)
    squares = product / (span**2 - 1) / span**2
    # The general terms can be 0 / 0 at degree 0, where they are the mean and the variance.
    mean, variance = (left - right) / total, 4 * left * right / total**2 / (total + 1)
    return _rule(np.append(mean, diagonal), np.sqrt(np.append(variance, squares)[:-1]))


def _rule(diagonal: Vector, off_diagonal: Vector) -> StandardRule:
    if not (np.isfinite(diagonal).all() and np.isfinite(off_diagonal).all()):
        raise StatModError("alpha or beta is out of range: the weight function has no integral")
    n = len(diagonal)
    if n == 1:
        return StandardRule(diagonal, np.zeros(1))
    nodes = eigvalsh_tridiagonal(diagonal, off_diagonal, lapack_driver="sterf").astype(np.float64)
    if off_diagonal[0] == 0:  # a shape of 0 puts all the weight on the mean
        at_mean = np.arange(n) == np.abs(nodes - diagonal[0]).argmin()
        return StandardRule(nodes, np.where(at_mean, 0.0, -np.inf))
    # A symmetric rule is computed from its middle up, and then mirrored.
    symmetric = not diagonal.any()
    mirrored = n // 2 if symmetric else 0
    nodes = nodes[mirrored:]
    if symmetric and n % 2:
        nodes[0] = 0.0
    corrections = _christoffel(nodes, diagonal, off_diagonal)[0]
    rounding_error = 4 * n * EPSILON * np.abs(nodes).max()
    nodes += np.where(np.abs(corrections) < rounding_error, corrections, 0.0)
    log_weights = _christoffel(nodes, diagonal, off_diagonal)[1]
    nodes = np.append(-nodes[::-1][:mirrored], nodes)
    log_weights = np.append(log_weights[::-1][:mirrored], log_weights)
    if not abs(np.exp(log_weights).sum() - 1) < 10 * n * EPSILON:
        _reweigh_heavy_ends(log_weights, diagonal, off_diagonal)
    return StandardRule(nodes, log_weights)


def _christoffel(nodes: Vector, diagonal: Vector, off_diagonal: Vector) -> tuple[Vector, Vector]:
    """Newton's correction to each node, and the log of its weight."""
    previous, current = np.zeros(len(nodes)), np.ones(len(nodes))
    squares, exponents = np.zeros(len(nodes)), np.zeros(len(nodes))
    # The last polynomial is left unnormalised, as the Christoffel-Darboux formula needs it.
    couplings = [0.0, *off_diagonal.tolist(), 1.0]
    for k, centre in enumerate(diagonal.tolist()):
        squares += current * current
        following = ((nodes - centre) * current - couplings[k] * previous) / couplings[k + 1]
        previous, current = current, following
        if k % _DEGREES_BETWEEN_RESCALING == 1:  # keep the polynomials from overflowing
            shift = np.frexp(squares)[1] // 2
            previous, current = np.ldexp(previous, -shift), np.ldexp(current, -shift)
            squares = np.ldexp(squares, -2 * shift)
            exponents += 2 * shift
    return -previous * current / squares, -np.log(squares) - exponents * math.log(2)


def _reweigh_heavy_ends(log_weights: Vector, diagonal: Vector, off_diagonal: Vector) -> None:
    """A tiny shape piles the weight on an end node, where the recurrence is unstable."""
    for end in (0, len(diagonal) - 1):
        vector = eigh_tridiagonal(diagonal, off_diagonal, select="i", select_range=(end, end))[1]
        if (weight := vector[0, 0] ** 2) > _HEAVY_WEIGHT:
            log_weights[end] = math.log(weight)
