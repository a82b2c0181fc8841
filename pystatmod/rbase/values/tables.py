"""pandas objects that print as R's do."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_ import show_frame, show_vector
from pystatmod.rbase.printing.print_coefmat import show_coefmat
from pystatmod.rbase.storage.pickling import Stored

_PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")
_MOST_COMPLETED = 100


def row_index(row_names: Sequence[str]) -> "pd.Index[Any]":
    """R's row names as an index: of integers if they all spell one, as automatic names do."""
    if not all(map(_PLAIN_INTEGER.fullmatch, row_names)):
        return pd.Index(row_names)
    numbers = pd.Index([int(name) for name in row_names], dtype="int64")
    automatic = pd.RangeIndex(1, len(numbers) + 1)
    return automatic if numbers.equals(automatic) else numbers


def _twin(original: Any, memo: object = None) -> Any:
    """A copy of the same class, which pandas' own would lose, and with it the printed form."""
    return type(original)(original.copy()).__finalize__(original)


def _attribute_name(label: object) -> str:
    """``Adj.P`` as ``Adj_P``, ``Resid. Df`` as ``Resid_Df`` and ``Pr(>Chi)`` as ``Pr_Chi``."""
    return "_".join(re.findall(r"\w+", label)) if isinstance(label, str) else ""


class _DottedNames:
    """Lets a label that is no Python name be an attribute, with underscores for its dots."""

    def _spellings(self: Any) -> list[str]:
        return list(map(_attribute_name, self.keys()))

    def __dir__(self: Any) -> list[str]:
        return [*super().__dir__(), *filter(str.isidentifier, self._spellings()[:_MOST_COMPLETED])]

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            try:
                return super().__getattr__(name)
            except AttributeError:
                # pandas probes for private attributes often, and before a table has its labels.
                spellings = [] if name.startswith("_") or "_" not in name else self._spellings()
                if spellings.count(name) != 1:
                    raise
                return self[self.keys()[spellings.index(name)]]


class RVector(Stored, _DottedNames, pd.Series):
    """A Series that prints as R's named vector. What is derived from it is a plain Series."""

    __copy__ = __deepcopy__ = _twin

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x, digits=digits)``."""
        return show_vector(self, self.index, check_digits(digits), **options)

    def __repr__(self) -> str:
        return for_console(self.to_text())


class RTable(Stored, _DottedNames, pd.DataFrame):
    """A DataFrame that prints as R's data frame, in notebooks too."""

    __copy__ = __deepcopy__ = _twin

    @property
    def _constructor(self) -> type["RTable"]:
        return RTable

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x, digits=digits)``."""
        return show_frame(self, check_digits(digits), **options)

    def __repr__(self) -> str:
        return for_console(self.to_text())

    def _repr_html_(self) -> None:
        """Decline, so that notebooks show the text."""


class AnovaTable(RTable):
    """An analysis of deviance under its ``heading``. Its slices print as data frames."""

    _metadata = ["heading"]  # noqa: RUF012 (pandas declares it as an instance variable)
    heading: tuple[str, ...] = ()

    def copy(self, deep: bool = True) -> Self:  # type: ignore[misc]  # final only in the stubs
        """A copy with the same heading."""
        twin = type(self)(super().copy(deep))
        twin.heading = self.heading
        return twin

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        """The text of R's ``print(x, digits=digits)``. Options go to ``printCoefmat``."""
        heads = [str(label) for label in self.columns]
        has_p = heads[-1].startswith(("P(", "Pr("))
        numbers = list(enumerate(heads[: len(heads) - has_p]))
        tests = [i for i, head in numbers if head[1:7] == " value" or head in ("F", "Cp", "Chisq")]
        sums = [i for i, head in numbers if i not in tests and not head.endswith("Df")]
        body = show_coefmat(
            self,
            digits,
            has_Pvalue=has_p,
            cs_ind=(),
            tst_ind=tests,
            zap_ind=sums,
            na_print="",
            **options,
        )
        return "\n".join([*self.heading, body])


def anova_table(frame: pd.DataFrame, heading: Iterable[str]) -> AnovaTable:
    """A table that prints as R's anova does, each item of ``heading`` followed by a newline."""
    table = AnovaTable(frame)
    table.heading = tuple(heading)
    return table
