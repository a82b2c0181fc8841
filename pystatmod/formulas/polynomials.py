"""Orthogonal polynomials and standardised columns: R's ``poly`` and ``scale``."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pystatmod.formulas.limits import Budget
from pystatmod.formulas.registry import builtin
from pystatmod.formulas.values import (
    LabelledMatrix,
    cells,
    is_logical,
    numbers,
    one_count,
    one_flag,
    unclass,
)
from pystatmod.rbase.arrays import Matrix, Vector
from pystatmod.rbase.conditions import StatModError

_MAX_DEGREE = 100


class Recurrence(NamedTuple):
    """R's ``coefs``: the centres, and after a leading 1 the squared norms, of monic polynomials."""

    alpha: Vector
    norm2: Vector

    def at(self, x: Vector) -> Matrix:
        """The orthonormal polynomials at ``x``, from degree 0 up."""
        steps = np.sqrt(self.norm2[1:] / self.norm2[:-1])
        basis = np.zeros((len(x), len(steps)), order="F")
        basis[:, 0] = 1 / steps[0]
        for k, centre in enumerate(self.alpha):
            # At k = 0 the column before is the last, which still holds zeros.
            raised = (x - centre) * basis[:, k] - steps[k] * basis[:, k - 1]
            basis[:, k + 1] = raised / steps[k + 1]
        return basis


def orthonormal_polynomials(x: Vector, degree: int) -> tuple[Matrix, Recurrence]:
    """The polynomials of degree 0 and up that are orthonormal on the points ``x``.

    Each is x times the last, less its parts along all the others (Arnoldi's method), which stays
    accurate at degrees where a matrix of powers has lost every digit.
    """
    centre = x.mean()
    centred = x - centre
    basis = np.empty((len(x), degree + 1), order="F")
    basis[:, 0] = 1 / math.sqrt(len(x))
    alpha, squares = np.empty(degree), np.empty(degree)
    for k in range(degree):
        known, column = basis[:, : k + 1], centred * basis[:, k]
        alpha[k] = centre + column @ basis[:, k]
        for _ in range(2):
            column -= known @ (column @ known)
        squares[k] = column @ column
        basis[:, k + 1] = column / np.sqrt(squares[k])
    return basis, Recurrence(alpha, np.cumprod([1.0, len(x), *squares]))


def _fitted_polynomials(x: Vector, degree: int) -> tuple[Matrix, Recurrence]:
    if not np.isfinite(x).all():
        what = "missing" if np.isnan(x).any() else "infinite"
        raise StatModError(f"{what} values are not allowed in 'poly'")
    if len(np.unique(x[:1000])) <= degree and len(np.unique(x)) <= degree:
        raise StatModError("'degree' must be less than number of unique points")
    return orthonormal_polynomials(x, degree)


def _exponents(count: int, degree: int) -> list[tuple[int, ...]]:
    """The powers of ``count`` variables that sum to between 1 and ``degree``, first fastest."""
    powers: list[tuple[int, ...]] = [()]
    for _ in range(count):
        powers = [(first, *rest) for rest in powers for first in range(degree - sum(rest) + 1)]
    return powers[1:]


def _columns(values: Sequence[object]) -> Iterator[Vector]:
    for value in values:
        if isinstance(value, LabelledMatrix):
            yield from numbers(value).reshape(value.values.shape, order="F").T
        else:
            yield numbers(unclass(value))


@builtin("poly", "polym")
def polynomial_basis(
    x: object,
    *values: object,
    degree: object = 1,
    coefs: object = None,
    raw: object = False,
    simple: object = False,
    budget: Budget,
) -> LabelledMatrix:
    if len(values) == 1 and len(cells(values[0])) == 1:
        degree, values = values[0], ()
    order, columns = one_count(degree, "degree"), list(_columns([x, *values]))
    if not 1 <= order <= _MAX_DEGREE:
        raise StatModError(f"'degree' must be at least 1 and at most {_MAX_DEGREE}")
    if len(set(map(len, columns))) != 1 or len(columns) > _MAX_DEGREE:
        raise StatModError(f"it takes 1 to {_MAX_DEGREE} arguments of the same length")
    budget.reserve(len(columns[0]), math.comb(len(columns) + order, order))
    if one_flag(raw, "raw"):
        bases = [np.stack([column**k for k in range(order + 1)]).T for column in columns]
    elif coefs is None:
        bases, coefs = map(
            list, zip(*(_fitted_polynomials(c, order) for c in columns), strict=True)
        )
    elif isinstance(coefs, list) and [len(c.alpha) for c in coefs] == [order] * len(columns):
        bases = [known.at(column) for known, column in zip(coefs, columns, strict=True)]
    else:
        raise StatModError("'coefs' must come from a poly() of the same degree and variables")
    exponents = _exponents(len(columns), order)
    matrix = np.ones((len(columns[0]), len(exponents)), order="F")
    for column, powers in zip(matrix.T, exponents, strict=True):
        for basis, power in zip(bases, powers, strict=True):
            if power:
                column *= basis[:, power]
    names = [".".join(map(str, powers)) for powers in exponents]
    return LabelledMatrix(matrix, names, {} if one_flag(simple, "simple") else {"coefs": coefs})


def _per_column(option: object, name: str, width: int) -> Vector | bool:
    """An option of ``scale``: whether to estimate it, or its value for each column."""
    if is_logical(cells(option)):
        return one_flag(option, name)
    if len(numbers(option)) != width:
        raise StatModError(f"length of '{name}' must equal the number of columns of 'x'")
    return numbers(option)


@builtin("scale")
def standardise(x: object, center: object = True, scale: object = True) -> LabelledMatrix:
    shape = x.values.shape if isinstance(x, LabelledMatrix) else (len(numbers(x)), 1)
    values = numbers(x).reshape(shape, order="F")
    shift, spread = _per_column(center, "center", shape[1]), _per_column(scale, "scale", shape[1])
    present = ~np.isnan(values)
    if shift is True:
        shift = (values.sum(0, np.longdouble, where=present) / present.sum(0)).astype(np.float64)
    values = values - shift
    if spread is True:
        spread = np.sqrt(
            np.square(values).sum(0, where=present) / np.maximum(1, present.sum(0) - 1)
        )
    if spread is not False:
        values /= spread
    names = x.names if isinstance(x, LabelledMatrix) else None
    return LabelledMatrix(values, names, {"center": shift, "scale": spread})
