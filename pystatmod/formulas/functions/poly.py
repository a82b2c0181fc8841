"""Orthogonal polynomials: R's ``poly``."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pystatmod.formulas.functions.direct_calls import (
    direct_budget,
    labelled_table,
    read_aligned,
    read_arguments,
)
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Factor,
    LabelledMatrix,
    cells,
    numbers,
    one_count,
    one_flag,
    unclass,
)
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable

_MAX_DEGREE = 100


class Recurrence(NamedTuple):
    """R's ``coefs``: the centres of the monic polynomials, and 1 then their squared norms."""

    alpha: Vector
    norm2: Vector

    def at(self, x: Vector) -> Matrix:
        """The orthonormal polynomials at ``x``, from degree 0 up."""
        steps = np.sqrt(self.norm2[1:] / self.norm2[:-1])
        basis = np.zeros((len(x), len(steps)), order="F")
        basis[:, 0] = 1 / steps[0]
        for k, centre in enumerate(self.alpha):
            # At k = 0, column k - 1 wraps round to the last one, which is still zero.
            raised = (x - centre) * basis[:, k] - steps[k] * basis[:, k - 1]
            basis[:, k + 1] = raised / steps[k + 1]
        return basis


def orthonormal_polynomials(x: Vector, degree: int) -> tuple[Matrix, Recurrence]:
    """The polynomials of degree 0 and up that are orthonormal on the points ``x``.

    Each is x times the previous one, made orthogonal to all before it (Arnoldi's method). This
    stays accurate at degrees where a matrix of powers has lost every digit.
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
        elif (
            isinstance(value, Factor)
            and not value.ordered
            and Change.POLY_REFUSES_FACTORS.applies()
        ):
            raise StatModError("it needs numbers or an ordered factor: use as.numeric() for codes")
        else:
            yield numbers(unclass(value))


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


@checked()
@quiet_floats
def poly(
    x: MatrixLike,
    *more: MatrixLike,
    degree: int = 1,
    coefs: Mapping[str, Any] | RList | list[Any] | None = None,
    raw: bool = False,
    simple: bool = False,
) -> RTable:
    """R's ``poly``: polynomials that are orthonormal on ``x`` and orthogonal to a constant.

    Parameters
    ----------
    x, *more : array_like
        One or more variables. A single number after ``x`` is the degree.
    degree : int
    coefs : dict or list of dict, optional
        ``attrs["coefs"]`` of an earlier result, to evaluate the same polynomials at new points.
        ``predict(result, new)`` does that too.
    raw : bool
        Give plain powers instead.
    simple : bool
        Leave out ``attrs["coefs"]``.

    Examples
    --------
    >>> poly([1, 2, 3], 2, raw=True).to_numpy().tolist()
    [[1.0, 1.0], [2.0, 4.0], [3.0, 9.0]]
    """
    known = (
        None if coefs is None else list(map(_recurrence, coefs if type(coefs) is list else [coefs]))
    )
    options = read_arguments(degree=degree, raw=raw, simple=simple)
    matrix = polynomial_basis(
        *read_aligned((x, *more)), coefs=known, **options, budget=direct_budget()
    )
    table = labelled_table(matrix, x, *more)
    highest = max(sum(map(int, name.split("."))) for name in table.columns)
    table.attrs |= {"basis": "poly", "degree": highest, "raw": bool(raw)}
    found = [
        {"alpha": item.alpha.tolist(), "norm2": item.norm2.tolist()}
        for item in matrix.remembered.get("coefs") or ()
    ]
    if found:
        table.attrs["coefs"] = found if len(found) > 1 else found[0]
    return table


def _recurrence(coefs: Any) -> Recurrence:
    if isinstance(coefs, Mapping | RList) and "alpha" in coefs and "norm2" in coefs:
        alpha, norm2 = (as_vector(coefs[name], name) for name in ("alpha", "norm2"))
        if len(norm2) == len(alpha) + 2:
            return Recurrence(alpha, norm2)
    raise StatModError('coefs must be attrs["coefs"] of an earlier poly()')
