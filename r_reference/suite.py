"""What a case is, and how each side runs it."""

import ast
import contextlib
import functools
import importlib
import io
import pkgutil
import re
import sys
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pystatmod
from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.comparer import Comparer
from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.report import Report, Row, Tolerance
from pystatmod.crosscheck.session import Answer, run_r
from pystatmod.crosscheck.snapshots import restore, snapshot
from r_reference import cases, datasets
from r_reference.judging.reflections import with_our_signs
from r_reference.judging.verdicts import Finding, Verdict

GOLDEN = Path(__file__).parent / "golden"

EXACT = Tolerance(rtol=0.0, floor=0.0)
DRAWS = Tolerance(rtol=1e-14, floor=0.0)
CLOSED_FORM = Tolerance(rtol=1e-12, floor=0.0)
ITERATIVE = Tolerance(rtol=1e-9)


@dataclass(frozen=True)
class Outcome:
    """What pystatmod did with a case. ``printout`` stands in for the value's own text."""

    value: Any
    output: str
    warnings: list[warnings.WarningMessage]
    error: Exception | None
    variables: Mapping[str, Any] = field(default_factory=dict)
    printout: str | None = None

    def printed(self) -> str | None:
        """The text of a result that prints as R's does."""
        if self.printout is None and hasattr(type(self.value), "to_text"):
            return str(self.value)
        return self.printout


@dataclass(frozen=True)
class Case:
    """The same work in R and in Python. The values of the last statements are compared.

    So are the printed text of a result object, the output on the way, the warnings and any error.
    Both sides see the data sets that the code names, and ``variables``. Python also sees
    pystatmod's exports, ``np`` and ``pd``.

    tolerances, ignore
        By component: see ``Comparer``. ``(printed)``, ``(output)`` and ``(warnings)`` count as
        components. A looser tolerance gives its ``reason``, and ``ignore`` needs a comment.
    explained
        Components on which a documented difference from R may show, with that difference.
        ``(error)`` allows R to fail alone. For random cases, which then count as unchecked.
    warns
        Phrases of warnings that pystatmod must give although R is silent.
    since
        The first version of R that can run the case, if that is not the reference.
    may_warn
        Phrases of such warnings that it may give. For random cases.
    fails
        A phrase of pystatmod's error, in a golden case on which both sides must fail.
    packages
        R packages that the code needs without naming one of their functions.
    releases
        The version that a package must have for R's answer to count, such as ``{"mgcv": "1.9-3"}``.
        With another one installed, the case is neither recorded nor run live.
    shuffle, shuffles
        The table among ``variables`` whose rows can take any order without changing the problem,
        and how many orders to try. Without one, no difference counts as rounding noise. R must
        label what it gives for each row, or give it in a fixed order.
    nudge
        Whether every other order also moves that table's fractional numbers by a few units in
        their last place. Not where ties matter.

    Where R can fail or break down, a subclass brings another judge: see ``faults``, ``detours``
    and ``check``.
    """

    name: str
    r: str
    py: str
    area: str = ""
    variables: Mapping[str, Any] = field(default_factory=dict)
    tolerance: Tolerance = ITERATIVE
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    explained: Mapping[str, str] = field(default_factory=dict)
    warns: tuple[str, ...] = ()
    may_warn: tuple[str, ...] = ()
    fails: str | None = None
    packages: tuple[str, ...] = ()
    shuffle: str = ""
    shuffles: int = 30
    releases: Mapping[str, str] = field(default_factory=dict)
    since: str = ""
    nudge: bool = False

    @property
    def path(self) -> Path:
        return GOLDEN / self.area / f"{self.name}.json"

    @property
    def dataset_names(self) -> list[str]:
        return [name for name in datasets.named_in(self.r) if name not in self.variables]

    @property
    def comparer(self) -> Comparer:
        labelled = self.dataset_names or any(
            isinstance(value, pd.DataFrame) for value in self.variables.values()
        )
        return Comparer(
            self.tolerance,
            self.tolerances,
            self.explained,
            self.ignore,
            strict=True,
            zero_based=not labelled,
        )

    def ask_r(self) -> Record:
        """Run the R side in live R."""
        for package, version in self.releases.items():
            if (found := installed_release(package)) != version:
                needed = f"{package} {version}"
                raise RNotAvailable(f"this case needs {needed}: found {found}", needed)
        answer = self.ask_r_for(self.r, printed=not self.comparer.ignores("(printed)"))
        return Record(self.r, "", replace(answer, value=self.comparer.pruned(answer.value)))

    def ask_r_for(self, code: str, printed: bool = False) -> Answer:
        """Run any R code on this case's data."""
        _print_in_utf8()
        variables = {name: datasets.recorded(name) for name in self.dataset_names}
        variables |= {name: snapshot(value) for name, value in self.variables.items()}
        return run_r(code, variables, packages=self.packages, printed=printed)

    def run_python(self) -> Outcome:
        namespace = {name: getattr(pystatmod, name) for name in pystatmod.__all__}
        namespace |= {"__name__": "__main__", "np": np, "pd": pd}
        namespace |= {name: restore(datasets.recorded(name)) for name in self.dataset_names}
        namespace |= self.variables
        *steps, last = ast.parse(self.py).body
        value = error = None
        with (
            warnings.catch_warnings(record=True) as caught,
            contextlib.redirect_stdout(io.StringIO()) as output,
            contextlib.redirect_stderr(output),
        ):
            warnings.simplefilter("always")
            try:
                exec(compile(ast.Module(steps, []), self.name, "exec"), namespace)
                value = eval(compile(ast.Expression(last.value), self.name, "eval"), namespace)
            except pystatmod.StatModError as raised:
                error = raised
        return Outcome(value, output.getvalue(), caught, error, namespace)

    def judge(self, outcome: Outcome, answer: Answer) -> Report:
        comparer = self.comparer
        if outcome.error is not None:
            expected = answer.error is not None and (self.fails or "") in str(outcome.error)
            problem = f"pystatmod failed: {outcome.error}; R's error: {answer.error}"
            return Report([Row("(error)$pystatmod", None, "" if expected else problem)])
        value = with_our_signs(outcome.value, answer.value)
        rows = comparer.compare(outcome.value, replace(answer, value=value, printed=None)).rows
        if answer.error is None:
            if answer.printed is not None and (printed := outcome.printed()) is not None:
                rows += comparer.text_rows("(printed)", printed, answer.printed)
            if outcome.output or answer.output:
                ours = outcome.output.removesuffix("\n")
                rows += comparer.text_rows("(output)", ours, "\n".join(answer.output))
            if not comparer.ignores("(warnings)"):
                unmatched = self.unmatched_warnings(outcome, answer)
                rows += [Row("(warnings)", None, text) for text in unmatched]
        return comparer.report(rows)

    def reordered(self, table: pd.DataFrame) -> "Case":
        """The case on another order of the table that it may ``shuffle``."""
        return replace(self, variables={**self.variables, self.shuffle: table})

    def faults(self, outcome: Outcome, answer: Answer) -> dict[str, str]:
        """The documented faults that R's own result shows, by where. Asked only on a mismatch."""
        return {}

    def detours(self) -> Iterator[tuple[Verdict, "Case"]]:
        """Other ways to get R's number if it fails or is at fault, each with its verdict."""
        yield from ()

    def check(self, outcome: Outcome, answer: Answer, faults: dict[str, str]) -> Finding:
        """The verdict without R, which has failed or is at fault."""
        is_documented = self.judge(outcome, answer).ok
        return Finding(Verdict.UNCHECKED if is_documented else Verdict.UNEXPLAINED)

    def unmatched_warnings(self, outcome: Outcome, answer: Answer) -> list[str]:
        """Each warning of R's must be a phrase in one of ours, and ours need such a phrase."""
        ours = [_squeeze(str(caught.message)) for caught in outcome.warnings]
        required = [_squeeze(phrase) for phrase in (*answer.warnings, *self.warns)]
        allowed = required + [_squeeze(phrase) for phrase in self.may_warn]
        return [
            *(f"missing: {p}" for p in required if not any(p in text for text in ours)),
            *(f"unexpected: {text}" for text in ours if not any(p in text for p in allowed)),
            *(
                f"leaked {caught.category.__name__}: {caught.message}"
                for caught in outcome.warnings
                if not issubclass(caught.category, pystatmod.StatModWarning)
            ),
        ]


def _squeeze(text: str) -> str:
    """A message without the differences between R's spelling of names and Python's."""
    # R repeats this warning for each offending value; pystatmod gives it once.
    text = re.sub(r"(non-integer x) = \S+", r"\1", text)
    return " ".join(text.replace("_", ".").split()).lower().rstrip(".!")


@functools.cache
def installed_release(package: str) -> str:
    return run_r("NULL", packages=[package]).versions[package]


@functools.cache
def _print_in_utf8() -> None:
    run_r('Sys.setlocale("LC_CTYPE", "C.UTF-8")')


_CASES: dict[tuple[str, str], Case] = {}


def case(name: str, r: str, py: str, **options: Any) -> None:
    """Add a golden case to the area that the calling file names. See ``Case`` for the options."""
    frame = sys._getframe(1)
    while frame.f_code.co_name != "<module>":
        frame = frame.f_back
    area = frame.f_globals["__name__"].rpartition(".")[2]
    # Some file systems do not tell upper from lower case.
    if (area, name.lower()) in _CASES:
        raise ValueError(f"two cases in {area} are named {name}")
    code = [textwrap.dedent(text).strip() for text in (r, py)]
    _CASES[area, name.lower()] = Case(name, *code, area=area, **options)


def golden_cases(areas: list[str] | None = None, later_too: bool = False) -> list[Case]:
    """The cases of the reference R, and with ``later_too`` those that need a later one."""
    known = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    for area in areas or known:
        importlib.import_module(f"{cases.__name__}.{area}")
    chosen = [found for found in _CASES.values() if not areas or found.area in areas]
    return [found for found in chosen if later_too or not found.since]
