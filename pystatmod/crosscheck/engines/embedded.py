"""An R inside this process, through rpy2."""

import contextlib
import ctypes
import importlib
import importlib.util
import os
import platform
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path

from pystatmod.crosscheck.engines import ANSWER_R

_TRIAL = """import sys
sys.path[:] = sys.argv[1:]
import rpy2.rinterface as r
r.initr()
r.evalr("function(x) stats::sd(nchar(x))", envir=r.baseenv)("text")"""

_LOAD = """function(path) {
  home <- new.env(parent = baseenv())
  sys.source(path, home)
  home$answer_in
}"""


def rpy2_loads() -> bool:
    """Whether rpy2 can start R. One that does not fit can crash, so another process tries it."""
    if getattr(sys.modules.get("rpy2.rinterface"), "baseenv", None) is not None:
        return True
    if "rpy2" not in sys.modules and importlib.util.find_spec("rpy2") is None:
        return False
    command = [sys.executable, "-c", _TRIAL, *map(str, sys.path)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode == 0


class EmbeddedR:
    def __init__(self) -> None:
        library_path = os.environ.get("LD_LIBRARY_PATH")
        try:
            # rpy2 warns of each environment variable that R sets, which -W error would make fatal.
            with warnings.catch_warnings(action="ignore"):
                interface = importlib.import_module("rpy2.rinterface")
                interface.initr()
        finally:
            # rpy2 takes over R's library path, on which child processes can find another Python's.
            os.environ.pop("LD_LIBRARY_PATH", None)
            if library_path is not None:
                os.environ["LD_LIBRARY_PATH"] = library_path
        load = interface.evalr(_LOAD, envir=interface.baseenv)
        self._answer_in = load(str(ANSWER_R))

    def exchange(self, request: bytes) -> bytes:
        # Files spare us rpy2's access to R's memory, which changes between its releases.
        with tempfile.TemporaryDirectory(prefix="pystatmod-") as folder:
            Path(folder, "request").write_bytes(request)
            with _passing_on_interrupts(), _failing_on_quit():
                self._answer_in(folder)
            return Path(folder, "reply").read_bytes()


@contextlib.contextmanager
def _failing_on_quit() -> Iterator[None]:
    """R's ``quit`` ends this process too. With status 0, tests would seem to have passed."""

    def fail(*_arguments: object) -> None:
        os.write(2, b"pystatmod: the R code called quit(): set PYSTATMOD_R_ENGINE=Rscript\n")
        os._exit(2)

    callbacks = vars(importlib.import_module("rpy2.rinterface_lib.callbacks"))
    previous, callbacks["cleanup"] = callbacks["cleanup"], fail
    try:
        yield
    finally:
        callbacks["cleanup"] = previous


def _set_interrupt_flag(value: int) -> None:
    """Set the variable that R polls to learn of Ctrl-C."""
    library = importlib.import_module("rpy2.rinterface_lib.openrlib")
    path = importlib.import_module("rpy2.situation").get_rlib_path
    with contextlib.suppress(OSError, ValueError):  # then R finishes before the interrupt is raised
        name = "UserBreak" if os.name == "nt" else "R_interrupts_pending"
        ctypes.c_int.in_dll(
            ctypes.CDLL(path(library.R_HOME, platform.system())), name
        ).value = value


@contextlib.contextmanager
def _passing_on_interrupts() -> Iterator[None]:
    """While R runs, Python sees Ctrl-C only inside rpy2's callbacks, which drop exceptions."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    received = []

    def stop_r(number: int, _frame: object) -> None:
        received.append(number)
        _set_interrupt_flag(1)

    signal.signal(signal.SIGINT, stop_r)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if received:
            _set_interrupt_flag(0)
            raise KeyboardInterrupt
