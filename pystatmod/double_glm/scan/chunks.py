"""Working through a matrix a chunk of columns at a time, on threads."""

import collections
import contextlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from pystatmod.double_glm.scan.batched import fit_stack
from pystatmod.double_glm.scan.matrix import Columns, columns_between, read_columns
from pystatmod.double_glm.scan.notes import FIT_ERRORS
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.rows import ScanRows
from pystatmod.double_glm.scan.single import fit_column
from pystatmod.double_glm.scan.stacking import stack_columns
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.progress import progress
from pystatmod.solvers.blocks import borrow_blas_threads

# A batch is long enough to hide the interpreter's overhead, and short enough to stay in cache.
_BATCH_CELLS = 128_000
_CHUNK_CELLS = 16_000_000
_MOST_CHUNK_COLUMNS = 256
# Columns that are fitted one by one come in small chunks, so that the progress bar moves.
_MOST_UNBATCHED_COLUMNS = 16
_UFUNC_BUFFER = 512
_LARGE_BLOCK_BYTES = 32_000_000


def _prepare_numpy() -> None:
    """Avoid two costs that together would nearly double the time of a scan."""
    # NumPy copies broadcast rows that are shorter than its buffer. quiet_floats restores the size.
    np.setbufsize(_UFUNC_BUFFER)
    # glibc keeps twice the largest block that it has freed, and hands the rest back to the system,
    # to be faulted in again by every batch. This block is never touched, so it takes no memory.
    np.empty(_LARGE_BLOCK_BYTES, dtype=np.uint8)


def _fit_batch(plan: Plan, columns: Columns) -> list[ScanRows]:
    parts = []
    for stack in stack_columns(plan, columns) if plan.batched else ():
        # Columns that fail here, as a factor of one level does, are fitted alone to get the error.
        with contextlib.suppress(*FIT_ERRORS):
            parts.append(fit_stack(plan, stack))
    done = {position for part in parts for position in part.positions.tolist()}
    parts += [fit_column(plan, column, i) for i, column in enumerate(columns) if i not in done]
    return [part for part in parts if len(part.positions)]


def _chunk_starts(plan: Plan, values: Any) -> range:
    width = min(_MOST_CHUNK_COLUMNS, max(1, _CHUNK_CELLS // len(values)))
    return range(0, values.shape[1], width if plan.batched else min(width, _MOST_UNBATCHED_COLUMNS))


@quiet_floats
def _scan_chunk(plan: Plan, values: Any, start: int, width: int) -> list[ScanRows]:
    _prepare_numpy()
    chunk = columns_between(values, start, start + width)
    step, parts = max(1, _BATCH_CELLS // plan.frame.n), []
    for first in range(0, chunk.shape[1], step):
        batch = slice(first, first + step)
        columns = read_columns(chunk, batch, plan.variable, plan.options.na_value)
        parts += [part.moved(start + first) for part in _fit_batch(plan, columns)]
    return parts


def scan_block(plan: Plan, block: Any, offset: int) -> list[ScanRows]:
    """Scan the columns from ``offset`` on, in this thread alone."""
    starts = _chunk_starts(plan, block)
    with borrow_blas_threads():
        chunks = [_scan_chunk(plan, block, start, starts.step) for start in starts]
    return [part.moved(offset) for chunk in chunks for part in chunk]


def scan_locally(plan: Plan, values: Any) -> Iterator[list[ScanRows]]:
    """The rows of each chunk in turn. Only a few chunks are in hand at any time."""
    starts = _chunk_starts(plan, values)
    steps = progress(starts, "dglm_scan", len(starts))
    with borrow_blas_threads() as threads:
        if threads == 1 or len(starts) < 2 or not plan.batched:
            yield from (_scan_chunk(plan, values, start, starts.step) for start in steps)
            return
        pool = ThreadPoolExecutor(threads)
        pending: collections.deque[Future[list[ScanRows]]] = collections.deque()
        try:
            for start in steps:
                pending.append(pool.submit(_scan_chunk, plan, values, start, starts.step))
                if len(pending) >= 2 * threads:
                    yield pending.popleft().result()
            yield from (future.result() for future in pending)
        finally:
            pool.shutdown(cancel_futures=True)
