"""Progress bars for long work."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 2.0


def progress(steps: Iterable[T], label: str, total: float | None = None) -> Iterator[T]:
    """Yield ``steps``, with a bar on a terminal or in a notebook once the work proves long."""
    if total is None and isinstance(steps, Sized):
        total = len(steps)
    remaining, started = iter(steps), time.monotonic()
    # A bar costs more than a small fit does, so none is made until it is needed.
    for done, step in enumerate(remaining, 1):
        yield step
        if time.monotonic() - started > _QUIET_SECONDS and _has_audience():
            from tqdm import tqdm

            with tqdm(remaining, desc=label, total=total, initial=done, leave=False) as bar:
                yield from bar


def _has_audience() -> bool:
    return (sys.stderr is not None and sys.stderr.isatty()) or "ipykernel" in sys.modules
