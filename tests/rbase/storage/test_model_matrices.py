"""A pickle holds no model matrix, and gets the same one back."""

import pickle

import numpy as np
import pytest

import pystatmod as ps

ROWS = 3000
FITS = {
    "glm": lambda formula, d, **more: ps.glm(formula, ps.poisson, d, **more),
    "lm": lambda formula, d, **more: ps.lm(formula, d, **more),
    "glm_nb": lambda formula, d, **more: ps.glm_nb(formula, d, **more),
    "dglm": lambda formula, d, x, **more: ps.dglm(formula, "~ a * b", data=d, **more),
}


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    levels = {"a": 5, "b": 5, "c": 3, "zone": 100}
    factors = {name: ps.factor(rng.integers(count, size=ROWS)) for name, count in levels.items()}
    return factors | {"y": rng.negative_binomial(3, 0.3, ROWS)}


@pytest.mark.filterwarnings("ignore:.*dglm-rounding")
@pytest.mark.parametrize("formula", ["y ~ a * b * c", "y ~ zone + a"])
@pytest.mark.parametrize("name", FITS)
def test_reading_the_matrix_and_its_qr_adds_nothing_to_a_pickle(name, formula, table):
    fit = FITS[name](formula, table, x=True, contrasts={"a": ps.contr_sum})
    x, qr = fit.get("x", ps.model_matrix(fit)), fit.qr.qr
    stored = pickle.dumps(fit)
    assert len(stored) < x.to_numpy().nbytes / 2
    again = pickle.loads(stored)
    assert again.get("x", ps.model_matrix(again)).equals(x)
    assert again.qr.qr.equals(qr)
    assert ps.hatvalues(again).equals(ps.hatvalues(fit))


def test_a_component_that_the_user_has_replaced_is_kept(table):
    fit = ps.glm("y ~ a", ps.poisson, table, x=True)
    fit.x = 2 * fit.x
    assert pickle.loads(pickle.dumps(fit)).x.equals(fit.x)
