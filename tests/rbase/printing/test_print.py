"""What R cannot vouch for: Python's own types, and bad input. Golden cases cover the text."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from pystatmod import RList, StatModError, print_, printCoefmat, quantile, summary
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.printing.print_ import show
from pystatmod.rbase.values.tables import RTable, anova_table


@pytest.fixture
def table():
    frame = pd.DataFrame({"Df": [np.nan, 1], "Pr(>Chi)": [np.nan, 0.01]}, ["NULL", "x"])
    return anova_table(frame, ["Title\n"])


@pytest.mark.parametrize(
    "duplicate",
    [copy.copy, copy.deepcopy, lambda x: x.copy(), lambda x: pickle.loads(pickle.dumps(x))],
)
def test_an_anova_table_keeps_its_heading(table, duplicate):
    assert repr(duplicate(table)) == repr(table)
    assert repr(table).startswith("Title\n\n")


def test_a_slice_of_an_anova_table_is_a_data_frame(table):
    assert type(table[["Df"]]) is RTable
    assert repr(table[["Df"]]) == "     Df\nNULL NA\nx     1"


def test_notebooks_show_the_text(table):
    assert table._repr_html_() is None


def test_options_reach_the_objects_own_method(table, capsys):
    print_(table, signif_stars=False)
    assert "*" in repr(table)
    assert "*" not in capsys.readouterr().out


def test_a_result_inside_a_list_prints_as_itself(table):
    assert repr(RList(test=table)) == f"$test\n{table}\n"


def test_default_labels_print_as_they_are():
    assert show(pd.Series([5.0, 6.0])) == "0 1 \n5 6 "


def test_nan_is_told_from_na_after_pickling():
    values = pickle.loads(pickle.dumps(pd.Series([NOT_A_NUMBER, np.nan], ["a", "b"])))
    assert show(values).split() == ["a", "b", "NaN", "NA"]


def test_printing_leaves_the_table_alone():
    values = np.array([[1e-20, 1.0, 2.0], [1.0, 1.0, 2.0]])
    printCoefmat(values, zap_ind=0)
    assert values[0, 0] == 1e-20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: print_(1.5, digits=23), "digits must be from 1 to 22"),
        (lambda: print_(1.5, digits="3"), "digits must be"),
        (lambda: printCoefmat([1.0, 2.0]), "must be coefficient matrix"),
        (lambda: printCoefmat(np.ones((1, 3)), P_values=True), "has_Pvalue"),
        (lambda: printCoefmat(np.ones((1, 3)), tst_ind=3), "tst_ind must hold positions from 0"),
        (lambda: printCoefmat(np.ones((1, 3)), cs_ind=[0, 1, 2]), "more columns than there are"),
        (lambda: quantile([1, 2], 1.5), "outside"),
        (lambda: summary(np.ones((2, 2))), "must be a vector"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(StatModError, match=message):
        call()
