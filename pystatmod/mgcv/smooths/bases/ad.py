"""Adaptive smooths, whose smoothness itself varies smoothly (Wood 2011, section 5.1).

Squared second differences of the coefficients are weighted by a few B-splines, and each of those
has a smoothing parameter.
"""

from dataclasses import replace

import numpy as np

from pystatmod.mgcv.linalg import descending_eigen, numerical_rank
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Builder, Columns, Knots
from pystatmod.mgcv.smooths.tensor import TensorSpec, build_tensor
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector

_BASES = ("ps", "cp", "cr", "cc")


def build(
    spec: BasisSpec, data: Columns, knots: Knots, build_basis: Builder
) -> tuple[Basis, Matrix]:
    bs = str(spec.xt.get("bs", "ps"))
    if bs not in _BASES:
        raise StatModError(f'bs="ad" takes an xt of {", ".join(_BASES)}: found {bs}')
    if len(spec.variables) > 2:
        raise StatModError("the adaptive smooth class is limited to 1 or 2 covariates.")
    plain = replace(spec, bs=bs, m=(2,), xt={})
    weight_basis = "cp" if bs in ("cp", "cc") else "ps"

    def weights(places: Vector, count: int, order: int) -> Matrix:
        weight_spec = BasisSpec(("place",), weight_basis, count, (order,))
        return build_basis(weight_spec, {"place": places}, {})[1]

    if len(spec.variables) == 1:
        basis, design = build_basis(replace(plain, k=40 if spec.k is None else spec.k), data, knots)
        size, count = design.shape[1], 5 if spec.m[0] is None else spec.m[0]
        _require_fewer(count, size - 3)
        if count < 2:
            return replace(
                basis, penalties=basis.penalties[:count], ranks=basis.ranks[:count]
            ), design
        places = np.arange(1, size - 1) / size
        if count == 2:
            columns = np.vander(places, 2, increasing=True)
        else:
            columns = weights(places, count, min(count - 2, 2))
        return _with_penalties(basis, [_bending(w) for w in columns.T], EPSILON**0.9), design

    if bs == "cc":
        raise StatModError('a cyclic adaptive smooth of two variables needs xt=list(bs="cp")')
    size = 15 if spec.k is None else spec.k
    margins = tuple(replace(plain, variables=(name,), k=size) for name in spec.variables)
    basis, design = build_tensor(
        TensorSpec(margins, (True, True), None, False), data, knots, build_basis
    )
    counts = [3 if count is None else count for count in (spec.m * 2)[:2]]
    _require_fewer(counts[0] * counts[1], (size - 2) ** 2)
    if 0 in counts:
        return basis, design
    if counts == [1, 1]:
        penalty = _surface_bending(np.ones(size), np.ones(size))
        return replace(basis, penalties=(penalty,), ranks=(size**2 - 3,)), design
    if min(counts) < 3:
        raise StatModError(f"penalty basis too small: m must be 0, 1 or at least 3: found {counts}")
    fast, slow = (weights(np.arange(1.0, size + 1), count, 1).T for count in counts)
    penalties = [_surface_bending(inner, outer) for inner in fast for outer in slow]
    return _with_penalties(basis, penalties, 10 * EPSILON), design


def _require_fewer(count: int, most: int) -> None:
    if count > most:
        raise StatModError(
            f"penalty basis too large for smoothing basis: m gives {count} penalties, "
            f"and k allows {max(most, 0)}"
        )


def _with_penalties(basis: Basis, penalties: list[Matrix], tolerance: float) -> Basis:
    ranks = (numerical_rank(descending_eigen(penalty)[0], tolerance) for penalty in penalties)
    return replace(basis, penalties=tuple(penalties), ranks=tuple(ranks))


def _weighted_squares(stencil: list[int], weights: Vector) -> Matrix:
    """The quadratic form of a three-point stencil at each inner coefficient."""
    contrasts = sum(s * np.eye(len(weights), len(weights) + 2, i) for i, s in enumerate(stencil))
    return np.asarray((np.transpose(contrasts) * weights) @ contrasts)


def _bending(weights: Vector) -> Matrix:
    return _weighted_squares([1, -2, 1], weights)


def _surface_bending(fast: Vector, slow: Vector) -> Matrix:
    """A discrete thin plate penalty on a square of coefficients, weighted along each side."""
    twists = [_weighted_squares([-1, 0, 1], weights[1:-1]) for weights in (slow, fast)]
    along_fast = np.kron(np.diag(slow), _bending(fast[1:-1]))
    along_slow = np.kron(_bending(slow[1:-1]), np.diag(fast))
    return along_fast + along_slow + np.kron(*twists) / 8
