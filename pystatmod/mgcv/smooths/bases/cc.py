"""Cyclic cubic regression splines, whose two ends join smoothly."""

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
    k = spec.dimension(default=10, least=4)
    given = knots.get(spec.variables[0], np.empty(0))
    x = spec.only_variable(data)
    # Two knots only mark the ends of the cycle.
    if len(given) in (0, 2):
        places = spread_knots(spec, np.concatenate([given, x]), k)
    else:
        places = checked_knots(spec, given, k)
    joined = np.eye(k - 1)[np.arange(k) % (k - 1)]
    overlaps, slope_changes = (joined.T @ side @ joined for side in continuity_equations(places))
    curvatures = np.linalg.solve(overlaps, slope_changes)
    basis = Basis(
        partial(_cc_values, spec, places, joined, joined @ curvatures),
        penalties=(symmetric(slope_changes.T @ curvatures),),
        ranks=(k - 2,),
        null_dimension=1,
        knot_valued=True,
    )
    return basis, basis.evaluate(data)


def _cc_values(
    spec: BasisSpec, knots: Vector, values: Matrix, curvatures: Matrix, data: Columns
) -> Matrix:
    wrapped = knots[0] + np.mod(spec.only_variable(data) - knots[0], knots[-1] - knots[0])
    return interpolate(knots, values, curvatures, wrapped)
