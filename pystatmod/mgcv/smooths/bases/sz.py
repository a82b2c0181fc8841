"""Deviations from a main smooth: a curve for each level, summing to zero over each factor."""

import math
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import pandas as pd

from pystatmod.mgcv.linalg import row_products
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


def build(
    spec: BasisSpec, data: Columns, knots: Knots, build_basis: Builder
) -> tuple[Basis, Matrix]:
    factors = spec.factors(data)
    if len(factors) == len(spec.variables):
        return build_basis(replace(spec, bs="re"), data, knots)
    curve, design = build_basis(spec.without(factors), data, knots)
    if not factors:
        return curve, design
    spec.require_one_penalty(curve)
    counts = [len(pd.Categorical(data[name]).categories) for name in factors]
    if min(counts) < 2:
        raise StatModError(f'bs="sz" needs two levels or more of each of {", ".join(factors)}')
    cells, free_cells = math.prod(counts), math.prod(count - 1 for count in counts)
    require_memory(
        spec.variables, len(design), free_cells * design.shape[1], 1 if spec.linked else cells
    )

    # The last level of each factor is minus the sum of the others.
    contrasts = [np.vstack([np.eye(count - 1), -np.ones(count - 1)]) for count in counts]
    groups = np.ones((1, cells)) if spec.linked else np.eye(cells)
    basis = Basis(
        partial(_sz_values, curve, factors),
        penalties=tuple(_kronecker(np.diag(group), curve.penalties[0]) for group in groups),
        ranks=(curve.ranks[0] * (free_cells if spec.linked else 1),) * len(groups),
        null_dimension=curve.null_dimension * free_cells,
        kind="deviations",
        constraint=_kronecker(*contrasts, np.eye(design.shape[1])),
    )
    return basis, basis.evaluate(data)


def _kronecker(*matrices: Matrix) -> Matrix:
    return np.asarray(reduce(lambda left, right: np.asarray(np.kron(left, right)), matrices))


def _sz_values(curve: Basis, factors: list[str], data: Columns) -> Matrix:
    blocks = [indicators(pd.Categorical(data[name])) for name in factors]
    return reduce(row_products, [*blocks, curve.evaluate(data)])
