"""The columns that one term gives: written out, or as codes with a table of contrasts."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from pystatmod.formulas.design.coded_matrix import Slot
from pystatmod.formulas.functions.contrast_schemes import Contrast, as_levelled, contrast_matrix
from pystatmod.formulas.values.kinds import FLOAT, Array, Factor, LabelledMatrix
from pystatmod.rbase.values.arrays import Matrix, Vector


class NumberColumns:
    """The columns of a numeric vector or matrix."""

    def __init__(self, value: Array | LabelledMatrix) -> None:
        matrix = value if isinstance(value, LabelledMatrix) else LabelledMatrix(value[:, None])
        self.columns = matrix.values.T
        count = len(self.columns)
        self.suffixes = [""] if count == 1 else matrix.names or _numbered(count)

    def write(self, position: int, out: Vector) -> None:
        out[:] = self.columns[position]

    def coding(self) -> Any:
        return sparse.eye_array(len(self.columns))


class LevelColumns:
    """The columns of a factor: under a contrast, or with None one for every level."""

    def __init__(self, factor: Factor, contrast: Contrast | None) -> None:
        factor = as_levelled(factor)
        self.codes, self.size = factor.codes, len(factor.levels)
        self.table: Matrix | None = None
        self.first = int(contrast == "contr.treatment")
        self.suffixes: Sequence[str] = factor.levels[self.first :]
        self.absent = np.flatnonzero(self.codes < 0)
        # Indicators need no table, which for thousands of levels would be very large.
        if contrast is not None and not self.first:
            matrix = contrast_matrix(contrast, factor.levels)
            self.table = matrix.values
            self.codes = self.codes.astype(np.intp)
            self.suffixes = matrix.names or _numbered(matrix.values.shape[1])

    def write(self, position: int, out: Vector) -> None:
        if self.table is None:
            np.equal(self.codes, self.first + position, out=out)
        else:
            self.table[:, position].take(self.codes, out=out, mode="wrap")
        out[self.absent] = np.nan

    def coding(self) -> Any:
        """The table of contrasts, as a sparse matrix."""
        if self.table is None:
            return sparse.eye_array(self.size, len(self.suffixes), k=-self.first)
        return sparse.coo_array(self.table)


def _numbered(count: int) -> list[str]:
    return [str(number + 1) for number in range(count)]


Part: TypeAlias = NumberColumns | LevelColumns


def write_products(parts: Sequence[Part], out: Matrix) -> None:
    """Every product of one column from each part, the first part's changing fastest."""
    done = len(parts[0].suffixes)
    for position in range(done):
        parts[0].write(position, out[:, position])
    for part in parts[1:]:
        column = np.empty(len(out), dtype=FLOAT)
        # Backwards, so that the products so far are the last to be overwritten.
        for position in reversed(range(len(part.suffixes))):
            part.write(position, column)
            with np.errstate(all="ignore"):
                block = out[:, position * done : (position + 1) * done]
                np.multiply(out[:, :done], column[:, None], out=block)
        done *= len(part.suffixes)


def product_names(labels: Sequence[str], parts: Sequence[Part]) -> list[str]:
    pieces = [[label + s for s in part.suffixes] for label, part in zip(labels, parts, strict=True)]
    return [":".join(reversed(names)) for names in itertools.product(*reversed(pieces))]


def coded_products(parts: Sequence[Part]) -> tuple[list[Slot], Any]:
    """The columns of ``write_products`` as slots, one for each product of numbers, and a coding."""
    factors = [part for part in parts if isinstance(part, LevelColumns)]
    numbers = [part for part in parts if isinstance(part, NumberColumns)]
    codes, size = np.zeros(len(factors[0].codes), dtype=np.intp), 1
    for factor in factors:
        codes += size * factor.codes.astype(np.intp)
        size *= factor.size
    absent = np.concatenate([factor.absent for factor in factors])
    codes[absent] = 0
    slots = [Slot(codes, size)]
    if numbers or len(absent):
        values = np.ones((len(codes), math.prod(len(p.columns) for p in numbers)), order="F")
        if numbers:
            write_products(numbers, values)
        # Written out, an infinite value would meet the zeros of the other levels.
        values[absent] = values[np.isinf(values)] = np.nan
        slots = [Slot(codes, size, column) for column in values.T]
    slowest_first = parts[::-1]
    tables = [part.coding() for part in slowest_first]
    coding = sparse.csr_array(functools.reduce(lambda a, b: sparse.kron(a, b, "coo"), tables))
    rows = np.arange(coding.shape[0]).reshape([table.shape[0] for table in tables])
    cells_last = np.argsort([isinstance(p, LevelColumns) for p in slowest_first], kind="stable")
    return slots, coding[rows.transpose(cells_last).ravel()]
