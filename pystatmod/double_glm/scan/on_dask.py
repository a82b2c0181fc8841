"""Scanning with Dask: an array block by block, or a file that each worker reads for itself."""

import contextlib
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from pystatmod.double_glm.scan.chunks import ChunkResult
from pystatmod.double_glm.scan.matrix import RETRY_SECONDS
from pystatmod.double_glm.scan.on_threads import RangeJob, run_in_order, scan_block
from pystatmod.double_glm.scan.scanner import Scanner
from pystatmod.rbase.conditions import import_extra
from pystatmod.rbase.r_version import R_VERSIONS, selected_r_version, set_r_version
from pystatmod.solvers.blocks import borrow_blas_threads

T = TypeVar("T")
Collect = Callable[[int, list[ChunkResult]], None]

_TASKS_AHEAD_OF_EACH_THREAD = 4
_FEWEST_TASKS_AHEAD = 32


class _WorkerVersion:
    """Selects the client's version of R in a worker, for as long as any of its threads scans."""

    def __init__(self) -> None:
        self._lock, self._tasks, self._selections = threading.Lock(), 0, contextlib.ExitStack()

    @contextlib.contextmanager
    def following(self, version: str | None) -> Iterator[None]:
        with self._lock:
            self._tasks += 1
            if selected_r_version() != version:
                self._selections.enter_context(set_r_version(version or R_VERSIONS[0]))
        try:
            yield
        finally:
            with self._lock:
                self._tasks -= 1
                if not self._tasks:
                    self._selections.close()


_following_version = _WorkerVersion().following


def scan_dask_block(scanner: Scanner, block: Any) -> list[ChunkResult]:
    with _following_version(scanner.r_version), borrow_blas_threads():
        return scan_block(scanner, block)


def scan_range(job: RangeJob[T], start: int) -> T:
    with _following_version(job.scanner.r_version), borrow_blas_threads():
        return job.run(start)


def _shared(value: Any) -> Any:
    """One node of the graph is sent once, and unlike scattered data it outlives a lost worker."""
    name = f"dglm-scan-{uuid.uuid4().hex}"
    return import_extra("dask", "dask").delayed(value, name=name, traverse=False)


def current_client() -> Any:
    """The ``Client`` that Dask would compute on, or None."""
    if "distributed" not in sys.modules:
        return None
    client = getattr(import_extra("dask.base", "dask").get_scheduler(), "__self__", None)
    return client if hasattr(client, "loop") else None


def run_on_cluster(
    client: Any, job: RangeJob[T], starts: range, collect: Callable[[int, T], None]
) -> None:
    """As ``run_on_threads``. Only the job and the results travel."""
    shared, threads = client.compute(_shared(job)), sum(client.nthreads().values())

    def submit(start: int) -> Any:
        return client.submit(scan_range, shared, start, retries=1, pure=False, priority=-start)

    ahead = max(_FEWEST_TASKS_AHEAD, _TASKS_AHEAD_OF_EACH_THREAD * threads)
    run_in_order(submit, starts, collect, ahead)


def _tasks(scanner: Scanner, array: Any) -> dict[int, Any]:
    """The task of each block, by its first column."""
    dask = import_extra("dask", "dask")
    if array.numblocks[0] > 1:
        # A fit needs whole columns. Blocks are not widened, so there are still many tasks to share.
        fitting = array.rechunk({0: -1, 1: "auto"}).chunksize[1]
        array = array.rechunk({0: -1, 1: min(fitting, array.chunksize[1])})
    shared, scan = _shared(scanner), dask.delayed(scan_dask_block)
    starts = np.cumsum([0, *array.chunks[1][:-1]]).tolist()
    blocks = array.to_delayed().ravel()
    return {start: scan(shared, block) for start, block in zip(starts, blocks, strict=True)}


def _on_cluster(client: Any, tasks: dict[int, Any], collect: Collect) -> None:
    dask, as_completed = (
        import_extra("dask", "dask"),
        import_extra("distributed", "dask").as_completed,
    )
    starts = {task.key: start for start, task in tasks.items()}
    # Nothing else holds the futures, so a worker forgets each result once it has been fetched.
    with dask.annotate(retries=len(RETRY_SECONDS)):
        finished = as_completed(client.compute(list(tasks.values())), loop=client.loop)
    try:
        for future in finished:
            collect(starts[future.key], future.result())
    finally:
        finished.clear()


def _on_this_machine(tasks: dict[int, Any], collect: Collect) -> None:
    dask, starts = import_extra("dask", "dask"), {task.key: start for start, task in tasks.items()}

    def deliver(key: Any, result: list[ChunkResult], *_: Any) -> None:
        if starts.get(key) in tasks:
            del tasks[starts[key]]
            collect(starts[key], result)

    failures, left = 0, len(tasks)
    while batch := list(tasks.values()):
        try:
            with import_extra("dask.callbacks", "dask").Callback(posttask=deliver):
                results = dask.compute(*batch)
        except OSError:
            # Only failures with no block finished between them count as the same one.
            failures, left = failures + 1 if len(tasks) == left else 1, len(tasks)
            if failures > len(RETRY_SECONDS):
                raise
            time.sleep(RETRY_SECONDS[failures - 1])
        else:
            # A scheduler need not call back.
            for task, result in zip(batch, results, strict=True):
                deliver(task.key, result)


def scan_dask_array(scanner: Scanner, array: Any, collect: Collect) -> None:
    """Hand the first column of each block and its result to ``collect``, in any order."""
    if not array.shape[1]:
        return
    tasks = _tasks(scanner, array)
    try:
        if (client := current_client()) is None:
            with borrow_blas_threads():
                _on_this_machine(tasks, collect)
        else:
            _on_cluster(client, tasks, collect)
    except BaseException:
        scanner.stop.set()
        raise
