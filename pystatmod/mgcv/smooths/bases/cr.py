"""Cubic regression splines: natural cubic splines on a few knots."""

from functools import partial

import numpy as np
from scipy.linalg import lapack

from pystatmod.mgcv.linalg import symmetric
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots
from pystatmod.mgcv.smooths.cubic_splines import checked_knots, interpolate, spread_knots
from pystatmod.rbase.values.arrays import Matrix, Vector


def build(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    k = spec.dimension(default=10, least=3)
    places = spread_knots(spec, spec.only_variable(data), k)
    if spec.variables[0] in knots:
        places = checked_knots(spec, knots[spec.variables[0]], k)
    curvatures, penalty = _natural_spline(places)
    basis = Basis(
        partial(_cr_values, spec, places, curvatures),
        penalties=(penalty,),
        ranks=(k - 2,),
        null_dimension=2,
        knot_valued=True,
    )
    return basis, basis.evaluate(data)


def _natural_spline(knots: Vector) -> tuple[Matrix, Matrix]:
    """The map from values to second derivatives at the knots, and the integral of their square.

    The rounding error of the penalty decides how "cs" shrinks straight lines. A tridiagonal
    solver, and sums taken term by term, give it mgcv's.
    """
    widths = np.diff(knots)
    slope_changes = np.diff(np.diff(np.eye(len(knots)), axis=0) / widths[:, None], axis=0)
    diagonal = (widths[:-1] + widths[1:]) / 3
    if len(diagonal) == 1:
        inner = slope_changes * (1 / diagonal)
    else:
        inner = lapack.dptsv(diagonal, widths[1:-1] / 6, slope_changes)[2]
    penalty = np.zeros((len(knots), len(knots)))
    for first, (changes, curvatures) in enumerate(zip(slope_changes, inner, strict=True)):
        penalty[first : first + 3] += np.outer(changes[first : first + 3], curvatures)
    return np.pad(inner, [(1, 1), (0, 0)]), symmetric(penalty)


def _cr_values(spec: BasisSpec, knots: Vector, curvatures: Matrix, data: Columns) -> Matrix:
    return interpolate(knots, np.eye(len(knots)), curvatures, spec.only_variable(data))
