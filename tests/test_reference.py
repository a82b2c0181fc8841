"""Every golden case, against the answer that R recorded, or against live R with --r-live."""

import pickle

import pytest

from pystatmod.crosscheck.bridge import RNotAvailable, start_r
from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.regression import check_record
from pystatmod.rbase.storage.pickling import Stored
from r_reference.kernels import KERNEL_BOUND, has_recorded_kernels
from r_reference.suite import GOLDEN, golden_cases

CASES = golden_cases()


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.area}-{case.name}")
def test_agrees_with_r(case, file_regression, request):
    assert case.path.exists(), "no golden file: run scripts/record"
    record = Record.read(case.path)
    assert record.code == case.r, "the R code has changed: run scripts/record"
    if (reason := KERNEL_BOUND.get(f"{case.area}/{case.name}")) and not has_recorded_kernels():
        pytest.skip(f"needs the kernels that scripts/test selects: {reason}")
    if request.config.getoption("r_live"):
        start_r()
        try:
            record = case.ask_r()
        except RNotAvailable as error:
            pytest.skip(f"the R package {error.missing} is not installed")
    outcome = case.run_python()
    check_record(file_regression, case.path, record, lambda answer: case.judge(outcome, answer))
    if isinstance(outcome.value, Stored) and "lambda" not in case.py and "def " not in case.py:
        assert b"pystatmod." not in pickle.dumps(outcome.value), "a stored name is not unique"


def test_every_golden_file_has_a_case():
    stored = {path for path in GOLDEN.glob("*/*.json") if path.parent.name != "data"}
    assert stored == {case.path for case in CASES}
