"""A model matrix that keeps its factors as codes."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector

Selection: TypeAlias = slice | Mask | Positions | list[int]

_BLOCK_CELLS = 500_000
_RUN_ROWS = 16_384
# Fewer columns than this are quicker to sum one by one than by a sparse product.
_FEW_COLUMNS = 4
_MOST_JOINT_CELLS = 16_384
# A sparse product is some 30 times slower for each entry than a dense one.
_SPARSE_SHARE = 0.03


class Slot(NamedTuple):
    """``size`` columns, of which a row fills the one that its code names: with its value, or 1."""

    codes: Positions
    size: int
    values: Vector | None = None

    def times(self, vector: Vector) -> Vector:
        return vector if self.values is None else vector * self.values

    def totals(self, vector: Vector) -> Vector:
        """The product of each column with ``vector``."""
        return _sums(self.codes, self.times(vector), self.size)


class _JointCells(NamedTuple):
    """The table of several factors, which lets one pass over the rows serve them all."""

    places: list[int]
    shape: list[int]
    cells: Slot

    def table(self, values: Vector) -> Matrix:
        return self.cells.totals(values).reshape(self.shape)

    def margin(self, table: Matrix, *places: int) -> Matrix:
        """The sums for each level, or pair of levels, of the slots in these places."""
        others = tuple(axis for axis, place in enumerate(self.places) if place not in places)
        return np.asarray(table.sum(axis=others))


def _sums(codes: Positions, values: Vector, size: int) -> Vector:
    """The sum of the values under each code. Long sums are made in runs, to keep their digits."""
    step, sums = max(_RUN_ROWS, 16 * size), np.zeros(size)
    for start in range(0, len(codes), step):
        sums += np.bincount(codes[start : start + step], values[start : start + step], size)
    return sums


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Runs of rows that are small enough to hold densely."""
    step = max(_BLOCK_CELLS // max(columns, 1), 256)
    return (slice(start, start + step) for start in range(0, rows, step))


class CodedMatrix:
    """The product of a basis and a ``coding``. It answers to the reading part of NumPy's interface.

    The basis is the columns of the ``slots`` and then the dense ``numbers``, so a row has few
    entries. The sparse ``coding`` has a row for each column of the basis, and holds the contrasts.
    """

    ndim = 2

    def __init__(self, slots: Sequence[Slot], numbers: Matrix, coding: Any) -> None:
        self.slots, self.numbers, self.coding = tuple(slots), numbers, coding
        self.shape: tuple[int, int] = (len(numbers), coding.shape[1])
        edges = [0, *itertools.accumulate(slot.size for slot in slots)]
        self.spans = [slice(*pair) for pair in itertools.pairwise(edges)]
        self.number_span = slice(edges[-1], coding.shape[0])
        self._long_runs: dict[tuple[int, ...], CodedMatrix] = {}

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        if isinstance(rows, int | np.integer):
            return np.asarray(self[[rows]])[0, columns]
        if isinstance(columns, int | np.integer):
            return np.asarray(self[rows, [columns]])[:, 0]
        part = self if _is_all(rows) else self._in_rows(rows)
        return part if _is_all(columns) else part._in_columns(columns)

    def _in_rows(self, rows: Selection) -> "CodedMatrix":
        """Long runs, which every iteration asks for again, keep their joint cells."""
        if not isinstance(rows, slice) or len(range(len(self))[rows]) < _RUN_ROWS:
            return self._select_rows(rows)
        if (run := rows.indices(len(self))) not in self._long_runs:
            self._long_runs[run] = self._select_rows(rows)
        return self._long_runs[run]

    def _select_rows(self, rows: Selection) -> "CodedMatrix":
        numbers = self.numbers[rows] if isinstance(rows, slice) else self.numbers.T[:, rows].T
        shared = {id(slot.codes): slot.codes[rows] for slot in self.slots}
        slots = [
            Slot(shared[id(codes)], size, None if values is None else values[rows])
            for codes, size, values in self.slots
        ]
        return CodedMatrix(slots, numbers, self.coding)

    def _in_columns(self, columns: Selection) -> "DesignMatrix":
        coding = self.coding[:, np.arange(self.shape[1])[columns]]
        needed = np.diff(coding.indptr) > 0
        for span in self.spans:
            needed[span] = needed[span].any()
        slots = [slot for slot, span in self.placed_slots() if needed[span.start]]
        wanted = needed[self.number_span]
        numbers = self.numbers if wanted.all() else self.numbers.T[wanted].T
        chosen = CodedMatrix(slots, numbers, coding[np.flatnonzero(needed)])
        return chosen if slots else np.asarray(chosen)

    def equals(self, other: object) -> bool:
        """Whether ``other`` is the same matrix, coded in the same way."""
        if not isinstance(other, CodedMatrix) or self.spans != other.spans:
            return False
        ours, theirs = (
            [
                x.numbers,
                x.coding.indptr,
                x.coding.indices,
                x.coding.data,
                *itertools.chain(*x.slots),
            ]
            for x in (self, other)
        )
        pairs: Iterator[tuple[Any, Any]] = zip(ours, theirs, strict=True)
        return all(np.array_equal(*pair) for pair in pairs)

    def placed_slots(self) -> Iterator[tuple[Slot, slice]]:
        """Each slot, with its columns of the basis."""
        return zip(self.slots, self.spans, strict=True)

    @functools.cached_property
    def _joint(self) -> _JointCells | None:
        room = min(_MOST_JOINT_CELLS, len(self) // 4)
        places: list[int] = []
        shape: list[int] = []
        for place, slot in enumerate(self.slots):
            if slot.values is None and math.prod(shape) * slot.size <= room:
                places.append(place)
                shape.append(slot.size)
        if len(places) < 2:
            return None
        codes = self.slots[places[0]].codes
        for place in places[1:]:
            codes = codes * self.slots[place].size + self.slots[place].codes
        return _JointCells(places, shape, Slot(codes, math.prod(shape)))

    @functools.cached_property
    def _has_intercept(self) -> bool:
        return bool(self.numbers.shape[1] and (self.numbers[:, 0] == 1).all())

    @functools.cached_property
    def has_moderate_values(self) -> bool:
        """Whether its cross-products can neither overflow nor vanish."""
        columns = [*self.numbers.T, *(s.values for s in self.slots if s.values is not None)]
        sizes = [np.abs(column).max(initial=0) or 1 for column in (*columns, self.coding.data)]
        return bool(min(sizes) > 1e-50 and max(sizes) < 1e50)

    @functools.cached_property
    def _fastest_coding(self) -> Any:
        coding = self.coding
        is_full = coding.nnz > _SPARSE_SHARE * coding.shape[0] * coding.shape[1]
        return coding.toarray() if is_full else coding

    def to_basis(self, coefficients: Matrix) -> Matrix:
        """Coefficients of the columns, as coefficients of the basis."""
        coding = self.coding if coefficients.ndim == 1 else self._fastest_coding
        return np.asarray(coding @ coefficients)

    def from_basis(self, products: Matrix) -> Matrix:
        """Products with the columns of the basis, a row for each, as products with the columns."""
        coding = self.coding if products.ndim == 1 else self._fastest_coding
        return np.asarray(coding.T @ products)

    def basis_times(self, coefficients: Matrix) -> Matrix:
        """The basis times a vector or a matrix."""
        product = self.numbers @ coefficients[self.number_span]
        joint = self._joint if coefficients.ndim == 1 else None
        if joint:
            effects = (coefficients[self.spans[place]] for place in joint.places)
            product += functools.reduce(np.add.outer, effects).take(joint.cells.codes)
        for place, (slot, span) in enumerate(self.placed_slots()):
            if joint and place in joint.places:
                continue
            part = coefficients[span].take(slot.codes, axis=0)
            if slot.values is not None:
                np.multiply(part.T, slot.values, out=part.T)
            product += part
        return product

    def basis_totals(self, values: Matrix) -> Matrix:
        """The transpose of the basis times a vector or a matrix."""
        if values.ndim == 1:
            margins = {}
            if joint := self._joint:
                table = joint.table(values)
                margins = {place: joint.margin(table, place) for place in joint.places}
            parts = [
                margins[place] if place in margins else slot.totals(values)
                for place, slot in enumerate(self.slots)
            ]
        elif values.shape[1] < _FEW_COLUMNS:
            columns = [self.basis_totals(column) for column in values.T]
            return np.reshape(columns, (len(columns), self.number_span.stop)).T
        else:
            by_rows = np.ascontiguousarray(values)
            parts = [_as_sparse(slot).T @ by_rows for slot in self.slots]
        return np.concatenate([*parts, self.numbers.T @ values])

    def basis_by_columns(self, weights: Vector, columns: Matrix) -> Matrix:
        """The weighted products of the basis with some dense columns."""
        product = np.zeros((self.number_span.stop, columns.shape[1]))
        if columns.shape[1] < _FEW_COLUMNS:
            for j, column in enumerate(columns.T):
                product[:, j] = self.basis_totals(column * weights)
            return product
        for rows in row_blocks(len(self), columns.shape[1]):
            product += self._in_rows(rows).basis_totals((columns[rows].T * weights[rows]).T)
        return product

    def basis_cross_product(self, weights: Vector, other: "CodedMatrix | None" = None) -> Matrix:
        """The weighted products of the basis with itself, or with the basis of ``other``."""
        right = self if other is None else other
        product = np.zeros((self.number_span.stop, right.number_span.stop))
        joint = self._joint if other is None else None
        table = joint.table(weights) if joint else np.zeros(0)
        for place, (slot, span) in enumerate(self.placed_slots()):
            weighted = slot.times(weights)
            skipped = place if other is None else 0
            for second, (partner, columns) in list(enumerate(right.placed_slots()))[skipped:]:
                if not (joint and {place, second} <= {*joint.places}):
                    _tabulate(slot, partner, partner.times(weighted), product[span, columns])
                elif second == place:
                    np.fill_diagonal(product[span, span], joint.margin(table, place))
                else:
                    product[span, columns] = joint.margin(table, place, second)
                if other is None and columns != span:
                    product[columns, span] = product[span, columns].T
        first = right.number_span.start
        if other is None and self._has_intercept:
            # The column of ones adds up each level's weights, which are its squares too.
            for slot, span in self.placed_slots():
                is_indicator = slot.values is None
                product[span, first] = (
                    product.diagonal()[span] if is_indicator else slot.totals(weights)
                )
            product[self.number_span, first] = weights @ self.numbers
            first += 1
        rest = right.numbers[:, first - right.number_span.start :]
        product[:, first:] = self.basis_by_columns(weights, rest)
        if other is None:
            product[self.number_span] = product[:, self.number_span].T
        else:
            product[self.number_span] = other.basis_by_columns(weights, self.numbers).T
        return product

    def __matmul__(self, coefficients: Matrix) -> Matrix:
        in_basis = self.to_basis(np.asarray(coefficients))
        if in_basis.ndim == 1:
            return self.basis_times(in_basis)
        product = np.empty((len(self), in_basis.shape[1]), order="F")
        for rows in row_blocks(*product.shape):
            product[rows] = self._in_rows(rows).basis_times(in_basis)
        return product

    def __rmatmul__(self, values: Matrix) -> Matrix:
        return self.from_basis(self.basis_totals(np.asarray(values).T)).T

    def mean(self, axis: int) -> Vector:
        if axis:
            return self @ np.full(self.shape[1], 1 / self.shape[1])
        return self.__rmatmul__(np.ones(len(self))) / len(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Matrix:
        matrix = np.zeros(self.shape, order="F")
        bases = [*map(_as_sparse, self.slots), sparse.csr_array(self.numbers)]
        basis = sparse.hstack(bases, format="csr")
        for rows in row_blocks(*self.shape):
            matrix[rows] = (basis[rows] @ self.coding).toarray()
        for slot, span in self.placed_slots():
            if slot.values is not None:
                matrix[np.ix_(np.isnan(slot.values), np.unique(self.coding[span].indices))] = np.nan
        return matrix if dtype is None else matrix.astype(dtype, copy=False)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc is not np.matmul:
            dense = (np.asarray(x) if isinstance(x, CodedMatrix) else x for x in inputs)
            return getattr(ufunc, method)(*dense, **options)
        product = self @ inputs[1] if inputs[0] is self else self.__rmatmul__(inputs[0])
        for out in options.get("out", ()):
            out[...] = product
            return out
        return product


DesignMatrix: TypeAlias = Matrix | CodedMatrix


def _is_all(selection: object) -> bool:
    return isinstance(selection, slice) and selection == slice(None)


def _as_sparse(slot: Slot) -> Any:
    rows = len(slot.codes)
    values = np.ones(rows) if slot.values is None else slot.values
    return sparse.csr_array((values, slot.codes, np.arange(rows + 1)), (rows, slot.size))


def _tabulate(down: Slot, across: Slot, values: Vector, out: Matrix) -> None:
    """Sum ``values`` in each cell of the two slots' table, which starts as zeros."""
    if down.codes is across.codes:
        np.fill_diagonal(out, _sums(down.codes, values, down.size))
    else:
        cells = down.codes * across.size
        cells += across.codes
        out[:] = _sums(cells, values, out.size).reshape(out.shape)
