"""Finding the user's R, and choosing the way to reach it."""

import contextlib
import functools
import os
import shutil
from collections.abc import Iterator
from contextvars import ContextVar

from pystatmod.crosscheck.engines import Engine
from pystatmod.crosscheck.engines.embedded import EmbeddedR, rpy2_loads
from pystatmod.crosscheck.engines.process import SERVE_R, RProcess
from pystatmod.rbase.conditions import StatModError

_VARIABLE = "PYSTATMOD_R_ENGINE"
_CHOSEN: ContextVar[Engine | None] = ContextVar("r_engine", default=None)


class RNotAvailable(ImportError):
    """R or an R package is missing. ``missing`` names it; the message says what to do."""

    def __init__(self, message: str, missing: str = "R") -> None:
        super().__init__(message)
        self.missing = missing


def missing_package(package: str) -> RNotAvailable:
    return RNotAvailable(
        f'the R package {package} is not installed: in R, run install.packages("{package}")',
        package,
    )


def find_rscript() -> str:
    home = os.environ.get("R_HOME")
    found = (home and shutil.which("Rscript", path=os.path.join(home, "bin"))) or shutil.which(
        "Rscript"
    )
    if not found:
        raise RNotAvailable(
            "R was not found. Install it (on Debian: apt-get install r-base-core), "
            "and put Rscript on the PATH or set R_HOME."
        )
    return os.path.abspath(found)


def rscript_engine(rscript: str | None = None) -> RProcess:
    return RProcess([rscript or find_rscript(), str(SERVE_R)])


@functools.cache
def _default_engine(wanted: str) -> Engine:
    if wanted not in ("", "rpy2", "rscript"):
        raise StatModError(f'{_VARIABLE} must be "rpy2" or "Rscript": found {wanted!r}')
    if wanted == "rpy2" or (not wanted and rpy2_loads()):
        try:
            return EmbeddedR()
        except Exception as error:  # rpy2 fails with many types when it does not fit its R
            if wanted:
                raise RNotAvailable(
                    f"rpy2 could not start R ({error}). Before R 4.5, run pip install "
                    f"rpy2==3.5.17, or unset {_VARIABLE} to use Rscript.",
                    "rpy2",
                ) from error
    return rscript_engine()


def start_r() -> Engine:
    """The R to ask: that of ``using_r``, else rpy2's where it loads, else ``Rscript``."""
    return _CHOSEN.get() or _default_engine(os.environ.get(_VARIABLE, "").lower())


def separate_r() -> Engine:
    """Like ``start_r``, but never an R inside this process."""
    engine = start_r()
    return _default_engine("rscript") if isinstance(engine, EmbeddedR) else engine


@contextlib.contextmanager
def using_r(engine: Engine) -> Iterator[None]:
    """Put every question in this block to another R."""
    token = _CHOSEN.set(engine)
    try:
        yield
    finally:
        _CHOSEN.reset(token)
