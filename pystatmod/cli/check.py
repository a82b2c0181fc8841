"""``pystatmod check``."""

import argparse
import sys
from pathlib import Path

from pystatmod.crosscheck.scripts.compare_scripts import compare_scripts
from pystatmod.crosscheck.scripts.r_functions import NOT_OFFERED, r_functions
from pystatmod.rbase.conditions import StatModError

SUMMARY = "compare the variables of an R script and its port; or list the R script's functions"
EXAMPLE = "pystatmod check analysis.R analysis.py"

_CANNOT_COMPARE = 2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The exit status is 0 if all variables agree, 1 on a difference, and 2 if a script fails "
        f"or nothing could be compared. Example: {EXAMPLE}"
    )
    parser.add_argument("r_script", help="the R script")
    parser.add_argument(
        "python_script", nargs="?", help="its port; without one, the R script is read and not run"
    )
    parser.add_argument("--rtol", type=float, help="the relative error allowed (default: 1e-9)")
    parser.add_argument("--atol", type=float, help="the absolute error allowed (default: 0)")
    parser.add_argument(
        "--ignore",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME",
        help="variables to leave out, or components such as 'fit$iter'; * is a wildcard",
    )
    stored = parser.add_mutually_exclusive_group()
    stored.add_argument("--record", metavar="FILE", help="store R's variables in this file")
    stored.add_argument("--replay", metavar="FILE", help="use such a file in place of R")


def run(options: argparse.Namespace) -> int:
    try:
        text, status = _compare(options) if options.python_script else (_listing(options), 0)
    except (StatModError, ImportError, OSError) as error:
        print(f"pystatmod: {error}", file=sys.stderr)
        return _CANNOT_COMPARE
    try:
        print(text, flush=True)
    except BrokenPipeError:
        sys.stdout = None  # the reader has left, which must not turn a difference into success
        raise SystemExit(status) from None
    return status


def _compare(options: argparse.Namespace) -> tuple[str, int]:
    report = compare_scripts(
        options.r_script,
        options.python_script,
        rtol=options.rtol,
        atol=options.atol,
        ignore=[name.strip() for names in options.ignore for name in names.split(",")],
        record=options.record,
        replay=options.replay,
    )
    return str(report), report.exit_status


def _listing(options: argparse.Namespace) -> str:
    script = Path(options.r_script)
    if script.suffix == ".py":
        raise StatModError(f"the R script comes first: found {script}")
    for name in ("rtol", "atol", "ignore", "record", "replay"):
        if getattr(options, name) not in (None, []):
            raise StatModError(f"--{name} needs the Python script too, straight after the R script")
    table = r_functions(script)
    rows = [("R function", "line", "pystatmod")]
    for name, counterpart, file, line in table.itertuples():
        rows.append((name, str(line) if file == script.name else f"{file}:{line}", counterpart))
    left, middle = (max(len(row[i]) for row in rows) for i in (0, 1))
    lines = [f"{name:<{left}}  {line:>{middle}}  {found}" for name, line, found in rows]
    missing = sum(found.startswith(NOT_OFFERED) for _, _, found in rows)
    return "\n".join([*lines, f"{len(table)} functions, of which pystatmod lacks {missing}."])
