"""Factor smooths: a random curve for each level of a factor, all equally smooth."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from pystatmod.mgcv.linalg import descending_eigen, row_products
from pystatmod.mgcv.smooths.basis import (
    Basis,
    BasisSpec,
    Builder,
    Columns,
    Knots,
    indicators,
    require_memory,
)
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.solvers.householder import triangle_of


def build(
    spec: BasisSpec, data: Columns, knots: Knots, build_basis: Builder
) -> tuple[Basis, Matrix]:
    factors = spec.factors(data)
    if len(factors) > 1:
        raise StatModError(f"fs smooths can only have one factor argument: found {factors}")
    if len(factors) == len(spec.variables):
        return build_basis(replace(spec, bs="re"), data, knots)
    curve_spec = replace(spec.without(factors), xt={})
    curve, design = build_basis(curve_spec, data, knots)
    if not factors:
        return curve, design
    spec.require_one_penalty(curve)

    rank, size = curve.ranks[0], design.shape[1]
    if np.linalg.matrix_rank(design) < size:
        raise StatModError(
            f"the data cannot support {size} functions of {curve_spec.variables[0]}: reduce k"
        )
    mixing, wiggle = _natural_parameters(design, curve.penalties[0], rank)
    # One penalty for all the wiggly functions, and one for each of the others.
    diagonals = [wiggle * (np.arange(size) < rank), *np.eye(size)[rank:]]
    levels = len(pd.Categorical(data[factors[0]]).categories)
    require_memory(spec.variables, len(design), levels * size)
    basis = Basis(
        partial(_fs_values, curve.mixed(mixing), factors[0]),
        penalties=tuple(np.diag(np.tile(diagonal, levels)) for diagonal in diagonals),
        ranks=(rank * levels, *[levels] * (size - rank)),
        null_dimension=0,
        needs_centring=False,
        kind="curves",
    )
    return basis, basis.evaluate(data)


def _natural_parameters(design: Matrix, penalty: Matrix, rank: int) -> tuple[Matrix, float]:
    """Mix a basis into orthogonal functions whose penalty is a multiple of the identity.

    The penalised functions come first. Both they and the rest have a mean square of one.
    """
    triangle = triangle_of(design)
    left_solved = solve_triangular(triangle.T, penalty, lower=True)
    values, vectors = descending_eigen(solve_triangular(triangle.T, left_solved.T, lower=True))
    # Each unpenalised function gets a penalty of its own, so their directions matter. mgcv takes
    # those that LAPACK returns, which are these unless rounding error rotates them.
    vectors[:, rank:] = vectors[:, rank:] @ np.linalg.qr(vectors[:, rank:].T)[0]
    wiggle = len(design) / float(np.mean(1 / values[:rank]))
    lengths = np.full(len(values), float(len(design)))
    lengths[:rank] = wiggle / values[:rank]
    return solve_triangular(triangle, vectors) * np.sqrt(lengths), wiggle


def _fs_values(curve: Basis, factor: str, data: Columns) -> Matrix:
    return row_products(indicators(pd.Categorical(data[factor])), curve.evaluate(data))
