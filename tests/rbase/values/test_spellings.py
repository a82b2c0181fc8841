"""Integers that pandas made doubles, and that R's rules therefore spell as 1e+05."""

import numpy as np
import pandas as pd
import pytest

from pystatmod import DataWarning, factor, levels, model_frame

LIMITS = pd.Series([50000, 100000, np.nan, 250000])


@pytest.mark.parametrize(
    "term",
    ["nchar(x)", "paste0('L', x)", "substr(x, 1, 2)", "grepl('000$', x)", "as.character(x)"],
)
def test_functions_on_text_warn_of_a_double_that_may_be_an_integer(term):
    with pytest.warns(DataWarning, match=r'100000 is a double here, and so is spelt "1e\+05"'):
        model_frame(f"~ {term}", {"x": LIMITS})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("x", [LIMITS.astype("Int64"), LIMITS.fillna(1), LIMITS.replace(5e4, 0.5)])
def test_true_integers_and_plain_doubles_draw_no_warning(x):
    assert model_frame("~ nchar(x)", {"x": x}).iloc[1, 0] == (6 if x.dtype == "Int64" else 5)


@pytest.mark.parametrize("x", [LIMITS, LIMITS.astype("Int64")])
@pytest.mark.parametrize("unwanted", [100000, 1e5, "100000"])
def test_exclude_matches_numbers_by_value(x, unwanted):
    assert levels(factor(x, exclude=[unwanted, np.nan])) == ["50000", "250000"]


@pytest.mark.parametrize("argument", ["levels", "exclude"])
def test_a_level_that_is_spelt_otherwise_draws_a_warning(argument):
    with pytest.warns(DataWarning, match='"100000" does not match'):
        factor(factor(LIMITS), **{argument: ["50000", "100000"]})
