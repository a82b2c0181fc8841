"""What is wrong with a column: its ``status``, and the warnings that sum these up."""

from typing import NamedTuple, TypeAlias

from pystatmod.double_glm.diagnosis import UNBOUNDED
from pystatmod.formulas.values.tables import Index
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    DataWarning,
    Notice,
    RDefectWarning,
    StatModWarning,
    warn,
)

OK = "ok"
# These fail one column, not the whole scan. They come from us, LAPACK or a user's function.
FIT_ERRORS = (ValueError, ArithmeticError)


class Note(NamedTuple):
    """One thing that is wrong. Only an error or a warning shows its ``detail`` in the status."""

    kind: str
    detail: str
    category: type[StatModWarning] = DataWarning

    @property
    def status(self) -> str:
        return f"{self.kind}: {self.detail}" if self.kind in ("failed", "warning") else self.kind

    def in_null_model(self) -> "Note":
        return self._replace(kind=f"{self.kind} in a null model")


Notes: TypeAlias = tuple[Note, ...]

EMPTY = Note("empty", "no row is complete")
CONSTANT = Note("constant", "it has one value in all the rows used")
ALIASED = Note("aliased", "a coefficient is not defined because of singularities")
ONE_OUTLIER = Note(
    "one outlier",
    "its small robust p-value is due to a single sample; filter out rare markers",
)
OVERSTATED = Note(
    "overstated",
    "its robust p-value is at least five times too small, as its few carriers do not average out "
    "the trait's tails; transform the trait, or filter out rare markers",
)
NO_MAXIMUM = Note("not converged", UNBOUNDED.removeprefix("dglm: "), ConvergenceWarning)
R_DEFECT, R_BREAKS_DOWN, R_SADDLEPOINT = "R defect", "R breaks down", "R saddlepoint"


def defect_note(kind: str, notice: Notice) -> Note:
    return Note(kind, notice[0].removeprefix("dglm_scan: "), notice[1])


def status_of(notes: Notes) -> str:
    return "; ".join(dict.fromkeys(note.status for note in notes)) or OK


class Tally:
    """How many columns have each kind of note, and the first of them."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._first: dict[str, tuple[int, Note]] = {}

    def add(self, position: int, notes: Notes) -> None:
        for kind, note in {note.kind: note for note in reversed(notes)}.items():
            self._counts[kind] = self._counts.get(kind, 0) + 1
            if kind not in self._first or position < self._first[kind][0]:
                self._first[kind] = position, note

    def first_notes(self) -> list[Note]:
        return [note for _, note in self._first.values()]

    def warn(self, labels: Index) -> None:
        """One warning for R's defects, which users may want to filter, and one for all the rest."""
        found = sorted(self._first.values(), key=lambda item: (item[0], item[1].kind))
        for is_defect in (False, True):
            chosen = [(at, n) for at, n in found if (n.category is RDefectWarning) == is_defect]
            if not chosen:
                continue
            lines = [
                f"  {note.kind}: {self._counts[note.kind]}, first column {labels[at]}"
                # A defect's warning ends with its id.
                + (f": {note.detail}" if is_defect else f" ({note.detail})")
                for at, note in chosen
            ]
            categories = [note.category for _, note in chosen]
            heading = f"dglm_scan: see status for some of the {len(labels)} columns"
            category = ConvergenceWarning if ConvergenceWarning in categories else categories[0]
            warn("\n".join([heading, *lines]), category)
