"""Counts, values for each row, and flags. Annotations are postponed here on purpose."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModError, pinvgauss
from pystatmod.rbase.arguments import as_count, one_each
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats

if TYPE_CHECKING:
    from decimal import Decimal


def test_flags_are_checked_under_postponed_annotations():
    @checked()
    @quiet_floats
    def function(x: Decimal, log: bool = False, fill: bool | None = None, as_is: bool | str = ""):
        return x

    assert function("x", True, None, "text") == "x"
    for name, value in [("log", "FALSE"), ("log", None), ("fill", "no")]:
        with pytest.raises(StatModError, match=f"{name} must be True or False"):
            function(1, **{name: value})


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        ({"lower_tail": np.ones(50)}, "True or False: found an array of length 50"),
        ({"log_p": pd.DataFrame(np.eye(2))}, "found a DataFrame of shape (2, 2)"),
        ({"mean": ["a"] * 50}, "numeric: found a list of length 50 with non-numeric values"),
        ({"mean": "a"}, "numeric: found 'a'"),
    ],
)
def test_a_long_value_is_described_in_a_whole_sentence(arguments, ending):
    with pytest.raises(StatModError) as caught:
        pinvgauss(1, **arguments)
    assert str(caught.value).endswith(ending)


def test_a_count_loses_its_fraction():
    assert [as_count(value, "n") for value in (0, 2.9, np.array([3]))] == [0, 2, 3]


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        (-0.5, {}, "n must be a count, at least 0: found -0.5"),
        (np.inf, {"whole": True}, "n must be a whole number, at least 0: found inf"),
        (1.5, {"whole": True, "least": 1}, "n must be a whole number, at least 1: found 1.5"),
        (
            4,
            {"most": 3, "rule": "bad"},
            "bad; n must be a count, at least 0 and at most 3: found 4",
        ),
        (np.nan, {}, "n must be a single number: found nan"),
    ],
)
def test_a_bad_count_is_refused(value, options, message):
    with pytest.raises(StatModError) as caught:
        as_count(value, "n", **options)
    assert str(caught.value) == message


def test_one_each_copies_or_repeats():
    given = np.arange(3.0)
    assert not np.shares_memory(one_each(given, "w", 3), given)
    assert one_each(2, "w", 3).tolist() == [2, 2, 2]
    assert one_each(None, "w", 3) is None
    with pytest.raises(StatModError, match="w must have a value for each of 4 libraries: found 3"):
        one_each(given, "w", 4, "libraries")
