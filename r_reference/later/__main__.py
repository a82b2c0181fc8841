"""Check the golden cases on each later version of R, and record what differs."""

import argparse
import collections
import contextlib
import itertools
import sys
from collections.abc import Callable

from pystatmod.crosscheck.bridge import rscript_engine, using_r
from pystatmod.crosscheck.session import Answer, r_version
from r_reference.later.answers import (
    VERSIONS,
    Amendment,
    amended,
    amendment_of,
    answer_before,
    current_amendment,
    store,
)
from r_reference.later.running import ask_later_r, ask_webr, judge_under
from r_reference.suite import Case, golden_cases
from r_reference.webr import newer_r

Ask = Callable[[Case], Answer | None]


def _check(case: Case, version: str, ask: Ask) -> tuple[str, Amendment | None]:
    """The outcome, and what to store. That is nothing if the earlier answer serves as well."""
    if version < case.since:
        return "not yet possible", None
    stored = current_amendment(case, version)
    if (answer := ask(case)) is None:
        return "beyond this R", stored
    judge, earlier = judge_under(case, version), answer_before(case, version)
    if not (report := judge(answer)).ok:
        print(f"R {version}, {case.area}/{case.name}", file=sys.stderr)
        for row in report.failures:
            print(f"  {row.component}: {row.problem}", file=sys.stderr)
        return "FAILED", stored
    if version != case.since and judge(earlier).ok:
        return "as before", None
    for amendment in (stored, amendment_of(case, earlier, answer)):
        if amendment and judge(amended(earlier, amendment)).ok:
            return "changed", amendment
    return "changed", amendment_of(case, earlier, answer, whole=True)


def _failures(cases: list[Case], version: str, ask: Ask) -> int:
    tally: collections.Counter[str] = collections.Counter()
    for area, group in itertools.groupby(cases, lambda case: case.area):
        results = {case.name: _check(case, version, ask) for case in group}
        tally.update(outcome for outcome, _ in results.values())
        store(version, area, {name: item for name, (_, item) in results.items() if item})
    print(f"R {version}: " + ", ".join(f"{n} {outcome}" for outcome, n in tally.items()))
    return tally["FAILED"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m r_reference.later", description=__doc__)
    parser.add_argument("areas", nargs="*", help="files of r_reference/cases; all by default")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--versions", nargs="+", choices=VERSIONS, default=VERSIONS, help="of webR")
    which.add_argument("--rscript", help="that of an installed R, which can load packages too")
    options = parser.parse_args()
    cases = sorted(golden_cases(options.areas, later_too=True), key=lambda case: case.area)
    failed = 0
    if options.rscript:
        with contextlib.closing(rscript_engine(options.rscript)) as r, using_r(r):
            if (version := r_version().rpartition(".")[0]) not in VERSIONS:
                parser.error(f"--rscript must be R {' or '.join(VERSIONS)}: found R {version}")
            failed = _failures(cases, version, ask_later_r)
    else:
        for version in sorted(options.versions):
            with newer_r(version):
                failed += _failures(cases, version, ask_webr)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
