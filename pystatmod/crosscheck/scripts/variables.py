"""Comparing the variables of two scripts. This runs in the Python script's process."""

import dataclasses
import glob
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pystatmod.crosscheck.comparer import Comparer, python_name, with_r_names
from pystatmod.crosscheck.documented import rules_for
from pystatmod.crosscheck.origins import for_tails
from pystatmod.crosscheck.report import Row, Tolerance
from pystatmod.crosscheck.scripts.python_side import PythonRun, run_python_script
from pystatmod.crosscheck.scripts.script_report import VariableRow
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import Snapshot
from pystatmod.crosscheck.versions import mgcv_hint
from pystatmod.double_glm.result import DglmFit
from pystatmod.mgcv.inference.summary_gam import GamSummary
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.conditions import gathered_warnings, quiet_floats
from pystatmod.rbase.fit import Fit

_NO_COUNTERPART = "R's value has no counterpart here"
# mgcv's inner iteration stops at a relative gradient of 1e-7, which some results magnify.
_FROM_GAM = Tolerance(1e-5, floor=0.1)


class VariableJudge:
    def __init__(
        self,
        run: PythonRun,
        answer: Answer,
        comparer: Comparer,
        gam_lines: list[int],
        tail_lines: list[int],
    ) -> None:
        self._gam_lines, self._tail_lines = set(gam_lines), set(tail_lines)
        self._run, self._answer, self._comparer = run, answer, comparer
        self._script: Snapshot = answer.value or {}
        self._theirs = self._script["components"]
        self._ours = with_r_names(run.variables, self._theirs)
        self._order = {key: i for i, key in enumerate(self._script["lines"])}
        self._notes: dict[str, None] = {}
        self._left_out: list[str] = []

    def outcome(self) -> dict[str, Any]:
        """The fields of a ``ScriptReport``, and the patterns that no comparison needs."""
        names = sorted(self._theirs, key=self._position)
        judged = [self._judge(name) for name in names if name in self._ours]
        return {
            "rows": [
                dataclasses.asdict(row) for _, row in sorted(judged, key=lambda pair: pair[0])
            ],
            "only_r": [name for name in names if name not in self._ours],
            "only_python": [name for name in self._ours if name not in self._theirs],
            "notes": list(self._notes),
            "left_out": self._left_out,
            "stopped": self._run.stopped,
        }

    def _key(self, path: str) -> str:
        """The variable and component that a path starts with if R has its line, or the variable."""
        name, *parts = path.split("$")
        return key if parts and (key := f"{name}${parts[0]}") in self._order else name

    def _position(self, path: str) -> tuple[int, int]:
        key = self._key(path)
        return self._script["lines"].get(key, 0), self._order.get(key, 0)

    def _python_line(self, path: str) -> int | None:
        name, _, rest = path.partition("$")
        name = name if name in self._run.variables else python_name(name)
        part = rest.partition("$")[0]
        keys = [f"{name}${part}", f"{name}${python_name(part)}", f"{name}$"] if part else []
        return next((self._run.lines[key] for key in (*keys, name) if key in self._run.lines), None)

    def _judge(self, name: str) -> tuple[tuple[int, int], VariableRow]:
        row, path = self._compare(name)
        r_line = self._script["lines"].get(self._key(path))
        placed = dataclasses.replace(row, r_line=r_line, python_line=self._python_line(path))
        return self._position(path), placed

    def _compare(self, name: str) -> tuple[VariableRow, str]:
        """The variable's row, and the path of the part that it tells of."""
        ours, theirs = self._ours[name], self._theirs[name]
        if self._comparer.ignores(name) or self._comparer.ignores(python_name(name)):
            return VariableRow(name, "not compared", None, "ignored"), name
        if name in self._script["functions"]:
            if callable(ours):
                return VariableRow(name, "not compared", None, "a function"), name
            problem = f"a {type(ours).__name__}, where R has a function"
            return VariableRow(name, "differs", None, problem), name
        if self._counts_from_zero(name):
            return VariableRow(name, "agrees", None, "a loop's counter, which starts at 0"), name
        comparer = self._comparer_for(name)
        try:
            rows = list(comparer.rows(name, ours, theirs))
            if not rows and isinstance(ours, Fit | GamSummary) and not self._comparer.ignore:
                rows = [Row(name, None, f"a {type(ours).__name__}, unlike R's value")]
        except Exception as error:  # a script can hold any object, and none may pass unseen
            rows = [Row(name, None, f"a {type(ours).__name__} that cannot be read: {error}")]
        sizes = [row.difference for row in rows if row.difference is not None]
        largest = max(sizes, default=None)
        if failures := [row for row in rows if row.problem and not row.explanation]:
            self._note_causes(ours, failures)
            first = min(failures, key=lambda row: (self._position(row.component), _rank(row)))
            detail = " ".join(first.problem.split())
            detail = detail if first.component == name else f"{first.component}: {detail}"
            detail += f" (and {len(failures) - 1} more)" * (len(failures) > 1)
            return VariableRow(name, "differs", largest, detail), first.component
        if not rows:
            reason = _NO_COUNTERPART if list(_opaque(name, theirs)) else "ignored"
            return VariableRow(name, "not compared", None, reason), name
        remarks = [f"documented difference: {row.explanation}" for row in rows if row.problem][:1]
        if skipped := list(_opaque(name, comparer.pruned(theirs, f"{name}$"))):
            remarks.append(f"not compared: {', '.join(skipped)}")
        if isinstance(ours, GamFit | GamSummary):
            remarks.append("in what is free of the signs of basis vectors")
        elif (largest or 0) > self._comparer.tolerance.rtol and self._is_from_gam(name):
            remarks.append(f"to {_FROM_GAM.rtol:.0e}, as it comes from a gam")
        return VariableRow(name, "agrees", largest, "; ".join(remarks)), name

    def _counts_from_zero(self, name: str) -> bool:
        ours = self._ours[name]
        in_both = name in self._script["counters"] and python_name(name) in self._run.counters
        is_whole = isinstance(ours, int | np.integer)
        return in_both and is_whole and (self._theirs[name] or {}).get("values") == [ours + 1]

    def _is_from_gam(self, name: str) -> bool:
        return any(line in self._gam_lines for line in self._lines_of(name).values())

    def _lines_of(self, name: str) -> dict[str, int]:
        """R's line for each part of a variable if they were set one by one, or else the whole's."""
        lines = self._script["lines"]
        parts = {key: line for key, line in lines.items() if key.startswith(f"{name}$")}
        return parts or {name: lines.get(name, 0)}

    def _tolerances_by_origin(self, name: str) -> dict[str, Tolerance]:
        given, tolerances = self._comparer.tolerance, {}
        for path, line in self._lines_of(name).items():
            if line in self._gam_lines:
                tolerances[glob.escape(path)] = dataclasses.replace(_FROM_GAM, atol=given.atol)
            elif line in self._tail_lines:
                tolerances[glob.escape(path)] = for_tails(given)
        return tolerances

    def _comparer_for(self, name: str) -> Comparer:
        rules = rules_for(self._ours[name], self._theirs[name], name, with_family=True)
        self._left_out += rules.left_out
        given = self._comparer.tolerance
        widened = {
            pattern: dataclasses.replace(
                known, rtol=max(known.rtol, given.rtol), atol=max(known.atol, given.atol)
            )
            for pattern, known in rules.allowed.items()
        }
        widened |= self._tolerances_by_origin(name)
        # A pattern may spell the variable as Python does.
        start = f"{python_name(name)}$"
        ignore = [
            f"{name}${pattern.removeprefix(start)}" if pattern.startswith(start) else pattern
            for pattern in self._comparer.ignore
        ]
        return dataclasses.replace(
            self._comparer, tolerances=widened, ignore=[*ignore, *rules.left_out]
        )

    def _note_causes(self, ours: Any, failures: list[Row]) -> None:
        if hint := mgcv_hint(ours, self._answer):
            self._notes[hint] = None
        if isinstance(ours, DglmFit) and ours._exact:
            self._notes["A dglm is the true fit, by compat=False or as R's breaks down."] = None
        has_gam = any(isinstance(value, GamFit) for value in self._ours.values())
        if has_gam and all(0 < (row.difference or 0) < 1e-3 for row in failures):
            self._notes["What is computed from a gam may need a relative tolerance of 1e-3."] = None


def _rank(row: Row) -> int:
    """A fit's family or link explains its other differences, and values say more than labels."""
    return 0 if "$family$" in row.component else 2 if row.component.endswith("(rows)") else 1


def _opaque(path: str, node: Snapshot | None) -> Iterator[str]:
    if node is not None:
        if node["type"] == "opaque":
            yield path
        for name, item in node.get("components", {}).items():
            yield from _opaque(f"{path}${name}", item)


def main(folder: str) -> None:
    """Answer the request that ``ScriptCheck`` has left in this folder."""
    request = json.loads(Path(folder, "request").read_text(encoding="utf-8"))
    run = run_python_script(Path(request["script"]), request["shown_as"])
    outcome: dict[str, Any] = {"error": run.error}
    if run.error is None:
        comparer = Comparer(Tolerance(*request["limits"]), ignore=request["ignore"], two_sided=True)
        answer = Answer(request["value"], versions=request["versions"])
        with gathered_warnings():
            judge = VariableJudge(
                run, answer, comparer, request["gam_lines"], request["tail_lines"]
            )
            outcome = quiet_floats(judge.outcome)()
    Path(folder, "reply").write_text(json.dumps(outcome), encoding="utf-8")
