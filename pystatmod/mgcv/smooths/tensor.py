"""Tensor product smooths, ``te()`` and ``ti()`` (Wood 2017, section 5.6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from scipy.linalg import inv

from pystatmod.mgcv.linalg import row_products
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Builder, Columns, Knots, require_room
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import EPSILON, Matrix


@dataclass(frozen=True, eq=False, repr=False)
class TensorSpec:
    """The arguments of ``te()`` or ``ti()`` that shape a basis."""

    margins: tuple[BasisSpec, ...]
    unpenalised: tuple[bool, ...]
    centred: tuple[bool, ...] | None
    """For ``ti()``, the margins whose main effect is taken out. None for ``te()``."""
    by_values: bool = True
    """mgcv's ``np``: whether a margin's coefficients are made its values on an even grid."""

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for margin in self.margins for name in margin.variables)


def build_tensor(
    spec: TensorSpec, data: Columns, knots: Knots, build_basis: Builder
) -> tuple[Basis, Matrix]:
    """Every product of one function from each margin, with a penalty along each margin."""
    margins = [
        _build_margin(spec, position, data, knots, build_basis)
        for position in range(len(spec.margins))
    ]
    sizes = [len(margin.penalties[0]) for margin in margins]
    require_room(spec.variables, len(data[spec.variables[0]]), math.prod(sizes))
    penalties, ranks = [], []
    for position, margin in enumerate(margins):
        if not spec.unpenalised[position]:
            own = margin.penalties[0] / np.linalg.norm(margin.penalties[0], 2)
            before, after = math.prod(sizes[:position]), math.prod(sizes[position + 1 :])
            penalties.append(np.kron(np.kron(np.eye(before), own), np.eye(after)))
            ranks.append(math.prod(sizes) // sizes[position] * margin.ranks[0])
    basis = Basis(
        partial(_tensor_values, margins),
        penalties=tuple(penalties),
        ranks=tuple(ranks),
        null_dimension=math.prod(margin.null_dimension for margin in margins),
        needs_centring=spec.centred is None and all(margin.needs_centring for margin in margins),
    )
    return basis, basis.evaluate(data)


def _build_margin(
    spec: TensorSpec, position: int, data: Columns, knots: Knots, build_basis: Builder
) -> Basis:
    margin = spec.margins[position]
    if margin.bs in ("ad", "fs", "sz"):
        raise StatModError(f'bs="{margin.bs}" is unsuitable as a margin of a tensor product')
    basis, design = build_basis(margin, data, knots)
    if spec.centred and spec.centred[position] and basis.needs_centring:
        basis, design = basis.centred(design)
    if not spec.by_values or basis.knot_valued or len(margin.variables) > 1:
        return basis
    x = margin.only_variable(data)
    on_grid = basis.evaluate({margin.variables[0]: np.linspace(x.min(), x.max(), design.shape[1])})
    if np.linalg.cond(on_grid) > EPSILON**-0.66:
        warn("reparameterization unstable for margin: not done")
        return basis
    return basis.mixed(inv(on_grid))


def _tensor_values(margins: Sequence[Basis], data: Columns) -> Matrix:
    return reduce(row_products, [margin.evaluate(data) for margin in margins])
