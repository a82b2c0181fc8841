"""Side conditions for smooths that share variables, such as ``s(x) + te(x, z)``."""

from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from pystatmod.mgcv.linalg import descending_eigen, numerical_rank
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Positions

_TOLERANCE = EPSILON**0.5


def remove_overlaps(
    terms: list[tuple[Smooth, Matrix]], parametric: Matrix
) -> list[tuple[Smooth, Matrix]]:
    """Take from each smooth the functions that simpler or earlier smooths already span."""
    keys = [{name + smooth.suffix for name in smooth.spec.shape.variables} for smooth, _ in terms]
    if sum(map(len, keys)) == len(set().union(*keys)):
        return terms
    dimensions = [smooth.dimension for smooth, _ in terms]
    if max(dimensions) == 1:
        warn("model has repeated 1-d smooths of same variable.")
    constant = _constant_within(parametric)
    terms = list(terms)
    settled: list[int] = []
    for position in np.argsort(dimensions, kind="stable").tolist():
        smooth, design = terms[position]
        if smooth.basis.kind != "function":
            continue
        related = [terms[other][1] for other in settled if keys[other] & keys[position]]
        if related:
            kept = _independent_columns(np.hstack([constant, *related]), design)
            if not len(kept):
                raise StatModError(f"{smooth.label} adds nothing to the smooths before it")
            if len(kept) < design.shape[1]:
                terms[position] = _restricted(smooth, kept, design.shape[1]), design[:, kept]
        settled.append(position)
    return terms


def _constant_within(parametric: Matrix) -> Matrix:
    """A column of ones if the parametric terms span it, and otherwise no column."""
    ones = np.ones((len(parametric), 1))
    span, _ = np.linalg.qr(parametric)
    return ones if np.abs(span @ (span.T @ ones) - ones).max() < _TOLERANCE else ones[:, :0]


def _independent_columns(earlier: Matrix, design: Matrix) -> Positions:
    span, _ = np.linalg.qr(earlier)
    triangle, pivots = qr(design - span @ (span.T @ design), mode="r", pivoting=True)
    negligible = _TOLERANCE * np.linalg.norm(earlier, axis=0).max()
    rank = size = design.shape[1]
    while rank and np.abs(triangle[rank - 1 : size, rank - 1 :]).mean() < negligible:
        rank -= 1
    return np.sort(pivots[:rank]).astype(np.intp)


def _restricted(smooth: Smooth, kept: Positions, size: int) -> Smooth:
    basis = smooth.basis.mixed(np.eye(size)[:, kept])
    penalties = tuple(penalty for penalty in basis.penalties if penalty.any())
    basis = replace(basis, penalties=penalties, ranks=tuple(map(_rank, penalties)))
    if penalties:
        total = np.sum([penalty / np.linalg.norm(penalty) for penalty in penalties], axis=0)
        basis = replace(basis, null_dimension=len(kept) - _rank(total))
    return replace(smooth, basis=basis)


def _rank(penalty: Matrix) -> int:
    return numerical_rank(descending_eigen(penalty)[0], EPSILON**0.75)
