"""The bases "ts" and "cs", whose one penalty can shrink them to zero (Marra and Wood 2011)."""

from dataclasses import replace

import numpy as np

from pystatmod.mgcv.linalg import descending_eigen, symmetric
from pystatmod.mgcv.smooths.bases import cr, tp
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix

_SHARE = 0.1


def build_thin_plate(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    if spec.m[1:2] == (0,):
        raise StatModError('a second m of 0 leaves bs="ts" nothing to shrink: use bs="tp"')
    basis, design = tp.build(spec, data, knots)
    return _shrinking(basis, [_SHARE] * basis.null_dimension), design


def build_cubic(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    basis, design = cr.build(spec, data, knots)
    return _shrinking(basis, [_SHARE, _SHARE**2]), design


def _shrinking(basis: Basis, shares: list[float]) -> Basis:
    """Penalise the free functions by these shares of the least eigenvalue of the penalty."""
    values, vectors = descending_eigen(basis.penalties[0])
    rank = basis.ranks[0]
    raised = np.r_[values[:rank], values[rank - 1] * np.array(shares)]
    penalty = symmetric((vectors * raised) @ vectors.T)
    return replace(basis, penalties=(penalty,), ranks=(len(penalty),), null_dimension=0)
