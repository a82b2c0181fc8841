"""Check every golden case that needs only base R on each later version, and record what differs."""

import argparse
import collections
import itertools
import sys

from r_reference.later.answers import (
    VERSIONS,
    Amendment,
    amended,
    amendment_of,
    amendments,
    answer_before,
    store,
)
from r_reference.later.running import ask_later_r, judge_under
from r_reference.suite import Case, golden_cases
from r_reference.webr import newer_r


def _check(case: Case, version: str) -> tuple[str, Amendment | None]:
    """The outcome, and what to store. That is nothing if the earlier answer serves as well."""
    if version < case.since:
        return "not yet possible", None
    if (answer := ask_later_r(case)) is None:
        return "beyond WebAssembly's R", None
    judge, earlier = judge_under(case, version), answer_before(case, version)
    if not (report := judge(answer)).ok:
        print(f"R {version}, {case.area}/{case.name}", file=sys.stderr)
        for row in report.failures:
            print(f"  {row.component}: {row.problem}", file=sys.stderr)
        return "FAILED", amendments(version, case.area).get(case.name)
    if version != case.since and judge(earlier).ok:
        return "as before", None
    brief = amendment_of(case, earlier, answer)
    suffices = judge(amended(earlier, brief)).ok
    return "changed", brief if suffices else amendment_of(case, earlier, answer, whole=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m r_reference.later", description=__doc__)
    parser.add_argument("areas", nargs="*", help="files of r_reference/cases; all by default")
    parser.add_argument("--versions", nargs="+", choices=VERSIONS, default=VERSIONS)
    options = parser.parse_args()
    cases, failed = golden_cases(options.areas, later_too=True), 0
    cases.sort(key=lambda case: case.area)
    for version in sorted(options.versions):
        tally: collections.Counter[str] = collections.Counter()
        with newer_r(version):
            for area, group in itertools.groupby(cases, lambda case: case.area):
                results = {case.name: _check(case, version) for case in group}
                tally.update(outcome for outcome, _ in results.values())
                store(version, area, {name: item for name, (_, item) in results.items() if item})
        print(f"R {version}: " + ", ".join(f"{n} {outcome}" for outcome, n in tally.items()))
        failed += tally["FAILED"]
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
