"""Drawing in a second process, which loads matplotlib while the first reads its tables.

A thread would not do, since an import holds the interpreter's lock.
"""

import contextlib
import importlib
import multiprocessing
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from pystatmod.plots.plot_dglm_scan import save_scan_plot

Plotter: TypeAlias = Callable[[pd.DataFrame, str, Path], None]

# A scan of fewer calls ends too soon to gain, and one of more markers too late for it to matter.
_LEAST_CALLS, _MOST_MARKERS = 10_000_000, 200_000


def _serve(requests: Connection, parents_end: Connection) -> None:
    """Ends with the parent, or at the first error or warning, which the parent then reports."""
    parents_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(Exception):
        for name in ("matplotlib.figure", "matplotlib.backends.backend_agg"):
            importlib.import_module(name)
        warnings.simplefilter("error", UserWarning)
        while True:
            save_scan_plot(*requests.recv())
            requests.send(None)


@contextlib.contextmanager
def plotter(samples: int, markers: int) -> Iterator[Plotter]:
    """``save_scan_plot``, for a scan of this size."""
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    if not (can_fork and samples * markers >= _LEAST_CALLS and markers <= _MOST_MARKERS):
        yield save_scan_plot
        return
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_serve, args=(theirs, ours))
    # Python counts the idle threads of BLAS and Arrow, which prepare for a fork themselves.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning), theirs:
        child.start()

    def draw(table: pd.DataFrame, title: str, path: Path) -> None:
        try:
            ours.send((table, title, path))
            ours.recv()
        except (EOFError, OSError):
            save_scan_plot(table, title, path)

    try:
        yield draw
    finally:
        ours.close()
        child.kill()
        child.join()
