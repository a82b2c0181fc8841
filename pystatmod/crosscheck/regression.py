"""Replaying a recorded R answer in a test, on top of pytest-regressions."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.report import Report
from pystatmod.crosscheck.session import Answer


def check_record(
    file_regression: Any, path: Path, record: Record, judge: Callable[[Answer], Report]
) -> None:
    """Fail unless ``judge`` accepts the answer stored at ``path``.

    pytest-regressions is only ever handed ``record``, which R made. Whatever it regenerates is
    therefore R's answer, and never the result under test.
    """
    __tracebackhide__ = True
    report = judge(record.answer)
    if not report.ok:
        raise AssertionError(f"the result differs from R's answer in {path}\n{report}")

    def check_stored(_obtained: Path, stored: Path) -> None:
        __tracebackhide__ = True
        kept = Record.read(stored)
        if (kept.code, kept.inputs) != (record.code, record.inputs):
            raise AssertionError(f"{stored} was recorded from other R code or other data")
        if kept.answer != record.answer and not (stale := judge(kept.answer)).ok:
            raise AssertionError(f"{stored} no longer holds R's answer\n{stale}")

    file_regression.check(
        record.to_json(),
        encoding="utf-8",
        extension=".json",
        newline="\n",
        fullpath=path,
        check_fn=check_stored,
    )
