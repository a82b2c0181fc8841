"""Tolerances, and the report of a comparison with R."""

from dataclasses import dataclass, replace

from pystatmod.rbase.printing.console import for_console


@dataclass(frozen=True)
class Tolerance:
    """How far a number may lie from R's.

    The difference is divided by the largest of R's value, ``floor`` times the largest value in its
    vector or matrix column, and ``atol / rtol``. The quotient must not exceed ``rtol``. ``floor``
    keeps rounding noise around a true zero from counting as a disagreement. A looser
    tolerance with a ``reason`` reports what only it lets pass as a documented difference.
    """

    rtol: float = 1e-9
    atol: float = 0.0
    floor: float = 1e-3
    reason: str = ""


@dataclass(frozen=True)
class Row:
    """The outcome for one component. ``problem`` is empty when it agrees."""

    component: str
    difference: float | None = None
    problem: str = ""
    explanation: str = ""


@dataclass(frozen=True)
class Report:
    """A comparison with R, one row for each component. It prints as a table.

    ``r_version`` is that of the R that answered, and ``hint`` says what may explain a failure.
    """

    rows: list[Row]
    r_version: str = ""
    hint: str = ""

    @property
    def failures(self) -> list[Row]:
        """The rows that differ from R with no documented reason."""
        return [row for row in self.rows if row.problem and not row.explanation]

    @property
    def ok(self) -> bool:
        """Whether something was compared, and every difference is a documented one."""
        return bool(self.rows) and not self.failures

    def explained_by(self, reason: str) -> "Report":
        """This report with every difference put down to one documented reason."""
        rows = [replace(row, explanation=row.explanation or reason) for row in self.rows]
        return replace(self, rows=rows)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        r = f"R {self.r_version}".strip()
        if not self.rows:
            return f"DIFFERS from {r}: found nothing to compare"
        width = max(len("component"), *(len(row.component) for row in self.rows))
        lines = [f"{'component':<{width}}  difference  result"]
        for row in self.rows:
            size = "" if row.difference is None else f"{row.difference:.1e}"
            result = f"DIFFERS: {row.problem}" if row.problem else "agrees"
            if row.problem and row.explanation:
                result = f"documented difference: {row.explanation}"
            lines.append(f"{row.component:<{width}}  {size:>10}  {result}")
        agreed = sum(not row.problem for row in self.rows)
        explained = len(self.rows) - agreed - len(self.failures)
        verdict = f"Matches {r}" if self.ok else f"DIFFERS from {r}"
        counts = f"{agreed} agree, {explained} documented, {len(self.failures)} unexplained"
        return for_console("\n".join([*lines, f"{verdict}: {counts}", self.hint]).rstrip())
