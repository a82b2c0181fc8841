"""Refusing what cannot fit in memory before it is asked for, since the system may kill us later."""

import contextlib
import os
import sys
from pathlib import Path

from pystatmod.rbase.conditions import StatModError

# Below this many bytes, asking the system costs more than it saves.
_ALWAYS_FITS = 2**26


def _memory_limit() -> float:
    """The most bytes that this process could still hope to get."""
    if sys.platform == "win32":
        # Windows reserves memory on allocation, so there a MemoryError comes at once.
        return float("inf")
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits = [page * os.sysconf("SC_PHYS_PAGES")]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    if cap != resource.RLIM_INFINITY:
        with contextlib.suppress(OSError):
            cap -= page * int(Path("/proc/self/statm").read_text().split()[0])
        limits.append(cap)
    return min(limits)


def fits_in_memory(numbers: float) -> bool:
    """Whether there is room for this many 8-byte numbers."""
    return 8 * numbers <= _ALWAYS_FITS or 8 * numbers <= _memory_limit()


def require_room(numbers: float, name: str, value: float) -> None:
    """Refuse the ``value`` of an argument for which this many numbers must be held at once."""
    if not fits_in_memory(numbers):
        raise StatModError(
            f"{name} = {value:.15g} is too large: it needs {8e-9 * numbers:,.1f} GB, "
            "which cannot fit in memory"
        )
