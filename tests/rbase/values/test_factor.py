import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModError, as_factor, factor, gl, levels, relevel


@pytest.mark.parametrize("dtype", [object, "string", "string[pyarrow]", "category"])
def test_every_kind_of_text_column_gives_one_factor(dtype):
    made = factor(pd.Series(["b", None, "a", "b"], dtype=dtype))
    assert (levels(made), made.codes.tolist()) == (["a", "b"], [1, -1, 0, 1])


@pytest.mark.parametrize("dtype", ["int8", "uint64", "float32", "Int64", "int64[pyarrow]", object])
def test_numbers_sort_by_value(dtype):
    assert levels(factor(pd.Series([10, 9, 100], dtype=dtype))) == ["9", "10", "100"]


def test_masked_values_are_missing():
    assert factor(np.ma.array([1, 2, 3], mask=[0, 1, 0])).codes.tolist() == [0, -1, 1]


def test_a_categorical_keeps_its_own_order():
    given = pd.Categorical([1, 3], categories=[3, 2, 1], ordered=True)
    assert (levels(factor(given)), levels(as_factor(given))) == (["3", "1"], ["3", "2", "1"])
    assert as_factor(given).ordered


def test_the_last_code_of_a_small_integer_type_does_not_overflow():
    assert len(levels(factor(gl(126, 1)))) == 126


def test_missing_values_can_have_a_level():
    made = factor(["a", None], exclude=None)
    assert (levels(made), made.codes.tolist()) == (["a", "NA"], [0, 1])


def test_relevel_leaves_its_argument_alone():
    given = gl(3, 1)
    assert (levels(relevel(given, "3")), levels(given)) == (["3", "1", "2"], ["1", "2", "3"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: factor([[1], [2, 3]]), "x must be a vector"),
        (lambda: factor(pd.DataFrame({"x": [1]})), "one of its columns"),
        (lambda: gl(-1, 2), "n must be a count"),
        (lambda: gl(2, 0, 4), "must be positive"),
        (lambda: gl(3, 1, labels=["a", "b"]), "3 different names"),
        (lambda: relevel(gl(2, 1), 2), "position from 0: found 2; the levels are 1, 2"),
        (lambda: relevel(["a", "b"], "a"), "only for unordered factors"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(StatModError, match=message):
        call()
