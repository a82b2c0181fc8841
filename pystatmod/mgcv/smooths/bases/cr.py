"""Cubic regression splines: natural cubic splines on a few knots."""

from functools import partial

import numpy as np

from pystatmod.mgcv.linalg import symmetric
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots
from pystatmod.mgcv.smooths.cubic_splines import (
    checked_knots,
    continuity_equations,
    interpolate,
    spread_knots,
)
from pystatmod.rbase.values.arrays import Matrix, Vector


def build(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    k = spec.dimension(default=10, least=3)
    places = spread_knots(spec, spec.only_variable(data), k)
    if spec.variables[0] in knots:
        places = checked_knots(spec, knots[spec.variables[0]], k)
    overlaps, slope_changes = continuity_equations(places)
    curvatures = np.zeros((k, k))
    curvatures[1:-1] = np.linalg.solve(overlaps[1:-1, 1:-1], slope_changes[1:-1])
    basis = Basis(
        partial(_cr_values, spec, places, curvatures),
        penalties=(symmetric(slope_changes.T @ curvatures),),
        ranks=(k - 2,),
        null_dimension=2,
        knot_valued=True,
    )
    return basis, basis.evaluate(data)


def _cr_values(spec: BasisSpec, knots: Vector, curvatures: Matrix, data: Columns) -> Matrix:
    return interpolate(knots, np.eye(len(knots)), curvatures, spec.only_variable(data))
