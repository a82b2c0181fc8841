"""P-splines: B-splines with a penalty on the differences of neighbouring coefficients."""

from functools import partial

import numpy as np

from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots, require_room
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Matrix, Vector

_MARGIN = 0.001


def build(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    smoothness, differences = spec.spline_orders
    degree = smoothness + 1
    k = max(10, degree + 1) if spec.k is None else spec.k
    if k <= max(degree, differences):
        raise StatModError(f"basis dimension too small for b-spline order: found k={k}")
    x = spec.only_variable(data)
    require_room(spec.variables, len(x), k)
    places = _place_knots(spec, x, knots, k, degree)
    contrasts = np.diff(np.eye(k), differences, axis=0)
    basis = Basis(
        partial(_ps_values, spec, places, degree),
        penalties=(contrasts.T @ contrasts,),
        ranks=(k - differences,),
        null_dimension=differences,
    )
    design = basis.evaluate(data)
    if not design.any(axis=0).all():
        warn("there is *no* information about some basis coefficients")
    if len(np.unique(x)) < k:
        warn("basis dimension is larger than number of unique covariates")
    return basis, design


def _place_knots(spec: BasisSpec, x: Vector, knots: Knots, k: int, degree: int) -> Vector:
    name = spec.variables[0]
    given = knots.get(name)
    count = k + degree + 1
    if given is not None and len(given) not in (2, count):
        raise StatModError(f"there should be {count} supplied knots for {name}, or 2 for its range")
    ends = x if given is None else given if len(given) == 2 else np.sort(given)[[degree, k]]
    low, high = spec.covering_range(x, ends)
    if given is not None and len(given) == count:
        return np.sort(given)
    margin = _MARGIN * (high - low)
    spacing = (high - low + 2 * margin) / (k - degree)
    places: Vector = low - margin + spacing * np.arange(-degree, k + 1)
    return places


def _ps_values(spec: BasisSpec, knots: Vector, degree: int, data: Columns) -> Matrix:
    from scipy.interpolate import BSpline

    x = spec.only_variable(data)
    splines = BSpline(knots, np.eye(len(knots) - degree - 1), degree)
    inside = np.clip(x, knots[degree], knots[-degree - 1])
    values: Matrix = splines(inside)
    outside = x != inside
    if degree and outside.any():
        values[outside] += (x - inside)[outside, None] * splines(inside[outside], nu=1)
    return values
