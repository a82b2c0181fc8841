"""``compare_scripts``."""

import ast
import json
import os
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pystatmod
from pystatmod.crosscheck.checks import as_tolerance
from pystatmod.crosscheck.comparer import Comparer
from pystatmod.crosscheck.origins import lines_from_gam, lines_of_tails
from pystatmod.crosscheck.r_source import read_code
from pystatmod.crosscheck.read_files import digest_files, working_folder
from pystatmod.crosscheck.records import SCRIPT, Record
from pystatmod.crosscheck.scripts.r_side import run_r_script, run_unseen
from pystatmod.crosscheck.scripts.script_report import ScriptReport, VariableRow
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.versions import nearest_r_version
from pystatmod.rbase.conditions import StatModError

# The last folder on the path finds a pystatmod that is not installed.
_START = """import sys
sys.path.append(sys.argv[1])
from pystatmod.crosscheck.scripts.variables import main
main(sys.argv[2])"""


class ScriptCheck:
    """Two scripts, and the rules by which their variables are compared."""

    def __init__(
        self,
        r_script: str | os.PathLike[str],
        python_script: str | os.PathLike[str],
        *,
        rtol: float | None = None,
        atol: float | None = None,
        ignore: str | Iterable[str] = (),
    ) -> None:
        self._r_script, self._python_script = Path(r_script), Path(python_script)
        if self._r_script.suffix == ".py":
            raise StatModError(f"the R script comes first: found {r_script}")
        self.code, self._python_code = read_code(self._r_script), read_code(self._python_script)
        self.base = self._r_script.resolve().parent
        self._tolerance = as_tolerance(rtol, atol)
        self._gam_lines = lines_from_gam(self.code) if rtol is None else []
        self._ignore = [ignore] if isinstance(ignore, str) else list(ignore)
        self._latest: tuple[Answer, ScriptReport] | None = None

    def ask_r(self) -> Answer:
        """R's variables, without the parts of fits that echo the input or are never compared."""
        answer = run_r_script(self._r_script)
        report, left_out = self._run_python(answer)
        answer = replace(answer, value=Comparer(ignore=left_out).pruned(answer.value))
        self._latest = answer, report
        return answer

    def judge(self, answer: Answer) -> ScriptReport:
        if self._latest and self._latest[0] is answer:
            return self._latest[1]
        return self._run_python(answer)[0]

    def _run_python(self, answer: Answer) -> tuple[ScriptReport, list[str]]:
        version = answer.versions.get("R", "")
        if answer.error is not None:
            return ScriptReport(r_version=version, error=answer.error), []
        outcome = self._outcome(answer, nearest_r_version(version))
        if outcome.get("error"):
            return ScriptReport(r_version=version, error=outcome["error"]), []
        notes = outcome["notes"]
        if not version.startswith(f"{(known := nearest_r_version(version))}."):
            notes.append(f"pystatmod does not know R {version}, and gave the results of R {known}.")
        r_stopped = (answer.value or {}).get("stopped")
        for script, line in (self._r_script, r_stopped), (self._python_script, outcome["stopped"]):
            notes += [f"{script} quit at line {line}."] if line else []
        rows = [VariableRow(**row) for row in outcome["rows"]]
        report = ScriptReport(rows, outcome["only_r"], outcome["only_python"], notes, version)
        lead = self._lead(report.failures[0]) if report.failures else ""
        return replace(report, lead=lead), outcome["left_out"]

    def _outcome(self, answer: Answer, r_version: str) -> Any:
        script = self._python_script.resolve()
        request = {
            "script": str(script),
            "shown_as": str(self._python_script),
            "limits": [self._tolerance.rtol, self._tolerance.atol],
            "ignore": self._ignore,
            "gam_lines": self._gam_lines,
            "tail_lines": lines_of_tails(self.code),
            "value": answer.value,
            "versions": answer.versions,
        }
        with tempfile.TemporaryDirectory(prefix="pystatmod-") as exchange:
            Path(exchange, "request").write_text(json.dumps(request), encoding="utf-8")
            home = str(Path(pystatmod.__file__).parents[1])
            failure = run_unseen(
                [sys.executable, "-P", "-c", _START, home, exchange],
                working_folder(script, _quoted_texts(self._python_code)),
                {"PYSTATMOD_R_VERSION": r_version, "MPLBACKEND": "agg"},
            )
            reply = Path(exchange, "reply")
            if not reply.exists():
                return {"error": f"{self._python_script} failed: {failure or 'it ended abruptly'}"}
            return json.loads(reply.read_text(encoding="utf-8"))

    def _lead(self, row: VariableRow) -> str:
        lines = [f"First difference: {row.name}", f"  {row.detail}"]
        for script, code, line in (
            (self._r_script, self.code, row.r_line),
            (self._python_script, self._python_code, row.python_line),
        ):
            if line:
                text = code.split("\n")[line - 1].strip()
                lines.append(f"  {script}:{line}: {text}")
        return "\n".join(lines)


def _quoted_texts(python_code: str) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(python_code)))
    except (SyntaxError, ValueError):
        return []  # the script's own process reports it
    return [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]


def compare_scripts(
    r_script: str | os.PathLike[str],
    python_script: str | os.PathLike[str],
    *,
    rtol: float | None = None,
    atol: float | None = None,
    ignore: str | Iterable[str] = (),
    record: str | os.PathLike[str] | None = None,
    replay: str | os.PathLike[str] | None = None,
) -> ScriptReport:
    """Run an R script and its port, and compare every top-level variable that both define.

    Each runs in a process of its own, the port with pystatmod set to that R's version. This is
    what ``pystatmod check`` does.

    Parameters
    ----------
    r_script, python_script : path
        The two files. R's ``a.b`` is Python's ``a_b``.
    rtol, atol : float
        The error allowed. The default is a relative 1e-9, and 1e-5 for what comes from a gam.
    ignore : list of str
        Variables to leave out, or components such as ``"fit$iter"``. ``*`` is a wildcard.
    record : path
        A file in which to store R's variables.
    replay : path
        Such a file, to use in place of R.

    Returns
    -------
    ScriptReport
        It prints a row for each variable, after the first that differs. ``ok`` is true if both
        scripts ran, something was compared and nothing differs.

    Raises
    ------
    RNotAvailable
        If R or an R package is missing.
    StatModError
        If a file is missing, or the record is not that of today's R script and what it reads.
    """
    check = ScriptCheck(r_script, python_script, rtol=rtol, atol=atol, ignore=ignore)
    if record is not None and replay is not None:
        raise StatModError("record and replay cannot be given together")
    if replay is not None:
        if not os.path.isfile(replay):
            raise StatModError(f"cannot open the record {replay}: there is no such file")
        kept = Record.read(Path(replay))
        if outdated := kept.outdated_by(check.code, SCRIPT, [check.base]):
            raise StatModError(
                f"{replay} was recorded from {outdated}: record it again where R is installed"
            )
        return check.judge(kept.answer)
    if record is not None and Path(record).suffix.lower() in (".r", ".py"):
        raise StatModError(f"record must name a file for R's answer, not a script: found {record}")
    answer = check.ask_r()
    if record is not None and answer.error is None:
        files = digest_files(answer.files, check.base)
        Record(check.code, SCRIPT, answer, files).write(Path(record))
    return check.judge(answer)
