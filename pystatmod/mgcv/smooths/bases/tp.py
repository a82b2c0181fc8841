"""Thin plate regression splines (Wood 2003): the best low-rank part of a thin plate spline."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from pystatmod.mgcv.linalg import reflector
from pystatmod.mgcv.smooths.basis import Basis, BasisSpec, Columns, Knots, require_room
from pystatmod.mgcv.smooths.lanczos import dominant_eigen
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rng.stream import RRandom

_MAX_KNOTS = 2000
_DEFAULT_RANKS = (8, 27, 100)
_BLOCK_CELLS = 1 << 16


def build(spec: BasisSpec, data: Columns, knots: Knots) -> tuple[Basis, Matrix]:
    points = spec.numbers(data)
    dimension = points.shape[1]
    order = spec.m[0] or 0
    if 2 * order <= dimension:
        order = (dimension + 3) // 2
    null = math.comb(order + dimension - 1, dimension)
    k = spec.dimension(default=null + _DEFAULT_RANKS[min(dimension, 3) - 1], least=null + 1)
    centre = np.array([math.fsum(column) / len(column) for column in points.T])
    places = _choose_knots(spec, points - centre, centre, knots, k)
    spec.require_distinct(len(places), k)

    require_room(spec.variables, len(points), k)
    weights, penalty = _truncate(places, order, k)
    basis = Basis(
        _ThinPlate(spec, centre, places, order, weights),
        penalties=(block_diag(penalty, np.zeros((null, null))),),
        ranks=(k - null,),
        null_dimension=null,
    )
    design = basis.evaluate(data)
    mixing = np.diag(1 / np.sqrt(np.mean(design**2, axis=0)))
    if spec.m[1:2] == (0,):
        # Only the penalised functions are wanted. The constant function serves to centre them.
        mixing = mixing[:, :-null]
        mixing[-null] = -design.mean(axis=0) @ mixing
        basis = replace(basis, null_dimension=0, needs_centring=False)
    return basis.mixed(mixing), design @ mixing


def _choose_knots(spec: BasisSpec, points: Matrix, centre: Vector, knots: Knots, k: int) -> Matrix:
    """The user's knots if there are enough, or else the distinct points or a sample of them."""
    given = [knots[name] for name in spec.variables if name in knots]
    if len(given) == len(spec.variables):
        if len({len(column) for column in given}) > 1:
            raise StatModError(
                "components of knots relating to a single smooth must be of same length"
            )
        if len(given[0]) > len(points):
            warn("more knots than data in a tp term: knots ignored.")
        elif len(given[0]) >= k:
            return _distinct_rows(np.column_stack(given) - centre)
    distinct = _distinct_rows(points)
    most = int(spec.xt.get("max.knots", _MAX_KNOTS))
    if len(distinct) <= most or most < k:
        return distinct
    if len(spec.variables) > 1:
        # mgcv samples from the points in the order of their text.
        distinct = distinct[np.argsort(["*".join(map(number_text, row)) for row in distinct])]
    drawn = RRandom(int(spec.xt.get("seed", 1))).sample(np.arange(len(distinct)), most)
    return _distinct_rows(distinct[drawn])


def _distinct_rows(points: Matrix) -> Matrix:
    ordered = points[np.lexsort(points.T[::-1])]
    distinct: Matrix = ordered[np.r_[True, np.diff(ordered, axis=0).any(axis=1)]]
    return distinct


def _truncate(knots: Matrix, order: int, k: int) -> tuple[Matrix, Matrix]:
    """The kernel weights of the penalised functions, and their penalty."""
    if len(knots) == k:
        weights, penalty = np.eye(k), _kernel(knots, knots, order)
    else:
        values, weights = dominant_eigen(_kernel_product(knots, order), len(knots), k)
        penalty = np.diag(values)
    # The weights must be orthogonal to each polynomial, which removes one function for each.
    for polynomial in _polynomials(knots, order).T:
        allowed = reflector(polynomial @ weights, -1)[:, :-1]
        weights, penalty = weights @ allowed, allowed.T @ penalty @ allowed
    return weights, penalty


def _kernel_product(knots: Matrix, order: int) -> Callable[[Vector], Vector]:
    """The function that multiplies a vector by the kernel among the knots."""
    if knots.shape[1] == 1 and len(knots) ** 2 > _BLOCK_CELLS:
        line = knots[:, 0]
        return lambda vector: _kernel_sums_on_a_line(line, line, vector[:, None], order)[:, 0]
    return np.vstack([_kernel(block, knots, order) for block in _blocks(knots, len(knots))]).dot


def _blocks(points: Matrix, width: int) -> list[Matrix]:
    return np.array_split(points, 1 + len(points) * width // _BLOCK_CELLS)


def _polynomials(points: Matrix, order: int) -> Matrix:
    """The monomials of degree below ``order``, with the first variable's power varying fastest."""
    every = itertools.product(range(order), repeat=points.shape[1])
    return np.column_stack(
        [
            np.prod(points ** np.array(powers[::-1]), axis=1)
            for powers in every
            if sum(powers) < order
        ]
    )


def _kernel_constant(order: int, dimension: int) -> float:
    shared = math.pow(math.pi, dimension / 2) * math.factorial(order - 1) * math.pow(4, order)
    if dimension % 2:
        return math.gamma(dimension / 2 - order) / shared
    excess = order - dimension // 2
    return 2 * math.pow(-1, excess + 1) / (shared * math.factorial(excess))


def _kernel(points: Matrix, knots: Matrix, order: int) -> Matrix:
    """The thin plate radial function of the distance from each point to each knot."""
    dimension = knots.shape[1]
    squared = np.square(points[:, :1] - knots[:, 0])
    for axis in range(1, dimension):
        squared += np.square(points[:, axis, None] - knots[:, axis])
    radial = np.sqrt(squared) if dimension % 2 else np.log(np.maximum(squared, 1e-300)) / 2
    for _ in range((2 * order - dimension) // 2):
        radial *= squared
    radial *= _kernel_constant(order, dimension)
    return radial


def _kernel_sums_on_a_line(x: Vector, knots: Vector, weights: Matrix, order: int) -> Matrix:
    """``kernel @ weights`` for one variable, without forming the kernel.

    The kernel is an odd power of the distance, so between two knots the sum is a polynomial,
    and its coefficients are running sums over the knots.
    """
    power = 2 * order - 1
    middle = (knots[0] + knots[-1]) / 2
    knots_below = np.searchsorted(knots, x)
    total = np.zeros((len(x), weights.shape[1]))
    below = np.zeros((len(knots) + 1, weights.shape[1]))
    for degree in range(power + 1):
        np.cumsum(math.comb(power, degree) * weights, axis=0, out=below[1:])
        weights = weights * (middle - knots[:, None])
        total *= (x - middle)[:, None]
        total += (2 * below - below[-1])[knots_below]
    return total * _kernel_constant(order, 1)


@dataclass(frozen=True, eq=False, repr=False)
class _ThinPlate:
    spec: BasisSpec
    centre: Vector
    knots: Matrix
    order: int
    weights: Matrix

    def __call__(self, data: Columns) -> Matrix:
        points = self.spec.numbers(data) - self.centre
        if len(self.centre) == 1:
            sums = _kernel_sums_on_a_line(points[:, 0], self.knots[:, 0], self.weights, self.order)
        else:
            blocks = _blocks(points, len(self.knots))
            sums = np.vstack([_kernel(b, self.knots, self.order) @ self.weights for b in blocks])
        return np.hstack([sums, _polynomials(points, self.order)])
