import numpy as np
import pandas as pd
import pytest

from pystatmod import RList, StatModError
from pystatmod.crosscheck import Tolerance
from pystatmod.crosscheck.comparer import Comparer
from pystatmod.crosscheck.records import Record
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import restore, snapshot


def compare(ours, theirs, **rules):
    return Comparer(**rules).compare(ours, Answer(snapshot(theirs)))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ([1.0, 2.0], [1.0, 2.00000001]),
        ([1.0, np.nan], [1.0, 2.0]),
        ([1.0, 2.0], [1.0, np.nan]),
        ([np.inf], [-np.inf]),
        ([1e300], [np.inf]),
        ([1e-20], [0.0]),
        ([1.0, 2.0], [1.0, 2.0, 3.0]),
        (np.ones((2, 3)), np.ones((3, 2))),
        (pd.Series([1.0], ["a"]), pd.Series([1.0], ["b"])),
        (["a"], ["b"]),
        (["1"], [1.0]),
        (pd.Categorical(["a"], ["a", "b"]), pd.Categorical(["a"], ["b", "a"])),
        (RList(a=1.0), RList(a=1.0, b=2.0)),
        (None, 1.0),
        (1.0, None),
        (1.0, RList(a=1.0)),
    ],
)
def test_differences_are_found(ours, theirs):
    assert compare(theirs, theirs, strict=True).ok
    assert not compare(ours, theirs).ok


def test_nothing_to_compare_is_a_failure():
    assert not compare(None, None).ok
    report = compare(RList(a=1.0), RList(a=1.0), ignore=["*"])
    assert not report.ok
    assert "nothing to compare" in str(report)


def test_strict_comparison_demands_the_order_of_components():
    ours, theirs = RList(a=1.0, b=2.0), RList(b=2.0, a=1.0)
    assert compare(ours, theirs).ok
    assert not compare(ours, theirs, strict=True).ok


def test_a_reasoned_tolerance_marks_what_only_it_allows():
    rules = {"tolerances": {"a": Tolerance(1e-3, reason="R approximates")}}
    assert "documented difference: R approximates" in str(
        compare(RList(a=1.0001), RList(a=1.0), **rules)
    )
    assert "documented difference" not in str(compare(RList(a=1.0), RList(a=1.0), **rules))
    assert not compare(RList(a=1.01), RList(a=1.0), **rules).ok


def test_a_record_keeps_every_digit_and_level(tmp_path):
    table = pd.DataFrame(
        {
            "x": [0.1 + 0.2, np.nan, -np.inf],
            "g": pd.Categorical(['é"', None, "z"], ["z", 'é"', "unused"], ordered=True),
        },
        index=["a", "b", "c"],
    )
    record = Record("code", "inputs", Answer(snapshot(table), "one\ntwo", versions={"R": "4.2.2"}))
    record.write(tmp_path / "r.json")
    assert Record.read(tmp_path / "r.json") == record
    pd.testing.assert_frame_equal(restore(record.answer.value), table, check_exact=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 99', "needs a newer pystatmod"),
        ('"value"', '"other"', "lacks the field 'value'"),
        ("{", "", "cannot be read"),
    ],
)
def test_an_unreadable_record_says_why(tmp_path, old, new, message):
    path = tmp_path / "r.json"
    path.write_text(Record("code", "", Answer(None)).to_json().replace(old, new))
    with pytest.raises(StatModError, match=message):
        Record.read(path)
