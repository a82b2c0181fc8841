"""The golden cases under each later version of R, against that version's answers.

``python -m r_reference.later`` checks them all. Here, a case is replayed on both sides of each
version that changes its answer, and under the last.
"""

import re

import pytest

from pystatmod.rbase.r_changes import Change
from r_reference.later.answers import FOLDER, VERSIONS, amendments, answer_under, changed_in
from r_reference.later.running import ask_webr, judge_under
from r_reference.suite import golden_cases
from r_reference.webr import newer_r
from scripts.doc_pages import ROOT

CASES = golden_cases(later_too=True)
LATEST = VERSIONS[-1]
LIVE_AREAS = ("r_versions", "glm_example", "lm_examples", "methods_special", "rng")


def versions_to_replay(case):
    changed = changed_in(case)
    before = [VERSIONS[VERSIONS.index(version) - 1] for version in changed]
    return sorted(v for v in {*changed, *before, LATEST} if changed and v >= case.since)


@pytest.mark.parametrize(
    ("case", "version"),
    [
        pytest.param(case, version, id=f"{case.area}-{case.name}-{version}")
        for case in CASES
        for version in versions_to_replay(case)
    ],
)
def test_agrees_with_that_r(case, version):
    report = judge_under(case, version)(answer_under(case, version))
    assert report.ok, f"{report}\nIf the case is new, run python -m r_reference.later {case.area}"


def test_every_stored_answer_has_a_case_and_every_later_case_an_answer():
    stored = {
        (path.stem, name)
        for path in FOLDER.glob("*/*.json")
        for name in amendments(path.parent.name, path.stem)
    }
    assert stored <= {(case.area, case.name) for case in CASES}
    assert all(case.since in changed_in(case) for case in CASES if case.since)


def test_a_slice_agrees_with_the_latest_r_live(request):
    if not request.config.getoption("r_live"):
        pytest.skip("needs --r-live")
    with newer_r(LATEST):
        answers = [(case, ask_webr(case)) for case in CASES if case.area in LIVE_AREAS]
    reports = {
        f"{case.area}/{case.name}": judge_under(case, LATEST)(answer)
        for case, answer in answers
        if answer is not None
    }
    assert len(reports) > 200
    assert not {name: str(report) for name, report in reports.items() if not report.ok}


def test_the_manual_has_the_table_of_changes():
    page = (ROOT / "docs" / "r-versions.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (4\.\d) \| (.*) \|$", page, re.MULTILINE)
    assert rows == [(change.since, change.text) for change in Change]


def test_the_code_asks_about_every_change():
    code = "".join(path.read_text("utf-8") for path in (ROOT / "pystatmod").rglob("*.py"))
    assert set(re.findall(r"Change\.(\w+)\.applies\(\)", code)) == set(Change.__members__)
