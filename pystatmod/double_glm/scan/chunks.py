"""Scanning one chunk of columns, in the thread that is given it."""

import contextlib
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

import numpy as np

from pystatmod.double_glm.scan.by_class.classes import CALLS, MISSING, GenotypeClasses
from pystatmod.double_glm.scan.by_class.fitting import fit_classes, mean_designs
from pystatmod.double_glm.scan.by_class.summing import MARKERS_IN_PRODUCT
from pystatmod.double_glm.scan.by_class.sums import ClassSums, take_sums
from pystatmod.double_glm.scan.by_row.batched import fit_stack
from pystatmod.double_glm.scan.by_row.stacking import stack_columns
from pystatmod.double_glm.scan.matrix import (
    Columns,
    as_numbers,
    in_data_rows,
    read_columns,
    undeclared_code,
)
from pystatmod.double_glm.scan.notes import FIT_ERRORS
from pystatmod.double_glm.scan.robust import (
    HIT,
    deviation_sums,
    doubts_of_hit,
    robust_p_value,
    robust_p_values,
)
from pystatmod.double_glm.scan.rows import ScanRows
from pystatmod.double_glm.scan.scanner import Scanner
from pystatmod.double_glm.scan.single import fit_column
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Positions, Vector
from pystatmod.solvers.blocks import keep_freed_memory

# A batch is long enough to hide the interpreter's overhead, and short enough to stay in cache.
_BATCH_CELLS = 128_000
_CLASS_BATCH_CELLS = 640_000
_CHUNK_CELLS = 10_000_000
_MOST_CHUNK_COLUMNS = 1024
# Slower paths come in smaller chunks, so that the progress bar moves.
_MOST_BY_ROW_COLUMNS = 256
_MOST_UNBATCHED_COLUMNS = 16
_MOST_STORED_BYTES = 256_000_000
_UFUNC_BUFFER = 512


class ChunkResult(NamedTuple):
    """The rows of ``width`` columns, numbered from 0. ``code`` is ``undeclared_code``'s."""

    width: int
    parts: list[ScanRows]
    robust_p_values: Vector
    frequencies: Vector
    code: int | None


def chunk_width(scanner: Scanner, rows: int) -> int:
    most = _MOST_CHUNK_COLUMNS
    if scanner.class_model is None:
        most = min(most, _MOST_BY_ROW_COLUMNS if scanner.by_row else _MOST_UNBATCHED_COLUMNS)
    width = min(most, max(1, _CHUNK_CELLS // max(rows, 1)))
    return width if width < MARKERS_IN_PRODUCT else width - width % MARKERS_IN_PRODUCT


def reading_width(scanner: Scanner, values: Any) -> int:
    """Whole chunks of an array that is stored in chunks, since each read unpacks all it touches."""
    width, stored = chunk_width(scanner, values.shape[0]), getattr(values, "chunks", None)
    if not (isinstance(stored, tuple) and isinstance(stored[-1], int)):
        return width
    affordable = _MOST_STORED_BYTES // max(1, values.shape[0] * values.dtype.itemsize)
    return int(max(width - width % stored[-1], min(stored[-1], affordable), 1))


def _prepare_numpy() -> None:
    """Avoid two costs that together would nearly double the time of a scan."""
    # NumPy copies broadcast rows that are shorter than its buffer. quiet_floats restores the size.
    np.setbufsize(_UFUNC_BUFFER)
    keep_freed_memory()


def _check_stop(scanner: Scanner) -> None:
    if scanner.stop.is_set():
        raise CancelledError


def _in_used_rows(scanner: Scanner, values: np.ndarray[Any, Any]) -> Vector:
    column = values.take(scanner.rows).astype(np.float64)
    return np.where(column == scanner.plan.options.na_value, np.nan, column)


def _examine_hits(scanner: Scanner, numbers: np.ndarray[Any, Any], result: ChunkResult) -> None:
    assert scanner.residuals is not None
    for part in result.parts:
        for i in np.flatnonzero(result.robust_p_values[part.positions] < HIT):
            _check_stop(scanner)
            column = _in_used_rows(scanner, numbers[at := part.positions[i]])
            part.notes[i] += doubts_of_hit(column, scanner.residuals, result.robust_p_values[at])


def _scan_calls(scanner: Scanner, numbers: np.ndarray[Any, Any], result: ChunkResult) -> None:
    """Add to ``result`` all that comes from the classes of genotype."""
    plan, model, residuals = scanner.plan, scanner.class_model, scanner.residuals
    options, rows = plan.options, scanner.rows
    is_in_order = np.array_equal(rows, np.arange(numbers.shape[1]))
    step = MARKERS_IN_PRODUCT * max(1, _CLASS_BATCH_CELLS // (MARKERS_IN_PRODUCT * len(rows)))
    counts, deviations = np.zeros((len(numbers), MISSING)), np.zeros((len(numbers), MISSING + 1))
    is_called, sums = np.zeros(len(numbers), dtype=bool), list[ClassSums]()
    repeated = None if residuals is None else np.tile(residuals, (min(step, len(numbers)), 1))
    for first in range(0, len(numbers), step):
        _check_stop(scanner)
        batch = slice(first, first + step)
        values = numbers[batch] if is_in_order else numbers[batch].take(rows, axis=1)
        classes = GenotypeClasses.of(values, options.na_value)
        is_called[batch], counts[batch] = classes.is_called, classes.counts[:, :MISSING]
        if model is not None and not plan.is_additive and len(rows) < numbers.shape[1]:
            # A factor takes its levels from the rows that are left out too.
            is_called[batch] &= GenotypeClasses.of(numbers[batch], options.na_value).is_called
        if not is_called[batch].any():
            continue
        if model is not None:
            designs, positions = mean_designs(plan, model), np.arange(len(numbers))[batch]
            sums.append(take_sums(model, classes, positions, designs, options.compat))
        if repeated is not None:
            deviations[batch] = deviation_sums(classes, repeated)
    if model is not None and sums:
        result.parts.extend(fit_classes(plan, model, ClassSums.joined(sums), is_called))
    if residuals is None and not scanner.counts_alleles:
        return
    result.frequencies[:] = np.vecdot(counts, CALLS) / (2 * counts.sum(axis=1))
    if residuals is not None:
        result.robust_p_values[:] = robust_p_values(counts, deviations)
    for i in np.flatnonzero(~is_called):
        _check_stop(scanner)
        column = _in_used_rows(scanner, numbers[i])
        result.frequencies[i] = np.nansum(column) / (2 * np.count_nonzero(~np.isnan(column)))
        if residuals is not None:
            result.robust_p_values[i] = robust_p_value(column, residuals)


def _fit_batch(scanner: Scanner, columns: Columns) -> list[ScanRows]:
    plan, parts = scanner.plan, []
    for stack in stack_columns(plan, columns) if scanner.by_row else ():
        # Columns that fail here, as a factor of one level does, are fitted alone to get the error.
        with contextlib.suppress(*FIT_ERRORS):
            parts.append(fit_stack(plan, stack))
    for i in _unfitted(len(columns), parts).tolist():
        _check_stop(scanner)
        parts.append(fit_column(plan, columns[i], i))
    return parts


def _unfitted(count: int, parts: list[ScanRows]) -> Positions:
    is_left = np.ones(count, dtype=bool)
    for part in parts:
        is_left[part.positions] = False
    return np.flatnonzero(is_left)


@quiet_floats
def scan_chunk(scanner: Scanner, chunk: Any) -> ChunkResult:
    """Scan what ``columns_between`` has read."""
    _prepare_numpy()
    plan, width, na_value = scanner.plan, chunk.shape[1], scanner.plan.options.na_value
    numbers = as_numbers(chunk, plan.variable, na_value) if width else None
    is_suspect = not (scanner.counts_alleles or plan.scans_response)
    code = undeclared_code(numbers, na_value) if is_suspect and numbers is not None else None
    result = ChunkResult(width, [], np.full(width, np.nan), np.full(width, np.nan), code)
    if numbers is not None and (
        scanner.class_model or plan.options.robust or scanner.counts_alleles
    ):
        _scan_calls(scanner, numbers, result)
    left, step = _unfitted(width, result.parts), max(1, _BATCH_CELLS // plan.frame.n)
    for first in range(0, len(left), step):
        _check_stop(scanner)
        batch = left[first : first + step]
        columns = in_data_rows(
            read_columns(chunk, batch, plan.variable, na_value), plan.sample_rows
        )
        result.parts.extend(part.among(batch) for part in _fit_batch(scanner, columns))
    if numbers is not None and plan.options.robust:
        _examine_hits(scanner, numbers, result)
    return result._replace(parts=[part for part in result.parts if len(part.positions)])
