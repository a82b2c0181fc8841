"""Replay the golden cases and write docs/agreement.md: how close each function is to R."""

import ast
import collections
import inspect
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import pystatmod
from pystatmod.crosscheck.records import Record
from pystatmod.formulas.syntax.spelling import r_name
from r_reference.suite import CLOSED_FORM, ITERATIVE, Case, Outcome, golden_cases

PAGE = Path(__file__).parents[1] / "docs" / "agreement.md"

FUNCTIONS = {
    name: getattr(pystatmod, name)
    for name in sorted(pystatmod.__all__, key=str.lower)
    if not inspect.isclass(getattr(pystatmod, name))
}
_BY_CODE = {inspect.unwrap(f).__code__: f for f in FUNCTIONS.values() if inspect.isfunction(f)}
_R_COLUMN = {
    "print_": "`print`",
    "plot_glm": "`plot.lm`",
    "dglm_scan": "a loop over `dglm`",
    "plot_dglm_scan": "not in R",
}
_DATA_MAKERS = ("rng", "datasets", "rbase.values.factor")

_OTHER_REFERENCE = "`compat=False`, against another R function that gets the answer right"
_GAM_TOLERANCES = "`gam`'s own tolerances: REML score 1e-8, all else 1e-7"

_TEMPLATE = """# Agreement with R

Measured on {count:,} golden cases, which are answers recorded from
{versions}.
`python -m r_reference.agreement` replays them and writes this page; it does not need R.

- **cases** counts those whose Python code uses the function, by name or through a generic. A case
  counts for every function that it uses, so a figure can come from a neighbour; making the data
  for a model does not count. "Indirect" means that the function runs only inside another one, and
  **none** that no case uses it. Pictures are never compared.
- **difference** is the largest relative difference in any number that is not set apart. A number
  near zero is measured against at most a thousandth of the largest in its vector or column.
- **text** counts the cases that also compare printed text, which must be identical.
- **set apart** counts the cases in which some numbers are held to a looser tolerance or to another
  reference, with their largest difference. The [reasons](#what-is-set-apart) follow the table.

The calls on which pystatmod departs from R on purpose are in [Differences from R](differences.md).

## Functions

| R | Python | cases | difference | text | set apart |
|---|---|---|---|---|---|
{functions}

## What is set apart

| files in `r_reference/cases` | reason | cases | difference |
|---|---|---|---|
{reasons}
"""


@dataclass(frozen=True)
class Measurement:
    """One case. ``differences`` has the largest for each reason to set numbers apart, and ""."""

    area: str
    versions: dict[str, str]
    used: set[object]
    reached: set[object]
    differences: dict[str, float]
    compares_text: bool


def _named_in(case: Case) -> set[object]:
    """The exports that the code names, which covers those it only passes on, such as a family."""
    nodes = list(ast.walk(ast.parse(case.py)))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    assigned = {node.id for node in names if isinstance(node.ctx, ast.Store)} | set(case.variables)
    found = {FUNCTIONS[node.id] for node in names if node.id in FUNCTIONS.keys() - assigned}
    # The na_ actions are strings, and may be written out.
    written = {node.value for node in nodes if isinstance(node, ast.Constant)}
    return found | (written & set(FUNCTIONS.values()))


def _run_traced(case: Case) -> tuple[Outcome, set[object], set[object]]:
    """The outcome, the exports called from outside the package, and all the exports that ran."""
    called, reached = set(), set()

    def note_call(frame, event, argument):
        if function := _BY_CODE.get(frame.f_code):
            reached.add(function)
            while frame := frame.f_back:
                module = frame.f_globals.get("__name__", "")
                if frame.f_code in _BY_CODE and not module.startswith("pystatmod.generics."):
                    return
            called.add(function)

    sys.settrace(note_call)
    try:
        return case.run_python(), called, reached
    finally:
        sys.settrace(None)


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
    answer = Record.read(case.path).answer
    outcome, called, reached = _run_traced(case)
    report = case.judge(outcome, answer)
    if not report.ok:
        sys.exit(f"{case.area}/{case.name} fails:\n{report}")
    reasons = {row.component: row.explanation for row in report.rows if row.problem}
    # An absolute tolerance or a high floor shrinks a difference, so judge without them too.
    uniform = replace(case, tolerance=ITERATIVE, tolerances={}).judge(outcome, answer)
    differences: dict[str, float] = {}
    for row in report.rows + uniform.rows:
        if row.difference is not None:
            reason = _reason_for_whole(case) or reasons.get(row.component, "")
            differences[reason] = max(row.difference, differences.get(reason, 0.0))
    text = any(row.component in ("(printed)", "(output)") for row in report.rows)
    used = called | _named_in(case)
    return Measurement(case.area, answer.versions, used, reached, differences, text)


def _largest(differences: list[float]) -> str:
    if not differences:
        return ""
    return f"{max(differences):.1e}".replace("e-0", "e-") if any(differences) else "0"


def _belongs(function: object, *folders: str) -> bool:
    module = getattr(function, "__module__", "")
    return module.removeprefix("pystatmod.").startswith(folders)


def _function_row(name: str, measurements: list[Measurement]) -> list[str]:
    names = [_R_COLUMN.get(name, f"`{r_name(name)}`"), f"`{name}`"]
    function = FUNCTIONS[name]
    direct = [m for m in measurements if function in m.used]
    if _belongs(function, *_DATA_MAKERS):
        direct = [m for m in direct if all(_belongs(f, "rbase", *_DATA_MAKERS) for f in m.used)]
    cases = direct or [m for m in measurements if function in m.reached]
    if not cases:
        return [*names, "**none**", "", "", ""]
    normal = ("", _GAM_TOLERANCES) if _belongs(function, "mgcv") else ("",)
    usual = [size for m in cases for reason, size in m.differences.items() if reason in normal]
    others = [[size for why, size in m.differences.items() if why not in normal] for m in cases]
    apart = [max(sizes) for sizes in others if sizes]
    return [
        *names,
        f"{len(cases)}" if direct else f"{len(cases)} indirect",
        _largest(usual),
        str(sum(m.compares_text for m in cases)),
        f"{len(apart)}, up to {_largest(apart)}" if apart else "",
    ]


def _reason_rows(measurements: list[Measurement]) -> list[list[str]]:
    by_reason = collections.defaultdict(list)
    for measurement in measurements:
        for reason in measurement.differences.keys() - {""}:
            by_reason[reason].append(measurement)
    return sorted(
        [
            ", ".join(sorted({m.area for m in cases})),
            reason,
            str(len(cases)),
            _largest([m.differences[reason] for m in cases]),
        ]
        for reason, cases in by_reason.items()
    )


def _table(rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    measurements = [measure(case) for case in golden_cases()]
    versions = sorted({pair for m in measurements for pair in m.versions.items()})
    versions.sort(key=lambda pair: pair[0] != "R")
    page = _TEMPLATE.format(
        count=len(measurements),
        versions=", ".join(" ".join(pair) for pair in versions),
        functions=_table([_function_row(name, measurements) for name in FUNCTIONS]),
        reasons=_table(_reason_rows(measurements)),
    )
    PAGE.write_text(page, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
