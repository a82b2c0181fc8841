"""The report of a comparison of two scripts."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Status: TypeAlias = Literal["agrees", "differs", "not compared"]


@dataclass(frozen=True)
class VariableRow:
    """The outcome for a variable that both scripts define, under R's name for it.

    ``difference`` is the largest relative one. ``detail`` says what differs, or what was left out.
    The lines are those that gave the variable, or its first part that differs, its value.
    """

    name: str
    status: Status
    difference: float | None = None
    detail: str = ""
    r_line: int | None = None
    python_line: int | None = None


@dataclass(frozen=True)
class ScriptReport:
    """A comparison of two scripts, with a row for each variable in the R script's order.

    ``error`` says which script failed and where. ``lead`` shows the first difference with its line
    on each side.
    """

    rows: list[VariableRow] = field(default_factory=list)
    only_r: list[str] = field(default_factory=list)
    only_python: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    r_version: str = ""
    lead: str = ""
    error: str | None = None

    @property
    def failures(self) -> list[VariableRow]:
        """The rows of the variables that differ."""
        return [row for row in self.rows if row.status == "differs"]

    @property
    def exit_status(self) -> int:
        """0 if all agree, 1 on a difference, 2 if a script failed or nothing could be compared."""
        if self.error is not None or all(row.status == "not compared" for row in self.rows):
            return 2
        return 1 if self.failures else 0

    @property
    def ok(self) -> bool:
        """Whether both scripts ran, something was compared, and nothing differs."""
        return self.exit_status == 0

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.error is not None:
            return f"{self.error}\nNothing was compared."
        sides = [("R", self.only_r), ("Python", self.only_python)]
        lists = [f"Only in {side}: {', '.join(names)}" for side, names in sides if names]
        blocks = [self.lead, self._table(), "\n".join([*lists, *self.notes, self._verdict()])]
        return "\n\n".join(filter(None, blocks))

    def _table(self) -> str:
        if not self.rows:
            return ""
        width = max(len("variable"), *(len(row.name) for row in self.rows))
        lines = [f"{'variable':<{width}}  R line  Python line  difference  result"]
        for row in self.rows:
            size = "" if row.difference is None else f"{row.difference:.1e}"
            word = "DIFFERS" if row.status == "differs" else row.status
            result = f"{word}: {row.detail}" if row.detail else word
            places = f"{row.r_line or '':>6}  {row.python_line or '':>11}"
            lines.append(f"{row.name:<{width}}  {places}  {size:>10}  {result}")
        return "\n".join(lines)

    def _verdict(self) -> str:
        r = f"R {self.r_version}"
        if self.exit_status == 2:
            return f"Nothing could be compared with {r}: no variable has a value on both sides."
        statuses = [row.status for row in self.rows]
        counts = f"{statuses.count('agrees')} agree, {statuses.count('differs')} differ"
        if skipped := statuses.count("not compared"):
            counts += f", {skipped} not compared"
        return f"Matches {r}: {counts}" if self.ok else f"DIFFERS from {r}: {counts}"
