"""With backtracking, these would not end. The golden and random cases compare matches with R's."""

import pytest

from pystatmod import StatModError
from pystatmod.formulas.functions.patterns import pattern_occurs

WORDS = ["a" * 5000 + "b", "a" * 5000]


@pytest.mark.parametrize("pattern", ["(a+)+$", "^(a|aa)*$", "^(.*a){20}$", "a*" * 40 + "a$"])
def test_nested_repetition_is_matched(pattern):
    assert pattern_occurs(pattern, WORDS, False) == [False, True]


@pytest.mark.parametrize(
    ("pattern", "phrase"),
    [
        (r"(a+)+\1$", "too complex"),
        ("(?=(a|a)*c)", "too complex"),
        ("((a{200}){200}){200}", "too complex"),
        ("((((){200}){200}){200}){200}", "too complex"),
        ("(" * 500 + ")" * 500, "too complex"),
        ("(a", "missing"),
        ("[a", "incomplete"),
        ("a**", "follows another"),
        ("a{3,2}", "in order"),
        ("[z-a]", "neither a class nor a range"),
        ("[[:vowel:]]", "neither a class nor a range"),
    ],
)
def test_refusals(pattern, phrase):
    with pytest.raises(StatModError, match=phrase):
        pattern_occurs(pattern, WORDS, False)
