"""Bounds, well above real use, that keep a formula from exhausting time or memory."""

import contextlib
import os
import sys
from pathlib import Path

from pystatmod.rbase.conditions import StatModError

MAX_LENGTH = 100_000
MAX_NESTING = 100
MAX_TERMS = 20_000
MAX_COLUMNS = 1_000_000
# Pairs of terms that the operators of one formula may combine, repeats included.
MAX_TERM_STEPS = 500_000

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


class Budget:
    """How many values the functions in a formula may make, in proportion to the data."""

    __slots__ = ("longest", "spent")

    def __init__(self, longest: int = 0) -> None:
        self.longest = longest
        self.spent = 0.0

    def reserve(self, rows: float, columns: float = 1) -> None:
        """Refuse a vector or matrix of this size before it is made, or count it as spent."""
        size = max(rows, 1) * max(columns, 1)
        self.spent += size
        if not (
            rows <= 1_000_000 + 10 * self.longest
            and columns <= MAX_TERMS
            and self.spent <= 5_000_000 + 1_000 * self.longest
            and fits_in_memory(size)
        ):
            shape = f"{rows:.0f}" if columns == 1 else f"{rows:.0f} by {columns:.0f}"
            raise StatModError(f"{shape} values are more than a formula may make for these data")
