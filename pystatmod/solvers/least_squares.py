"""The weighted least-squares kernel that every fitter uses."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.linalg import blas, lapack

from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector, ones
from pystatmod.solvers.blocks import ALL_ROWS, map_blocks
from pystatmod.solvers.coded_solving import (
    ACCURATE_COEFFICIENTS,
    ACCURATE_FACTOR,
    absorbing_cholesky,
    cholesky,
    pivoted_triangle,
)
from pystatmod.solvers.householder import (
    QR,
    aliased_last,
    demote_aliased,
    reflect,
    triangle_of,
)
from pystatmod.solvers.products import row_squares

# For some rows: the response and the weights.
Working: TypeAlias = Callable[[slice], tuple[Vector, Vector]]

LM_TOLERANCE = 1e-7

_CHOLESKY_FROM_ROWS = 2_000
# Cross-products square the condition number. Up to this one they keep 11 digits.
_LARGEST_CONDITION = 300.0
_CACHED_NUMBERS = 180_000
_STRIP_ROWS = 256
_FEW_COLUMNS = 40
_WIDE = 200


def with_missing(values: Vector, kept: Positions, size: int) -> Vector:
    """A vector or square matrix for the ``kept`` columns, with nan put in for the aliased ones."""
    if len(kept) == size:
        return values
    full = np.full((size,) * values.ndim, np.nan)
    full[np.ix_(*[kept] * values.ndim)] = values
    return full


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A least-squares fit. ``coefficients`` is 0 for aliased columns, which ``pivot`` puts last.

    The upper triangle of ``factor`` is R, up to the signs of its rows, for the other columns.
    If ``is_rough``, the factor is not to be used, and the aliased columns were taken on trust.
    """

    coefficients: Vector
    factor: Matrix
    pivot: Positions
    rank: int
    is_rough: bool = False

    @property
    def kept(self) -> Positions:
        return self.pivot[: self.rank]

    def with_missing(self) -> Vector:
        """The coefficients as R reports them, with nan for aliased columns."""
        kept = self.kept
        return with_missing(self.coefficients[kept], kept, len(self.pivot))

    def inverse_factor(self) -> Matrix:
        if not self.rank:
            return np.zeros((0, 0))
        if self.rank > _WIDE:
            return np.asarray(np.tril(lapack.dtrtri(self.factor)[0].T).T)
        return np.asarray(blas.dtrsm(1.0, self.factor, np.eye(self.rank)))

    def unscaled_covariance(self) -> Matrix:
        """The inverse of X'WX, for the columns that are not aliased."""
        inverse = self.inverse_factor()
        return inverse @ inverse.T

    def log_determinant(self) -> float:
        """The logarithm of the determinant of X'WX."""
        return 2 * float(np.log(np.abs(self.factor.diagonal())).sum())

    def decompose(self, x: DesignMatrix, weights: Vector) -> QR:
        """The full QR of the weighted rows, leaving out those of zero weight."""
        used = weights > 0
        chosen = np.asarray(x)[np.ix_(used, self.pivot)]
        return QR.of(chosen * np.sqrt(weights[used, None]), self.rank)

    def whitener(self) -> Matrix:
        """The matrix that takes the weighted X to orthonormal columns. Aliased rows are 0."""
        whitener = np.zeros((len(self.pivot), self.rank))
        whitener[self.kept] = self.inverse_factor()
        return whitener

    def leverages(self, x: DesignMatrix, weights: Vector) -> Vector:
        """The diagonal of the hat matrix."""
        return weights * row_squares(x, self.whitener())


def weighted_least_squares(
    x: DesignMatrix, z: Vector, w: Vector | None = None, tol: float = LM_TOLERANCE
) -> Solution:
    """Regress ``z`` on ``x`` with weights ``w``, as R's ``lm.wfit`` does."""
    weights = ones(len(z)) if w is None else w
    return solve_in_blocks(x, lambda rows: (z[rows], weights[rows]), tol)


def solve_in_blocks(
    x: DesignMatrix,
    working: Working,
    tol: float = LM_TOLERANCE,
    *,
    base: Vector | None = None,
    separable: bool = True,
    presumed_aliased: Positions | None = None,
) -> Solution:
    """Weighted least squares on a response and weights that are made block by block.

    With ``base``, ``working`` gives the residuals from those coefficients. Rounding error is then
    in proportion to the step, and dies out as an iteration converges.

    With ``presumed_aliased`` only the coefficients are wanted, and the solution may be rough.

    The coefficients are not finite if the response or the weights are not.
    """
    rows, columns = x.shape
    if isinstance(x, CodedMatrix):
        z, weights = map(np.concatenate, zip(*map_blocks(working, rows, separable), strict=True))
        return _solve_coded(x, z, weights, tol, base, presumed_aliased)
    if rows < _CHOLESKY_FROM_ROWS:
        z, weights = working(ALL_ROWS)
        weighted = _weighted(x, z, np.sqrt(weights))
        # No column is longer than this, so none is aliased if all pivots exceed tol times it.
        longest = blas.dnrm2(weighted.ravel("F"), rows * columns) if rows >= columns > 0 else np.inf
        compact = reflect(weighted)[0][: columns + 1]
        if columns and min(map(abs, compact.diagonal().tolist()[:columns])) > tol * longest:
            return _solve_full_rank(compact[:columns], base)
        triangle = np.triu(compact)
    else:
        products = sum(map_blocks(functools.partial(_cross_products, x, working), rows, separable))
        factor = _cholesky_if_safe(np.asarray(products), tol)
        if factor is not None:
            return _solve_full_rank(factor, base)
        parts = map_blocks(functools.partial(_triangles, x, working), rows, separable)
        triangle = triangle_of(np.vstack(parts))
    if not np.isfinite(triangle).all():
        return _not_finite(columns)
    return _back_substitute(*demote_aliased(triangle, columns, tol), base)


def _not_finite(columns: int) -> Solution:
    return Solution(np.full(columns, np.nan), np.eye(columns), np.arange(columns), columns)


def _solve_coded(
    x: CodedMatrix,
    z: Vector,
    weights: Vector,
    tol: float,
    base: Vector | None,
    presumed_aliased: Positions | None,
) -> Solution:
    columns = x.shape[1]
    if not (weights.min(initial=0) >= 0 and np.isfinite(weights.sum() + z.sum())):
        return _not_finite(columns)
    aliased = np.zeros(0, dtype=np.intp) if presumed_aliased is None else presumed_aliased
    bound = ACCURATE_FACTOR if presumed_aliased is None else ACCURATE_COEFFICIENTS
    quick = (cholesky if presumed_aliased is None else absorbing_cholesky)(x, weights, aliased, tol)
    if quick is None or not quick.magnification < bound:
        del quick
        return _back_substitute(*pivoted_triangle(x, z, weights, tol), base)
    pivot, rank = aliased_last(quick.kept, columns), len(quick.kept)
    start = np.zeros(columns)
    if base is not None:
        start[quick.kept] = base[quick.kept]
        if base[pivot[rank:]].any():
            z = z + x @ (base - start)
    step = quick.regress(x, z, weights)
    is_inexact = quick.magnification >= ACCURATE_FACTOR
    # From a base, or on the way to another step, the error is small beside the step.
    if is_inexact or (base is None and presumed_aliased is None):
        step += quick.regress(x, z - x @ step, weights)
    is_rough = is_inexact or bool(len(aliased)) or quick.absorbed is not None
    return Solution(start + step, quick.factor, pivot, rank, is_rough)


def polished(rough: Solution, x: DesignMatrix, weights: Vector, tol: float) -> Solution | None:
    """A rough solution with its true factor, unless it presumed the wrong aliased columns."""
    assert isinstance(x, CodedMatrix)
    quick = cholesky(x, weights, np.zeros(0, dtype=np.intp), tol)
    if quick is not None and quick.magnification < ACCURATE_FACTOR:
        factor, kept = quick.factor, quick.kept
    else:
        triangle, pivot, rank = pivoted_triangle(x, np.zeros(len(x)), weights, tol)
        factor, kept = triangle[:, :rank], pivot[:rank]
    if not np.array_equal(kept, rough.kept):
        return None
    return Solution(rough.coefficients, factor, rough.pivot, rough.rank)


@functools.lru_cache(maxsize=64)
def _identity_pivot(columns: int) -> Positions:
    pivot = np.arange(columns)
    pivot.flags.writeable = False
    return pivot


def _weighted(x: Matrix, z: Vector, weights: Vector, out: Matrix | None = None) -> Matrix:
    """The rows of ``x`` with ``z`` as a last column, each times its weight."""
    if out is None:
        out = np.empty((len(x), x.shape[1] + 1), order="F")
    # Transposed, NumPy writes one column at a time, which is much faster if x is stored by rows.
    columns = out.T
    np.multiply(x.T, weights, columns[:-1])
    np.multiply(z, weights, columns[-1])
    return out


def _weighted_pieces(x: Matrix, z: Vector, weights: Vector) -> Iterator[tuple[Matrix, Matrix]]:
    """``x`` and its weighted rows, a cache-full at a time, in one buffer."""
    width = x.shape[1] + 1
    step = _STRIP_ROWS * max(_CACHED_NUMBERS // (width * _STRIP_ROWS), 16, width // 32)
    buffer = np.empty((min(step, len(x)), width), order="F")
    for start in range(0, len(x), step):
        rows = slice(start, start + step)
        yield x[rows], _weighted(x[rows], z[rows], weights[rows], buffer[: len(z[rows])])


def _product_by_strips(left: Matrix, right: Matrix) -> Matrix:
    """``left.T @ right`` as a stack of short products.

    For few columns, BLAS does those twice as fast as one long product, and NumPy lets other
    threads run meanwhile.
    """
    strips, whole = len(left) // _STRIP_ROWS, len(left) - len(left) % _STRIP_ROWS
    a, b = (m[:whole].T.reshape(m.shape[1], strips, _STRIP_ROWS) for m in (left, right))
    product: Matrix = (a.transpose(1, 0, 2) @ b.transpose(1, 2, 0)).sum(axis=0)
    return product if whole == len(left) else product + left[whole:].T @ right[whole:]


def _cross_products(x: Matrix, working: Working, rows: slice) -> Matrix:
    """X'WX, with X'Wz as a last column."""
    z, weights = working(rows)
    # A negative weight must give nan, so it goes to the route below, which takes square roots.
    if x.shape[1] <= _FEW_COLUMNS and weights.min() >= 0:
        pieces = _weighted_pieces(x[rows], z, weights)
        return np.asarray(sum(_product_by_strips(*piece) for piece in pieces))
    pieces = _weighted_pieces(x[rows], z, np.sqrt(weights))
    return np.asarray(sum(part.T @ part for _, part in pieces))[:-1]


def _triangles(x: Matrix, working: Working, rows: slice) -> Matrix:
    z, weights = working(rows)
    pieces = _weighted_pieces(x[rows], z, np.sqrt(weights))
    return triangle_of(np.vstack([triangle_of(part, overwrite=True) for _, part in pieces]))


def _cholesky_if_safe(products: Matrix, tol: float) -> Matrix | None:
    """[R | Q'z] from the cross-products, unless they have lost too many digits."""
    lengths = np.sqrt(products.diagonal())
    if not (lengths.size and np.isfinite(products).all() and lengths.min() > 1e-140):
        return None
    unit, failed = lapack.dpotrf(products[:, :-1] / np.outer(lengths, lengths))
    if failed or np.linalg.cond(unit) > min(_LARGEST_CONDITION, 1 / tol):
        return None
    factor = unit * lengths
    return np.column_stack([factor, blas.dtrsv(factor, products[:, -1], trans=1)])


def _solve_full_rank(triangle: Matrix, base: Vector | None) -> Solution:
    # Not LAPACK's dtrtrs, for which OpenBLAS wakes its threads however small the system is.
    rank, factor = len(triangle), triangle[:, :-1]
    step = blas.dtrsv(factor, triangle[:, -1])
    return Solution(step if base is None else base + step, factor, _identity_pivot(rank), rank)


def _back_substitute(
    triangle: Matrix, pivot: Positions, rank: int, base: Vector | None
) -> Solution:
    if rank == len(pivot) and rank:
        return _solve_full_rank(triangle, base)
    factor, target = triangle[:, :rank], triangle[:, -1]
    coefficients = np.zeros(len(pivot))
    if rank:
        if base is not None:
            target = target + triangle[:, :-1] @ base[pivot]
        coefficients[pivot[:rank]] = blas.dtrsv(factor, target)
    return Solution(coefficients, factor, pivot, rank)
