"""The total penalty, in coordinates that keep it accurate whatever the smoothing parameters.

A smooth's coefficients are changed once, to working coordinates that split its penalised functions
from the free ones. Overlapping penalties also need a rotation that depends on their smoothing
parameters (Wood 2011, appendix B).
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pystatmod.mgcv.linalg import (
    descending_eigen,
    invert,
    numerical_rank,
    signed_eigen,
    square_root,
)
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Positions, Vector

_DOMINANT = EPSILON**0.3


@dataclass(frozen=True, eq=False, repr=False)
class Penalty:
    """One penalty of a model, on the smooth's own coefficients."""

    columns: slice
    matrix: Matrix
    rank: int


@dataclass(frozen=True, eq=False, repr=False)
class PenaltyBlock:
    """Penalties B'B that act on the same working coefficients, and together on all of them."""

    columns: Positions
    roots: tuple[Matrix, ...]


def are_diagonal(penalties: Sequence[Penalty]) -> bool:
    """Whether a smooth's penalties are diagonal, and no two act on the same coefficient."""
    entries = sum(np.count_nonzero(penalty.matrix) for penalty in penalties)
    return bool(entries == np.count_nonzero(sum(np.diag(p.matrix) for p in penalties)))


def split_diagonal(penalties: Sequence[Penalty]) -> list[Sequence[Penalty]]:
    """A smooth's penalties as separate smooths if each has its own run of coefficients."""
    reached = [np.flatnonzero(penalty.matrix.any(axis=0)) for penalty in penalties]
    runs = [slice(int(rows[0]), int(rows[-1]) + 1) for rows in reached]
    if len(runs) == 1 or any(later.start < run.stop for run, later in itertools.pairwise(runs)):
        return [penalties]
    first = penalties[0].columns.start
    return [
        [Penalty(slice(first + run.start, first + run.stop), p.matrix[run, run], p.rank)]
        for p, run in zip(penalties, runs, strict=True)
    ]


def working_coordinates(penalties: Sequence[Penalty]) -> tuple[Matrix, list[PenaltyBlock]]:
    """The map from a smooth's working coefficients to its own, and the penalties on the former."""
    first, total = penalties[0].columns.start, np.sum([p.matrix for p in penalties], axis=0)
    if are_diagonal(penalties):
        sizes, vectors = np.diag(total), np.eye(len(total))
        supports = [np.flatnonzero(np.diag(penalty.matrix)) for penalty in penalties]
    else:
        sizes, vectors = signed_eigen(total)
        if len(penalties) > 1:
            span = vectors[:, : numerical_rank(sizes, EPSILON**0.8)]
            roots = (square_root(penalty.matrix)[: penalty.rank] @ span for penalty in penalties)
            return vectors, [PenaltyBlock(first + np.arange(span.shape[1]), tuple(roots))]
        supports = [np.flatnonzero(sizes[: penalties[0].rank] > 0)]
    scales = np.ones(len(sizes))
    for support in supports:
        scales[support] = sizes[support] ** -0.5
    return vectors * scales, [PenaltyBlock(first + at, (np.eye(len(at)),)) for at in supports]


@dataclass(frozen=True, eq=False, repr=False)
class TotalPenalty:
    """The penalty at given smoothing parameters, on coefficients rotated to suit them."""

    rotation: Matrix
    """Takes rotated coefficients to working ones. It has no column for a dropped coefficient."""
    terms: list[tuple[Positions, Matrix]]
    """Each penalty times its smoothing parameter, with the rotated coefficients it acts on."""
    matrix: Matrix
    log_determinant: float
    gradient: Vector
    hessian: Matrix
    """Derivatives of the log-determinant in the log smoothing parameters."""


def total_penalty(
    blocks: Sequence[PenaltyBlock], log_sp: Vector, size: int, kept: Positions
) -> TotalPenalty:
    """Sum the penalties of a model with ``size`` coefficients, of which ``kept`` are estimated."""
    rotation, matrix = np.eye(size), np.zeros((len(kept), len(kept)))
    terms: list[tuple[Positions, Matrix]] = []
    log_determinant, gradient, hessian = 0.0, np.zeros(len(log_sp)), np.zeros((len(log_sp),) * 2)
    for block in blocks:
        own = slice(len(terms), len(terms) + len(block.roots))
        columns = np.searchsorted(kept, block.columns)
        if len(block.roots) == 1:
            penalties = [np.exp(log_sp[own.start]) * block.roots[0]]
            log_determinant += len(columns) * log_sp[own.start]
            gradient[own] = len(columns)
        else:
            scaled = [np.exp(rho / 2) * b for rho, b in zip(log_sp[own], block.roots, strict=True)]
            rotation[np.ix_(block.columns, block.columns)], roots = _separate_scales(scaled)
            penalties = [root.T @ root for root in roots]
            inverse = invert(np.sum(penalties, axis=0), floor=EPSILON)
            shares = np.array([inverse.matrix @ penalty for penalty in penalties])
            log_determinant += inverse.log_determinant
            gradient[own] = np.einsum("iaa->i", shares)
            hessian[own, own] = np.diag(gradient[own]) - product_traces(shares)
        matrix[np.ix_(columns, columns)] = np.sum(penalties, axis=0)
        terms += [(columns, penalty) for penalty in penalties]
    return TotalPenalty(rotation[:, kept], terms, matrix, log_determinant, gradient, hessian)


def product_traces(matrices: Matrix) -> Matrix:
    """The trace of the product of each pair from a stack of square matrices."""
    count = len(matrices)
    return matrices.reshape(count, -1) @ matrices.transpose(0, 2, 1).reshape(count, -1).T


def _separate_scales(roots: list[Matrix]) -> tuple[Matrix, list[Matrix]]:
    """Rotate penalties so that a large one is exactly zero wherever only smaller ones act."""
    size = roots[0].shape[1]
    rotation = np.eye(size)
    waiting, done = list(range(len(roots))), 0
    while len(waiting) > 1:
        tails = {i: roots[i][:, done:].T @ roots[i][:, done:] for i in waiting}
        norms = {i: float(np.linalg.norm(tail)) for i, tail in tails.items()}
        largest = [i for i in waiting if norms[i] >= _DOMINANT * max(norms.values())]
        if len(largest) == len(waiting):
            break
        balanced = np.sum([tails[i] / norms[i] for i in largest], axis=0)
        rank = numerical_rank(np.linalg.eigvalsh(balanced), EPSILON**0.75)
        if done + rank == size:
            break
        _, vectors = descending_eigen(np.sum([tails[i] for i in largest], axis=0))
        for matrix in (rotation, *roots):
            matrix[:, done:] = matrix[:, done:] @ vectors
        done += rank
        for i in largest:
            roots[i][:, done:] = 0
            waiting.remove(i)
    return rotation, roots
