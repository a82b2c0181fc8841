"""The specification of a smooth's basis, and the basis itself with its penalties."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self, TypeAlias

import numpy as np
import pandas as pd

from pystatmod.formulas.limits import fits_in_memory
from pystatmod.mgcv.linalg import reflector, symmetric
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Matrix, Vector

Column: TypeAlias = Vector | pd.Categorical
Columns: TypeAlias = Mapping[str, Column]
Knots: TypeAlias = Mapping[str, Vector]

# Roughly what a fit holds at its peak.
_DESIGN_COPIES, _SQUARE_MATRICES, _SQUARES_PER_PENALTY = 3, 15, 10


@dataclass(frozen=True, eq=False, repr=False)
class BasisSpec:
    """The arguments of ``s()`` that shape a basis. A tensor product has one for each margin."""

    variables: tuple[str, ...]
    bs: str = "tp"
    k: int | None = None
    m: tuple[int | None, ...] = (None,)
    xt: Mapping[str, int | str] = field(default_factory=dict)
    linked: bool = False
    """Whether ``id`` asks for one smoothing parameter for all the curves of an "sz" smooth."""

    @property
    def spline_orders(self) -> tuple[int, int]:
        """A P-spline's degree less one, and the order of the differences that it penalises."""
        smoothness, differences = (2 if order is None else order for order in (self.m * 2)[:2])
        return smoothness, differences

    def factors(self, data: Columns) -> list[str]:
        return [name for name in self.variables if isinstance(data[name], pd.Categorical)]

    def without(self, factors: Sequence[str]) -> Self:
        """The curve that a factor smooth repeats for each level."""
        numeric = tuple(name for name in self.variables if name not in factors)
        options = {name: value for name, value in self.xt.items() if name != "bs"}
        return replace(self, variables=numeric, bs=str(self.xt.get("bs", "tp")), xt=options)

    def require_one_penalty(self, curve: "Basis") -> None:
        if len(curve.penalties) != 1:
            raise StatModError(
                f'"{self.bs}" smooth cannot use a multiply penalized basis (wrong basis in xt)'
            )

    def covering_range(self, x: Vector, ends: Vector) -> tuple[float, float]:
        """The range of ``ends``, which must hold the variable and have some length."""
        name, low, high = self.variables[0], ends.min(), ends.max()
        if low > x.min() or high < x.max():
            raise StatModError(f"knot range does not include data: {name} leaves [{low}, {high}]")
        if low == high:
            raise StatModError(f"{name} is constant, so it cannot be smoothed")
        return low, high

    def dimension(self, default: int, least: int) -> int:
        """``k``, or its default, raised with a warning if the basis needs more."""
        if self.k is not None and self.k < least:
            warn("basis dimension, k, increased to minimum possible")
        return max(default if self.k is None else self.k, least)

    def numbers(self, data: Columns) -> Matrix:
        """The variables side by side. None may be a factor."""
        for name in self.variables:
            if isinstance(data[name], pd.Categorical):
                raise StatModError(
                    f'a smooth with bs="{self.bs}" needs numbers, but {name} is a factor: '
                    f'use by={name}, bs="re", bs="fs" or bs="sz"'
                )
        return np.column_stack([np.asarray(data[name]) for name in self.variables])

    def only_variable(self, data: Columns) -> Vector:
        """The variable of a basis that takes just one."""
        if len(self.variables) > 1:
            raise StatModError(
                f'bs="{self.bs}" only handles 1D smooths: found {", ".join(self.variables)}'
            )
        return self.numbers(data)[:, 0]

    def require_distinct(self, count: int, k: int) -> None:
        """Refuse a basis with more functions than the data have distinct values."""
        if count < k:
            raise StatModError(
                f"{', '.join(self.variables)} has insufficient unique values to support "
                f"{k} knots: reduce k to {count} or less"
            )


@dataclass(frozen=True, eq=False, repr=False)
class Basis:
    """Functions that can be evaluated anywhere, with the penalties on their coefficients."""

    functions: Callable[[Columns], Matrix]
    """Evaluates the functions before ``mixing``. It must pickle."""
    penalties: tuple[Matrix, ...]
    ranks: tuple[int, ...]
    null_dimension: int
    mixing: Matrix | None = None
    needs_centring: bool = True
    knot_valued: bool = False
    """Whether the coefficients already are the function's values at spread-out points."""
    kind: Literal["function", "effect", "curves", "deviations"] = "function"
    """Only a function needs side conditions. Penalties or a constraint identify the others."""
    constraint: Matrix | None = None
    """The mixing that centres the functions, if that is not over the rows of the data."""

    def evaluate(self, data: Columns) -> Matrix:
        """One row for each row of ``data``, one column for each function."""
        values = self.functions(data)
        return values if self.mixing is None else values @ self.mixing

    def mixed(self, mixing: Matrix) -> Self:
        """The basis whose functions are these combinations of the present ones."""
        return replace(
            self,
            mixing=mixing if self.mixing is None else self.mixing @ mixing,
            penalties=tuple(symmetric(mixing.T @ penalty @ mixing) for penalty in self.penalties),
        )

    def with_scaled_penalties(self, design: Matrix) -> Self:
        """Give each penalty the size of the squared design, which fixes the meaning of ``sp``."""
        size = np.linalg.norm(design, np.inf) ** 2
        scaled = (penalty * (size / np.linalg.norm(penalty, 1)) for penalty in self.penalties)
        return replace(self, penalties=tuple(scaled))

    def centred(self, design: Matrix) -> tuple[Self, Matrix]:
        """The basis, one function smaller, whose functions sum to zero over the data."""
        if self.constraint is not None:
            return replace(self.mixed(self.constraint), constraint=None), design @ self.constraint
        means = design.mean(axis=0, dtype=np.longdouble).astype(float)
        mixing = reflector(means, 0)[:, 1:]
        basis = replace(
            self.mixed(mixing),
            ranks=tuple(min(rank, mixing.shape[1]) for rank in self.ranks),
            null_dimension=max(0, self.null_dimension - 1),
        )
        return basis, design @ mixing


Builder: TypeAlias = Callable[[BasisSpec, Columns, Knots], tuple[Basis, Matrix]]


def require_room(variables: Sequence[str], rows: int, size: int) -> None:
    """Refuse a basis of ``size`` functions that has too few rows or too little memory."""
    if size > rows + 1:
        raise StatModError(
            "Model has more coefficients than data: "
            f"the smooth of {', '.join(variables)} has {size}, for {rows} rows"
        )
    require_memory(variables, rows, size)


def require_memory(variables: Sequence[str], rows: int, size: int, penalties: int = 1) -> None:
    """Refuse terms in these variables that have too many coefficients to fit in memory."""
    squares = _SQUARE_MATRICES + _SQUARES_PER_PENALTY * penalties
    if not fits_in_memory(size * (_DESIGN_COPIES * rows + squares * size)):
        raise StatModError(
            f"the smooth of {', '.join(variables)} has {size} coefficients, "
            f"which with {rows} rows cannot fit in memory"
        )


def indicators(factor: pd.Categorical) -> Matrix:
    """One column for each level. A value outside the levels gives a row of zeros."""
    matches: Matrix = (factor.codes[:, None] == np.arange(len(factor.categories))).astype(float)
    return matches
