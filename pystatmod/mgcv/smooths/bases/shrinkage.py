"""The bases "ts" and "cs", whose one penalty can shrink them to zero (Marra and Wood 2011)."""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from pystatmod.mgcv.linalg import descending_eigen, symmetric
from pystatmod.mgcv.smooths.bases import cr, tp
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Vector

_SHARE = 0.1


def build_thin_plate(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    if spec.m[1:2] == (0,):
        raise StatModError('a second m of 0 leaves bs="ts" nothing to shrink: use bs="tp"')
    basis, design = tp.build(spec, data, knots)
    return _shrinking(basis, [_SHARE] * basis.null_dimension), design


def build_cubic(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    """Rounding error in the penalty picks the straight line that is shrunk the least.

    So the knots and the penalty are worked out here in the order that gives them mgcv's.
    """
    name = spec.variables[0]
    basis, design = cr.build(spec, data, knots)
    places = knots.get(name)
    if places is None:
        places = _quantiles(np.unique(spec.only_variable(data)), design.shape[1])
    return _shrinking(replace(basis, penalties=(_curvature(places),)), [_SHARE, _SHARE**2]), design


def _quantiles(ordered: Vector, count: int) -> Vector:
    shares, positions = np.modf(1 + (len(ordered) - 1) * np.linspace(0, 1, count))
    below = positions.astype(np.intp) - 1
    quantiles: Vector = (1 - shares) * ordered[below] + shares * ordered[below + (shares > 0)]
    return quantiles


def _curvature(knots: Vector) -> Matrix:
    """The integral of a natural spline's squared second derivative, in its values at the knots."""
    widths = np.diff(knots)
    slope_changes = np.diff(np.diff(np.eye(len(knots)), axis=0) / widths[:, None], axis=0)
    diagonal = (widths[:-1] + widths[1:]) / 3
    if len(diagonal) == 1:
        bends = slope_changes * (1 / diagonal)
    else:
        bends = lapack.dptsv(diagonal, widths[1:-1] / 6, slope_changes)[2]
    penalty = np.zeros((len(knots), len(knots)))
    for first, (changes, bend) in enumerate(zip(slope_changes, bends, strict=True)):
        penalty[first : first + 3] += np.outer(changes[first : first + 3], bend)
    return symmetric(penalty)


def _shrinking(basis: Basis, shares: list[float]) -> Basis:
    """Penalise the free functions by these shares of the least eigenvalue of the penalty."""
    values, vectors = descending_eigen(basis.penalties[0])
    rank = basis.ranks[0]
    raised = np.r_[values[:rank], values[rank - 1] * np.array(shares)]
    penalty = symmetric((vectors * raised) @ vectors.T)
    return replace(basis, penalties=(penalty,), ranks=(len(penalty),), null_dimension=0)
