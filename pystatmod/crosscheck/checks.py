"""``compare_with_r`` and ``assert_matches_r``."""

import copy
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from pystatmod.crosscheck.comparer import Comparer
from pystatmod.crosscheck.deviance_sums import REASON, exact_moments
from pystatmod.crosscheck.documented import allowance_of_code, rules_for
from pystatmod.crosscheck.origins import ends_in_tail, for_tails
from pystatmod.crosscheck.r_source import quoted_texts, read_code
from pystatmod.crosscheck.read_files import named_files, unchanged, working_folder
from pystatmod.crosscheck.report import Report, Tolerance
from pystatmod.crosscheck.rerun import SUMMARY_PARTS, rerun_in_r, without_aliases
from pystatmod.crosscheck.session import Answer, run_r
from pystatmod.crosscheck.snapshots import Snapshot, atomic_snapshot, snapshot
from pystatmod.crosscheck.versions import on_rs_link, refitted, version_hint
from pystatmod.double_glm.result import DglmFit
from pystatmod.formulas.values.columns import library_of
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.stats.linear_fit import LinearFit

_R_BREAKS_DOWN = "R's dglm breaks down on this model, and pystatmod gives the true fit"
_NOT_COMPAT = "compat=False; with compat=True this fit matches R"


def _is_numeric_table(value: Any) -> bool:
    try:
        cells = np.asarray(value)
    except TypeError:  # dates beside numbers have no common type
        return False
    return cells.ndim == 2 and cells.dtype.kind in "biuf"


def _foreign_tables_as_matrices(variables: Mapping[str, Any]) -> dict[str, Snapshot | None]:
    return {
        name: atomic_snapshot(value)
        for name, value in variables.items()
        if library_of(value) in ("polars", "pyarrow") and _is_numeric_table(value)
    }


@dataclass(frozen=True)
class Check:
    """A result, the question to put to R, and the rules by which R's answer is judged."""

    result: Any
    code: str
    variables: Mapping[str, Snapshot | None]
    packages: Iterable[str]
    reruns_fit: bool
    tolerance: Tolerance | None = None
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    ignore: Iterable[str] = ()
    printed: bool = False
    folder: Path | None = None
    # The variables as 0.1.0 sent them, if that differs: numeric polars tables were matrices.
    former_variables: Mapping[str, Snapshot | None] | None = None

    @classmethod
    def of(
        cls,
        result: Any,
        code: str | os.PathLike[str] | None,
        /,
        *,
        rtol: float | None = None,
        atol: float | None = None,
        tolerances: Mapping[str, float | Tolerance] | None = None,
        ignore: str | Iterable[str] = (),
        printed: bool = False,
        **variables: Any,
    ) -> "Check":
        folder = former = None
        if isinstance(code, os.PathLike):
            script, code = Path(code), read_code(Path(code))
            folder = working_folder(script, quoted_texts(code))
        if code is None:
            if variables or printed:
                extra = next(iter(variables), "printed")
                raise StatModError(f"{extra} can be given only together with R code")
            text, crossing, packages = rerun_in_r(result)
        elif isinstance(code, str):
            text, packages = code, set()
            crossing = {name: snapshot(value) for name, value in variables.items()}
            if matrices := _foreign_tables_as_matrices(variables):
                former = crossing | matrices
        else:
            raise StatModError(
                f"code must be R code as text or a Path: found a {type(code).__name__}"
            )
        overall = None if rtol is None and atol is None else as_tolerance(rtol, atol)
        by_component = {
            name: value if isinstance(value, Tolerance) else as_tolerance(value, 0.0)
            for name, value in (tolerances or {}).items()
        }
        left_out = [ignore] if isinstance(ignore, str) else list(ignore)
        return cls(
            result,
            text,
            crossing,
            packages,
            code is None,
            overall,
            by_component,
            left_out,
            printed,
            folder,
            former,
        )

    def ask_r(self, watch_files: bool = False) -> Answer:
        named = named_files(quoted_texts(self.code), self.folder or Path.cwd())
        answer = run_r(
            self.code,
            self.variables,
            packages=self.packages,
            printed=self.printed,
            folder=self.folder,
            detach=True,
            watch_files=watch_files,
        )
        if answer.error and self.former_variables:
            formerly = replace(self, variables=self.former_variables, former_variables=None)
            if (again := formerly.ask_r(watch_files)).error is None:
                return again
        value = self._comparer(self.result, answer).pruned(answer.value)
        value = without_aliases(value) if self.reruns_fit else value
        return replace(answer, value=value, files=[*answer.files, *unchanged(named)])

    def _comparer(self, result: Any, answer: Answer) -> Comparer:
        rules = rules_for(result, answer.value)
        allowed = {} if self.tolerance else rules.allowed or allowance_of_code(self.code)
        tolerance = self.tolerance or Tolerance()
        return Comparer(
            for_tails(tolerance) if ends_in_tail(self.code) else tolerance,
            {**self.tolerances, **{k: v for k, v in allowed.items() if k not in self.tolerances}},
            ignore=[*self.ignore, *rules.left_out],
        )

    def _compare(self, result: Any, answer: Answer) -> Report:
        comparer = self._comparer(result, answer)
        if self.reruns_fit and isinstance(result, LinearFit):
            result = _with_summary(result)
        report = comparer.compare(result, answer)
        # Unshifted comes first, since records of release 0.1.0 have the later link on any mgcv.
        if not report.ok and (shifted := on_rs_link(result, answer)) is not None:
            other = comparer.compare(shifted, answer)
            report = other if len(other.failures) <= len(report.failures) else report
        return replace(report, r_version=answer.versions.get("R", ""))

    def judge(self, answer: Answer) -> Report:
        report = self._compare(self.result, answer)
        if report.ok or answer.error or not report.rows:
            return report
        if reason := self._documented_reason(answer):
            return report.explained_by(reason)
        hint = version_hint(
            self.result, self.code, answer, report, lambda new: self._compare(new, answer)
        )
        return replace(report, hint=hint)

    def _documented_reason(self, answer: Answer) -> str:
        """Why this result is not R's, if that is by design and can be shown."""
        if not self.reruns_fit:
            if self.tolerance or (exact := exact_moments(self.code, self.variables)) is None:
                return ""
            return REASON if Comparer().compare(self.result, Answer(snapshot(exact))).ok else ""
        fit = self.result
        if fit._given_call.arguments.get("compat", True):
            return _R_BREAKS_DOWN if isinstance(fit, DglmFit) and fit._exact else ""
        as_r = refitted(fit, compat=True)
        if isinstance(as_r, DglmFit) and as_r._exact:
            return _R_BREAKS_DOWN
        return _NOT_COMPAT if self._compare(as_r, answer).ok else ""


def as_tolerance(rtol: Any, atol: Any) -> Tolerance:
    """The user's limits, of which None stands for the default."""
    relative = Tolerance.rtol if rtol is None else as_number(rtol, "rtol")
    absolute = 0.0 if atol is None else as_number(atol, "atol")
    if not (0 <= relative < math.inf and 0 <= absolute < math.inf):
        raise StatModError(
            f"rtol and atol must not be negative or infinite: found {(relative, absolute)}"
        )
    return Tolerance(relative, absolute)


def _with_summary(fit: LinearFit) -> LinearFit:
    with gathered_warnings():
        summary = fit.summary()
    parts = {name: summary[name] for name in SUMMARY_PARTS if name in summary}
    if "dispersion.summary" in summary:
        parts["dispersion.coefficients"] = summary["dispersion.summary"]["coefficients"]
    extended = copy.copy(fit)
    extended["summary"] = parts
    return extended


def compare_with_r(
    result: Any,
    code: str | os.PathLike[str] | None = None,
    /,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    tolerances: Mapping[str, float | Tolerance] | None = None,
    ignore: str | Iterable[str] = (),
    printed: bool = False,
    **variables: Any,
) -> Report:
    """Compare a result with what your R gives, component by component.

    Parameters
    ----------
    result
        Any result. A fit of ``lm``, ``glm``, ``glm_nb``, ``dglm`` or ``gam`` needs no ``code``:
        its call is rerun in R on the same data, and its coefficient table is compared too.
    code
        R code whose last value is R's version of ``result``, or the ``Path`` of a file of it.
    rtol, atol : float
        The error allowed. The default is a relative 1e-9, and for a ``gam`` what its optimiser can
        resolve.
    tolerances : dict
        A relative error, or a ``Tolerance``, by component, such as ``"summary$dispersion"``.
    ignore : list of str
        Components to leave out. ``*`` is a wildcard.
    printed : bool
        Whether the printed text must be R's too.
    **variables
        Every other keyword is a variable for ``code``. It crosses as an R object, never as text.

    Returns
    -------
    Report
        It prints a table of components and their largest differences. ``ok`` is true if something
        was compared and every difference is a documented one. The verdict names R's version, and
        says so when ``set_r_version`` would explain a difference.

    Raises
    ------
    RNotAvailable
        If R or an R package is missing. The message says what to install.
    """
    check = Check.of(
        result,
        code,
        rtol=rtol,
        atol=atol,
        tolerances=tolerances,
        ignore=ignore,
        printed=printed,
        **variables,
    )
    return check.judge(check.ask_r())


def assert_matches_r(
    result: Any, code: str | os.PathLike[str] | None = None, /, **options: Any
) -> Report:
    """``compare_with_r``, raising ``AssertionError`` with the table unless it is ``ok``."""
    __tracebackhide__ = True
    report = compare_with_r(result, code, **options)
    if not report.ok:
        raise AssertionError(f"the result differs from R's\n{report}")
    return report
