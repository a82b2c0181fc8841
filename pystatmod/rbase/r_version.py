"""The version of R whose results we give."""

import os
from contextlib import AbstractContextManager
from types import TracebackType

from pystatmod.rbase.conditions import StatModError

R_VERSIONS = ("4.2", "4.3", "4.4", "4.5", "4.6")
_VARIABLE = "PYSTATMOD_R_VERSION"

_selected: str | None = None


def _read(version: object, name: str) -> str:
    """A version without its patch level. A float would not tell 4.1 from 4.10."""
    parts = version.strip().split(".") if isinstance(version, str) else []
    short = ".".join(parts[:2])
    if short not in R_VERSIONS or len(parts) > 3 or not all(map(str.isdigit, parts)):
        listed = ", ".join(f'"{known}"' for known in R_VERSIONS)
        raise StatModError(f"{name} must be one of {listed}: found {version!r}")
    return short


def selected_r_version() -> str | None:
    """The version that the user has chosen, by call or else by environment variable, if any."""
    if _selected is None and (given := os.environ.get(_VARIABLE)):
        return _read(given, _VARIABLE)
    return _selected


class _VersionChoice(AbstractContextManager[None]):
    """Puts the previous choice back at the end of a ``with`` block."""

    def __init__(self, previous: str | None) -> None:
        self._previous = previous

    def __enter__(self) -> None:
        pass

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        global _selected
        _selected = self._previous

    def __repr__(self) -> str:
        return f"<R {selected_r_version() or R_VERSIONS[0]}>"


def set_r_version(version: str | None) -> AbstractContextManager[None]:
    """Give the results of another version of R, in the whole process or in a ``with`` block.

    Each function, ``print`` included, follows the version that is selected when it is called, on
    any thread. A result keeps its numbers. docs/r-versions.md lists what each version changes.

    Parameters
    ----------
    version
        ``"4.2"`` to ``"4.6"``. A patch level, as in ``"4.4.2"``, is accepted and has no effect.
        None returns to the environment variable ``PYSTATMOD_R_VERSION``, or without it to R 4.2.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", poisson, data("warpbreaks"))
    >>> with set_r_version("4.4"):
    ...     anova(fit).columns[-1]
    'Pr(>Chi)'
    """
    global _selected
    previous, _selected = _selected, None if version is None else _read(version, "version")
    return _VersionChoice(previous)
