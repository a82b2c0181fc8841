"""Scanning a Dask array, block by block, on whichever scheduler is current."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pystatmod.double_glm.scan.chunks import scan_block
from pystatmod.double_glm.scan.plan import Plan
from pystatmod.double_glm.scan.rows import ScanRows
from pystatmod.rbase.conditions import import_extra
from pystatmod.rbase.progress import progress


def _tasks(plan: Plan, array: Any) -> list[Any]:
    dask = import_extra("dask", "dask")
    if array.numblocks[0] > 1:
        # A fit needs whole columns. Blocks are not widened, so there are still many tasks to share.
        fitting = array.rechunk({0: -1, 1: "auto"}).chunksize[1]
        array = array.rechunk({0: -1, 1: min(fitting, array.chunksize[1])})
    # One node of the graph is sent once, and unlike scattered data it outlives a lost worker.
    shared = dask.delayed(plan, traverse=False)
    offsets = np.cumsum([0, *array.chunks[1][:-1]]).tolist()
    scan = dask.delayed(scan_block)
    blocks = array.to_delayed().ravel()
    return [scan(shared, block, offset) for block, offset in zip(blocks, offsets, strict=True)]


def _on_cluster(client: Any, tasks: list[Any]) -> Iterator[list[ScanRows]]:
    as_completed = import_extra("distributed", "dask").as_completed
    # Nothing else holds the futures, so a worker forgets each result once it has been fetched.
    finished = as_completed(client.compute(tasks), loop=client.loop)
    try:
        for future in progress(finished, "dglm_scan", len(tasks)):
            yield future.result()
    finally:
        finished.clear()


def _on_this_machine(tasks: list[Any]) -> Iterator[list[ScanRows]]:
    keys = {task.key for task in tasks}
    ticks = progress(range(len(tasks)), "dglm_scan", len(tasks))

    def tick(key: Any, *_: Any) -> None:
        if key in keys:
            next(ticks, None)

    with import_extra("dask.callbacks", "dask").Callback(posttask=tick):
        yield from import_extra("dask", "dask").compute(*tasks)


def scan_on_dask(plan: Plan, array: Any) -> Iterator[list[ScanRows]]:
    """The rows of each block of columns, in any order."""
    if not array.shape[1]:
        return iter(())
    scheduler = import_extra("dask.base", "dask").get_scheduler()
    client, tasks = getattr(scheduler, "__self__", None), _tasks(plan, array)
    return _on_cluster(client, tasks) if hasattr(client, "loop") else _on_this_machine(tasks)
