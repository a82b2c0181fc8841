"""``compare_with_r`` and ``assert_matches_r``."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pystatmod.crosscheck.comparer import Comparer
from pystatmod.crosscheck.documented import allowances, not_compared
from pystatmod.crosscheck.report import Report, Tolerance
from pystatmod.crosscheck.rerun import rerun_in_r
from pystatmod.crosscheck.session import Answer, run_r
from pystatmod.crosscheck.snapshots import Snapshot, snapshot
from pystatmod.double_glm.result import DglmFit
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.stats.generalized.result import GlmFit

_R_BREAKS_DOWN = "R's dglm breaks down on this model, and pystatmod gives the true fit"
_NOT_COMPAT = "compat=False; with compat=True this fit matches R"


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

    @classmethod
    def of(
        cls,
        result: Any,
        code: str | None,
        /,
        *,
        rtol: float | None = None,
        atol: float | None = None,
        tolerances: Mapping[str, float | Tolerance] | None = None,
        ignore: str | Iterable[str] = (),
        printed: bool = False,
        **variables: Any,
    ) -> "Check":
        if code is None:
            if variables or printed:
                extra = next(iter(variables), "printed")
                raise StatModError(f"{extra} can be given only together with R code")
            text, crossing, packages = rerun_in_r(result)
        elif isinstance(code, str):
            text, packages = code, set()
            crossing = {name: snapshot(value) for name, value in variables.items()}
        else:
            raise StatModError(f"code must be R code as text: found a {type(code).__name__}")
        overall = None
        if rtol is not None or atol is not None:
            overall = _tolerance(Tolerance.rtol if rtol is None else rtol, atol or 0.0)
        by_component = {
            name: value if isinstance(value, Tolerance) else _tolerance(value, 0.0)
            for name, value in (tolerances or {}).items()
        }
        left_out = [ignore] if isinstance(ignore, str) else list(ignore)
        return cls(
            result, text, crossing, packages, code is None, overall, by_component, left_out, printed
        )

    def ask_r(self) -> Answer:
        answer = run_r(self.code, self.variables, packages=self.packages, printed=self.printed)
        return replace(answer, value=self._comparer(self.result, answer).pruned(answer.value))

    def _comparer(self, result: Any, answer: Answer) -> Comparer:
        components = list((answer.value or {}).get("components", ()))
        allowed = {} if self.tolerance else allowances(result, self.code)
        return Comparer(
            self.tolerance or Tolerance(),
            {**self.tolerances, **{k: v for k, v in allowed.items() if k not in self.tolerances}},
            ignore=[*self.ignore, *not_compared(result, components)],
        )

    def _compare(self, result: Any, answer: Answer) -> Report:
        comparer = self._comparer(result, answer)
        if self.reruns_fit and isinstance(result, GlmFit):
            result = _with_summary(result)
        return comparer.compare(result, answer)

    def judge(self, answer: Answer) -> Report:
        report = self._compare(self.result, answer)
        if report.ok or answer.error or not self.reruns_fit:
            return report
        reason = self._documented_reason(answer)
        return report.explained_by(reason) if reason else report

    def _documented_reason(self, answer: Answer) -> str:
        """Why this fit is not R's, if that is by design and R's own fit can be reproduced."""
        fit, call = self.result, self.result._given_call
        if call.arguments.get("compat", True):
            return _R_BREAKS_DOWN if isinstance(fit, DglmFit) and fit._exact else ""
        with gathered_warnings():
            as_r = call.updated({"compat": True}).run(fit._scope)
        if isinstance(as_r, DglmFit) and as_r._exact:
            return _R_BREAKS_DOWN
        return _NOT_COMPAT if self._compare(as_r, answer).ok else ""


def _tolerance(rtol: Any, atol: Any) -> Tolerance:
    limits = as_number(rtol, "rtol"), as_number(atol, "atol")
    if min(limits) < 0:
        raise StatModError(f"rtol and atol must not be negative: found {limits}")
    return Tolerance(*limits)


def _with_summary(fit: GlmFit) -> GlmFit:
    with gathered_warnings():
        summary = fit.summary()
    parts = {name: summary[name] for name in ("coefficients", "dispersion")}
    if "dispersion.summary" in summary:
        parts["dispersion.coefficients"] = summary["dispersion.summary"]["coefficients"]
    extended = copy.copy(fit)
    extended["summary"] = parts
    return extended


def compare_with_r(
    result: Any,
    code: str | None = None,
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
        Any result. A fit of ``glm``, ``glm_nb``, ``dglm`` or ``gam`` needs no ``code``: its call is
        rerun in R on the same data, and its coefficient table is compared too.
    code
        R code whose last value is R's version of ``result``.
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
        was compared and every difference is a documented one.

    Raises
    ------
    RNotAvailable
        If R, rpy2 or an R package is missing. The message says what to install.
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


def assert_matches_r(result: Any, code: str | None = None, /, **options: Any) -> Report:
    """``compare_with_r``, raising ``AssertionError`` with the table unless it is ``ok``."""
    __tracebackhide__ = True
    report = compare_with_r(result, code, **options)
    if not report.ok:
        raise AssertionError(f"the result differs from R's\n{report}")
    return report
