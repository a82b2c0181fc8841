import pickle

import numpy as np
import pandas as pd
import pytest

from pystatmod import StatModError, factor, na_exclude, na_fail, na_omit, na_pass

COLUMNS = {"x": [1.0, np.nan, 3.0, 4.0], "g": ["a", "b", None, "d"]}


@pytest.mark.parametrize("action", [na_omit, na_exclude])
def test_incomplete_rows_are_dropped_from_any_container(action):
    assert action(pd.DataFrame(COLUMNS)).index.tolist() == [0, 3]
    assert action(COLUMNS) == {"x": [1.0, 4.0], "g": ["a", "d"]}
    assert action(pd.Series(COLUMNS["x"])).index.tolist() == [0, 2, 3]
    assert action(np.array([[1, 2], [np.nan, 3]])).tolist() == [[1, 2]]
    assert list(action(factor(COLUMNS["g"]))) == ["a", "b", "d"]


@pytest.mark.parametrize(("library", "maker"), [("polars", "DataFrame"), ("pyarrow", "table")])
def test_a_foreign_table_loses_both_nan_and_null(library, maker):
    assert len(na_omit(getattr(pytest.importorskip(library), maker)(COLUMNS))) == 2


def test_the_other_two():
    assert na_pass(COLUMNS) is COLUMNS
    assert na_fail([1, 2]) == [1, 2]
    with pytest.raises(StatModError, match="missing values in object"):
        na_fail(COLUMNS)


def test_an_action_is_still_its_name():
    assert pickle.loads(pickle.dumps(na_omit)) == na_omit == "na.omit"
