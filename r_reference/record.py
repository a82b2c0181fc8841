"""Run the cases in real R and write the golden files."""

import argparse
import collections
import sys
from pathlib import Path

from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.session import r_version, run_r
from r_reference import datasets
from r_reference.suite import GOLDEN, Case, golden_cases

REFERENCE_R = "4.2.2"


def _write(path: Path, record: Record) -> str:
    if path.exists():
        if path.read_text(encoding="utf-8") == record.to_json():
            return "unchanged"
        if r_version() != REFERENCE_R and Record.read(path).code == record.code:
            return f"left alone, since this R is not {REFERENCE_R}"
    record.write(path)
    return "written"


def _record_dataset(name: str) -> str:
    code = datasets.R_CODE[name]
    answer = run_r(code, printed=False)
    if answer.error:
        sys.exit(f"data set {name}: {answer.error}")
    return _write(datasets.FOLDER / f"{name}.json", Record(code, "", answer))


def _record_case(case: Case) -> str:
    try:
        record = case.ask_r()
    except RNotAvailable as error:
        return f"skipped, {error.missing} is missing"
    if (record.answer.error is None) != (case.fails is None):
        print(f"{case.area}/{case.name}: R's error is {record.answer.error!r}", file=sys.stderr)
        return "failed"
    return _write(case.path, record)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", help="files of r_reference/cases; all by default")
    areas = parser.parse_args().areas
    cases = golden_cases(areas)
    names = sorted({name for case in golden_cases(areas, True) for name in case.dataset_names})
    tally = collections.Counter(_record_dataset(name) for name in names)
    tally.update(_record_case(case) for case in cases)
    for area in {case.area for case in cases}:
        for orphan in set((GOLDEN / area).glob("*.json")) - {case.path for case in cases}:
            orphan.unlink()
            tally["removed with its case"] += 1
    print("\n".join(f"{count} {outcome}" for outcome, count in tally.items()))
    sys.exit(bool(tally["failed"]))


if __name__ == "__main__":
    main()
