"""Running an R script as ``Rscript`` does, and collecting its variables."""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from pystatmod.crosscheck.bridge import find_rscript, missing_package
from pystatmod.crosscheck.engines import ANSWER_R, wire
from pystatmod.crosscheck.r_source import quoted_texts, read_code
from pystatmod.crosscheck.read_files import named_files, unchanged, working_folder
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import Snapshot
from pystatmod.crosscheck.transfer import from_r

_WATCH_R = Path(__file__).with_name("watch.R")


def run_unseen(command: list[str], folder: Path, variables: dict[str, str]) -> str:
    """Run a script's process without input or output. If it fails, say how."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    if not done.returncode:
        return ""
    last_words = done.stderr.decode(errors="replace").strip().splitlines()[-10:]
    return "\n".join([f"it ended with status {done.returncode}", *last_words])


def run_r_script(script: Path) -> Answer:
    """The script's variables, as a list with these further fields.

    ``lines`` is where each variable, or ``variable$component``, got its value, in that order.
    ``functions`` and ``counters`` name the functions and the variables of ``for`` loops.
    ``stopped`` is the line at which the script quit early.
    """
    quoted = quoted_texts(read_code(script))
    folder = working_folder(script, quoted)
    named = named_files(quoted, folder)
    with tempfile.TemporaryDirectory(prefix="pystatmod-") as exchange:
        reply_path = Path(exchange, "reply")
        variables = {
            "R_PROFILE_USER": str(_WATCH_R),
            "PYSTATMOD_PROFILE": os.environ.get("R_PROFILE_USER", ""),
            "PYSTATMOD_ANSWER_R": str(ANSWER_R),
            "PYSTATMOD_SCRIPT": str(script.resolve()),
            "PYSTATMOD_REPLY": str(reply_path),
        }
        failure = run_unseen([find_rscript(), str(script.resolve())], folder, variables)
        if not reply_path.exists():
            cause = failure or "R skipped our start-up file: does .Renviron set R_PROFILE_USER?"
            return Answer(None, error=f"{script} failed: {cause}")
        reply = wire.decode(reply_path.read_bytes())
    if reply.get("absent"):
        raise missing_package(reply["absent"][0])
    versions = {name: version[0] for name, version in reply.get("versions", {}).items()}
    stopped = None if reply.get("stopped") is None else int(reply["stopped"][0])
    if failure := "".join(reply["error"] or ()) or failure:
        place = f" at line {stopped}" if stopped else ""
        return Answer(None, error=f"{script} failed{place}: {failure}", versions=versions)
    files = [*map(Path, reply["files"]), *unchanged(named)]
    files = [path for path in files if path != script.resolve()]
    return Answer(_variables(reply) | {"stopped": stopped}, versions=versions, files=files)


def _variables(reply: dict[str, Any]) -> Snapshot:
    value = from_r(reply["value"]) or {}
    lines = zip(reply["names"] or (), reply["lines"].tolist(), strict=True)
    return value | {
        "lines": dict(lines),
        "functions": reply["functions"] or [],
        "counters": reply["counters"],
    }
