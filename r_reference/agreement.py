"""Replay the golden cases, and write in docs/agreement.md how close each function is to R."""

import collections
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from pystatmod.crosscheck.records import Record
from r_reference.attribution import FUNCTIONS, Trace, belongs
from r_reference.suite import CLOSED_FORM, ITERATIVE, Case, golden_cases
from scripts.doc_sections import write_section

PAGE = Path(__file__).parents[1] / "docs" / "agreement.md"

_DATA_MAKERS = ("rng", "datasets", "rbase.values.factor")
_OTHER_REFERENCE = "`compat=False`, against another R function that gets the answer right"
_GAM_TOLERANCES = "`gam`'s own tolerances: REML score 1e-8, all else 1e-7"


@dataclass(frozen=True)
class Comparison:
    """One component of a case, with the exports that it came from. Text has no ``difference``."""

    sources: frozenset[object]
    difference: float | None
    reason: str = ""


@dataclass(frozen=True)
class Measurement:
    """One case. ``reached`` has every export that ran, even inside another."""

    area: str
    versions: dict[str, str]
    reached: set[object]
    comparisons: list[Comparison]


def _reason_for_whole(case: Case) -> str:
    if "compat=False" in case.py:
        return _OTHER_REFERENCE
    if (
        "mgcv" in case.releases
        and case.tolerance.rtol > ITERATIVE.rtol
        and not case.tolerance.reason
    ):
        return _GAM_TOLERANCES
    return case.tolerance.reason if case.tolerance.rtol > CLOSED_FORM.rtol else ""


def measure(case: Case) -> Measurement:
    answer, trace = Record.read(case.path).answer, Trace(case)
    report = case.judge(trace.outcome, answer)
    if not report.ok:
        sys.exit(f"{case.area}/{case.name} fails:\n{report}")
    reasons = {row.component: row.explanation for row in report.rows if row.problem}
    # An absolute tolerance or a high floor shrinks a difference, so judge without them too.
    uniform = replace(case, tolerance=ITERATIVE, tolerances={}).judge(trace.outcome, answer)
    # Against a zero, any rounding error is a difference of 1, so only its floor measures it.
    rows = [row for row in report.rows if row.difference != 1]
    comparisons = [
        Comparison(
            trace.sources_of(row.component),
            row.difference,
            ""
            if row.difference is None
            else _reason_for_whole(case) or reasons.get(row.component, ""),
        )
        for row in rows + uniform.rows
    ]
    return Measurement(case.area, answer.versions, trace.reached, comparisons)


def _largest(differences: list[float]) -> str:
    if not differences:
        return ""
    return f"{max(differences):.1e}".replace("e-0", "e-") if any(differences) else "0"


def _credited(function: object, comparison: Comparison) -> bool:
    """Making the data for a model does not count."""
    if function not in comparison.sources:
        return False
    return not belongs(function, *_DATA_MAKERS) or all(
        belongs(other, "rbase", *_DATA_MAKERS) for other in comparison.sources
    )


def _function_row(name: str, measurements: list[Measurement]) -> list[str]:
    function = FUNCTIONS[name]
    own = ([one for one in m.comparisons if _credited(function, one)] for m in measurements)
    cases = [[one for one in found if one.difference is not None] for found in own if found]
    if not cases:
        runs = any(function in m.reached for m in measurements)
        status = "picture" if belongs(function, "plots") else "indirect" if runs else "**none**"
        return [f"`{name}`", status, "", ""]
    normal = ("", _GAM_TOLERANCES) if belongs(function, "mgcv") else ("",)
    usual = [one.difference for found in cases for one in found if one.reason in normal]
    others = [[one.difference for one in found if one.reason not in normal] for found in cases]
    apart = [max(sizes) for sizes in others if sizes]
    set_apart = f"{len(apart)}, up to {_largest(apart)}" if apart else ""
    return [f"`{name}`", str(len(cases)), _largest(usual) if any(cases) else "text", set_apart]


def _reason_rows(measurements: list[Measurement]) -> list[list[str]]:
    by_reason = collections.defaultdict(list)
    for measurement in measurements:
        for reason in {one.reason for one in measurement.comparisons} - {""}:
            sizes = (one.difference for one in measurement.comparisons if one.reason == reason)
            by_reason[reason].append((measurement.area, max(sizes)))
    return sorted(
        [
            ", ".join(sorted({area for area, _ in cases})),
            reason,
            str(len(cases)),
            _largest([size for _, size in cases]),
        ]
        for reason, cases in by_reason.items()
    )


def _table(titles: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [titles, ["---"] * len(titles), *rows])


def main() -> None:
    measurements = [measure(case) for case in golden_cases()]
    versions = sorted({pair for m in measurements for pair in m.versions.items()})
    versions.sort(key=lambda pair: pair[0] != "R")
    listed = ", ".join(" ".join(pair) for pair in versions)
    write_section(PAGE, "golden", f"There are {len(measurements):,} golden cases, from\n{listed}.")
    rows = [_function_row(name, measurements) for name in FUNCTIONS]
    write_section(PAGE, "functions", _table(["function", "cases", "difference", "set apart"], rows))
    titles = ["area", "reason", "cases", "difference"]
    write_section(PAGE, "set-apart", _table(titles, _reason_rows(measurements)))


if __name__ == "__main__":
    main()
