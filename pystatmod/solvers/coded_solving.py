"""Weighted least squares on a coded matrix, as accurate as a QR of its dense columns.

Cross-products are cheap, but square the condition number. If they are well conditioned, Cholesky's
factor serves. If not, the fault nearly always lies in the coding (a light baseline, empty cells,
uncentred numbers) and not in the basis. So the basis is factored, and the coding applied after.
"""

import weakref
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from pystatmod.formulas.design.coded_matrix import CodedMatrix, Slot, row_blocks
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.solvers.householder import triangle_of, triangulate
from pystatmod.solvers.products import cross_product

# Bounds on the inverse of the scaled cross-products, which multiplies their rounding error.
ACCURATE_FACTOR = 2e4
ACCURATE_COEFFICIENTS = 1e9
# A column of the basis with less than this share of its square to itself is checked on the rows.
_SOUND_PIVOT = 1e-4
_ROUNDING = 1e-15
# Under very unequal weights, rounding can leave this share of a column that is exactly aliased.
_DOUBTFUL_PIVOT = 1e-5
_EXACTLY_ALIASED = 1e-11

# For each matrix, the rows that were last asked about and their exactly aliased columns.
_known_aliases: weakref.WeakKeyDictionary[CodedMatrix, tuple[Mask, Positions]] = (
    weakref.WeakKeyDictionary()
)


class _Absorbed(NamedTuple):
    """Columns that share no row: their squares, and the regressions of the others on them."""

    columns: Positions
    squares: Vector
    shares: Matrix


class Cholesky(NamedTuple):
    """The factor R of the ``kept`` columns, and how much it may magnify rounding error.

    If some are ``absorbed``, it is the factor of what they leave of the others.
    """

    factor: Matrix
    kept: Positions
    magnification: float
    absorbed: _Absorbed | None = None

    def regress(self, x: CodedMatrix, z: Vector, weights: Vector) -> Vector:
        coefficients = np.zeros(x.shape[1])
        totals = (weights * z) @ x
        if self.absorbed is None:
            coefficients[self.kept] = _solve_normal(self.factor, totals[self.kept])
            return coefficients
        columns, squares, shares = self.absorbed
        others = np.setdiff1d(self.kept, columns, assume_unique=True)
        slopes = _solve_normal(self.factor, totals[others] - totals[columns] @ shares)
        coefficients[others] = slopes
        coefficients[columns] = totals[columns] / squares - shares @ slopes
        return coefficients


def _solve_normal(factor: Matrix, right: Matrix) -> Matrix:
    if right.ndim == 1:
        return np.asarray(blas.dtrsv(factor, blas.dtrsv(factor, right, trans=1)))
    return np.asarray(blas.dtrsm(1.0, factor, blas.dtrsm(1.0, factor, right, trans_a=1)))


def _irregular(size: int) -> Vector:
    """Fixed numbers between 1 and 2 that follow no pattern of a design's."""
    return 1 + np.sqrt(np.arange(2.0, size + 2) * np.pi) * 1e3 % 1


def _unit_diagonal(products: Matrix, chosen: Positions) -> tuple[Matrix, Vector]:
    """Some rows and columns of a symmetric matrix, which may be overwritten, and their lengths."""
    part = products if len(chosen) == len(products) else products[np.ix_(chosen, chosen)]
    lengths = np.sqrt(part.diagonal())
    part /= lengths
    part /= lengths[:, None]
    return part.T if part.flags.c_contiguous else part, lengths


def cholesky(x: CodedMatrix, weights: Vector, aliased: Positions, tol: float) -> Cholesky | None:
    """The factor of the columns that are not zero or ``aliased``, unless more of them may be."""
    if not x.has_moderate_values:
        return None
    products = cross_product(x, weights)
    squares = products.diagonal().copy()
    squares[aliased] = 0
    kept = np.flatnonzero(squares)
    if not (len(kept) and squares[kept].min() > 1e-280 and squares.max() < 1e280):
        return None
    scaled, lengths = _unit_diagonal(products, kept)
    return _factor(scaled, lengths, kept, tol)


def _factor(scaled: Matrix, lengths: Vector, kept: Positions, tol: float) -> Cholesky | None:
    unit, failed = lapack.dpotrf(scaled, overwrite_a=True)
    if failed or unit.diagonal().min() < 10 * tol:
        return None
    direction, magnification = _irregular(len(lengths)) - 1.4, 1.0
    for _ in range(3):
        direction = _solve_normal(unit, direction / blas.dnrm2(direction))
        magnification = blas.dnrm2(direction)
    unit *= lengths
    return Cholesky(unit, kept, magnification)


def _widest_indicators(x: CodedMatrix) -> tuple[slice, Positions, Positions]:
    """The largest slot, its columns that are also columns of ``x``, and which of those they are.

    There are none unless the slot gives nothing else, as under treatment contrasts.
    """
    span = max(x.spans, key=lambda span: span.stop - span.start)
    own = x.coding[span].tocoo()
    uses = np.bincount(x.coding.indices, minlength=x.shape[1])
    is_plain = (own.data == 1).all() and (uses[own.col] == 1).all() and np.diff(own.row).all()
    count = own.nnz if is_plain else 0
    return span, own.row[:count].astype(np.intp), own.col[:count].astype(np.intp)


class _Sweep(NamedTuple):
    """``_widest_indicators``, the ``others`` that are not ``aliased``, and the coding of those.

    ``coding`` is transposed, and has only the ``needed`` columns of the basis.
    """

    aliased: Positions
    span: slice
    cells: Positions
    columns: Positions
    others: Positions
    needed: Positions
    coding: sparse.csr_array


# Every step of an iteration asks for the same one.
_known_sweeps: weakref.WeakKeyDictionary[CodedMatrix, _Sweep] = weakref.WeakKeyDictionary()


def _sweep_of(x: CodedMatrix, aliased: Positions) -> _Sweep:
    known = _known_sweeps.get(x)
    if known is None or not np.array_equal(known.aliased, aliased):
        span, cells, columns = _widest_indicators(x)
        others = np.setdiff1d(np.arange(x.shape[1]), np.concatenate([columns, aliased]))
        coding = x.coding[:, others]
        needed = np.flatnonzero(np.diff(coding.indptr))
        known = _Sweep(aliased, span, cells, columns, others, needed, coding[needed].T.tocsr())
        _known_sweeps[x] = known
    return known


def absorbing_cholesky(
    x: CodedMatrix, weights: Vector, aliased: Positions, tol: float
) -> Cholesky | None:
    """Like ``cholesky``, but it first sweeps out the largest factor where it can."""
    _, span, cells, columns, others, needed, coding = _sweep_of(x, aliased)
    if not (len(columns) and x.has_moderate_values):
        return cholesky(x, weights, aliased, tol)
    products = x.basis_cross_product(weights)
    with_basis = np.asarray(coding @ products[needed])
    squares, within = products.diagonal()[span][cells], np.asarray(coding @ with_basis.T[needed])
    live, present = (squares > 0) & ~np.isin(columns, aliased), within.diagonal() > 0
    sizes = np.concatenate([squares[live], within.diagonal()[present]])
    if not (present.any() and sizes.min() > 1e-280 and sizes.max() < 1e280):
        return cholesky(x, weights, aliased, tol)
    between, within = with_basis[present, span][:, cells[live]], within[np.ix_(present, present)]
    absorbed = _Absorbed(columns[live], squares[live], (between / squares[live]).T)
    lengths = np.sqrt(within.diagonal())
    scaled = (within - between @ absorbed.shares) / np.outer(lengths, lengths)
    found = _factor(scaled, lengths, np.union1d(absorbed.columns, others[present]), tol)
    return found and found._replace(absorbed=absorbed, magnification=2 * found.magnification)


def _centre(slot: Slot, cells: Slot, weights: Vector) -> tuple[Vector, Vector, float]:
    """A slot's values less their mean in each cell, those means, and the unit of both."""
    assert slot.values is not None
    unit = 2.0 ** np.frexp(np.abs(slot.values).max())[1] / 2
    values, means, totals = slot.values / unit, np.zeros(cells.size), cells.totals(weights)
    totals[totals == 0] = 1
    # The second pass takes out the rounding error of the first.
    for _ in range(2):
        shift = cells.totals(weights * values) / totals
        values -= shift.take(cells.codes)
        means += shift
    squares = cells.totals(weights * values * values)
    values[(squares <= totals * (_ROUNDING * means) ** 2).take(cells.codes)] = 0
    return values, means, unit


def _centred(x: CodedMatrix, weights: Vector) -> CodedMatrix:
    """The same matrix, on a basis whose numbers are centred within cells and scaled to about 1."""
    cells = {id(slot.codes): Slot(slot.codes, slot.size) for slot in x.slots}
    codings = {key: sparse.csr_array((slot.size, x.shape[1])) for key, slot in cells.items()}
    slots, slot_codings = [], []
    for slot, span in x.placed_slots():
        key, coding = id(slot.codes), x.coding[span]
        if slot.values is not None:
            values, means, unit = _centre(slot, cells[key], weights)
            slots.append(slot._replace(values=values))
            slot_codings.append(coding * unit)
            coding = sparse.diags_array(means * unit) @ coding
        codings[key] = codings[key] + coding
    finest = max(cells.values(), key=lambda slot: slot.size)
    numbers: Matrix = np.empty(x.numbers.shape, order="F")
    centres, units = np.empty((finest.size, numbers.shape[1])), np.empty(numbers.shape[1])
    for j, column in enumerate(x.numbers.T):
        parts = _centre(finest._replace(values=column), finest, weights)
        numbers[:, j], centres[:, j], units[j] = parts
    number_coding = sparse.diags_array(units) @ x.coding[x.number_span]
    codings[id(finest.codes)] += sparse.csr_array(centres) @ number_coding
    coding = sparse.vstack([*codings.values(), *slot_codings, number_coding], format="csr")
    return CodedMatrix([*cells.values(), *slots], numbers, coding)


class _SplitBasis:
    """The columns of a basis, split into well-conditioned ones and the ``rest``."""

    def __init__(self, x: CodedMatrix, weights: Vector) -> None:
        self.x, self.weights = x, weights
        products = x.basis_cross_product(weights)
        self.lengths = np.sqrt(products.diagonal())
        live = np.flatnonzero(self.lengths)
        scaled, _ = _unit_diagonal(products, live)
        unit, order, rank, _ = lapack.dpstrf(scaled, _SOUND_PIVOT, overwrite_a=True)
        ordered = live[order - 1]
        self.sound, self.rest = ordered[:rank], ordered[rank:]
        unit *= self.lengths[ordered]
        self.factor = np.asfortranarray(unit[:rank, :rank])
        # The regressions of the rest on the sound columns.
        self.shares: Matrix = unit[:rank, rank:]
        if len(self.rest):
            self.shares = blas.dtrsm(1.0, self.factor, self.shares)

    def _remainders(self, chosen: Mask) -> Matrix:
        """The coefficients that give what the sound columns leave of some of the rest."""
        columns = self.rest[chosen]
        coefficients = np.zeros((len(self.lengths), len(columns)))
        coefficients[self.sound] = -self.shares[:, chosen]
        coefficients[columns, np.arange(len(columns))] = 1
        return coefficients

    def settle_exact_sums(self) -> Mask:
        """Which of the rest are sums and differences of sound columns, as in nested factors."""
        whole, lengths = np.round(self.shares), self.lengths[self.rest]
        exact: Mask = self.lengths[self.sound] @ np.abs(self.shares - whole) < 1e-8 * lengths
        self.shares[:, exact] = whole[:, exact]
        # One combination of them all is checked on the rows.
        mixture = _irregular(len(lengths))[exact] / lengths[exact]
        left = self.x.basis_times(self._remainders(exact) @ mixture)
        return exact & (self.weights @ left**2 <= (10 * _ROUNDING) ** 2 * len(mixture))

    def residual_triangle(self, chosen: Mask, z: Vector) -> tuple[Vector, Matrix]:
        """Refine the regressions of some of the rest on the rows, and make that of ``z``.

        Returns the coefficients for ``z``, and the triangle of all their residuals.
        """
        x, weights, sound = self.x, self.weights, self.sound
        first = np.zeros(len(self.lengths))
        first[sound] = -_solve_normal(self.factor, x.basis_totals(weights * z)[sound])
        coefficients = np.column_stack([self._remainders(chosen), first])
        blocks = list(row_blocks(len(x), coefficients.shape[1]))

        def residuals(rows: slice, row_weights: Vector) -> Matrix:
            block: Matrix = x[rows].basis_times(coefficients)
            block[:, -1] += z[rows]
            block *= row_weights[:, None]
            return block

        totals = sum(x[rows].basis_totals(residuals(rows, weights[rows])) for rows in blocks)
        coefficients[sound] -= _solve_normal(self.factor, np.asarray(totals)[sound])
        self.shares[:, chosen] = -coefficients[sound, :-1]
        triangle = np.zeros((0, coefficients.shape[1]))
        for rows in blocks:
            triangle = triangle_of(np.vstack([triangle, residuals(rows, np.sqrt(weights[rows]))]))
        return -coefficients[sound, -1], triangle


def _reduced_rows(x: CodedMatrix, z: Vector, weights: Vector) -> Matrix:
    """The weighted rows of ``x``, with ``z`` as a last column, rotated into few rows."""
    largest = weights.max()
    if not largest:
        return np.zeros((0, x.shape[1] + 1))
    scale = 2.0 ** (np.frexp(largest)[1] // 2)
    weights = weights / scale / scale
    basis = _SplitBasis(_centred(x, weights), weights)
    inexact = ~basis.settle_exact_sums()
    fitted, triangle = basis.residual_triangle(inexact, z)
    coding, rank = basis.x.coding, len(basis.sound)
    upper = np.empty((rank, x.shape[1] + 1), order="F")
    upper[:, :-1], upper[:, -1] = basis.shares @ coding[basis.rest], fitted
    entries = coding[basis.sound].tocoo()
    upper[entries.row, entries.col] += entries.data
    upper = blas.dtrmm(scale, basis.factor, upper, overwrite_b=True)
    lower = np.column_stack([triangle[:, :-1] @ coding[basis.rest[inexact]], triangle[:, -1]])
    return np.vstack([upper, scale * lower])


def _exactly_aliased(x: CodedMatrix, used: Mask) -> Positions:
    """The columns that earlier ones give in these rows, whatever their weights."""
    known = _known_aliases.get(x)
    if known is None or not np.array_equal(known[0], used):
        rows = _reduced_rows(x, np.zeros(len(x)), used.astype(np.float64))
        _, pivot, rank = triangulate(rows, x.shape[1], _EXACTLY_ALIASED)
        known = _known_aliases[x] = (used, pivot[rank:])
    return known[1]


def pivoted_triangle(
    x: CodedMatrix, z: Vector, weights: Vector, tol: float
) -> tuple[Matrix, Positions, int]:
    """[R | Q'z] with aliased columns last, their order, and the rank."""
    rows, columns = _reduced_rows(x, z, weights), x.shape[1]
    if not len(rows):
        return rows, np.arange(columns), 0
    lengths = np.array([blas.dnrm2(column) for column in rows.T[:columns]])
    triangle, pivot, rank = triangulate(np.array(rows, order="F"), columns, tol)
    doubtful = np.abs(triangle.diagonal()[:rank]) < _DOUBTFUL_PIVOT * lengths[pivot[:rank]]
    if tol > _ROUNDING and doubtful.any():
        aliased = _exactly_aliased(x, weights > 0)
        if np.isin(aliased, pivot[:rank]).any():
            return triangulate(rows, columns, tol, aliased)
    return triangle, pivot, rank
