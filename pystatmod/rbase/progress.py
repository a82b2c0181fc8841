"""Progress bars for long work."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 2.0


def progress(steps: Iterable[T], label: str, total: float | None = None) -> Iterator[T]:
    """Yield ``steps``, with a bar on a terminal or in a notebook once the work proves long."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (on_terminal or "ipykernel" in sys.modules):
        yield from steps
        return
    from tqdm import tqdm

    with tqdm(steps, desc=label, total=total, delay=_QUIET_SECONDS, leave=False) as bar:
        yield from bar
