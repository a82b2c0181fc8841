"""Side conditions for smooths that share variables, such as ``s(x) + te(x, z)``."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag, qr

from pystatmod.mgcv.linalg import descending_eigen, numerical_rank, pivoted_root
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Positions

_TOLERANCE = EPSILON**0.5


def remove_overlaps(
    terms: list[tuple[Smooth, Matrix]], parametric: Matrix, only_unpenalised: bool
) -> list[tuple[Smooth, Matrix]]:
    """Take from each smooth the functions that simpler or earlier smooths already span.

    With ``only_unpenalised``, or with too few rows to tell, the penalties count as further rows.
    A shared function then stays if either smooth penalises it.
    """
    keys = [{name + smooth.suffix for name in smooth.spec.shape.variables} for smooth, _ in terms]
    if sum(map(len, keys)) == len(set().union(*keys)):
        return terms
    dimensions = [smooth.dimension for smooth, _ in terms]
    if max(dimensions) == 1:
        warn("model has repeated 1-d smooths of same variable.")
    constant = _constant_within(parametric)
    width = parametric.shape[1] + sum(design.shape[1] for _, design in terms)
    with_penalties = only_unpenalised or width > len(parametric)
    terms = list(terms)
    settled: list[int] = []
    for position in np.argsort(dimensions, kind="stable").tolist():
        smooth, design = terms[position]
        if smooth.basis.kind != "function":
            continue
        related = [terms[other] for other in settled if keys[other] & keys[position]]
        if related:
            joint = np.hstack([constant, *(block for _, block in related), design])
            if with_penalties:
                roots = block_diag(*(_penalty_root(*term) for term in [*related, terms[position]]))
                joint = np.vstack([joint, np.pad(roots, [(0, 0), (constant.shape[1], 0)])])
            kept = _independent_columns(*np.hsplit(joint, [-design.shape[1]]))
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


def _penalty_root(smooth: Smooth, design: Matrix) -> Matrix:
    """A root of the sum of a smooth's penalties, each of the size of the squared design."""
    total = np.zeros((design.shape[1],) * 2)
    for number, penalty in enumerate(smooth.basis.penalties):
        reached = penalty.any(axis=0)
        if not number:
            size = np.abs(design[:, reached]).mean() ** 2
        total += penalty * (size / np.abs(penalty[np.ix_(reached, reached)]).mean())
    return pivoted_root(total)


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
