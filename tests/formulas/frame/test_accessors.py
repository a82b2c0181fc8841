"""Fits inside formulas. Their numbers are compared with R's in the golden cases."""

import pickle

import pytest

import pystatmod
from pystatmod import FormulaError, coef, data, glm, lm, model_frame, update
from pystatmod.formulas.frame.accessors import ACCESSORS

CARS = data("cars")


def test_every_accessor_is_an_export():
    assert all(callable(getattr(pystatmod, name.replace(".", "_"))) for name in ACCESSORS)


def test_rows_keep_the_labels_of_the_fit():
    fit = lm("dist ~ speed", CARS.set_axis(range(100, 150)), subset="speed > 9")
    frame = model_frame("resid(fit) ~ fitted(fit)", env=vars(pystatmod) | {"fit": fit})
    assert frame.index.equals(fit.residuals.index)


def test_a_model_of_a_fit_can_be_pickled_and_refitted():
    second = glm("resid(fit)^2 ~ fitted(fit)", env={"fit": lm("dist ~ speed", CARS)})
    assert coef(update(pickle.loads(pickle.dumps(second)))).equals(coef(second))


@pytest.mark.parametrize(
    ("formula", "phrase"),
    [
        ("dist ~ fit", "'fit' is a fit, not a variable"),
        ("dist ~ resid(speed)", "must be a fit"),
        ("dist ~ resid(fit, kind = 1)", "its arguments are object, type"),
        ("dist ~ resid(fit, 'odd')", "type should be one of"),
        ("dist ~ fit$offset", "NULL"),
        ("dist ~ coef(fit)['sped']", "nothing is named 'sped'"),
        ("dist ~ get('sped')", "did you mean 'speed'"),
        ("dist ~ get(1)", "single string"),
    ],
)
def test_a_slip_is_named(formula, phrase):
    with pytest.raises(FormulaError, match=phrase):
        model_frame(formula, CARS, env={"fit": glm("dist ~ speed", data=CARS)})


def test_a_fit_inside_a_formula_keeps_the_callers_values():
    cars, z = pystatmod.data("cars"), list(range(50))
    fit = pystatmod.lm("dist ~ resid(lm(speed ~ z, cars))", cars)
    del z
    assert list(pystatmod.update(fit).coefficients) == list(fit.coefficients)
    with pytest.raises(pystatmod.FormulaError, match="give this fit a name first"):
        pystatmod.lm("resid(glm(dist ~ speed)) ~ speed", cars)
