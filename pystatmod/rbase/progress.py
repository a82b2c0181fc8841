"""Progress bars for long work."""

import contextlib
import html
import importlib
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any, TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 2.0
_NOTEBOOK_REFRESH_SECONDS = 0.5


class _NotebookBar:
    """One output that is redrawn in place and emptied at the end, so an export holds nothing.

    tqdm's own bar for notebooks needs ipywidgets, and its text bar leaves a line for each update.
    """

    def __init__(self, desc: str, total: float | None, initial: int, unit: str) -> None:
        self._label, self._total, self._unit = desc, total, unit
        self._initial = self._done = initial
        self._started = self._drawn = time.monotonic()
        display = importlib.import_module("IPython.display").display
        self._output = display(self._forms(), raw=True, display_id=True)

    def _forms(self) -> dict[str, str]:
        from tqdm import tqdm

        total = self._total if self._total and math.isfinite(self._total) else 0
        text = tqdm.format_meter(
            self._done,
            total,
            self._drawn - self._started,
            ncols=0,
            prefix=self._label,
            unit=self._unit,
            initial=self._initial,
        )
        filled = f' value="{self._done}" max="{total}"' if total else ""
        bar = f"<progress{filled}></progress> {html.escape(text)}"
        return {"text/plain": text, "text/html": bar}

    def update(self, count: int) -> None:
        self._done += count
        if (now := time.monotonic()) - self._drawn >= _NOTEBOOK_REFRESH_SECONDS:
            self._drawn = now
            self._output.update(self._forms(), raw=True)

    def close(self) -> None:
        self._output.update({"text/plain": "", "text/html": ""}, raw=True)


class _Meter:
    """A count that shows a bar once the work proves long, since a bar costs more than a fit."""

    def __init__(self, label: str, total: float | None, unit: str = "it", done: int = 0) -> None:
        self._label, self._total, self._unit, self._done = label, total, unit, done
        self._due = time.monotonic() + _QUIET_SECONDS
        self._bar: Any = None

    def advance(self, count: int) -> None:
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif time.monotonic() > self._due:
            self._due, self._bar = math.inf, self._new_bar()

    def _new_bar(self) -> Any:
        label, total, done, unit = self._label, self._total, self._done, self._unit
        if sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            return tqdm(desc=label, total=total, initial=done, unit=unit, leave=False)
        return _NotebookBar(label, total, done, unit) if _is_in_notebook() else None

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def progress(steps: Iterable[T], label: str, total: float | None = None) -> Iterator[T]:
    """Yield ``steps``, with a bar on a terminal or in a notebook once the work proves long."""
    meter = _Meter(label, len(steps) if total is None and isinstance(steps, Sized) else total)
    try:
        for step in steps:
            yield step
            meter.advance(1)
    finally:
        meter.close()


@contextlib.contextmanager
def progress_count(
    label: str, total: int, unit: str, done: int = 0
) -> Iterator[Callable[[int], None]]:
    """The same bar for work that comes in uneven pieces. Call the result with each one's size."""
    with contextlib.closing(_Meter(label, total, f" {unit}", done)) as meter:
        yield meter.advance
