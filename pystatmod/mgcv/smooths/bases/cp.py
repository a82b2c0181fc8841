"""Cyclic P-splines: B-splines and a difference penalty that both wrap round."""

from functools import partial

import numpy as np

from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots, require_room
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Matrix, Vector


def build(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    smoothness, differences = spec.spline_orders
    degree = smoothness + 1
    k = max(10, smoothness) if spec.k is None else spec.k
    if k < max(degree, differences + 1):
        raise StatModError(f"basis dimension too small for b-spline order: found k={k}")
    name, x = spec.variables[0], spec.only_variable(data)
    require_room(spec.variables, len(x), k)
    given = knots.get(name)
    if given is not None and len(given) not in (2, k + 1):
        raise StatModError(f"there should be {k + 1} supplied knots for {name}, or 2 for its range")
    low, high = spec.covering_range(x, x if given is None else given)
    places = np.linspace(low, high, k + 1) if given is None or len(given) == 2 else np.sort(given)
    contrasts = np.linalg.matrix_power(np.roll(np.eye(k), 1, axis=1) - np.eye(k), differences)
    basis = Basis(
        partial(_cp_values, spec, places, degree),
        penalties=(contrasts.T @ contrasts,),
        ranks=(k - 1,),
        null_dimension=1,
    )
    design = basis.evaluate(data)
    if not design.any(axis=0).all():
        warn("knot range is so wide that there is *no* information about some basis coefficients")
    return basis, design


def _cp_values(spec: BasisSpec, knots: Vector, degree: int, data: Columns) -> Matrix:
    from scipy.interpolate import BSpline

    size, period = len(knots) - 1, knots[-1] - knots[0]
    repeated = np.r_[knots[-degree - 1 : -1] - period, knots, knots[1 : degree + 1] + period]
    joined = np.eye(size)[np.arange(size + degree) % size]
    splines = BSpline(repeated, joined, degree, extrapolate="periodic")
    values: Matrix = splines(spec.only_variable(data))
    return values
