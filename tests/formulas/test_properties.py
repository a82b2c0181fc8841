"""Any text gives a formula or a FormulaError, and never runs code."""

import contextlib
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pystatmod import (
    FormulaError,
    StatModError,
    StatModWarning,
    as_formula,
    data,
    model_matrix,
    terms,
    update,
)
from pystatmod.formulas.functions import BUILTINS

QUICK = settings(derandomize=True, database=None, deadline=None, max_examples=200)
TABLE = {
    "x": [0.5, -1.0, None, 2.0],
    "f": pd.Categorical(["a", "b", "a", None]),
    "s": ["u", "v", None, "1"],
    "m": np.arange(8).reshape(4, 2),
}
PIECES = [*"xfsm.01+-*/:^~()[],$=!<&|`'\\%# \n", "%in%", "[[", "1e5", "log(", "NA", "::", "é"]
TEXTS = st.text() | st.lists(st.sampled_from(PIECES)).map(lambda pieces: "~" + "".join(pieces))
EXPRESSIONS = st.recursive(
    st.sampled_from([*TABLE, "0", "2", "-1", "1:3", "1e300", "Inf", "NA", "NULL", "TRUE", "'a'"]),
    lambda inner: (
        st.builds(
            "{}({})".format,
            st.sampled_from(sorted(BUILTINS)),
            st.lists(inner, max_size=4).map(",".join),
        )
        | st.builds("({} {} {})".format, inner, st.sampled_from([*"+^:<&", "%in%", "%*%"]), inner)
        | st.builds("{}[{}]".format, inner, inner)
    ),
    max_leaves=6,
)


@QUICK
@given(TEXTS)
def test_any_text_gives_a_formula_that_reads_back_or_a_formula_error(text):
    try:
        formula = as_formula(text)
    except FormulaError as error:
        assert 0 <= error.start <= error.end <= len(text)
        return
    assert str(as_formula(str(formula))) == str(formula)
    with contextlib.suppress(FormulaError):
        assert len(terms(update(formula, "~ .")).term_labels) == len(terms(formula).term_labels)


@QUICK
@given(EXPRESSIONS)
def test_any_expression_gives_a_matrix_or_our_own_error(expression):
    with warnings.catch_warnings(), contextlib.suppress(StatModError):
        warnings.simplefilter("ignore", StatModWarning)
        matrix = model_matrix(f"~ I({expression})", TABLE)
        assert len(matrix.attrs["assign"]) == matrix.shape[1]


@pytest.mark.parametrize(
    "text",
    [
        "trap()",
        "I(trap)",
        "eval('trap()')",
        "holder$trap()",
        "(trap)()",
        "base::trap()",
        "ave(x, FUN = trap)",
        "C(f, trap)",
        "sys.exit()",
        "x.__class__()",
        "__import__('sys')",
    ],
)
def test_a_formula_cannot_call_the_callers_functions(text):
    def trap(*arguments):
        sys.exit("a formula ran Python code")

    holder = {"trap": trap}  # noqa: F841 (the formula would find it)
    with pytest.raises(FormulaError):
        model_matrix(f"~ {text}", TABLE)


@settings(QUICK, max_examples=20)
@given(st.permutations(range(32)))
def test_row_order_does_not_matter(order):
    cars = data("mtcars")
    text = "mpg ~ poly(wt, 3) * paste0('g', gear) + ns(hp, 3) + cut(qsec, 3) + scale(disp)"
    whole, shuffled = model_matrix(text, cars), model_matrix(text, cars.iloc[order])
    assert list(shuffled) == list(whole)
    np.testing.assert_allclose(shuffled, whole.iloc[order], atol=1e-13)
