import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pystatmod.crosscheck import RNotAvailable, checks
from pystatmod.crosscheck.records import Record

# Written by R in format version 1. Every later release must go on replaying these.
STORED = Path(__file__).parent / "format_1"

PROJECT = """
from pystatmod import *

def test_fit(r_regression):
    cars = data("cars")
    r_regression.check(glm("dist ~ speed", poisson, cars))

def test_code(r_regression):
    r_regression.check(gauss_quad(3).weights * 1, "gauss.quad(n)$weights", n=3)
"""


@pytest.fixture
def project(pytester, request):
    """Runs pytest on a user's small project."""
    plugin = (
        [] if request.config.pluginmanager.has_plugin("pystatmod") else ["-p", "pytest_pystatmod"]
    )

    def run(*options, source=PROJECT):
        pytester.makepyfile(test_user=source)
        return pytester.runpytest_inprocess(*plugin, *options)

    return run


@pytest.fixture
def records(pytester):
    return shutil.copytree(STORED, pytester.path / "test_user")


@pytest.fixture
def no_r(monkeypatch):
    def refuse(*args, **kwargs):
        raise RNotAvailable("R was not found")

    monkeypatch.setattr(checks, "run_r", refuse)


def test_records_with_r(live_r, project, pytester):
    project().assert_outcomes(passed=2)
    assert sorted(p.name for p in (pytester.path / "test_user").iterdir()) == sorted(
        p.name for p in STORED.iterdir()
    )
    project("--r-live").assert_outcomes(passed=2)


def test_replays_without_r(project, records, no_r):
    project().assert_outcomes(passed=2)


def test_a_changed_result_fails_readably(project, records, no_r):
    result = project(source=PROJECT.replace("* 1", "* 1.01"))
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*(value) * 1.0e-02  DIFFERS: * R has *"])


def test_changed_data_fail_readably(project, records, no_r):
    result = project(source=PROJECT.replace('data("cars")', 'data("cars") + 1'))
    result.stdout.fnmatch_lines(["*was recorded from other data*"])


@pytest.mark.parametrize("option", ["--r-live", "--force-regen", "--regen-all"])
def test_asking_for_r_fails_without_it_and_changes_nothing(project, records, no_r, option):
    before = [path.read_text() for path in sorted(records.iterdir())]
    project(option, source=PROJECT.replace("* 1", "* 2")).assert_outcomes(failed=2)
    assert [path.read_text() for path in sorted(records.iterdir())] == before


def test_regenerating_stores_rs_answer_and_not_ours(live_r, project, records):
    project("--force-regen", source=PROJECT.replace("* 1", "* 2")).assert_outcomes(
        passed=1, failed=1
    )
    project().assert_outcomes(passed=2)


def test_live_r_exposes_an_edited_record(live_r, project, records):
    path = records / "test_code.json"
    path.write_text(path.read_text().replace("0.888", "0.887"))
    project("--r-live").stdout.fnmatch_lines(["*no longer holds R's answer*"])


def test_a_missing_record_needs_r(project, no_r):
    project().stdout.fnmatch_lines(["*cannot record*R was not found*"])


ALIKE = """
import pytest

@pytest.mark.parametrize("code", ["a + b", "a * b", "A + b"])
def test_sum(r_regression, code):
    r_regression.check(eval(code, {"a": 2, "A": 4, "b": 3}), code, a=2, A=4, b=3)
"""


def test_tests_of_like_names_have_their_own_records(live_r, project, pytester, request):
    project(source=ALIKE.replace(', "a * b", "A + b"', "")).assert_outcomes(passed=1)
    project("test_user.py::test_sum[a * b]", source=ALIKE).assert_outcomes(passed=1)
    project(source=ALIKE).assert_outcomes(passed=3)
    names = {path.name.lower() for path in (pytester.path / "test_user").iterdir()}
    assert len(names) == 3
    assert "test_sum_a_b_.json" in names
    request.getfixturevalue("no_r")
    project(source=ALIKE).assert_outcomes(passed=3)


def test_an_interrupted_recording_leaves_the_old_record(records, monkeypatch):
    path = records / "test_code.json"
    before = path.read_bytes()

    def interrupted(self, *args, **kwargs):
        self.write_bytes(b"{")
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", interrupted)
    with pytest.raises(KeyboardInterrupt):
        Record.read(path).write(path)
    assert path.read_bytes() == before
    assert len(list(records.iterdir())) == 2


SOURCING = """
def test_sourced(r_regression):
    r_regression.check(2, 'source(paste0("outer", ".R")); two')
"""


def test_editing_a_sourced_script_outdates_the_record(live_r, project, pytester, request):
    (pytester.path / "outer.R").write_text('sys.source(sprintf("%s.R", "inner"), globalenv())')
    (pytester.path / "inner.R").write_text("two <- 2")
    project(source=SOURCING).assert_outcomes(passed=1)
    request.getfixturevalue("no_r")
    (pytester.path / "inner.R").write_text("two <- 3")
    project(source=SOURCING).stdout.fnmatch_lines(["*recorded from another version of inner.R*"])


def test_records_of_format_2_replay_without_r(project, pytester, no_r):
    shutil.copytree(STORED.with_name("format_2"), pytester.path, dirs_exist_ok=True)
    source = (
        SOURCING + "def test_pair(r_regression): r_regression.check_scripts('outer.R', 'port.py')"
    )
    project(source=source).assert_outcomes(passed=2)
    (pytester.path / "inner.R").unlink()
    result = project(source=source)
    result.assert_outcomes(failed=2)
    result.stdout.fnmatch_lines(["*recorded from inner.R, which is missing*"])


def test_loading_the_plugin_imports_nothing_heavy():
    code = "import sys, pytest_pystatmod; print({'pystatmod', 'numpy', 'rpy2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


POLARS = """
import polars as pl

def test_polars(r_regression):
    table = pl.DataFrame({"a": [1.5, 3.5], "b": [3, 4]})
    r_regression.check([4.5, 7.5], "drop(X %*% c(1, 1))", X=table)
"""


def test_a_record_of_a_polars_table_as_a_matrix_still_replays(project, pytester, no_r):
    shutil.copytree(STORED.with_name("format_1_polars"), pytester.path / "test_user")
    project(source=POLARS).assert_outcomes(passed=1)
    project(source=POLARS.replace("3.5]", "3.6]")).assert_outcomes(failed=1)
