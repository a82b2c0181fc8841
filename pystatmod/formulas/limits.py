"""Bounds, well above real use, that keep a formula from exhausting time or memory."""

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.memory import fits_in_memory as fits_in_memory

MAX_LENGTH = 100_000
MAX_NESTING = 100
MAX_TERMS = 20_000
MAX_COLUMNS = 1_000_000
# Pairs of terms that the operators of one formula may combine, repeats included.
MAX_TERM_STEPS = 500_000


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
