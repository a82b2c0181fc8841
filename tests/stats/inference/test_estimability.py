import pickle

import numpy as np
import pandas as pd
import pytest

import pystatmod as ps


@pytest.mark.parametrize(("rows", "levels"), [(60, 4), (6000, 70)])
def test_the_cells_that_were_not_seen_are_those_that_cannot_be_estimated(rows, levels):
    rng = np.random.default_rng(5)
    cells = pd.MultiIndex.from_product([range(levels), list("abc")], names=["g", "h"]).to_frame()
    cells = cells.reset_index(drop=True).assign(year=2020.0)
    empty = [4, 8, 9]
    table = cells.drop(empty).sample(rows, replace=True, random_state=1)
    table = table.assign(year=rng.integers(2000, 2020, rows), y=rng.poisson(9, rows))
    fit = ps.glm("y ~ factor(g) * h + year", ps.poisson, table.reset_index(drop=True))
    blanked = ps.predict(fit, cells, "response", rankdeficient="NA", compat=False)
    assert list(np.flatnonzero(blanked.isna())) == empty
    with ps.set_r_version("4.3"), pytest.warns(ps.DataWarning, match="doubtful cases"):
        marked = pickle.loads(pickle.dumps(ps.predict(fit, cells, "response")))
    assert marked.attrs["non-estim"] == empty
    assert list(marked.drop(empty)) == list(blanked.dropna())


@pytest.mark.parametrize("options", [{"tol": 0}, {"rankdeficient": "drop"}])
def test_bad_options_are_named(options):
    with pytest.raises(ps.StatModError, match=next(iter(options))):
        ps.predict(ps.lm("dist ~ speed", ps.data("cars")), **options)
