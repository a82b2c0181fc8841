"""Errors and warnings: R's stop() and warning()."""

import contextlib
import functools
import importlib
import sys
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import ModuleType
from typing import ParamSpec, TypeAlias, TypeVar

import numpy as np

from pystatmod.rbase.caller import user_frame
from pystatmod.rbase.tracebacks import drop_own_frames

P = ParamSpec("P")
R = TypeVar("R")


class StatModError(ValueError):
    """Raised wherever R would call ``stop()``. Its traceback shows the user's code alone."""

    def _render_traceback_(self) -> list[str]:
        """What IPython shows."""
        drop_own_frames(self)
        formatter = sys.modules["IPython"].get_ipython().InteractiveTB
        lines: list[str] = formatter.structured_traceback(type(self), self, self.__traceback__)
        return lines


class FormulaError(StatModError):
    """A formula that cannot be parsed or evaluated. The message points at the bad token."""

    def __init__(self, message: str, text: str = "", start: int = 0, end: int = 0) -> None:
        super().__init__(message, text, start, end)
        self.message, self.text, self.start, self.end = message, text, start, end

    def __str__(self) -> str:
        if not self.text:
            return self.message
        first = max(0, self.start - 60)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[first : first + 120])
        carets = "^" * min(60, max(1, self.end - self.start))
        return f"{self.message}\n    {excerpt}\n    {' ' * (self.start - first)}{carets}"


class StatModWarning(UserWarning):
    """The base of every warning, raised wherever R would call ``warning()``."""


class ConvergenceWarning(StatModWarning):
    """An iteration ran out of steps, was cut short or stopped at a boundary."""


class DataWarning(StatModWarning):
    """The input is usable but suspect, or gave missing values."""


class RDefectWarning(StatModWarning):
    """R is wrong for this call. The message says what was returned and how to get it right."""


# Tracebacks and pickles show the public name.
for _condition in (
    StatModError,
    FormulaError,
    StatModWarning,
    ConvergenceWarning,
    DataWarning,
    RDefectWarning,
):
    _condition.__module__ = "pystatmod"

Notice: TypeAlias = tuple[str, type[StatModWarning]]

_GATHERED: ContextVar[list[Notice] | None] = ContextVar("gathered_warnings", default=None)


@contextlib.contextmanager
def gathered_warnings() -> Iterator[list[Notice]]:
    """Collect our warnings instead of raising them. ``catch_warnings`` is not thread-safe."""
    notices: list[Notice] = []
    token = _GATHERED.set(notices)
    try:
        yield notices
    finally:
        _GATHERED.reset(token)


def warn(message: str, category: type[StatModWarning] = DataWarning) -> None:
    """Raise a warning that is attributed to the user's line."""
    if (gathered := _GATHERED.get()) is not None:
        gathered.append((message, category))
        return
    _, depth = user_frame()
    warnings.warn(message, category, stacklevel=depth + 1)


def defect_notice(defect: str, function: str, problem: str, remedy: str) -> Notice:
    """The warning that R is wrong for this call of ``function``.

    ``defect`` is its heading on the manual's page of R's defects. ``problem`` says what is off,
    and how far where that is known.
    """
    return f"{function}: {problem}; {remedy} [{defect}]", RDefectWarning


def warn_defect(defect: str, function: str, problem: str, remedy: str) -> None:
    warn(*defect_notice(defect, function, problem, remedy))


def quiet_floats(function: Callable[P, R]) -> Callable[P, R]:
    """Let overflow and invalid operations yield inf and nan in silence, as they do in R.

    Public functions have this or ``checked``, so both also shorten a ``StatModError``'s traceback.
    """

    @functools.wraps(function)
    def quiet(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            with np.errstate(all="ignore"):
                return function(*args, **kwargs)
        except StatModError as error:
            drop_own_frames(error)
            raise

    return quiet


def _package_of(module: str) -> str:
    """Each module under ``backports`` is a package by itself."""
    return module if module.startswith("backports.") else module.partition(".")[0]


def _requirements(extra: str, module: str) -> str:
    """An extra's own packages, which install the same wherever pystatmod came from."""
    from importlib import metadata

    try:
        listed = [line.partition(";") for line in metadata.requires("pystatmod") or ()]
    except metadata.PackageNotFoundError:
        listed = []
    wanted = [f'"{name.strip()}"' for name, _, marker in listed if f"'{extra}'" in marker]
    return " ".join(wanted) or _package_of(module)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {_package_of(module)}, which comes with pystatmod's '{extra}' "
            f"extra. To add it: pip install {_requirements(extra, module)}"
        ) from error
