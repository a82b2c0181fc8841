"""An integer column with a missing value: floats for NumPy, and R's integers for formulas."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from pystatmod import DataWarning, factor, glm, levels, nobs, predict, read_csv
from pystatmod.crosscheck.snapshots import snapshot

TEXT = "id,y,limit\n1,3,50000\n2,5,100000\n3,4,\n4,8,100000\n5,1,50000\n"
OTHER = pd.DataFrame({"id": range(1, 6), "z": 0.5})
CHANGES = {
    "as_read": lambda d: d,
    "dropna": lambda d: d.dropna(),
    "filtered": lambda d: d[d.limit > 0],
    "merged": lambda d: d.merge(OTHER),
    "merged_into": lambda d: OTHER.merge(d, how="left"),
    "renamed": lambda d: d.rename(columns={"limit": "cap"}).assign(limit=lambda e: e.cap),
    "stacked": lambda d: pd.concat([d.iloc[:2], d.iloc[3:]]),
    "sorted": lambda d: d.sort_values("limit").reset_index(),
    "pickled": lambda d: pickle.loads(pickle.dumps(d.dropna())),
    "arrays": lambda d: {"y": d.y.to_numpy(), "limit": d.limit.to_numpy()},
    "nullable": lambda d: pd.read_csv(io.StringIO(TEXT), dtype_backend="numpy_nullable"),
    "polars": lambda d: pl.read_csv(io.StringIO(TEXT)),
    "arrow": lambda d: pa.table(
        {"y": [3, 5, 4, 8, 1], "limit": [50000, 10**5, None, 10**5, 50000]}
    ),
    "lists": lambda d: {"y": [3, 5, 4, 8, 1], "limit": [50000, 10**5, None, 10**5, 50000]},
}


@pytest.mark.parametrize("change", CHANGES)
def test_integers_outlive_work_on_the_table(change):
    table = CHANGES[change](read_csv(text=TEXT))
    fit = glm("y ~ factor(limit)", data=table)
    assert fit.coefficients.to_dict() == pytest.approx(
        {"(Intercept)": 2, "factor(limit)100000": 4.5}
    )
    assert nobs(glm("y ~ 1", data=table, subset='limit == "100000"')) == 2
    assert predict(fit, {"limit": [1e5]}).tolist() == pytest.approx([6.5])


def test_numpy_sees_plain_floats():
    table = read_csv(text=TEXT)
    assert table.limit.dtype is np.dtype(float)
    assert np.isnan(np.log(table.limit)).tolist() == [False, False, True, False, False]
    np.testing.assert_array_equal(
        table[["y", "limit"]] @ [1, 1], [50003, 100005, np.nan, 100008, 50001]
    )
    assert json.dumps(table.attrs) == '{"integer_columns": {"limit": true}}'
    assert b"pystatmod" not in pickle.dumps(table)


def test_a_cross_check_gives_r_integers():
    assert snapshot(read_csv(text=TEXT))["components"]["limit"]["type"] == "integer"


def test_fractions_made_from_integers_are_doubles():
    limit = read_csv(text=TEXT).limit
    assert levels(factor(limit)) == ["50000", "100000"]
    assert levels(factor(limit / 40000)) == ["1.25", "2.5"]


@pytest.mark.parametrize(
    "term",
    [
        'I(limit != "100000")',
        'I(as.character(limit) == "100000")',
        'I(limit %in% c("100000"))',
        'is.na(factor(limit, levels = c("50000", "100000")))',
    ],
)
def test_text_that_misses_a_double_is_questioned(term):
    table = pd.read_csv(io.StringIO(TEXT))
    with pytest.warns(DataWarning, match=r'100000.*is spelt "1e\+05".*as.integer'):
        glm(f"y ~ {term}", data=table)
    assert glm(f"y ~ {term.replace('limit', 'as.integer(limit)')}", data=table).converged
