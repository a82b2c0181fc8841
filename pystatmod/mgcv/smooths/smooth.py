"""Smooth terms: a basis with its constraints, ``by`` variable and extra penalties."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pystatmod.mgcv.linalg import descending_eigen, numerical_rank
from pystatmod.mgcv.smooths.bases import build_basis
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots, require_memory
from pystatmod.mgcv.smooths.tensor import TensorSpec, build_tensor
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Matrix


@dataclass(frozen=True, eq=False, repr=False)
class SmoothSpec:
    """One ``s()``, ``te()`` or ``ti()`` as written in a formula."""

    label: str
    shape: BasisSpec | TensorSpec
    by: str | None = None
    fixed: bool = False
    sp: tuple[float, ...] | None = None

    @property
    def all_variables(self) -> tuple[str, ...]:
        return self.shape.variables if self.by is None else (*self.shape.variables, self.by)


@dataclass(frozen=True, eq=False, repr=False)
class Smooth:
    """One smooth of a model. A factor ``by`` gives a smooth for each level."""

    spec: SmoothSpec
    basis: Basis
    is_centred: bool
    by_level: int | None = None
    suffix: str = ""
    start: int = 0
    stop: int = 0

    @property
    def columns(self) -> slice:
        """Where its coefficients lie, once it has a place in a model."""
        return slice(self.start, self.stop)

    @property
    def label(self) -> str:
        return self.spec.label + self.suffix

    @property
    def dimension(self) -> int:
        """The number of its variables, not counting the factor of a factor smooth."""
        return len(self.spec.shape.variables) - (self.basis.kind == "curves")

    def evaluate(self, data: Columns) -> Matrix:
        """The smooth's columns of the model matrix."""
        return self.multiplied(self.basis.evaluate(data), data)

    def multiplied(self, design: Matrix, data: Columns) -> Matrix:
        """Values of the basis, times the ``by`` variable."""
        if self.spec.by is None:
            return design
        by = data[self.spec.by]
        multiplier = by.codes == self.by_level if isinstance(by, pd.Categorical) else by
        product: Matrix = design * multiplier[:, None]
        return product


def build_smooths(
    spec: SmoothSpec, data: Columns, knots: Knots, *, select: bool, scaled: bool = True
) -> list[tuple[Smooth, Matrix]]:
    """The smooths that one term stands for, each with its columns of the model matrix."""
    if isinstance(spec.shape, TensorSpec):
        basis, design = build_tensor(spec.shape, data, knots, build_basis)
    else:
        basis, design = build_basis(spec.shape, data, knots)
    if spec.fixed:
        basis = replace(basis, penalties=(), ranks=())
    if scaled:
        basis = basis.with_scaled_penalties(design)

    by = None if spec.by is None else data[spec.by]
    # Times a varying number, the constant function is no longer confounded with the intercept.
    varies = isinstance(by, np.ndarray) and by.std(ddof=1) > 1000 * EPSILON * by.mean()
    is_centred = basis.needs_centring and not varies
    if is_centred:
        basis, design = basis.centred(design)
    if select and basis.penalties:
        basis = _penalise_null_space(basis)

    smooths = [Smooth(spec, basis, is_centred, suffix="" if by is None else f":{spec.by}")]
    if isinstance(by, pd.Categorical):
        if isinstance(spec.shape, BasisSpec) and spec.shape.linked:
            raise StatModError(f"id is not supported with a factor by: found {spec.label}")
        # An ordered factor's first level is the baseline, and gets no smooth.
        first = int(bool(by.ordered) and len(by.categories) > 1)
        require_memory(spec.all_variables, len(by), design.shape[1] * (len(by.categories) - first))
        smooths = [
            Smooth(spec, basis, is_centred, code, f":{spec.by}{level}")
            for code, level in enumerate(by.categories[first:], first)
        ]
    return [(smooth, smooth.multiplied(design, data)) for smooth in smooths]


def _penalise_null_space(basis: Basis) -> Basis:
    """Add a penalty on whatever the others leave free, so the whole smooth can shrink to zero."""
    total = np.sum(basis.penalties, axis=0)
    if len(basis.penalties) > 1:
        total += basis.penalties[0]  # mgcv's weights, which decide what counts as free
    values, vectors = descending_eigen(total)
    free = vectors[:, numerical_rank(values, EPSILON**0.66) :]
    if not free.size:
        return basis
    return replace(
        basis,
        penalties=(*basis.penalties, free @ free.T),
        ranks=(*basis.ranks, free.shape[1]),
        null_dimension=0,
    )
