"""Walking the rows of large data in blocks, on threads."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from pystatmod.rbase.conditions import quiet_floats

T = TypeVar("T")

# Long enough that threads seldom wait for the interpreter, short enough to stay in cache.
BLOCK_ROWS = 65_536
ALL_ROWS = slice(None)
_LARGE_BLOCK_BYTES = 32_000_000


class _BlasThreads:
    """Lends BLAS's threads to our own workers.

    From threadpoolctl 3.8 only the thread that set a limit can lift it. So the first borrower does
    both, and one that overlaps it shares the limit for as long as that lasts.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._lent = 0

    @functools.cached_property
    def _libraries(self) -> Any:
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController().select(user_api="blas")

    def _allowed(self) -> int:
        # BLAS has already read OMP_NUM_THREADS and heard from threadpoolctl.
        counts = [library.num_threads for library in self._libraries.lib_controllers]
        stated = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0]
        if not counts and stated.isdigit():
            return int(stated)
        return int(min(counts)) if counts else os.cpu_count() or 1

    @contextlib.contextmanager
    def borrowed(self) -> Iterator[int]:
        """Hold BLAS to one thread, and give the number it had. Leave on the thread that entered."""
        limit, is_lender = contextlib.ExitStack(), False
        with self._lock:
            count = self._lent or max(1, self._allowed())
            if count > 1 and not self._lent:
                limit.enter_context(self._libraries.limit(limits=1))
                is_lender = all(lib.num_threads == 1 for lib in self._libraries.lib_controllers)
                if is_lender:
                    self._lent = count
                else:
                    # Another thread's limit is in force, and must not be put back after it ends.
                    limit.close()
        try:
            yield count
        finally:
            if is_lender:
                with self._lock:
                    limit.close()
                    self._lent = 0


borrow_blas_threads = _BlasThreads().borrowed


@functools.cache
def keep_freed_memory() -> None:
    """Stop the allocator from handing temporary arrays back to the system after every step.

    glibc keeps twice the largest block that it has freed, and the rest must be faulted in again.
    This block is never touched, so it takes no memory.
    """
    np.empty(_LARGE_BLOCK_BYTES, dtype=np.uint8)


def map_blocks(work: Callable[[slice], T], rows: int, separable: bool = True) -> list[T]:
    """``work`` applied to each block of rows, in order.

    The blocks do not depend on the number of threads, so neither does a sum of the results.
    """
    if rows <= BLOCK_ROWS or not separable:
        return [work(ALL_ROWS)]
    keep_freed_memory()
    blocks = [slice(start, start + BLOCK_ROWS) for start in range(0, rows, BLOCK_ROWS)]
    with borrow_blas_threads() as threads:
        if threads == 1:
            return [work(block) for block in blocks]
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(quiet_floats(work), blocks))
