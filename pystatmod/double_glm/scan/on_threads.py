"""Working through the ranges of a matrix on threads, with only a few in hand at any time."""

import collections
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from pystatmod.double_glm.scan.chunks import ChunkResult, chunk_width, scan_chunk
from pystatmod.double_glm.scan.matrix import columns_between
from pystatmod.double_glm.scan.scanner import Scanner
from pystatmod.solvers.blocks import borrow_blas_threads

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class RangeJob(Protocol[T_co]):
    """Reads the range of columns that begins at ``start``, and scans it."""

    @property
    def scanner(self) -> Scanner: ...
    def run(self, start: int) -> T_co: ...


def scan_block(scanner: Scanner, block: Any) -> list[ChunkResult]:
    """The chunks of some columns that are in memory."""
    width = chunk_width(scanner, block.shape[0])
    starts = range(0, block.shape[1], width)
    return [scan_chunk(scanner, columns_between(block, start, start + width)) for start in starts]


@dataclass(frozen=True, eq=False, repr=False)
class RangeScan:
    """The ``RangeJob`` of ``dglm_scan``."""

    scanner: Scanner
    values: Any
    width: int

    def run(self, start: int) -> list[ChunkResult]:
        return scan_block(self.scanner, columns_between(self.values, start, start + self.width))


def run_on_threads(
    job: RangeJob[T], starts: range, collect: Callable[[int, T], None], threads: int | None = None
) -> None:
    """Hand each start and its result to ``collect``, in order. By default BLAS says how many."""
    with borrow_blas_threads() as allowed:
        threads = threads or allowed
        # Columns that are fitted alone would only wait for the interpreter.
        if threads == 1 or len(starts) < 2 or not job.scanner.by_row:
            for start in starts:
                collect(start, job.run(start))
            return
        pool = ThreadPoolExecutor(threads)
        try:
            run_in_order(lambda start: pool.submit(job.run, start), starts, collect, 2 * threads)
        except BaseException:
            job.scanner.stop.set()
            raise
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def run_in_order(
    submit: Callable[[int], Future[T]], starts: range, collect: Callable[[int, T], None], ahead: int
) -> None:
    """Keep up to ``ahead`` ranges under way, and cancel them if anything goes wrong."""
    pending: collections.deque[tuple[int, Future[T]]] = collections.deque()

    def collect_first() -> None:
        start, future = pending[0]
        collect(start, future.result())
        pending.popleft()

    try:
        for start in starts:
            pending.append((start, submit(start)))
            if len(pending) >= ahead:
                collect_first()
        while pending:
            collect_first()
    finally:
        for _, future in pending:
            future.cancel()
