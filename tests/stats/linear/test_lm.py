"""What the golden cases cannot show of lm: large data, exact fits, errors and storage."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import pystatmod as ps
from pystatmod.formulas.design import design
from pystatmod.stats.linear import small_fit

CARS = ps.data("cars")
FIT = ps.lm("dist ~ speed", CARS)


@pytest.fixture(scope="module")
def table():
    rng, n = np.random.default_rng(1), 3000
    levels = np.append(rng.integers(1, 33, n - 1), 33).astype(str)
    columns = {"g": levels, "x": rng.normal(size=n), "z": rng.normal(size=n)}
    columns["w"] = np.append(rng.integers(0, 4, n - 1), 1)
    return pd.DataFrame(columns).assign(y=lambda t: t.x + rng.normal(size=n))


def results(table, formula):
    fit = ps.lm(formula, table, weights="w")
    terms = ps.predict(fit, type="terms", se_fit=True)
    return [
        fit.coefficients,
        fit.residuals,
        ps.anova(fit),
        ps.confint(fit),
        ps.drop1(fit, test="F", compat=False),
        ps.add1(fit, "~ . + z + x:z", test="F", compat=False),
        ps.predict(fit, interval="confidence"),
        terms.fit,
        terms.se_fit,
        ps.rstudent(fit),
        ps.dfbeta(fit),
        ps.model_matrix(fit),
    ]


@pytest.mark.parametrize("formula", ["y ~ x + g + offset(z)", "y ~ x + I(2 * x) + g"])
@pytest.mark.parametrize("least_work", [0, np.inf], ids=["coded", "dense"])
def test_the_routes_for_large_data_agree_with_that_for_small(
    table, formula, least_work, monkeypatch
):
    monkeypatch.setattr(design, "_LEAST_WORK_FOR_CODES", least_work)
    large = results(table, formula)
    monkeypatch.setattr(design, "_LEAST_WORK_FOR_CODES", np.inf)
    monkeypatch.setattr(small_fit, "MOST_SMALL_ROWS", len(table))
    for found, expected in zip(large, results(table, formula), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-11)


def test_a_large_and_nearly_exact_fit_keeps_its_digits(table):
    noise = ps.sigma(ps.lm("y ~ x + z", table))
    fit = ps.lm("I(1000 + 50 * z + y * 1e-6) ~ I(x + 30) + z", table)
    assert ps.sigma(fit) == pytest.approx(1e-6 * noise, rel=1e-7)


@pytest.mark.parametrize("rows", [20, 3000])
def test_a_perfect_fit_is_announced(rows):
    fit = ps.lm("I(2 * x + 1) ~ x + sin(x)", {"x": np.arange(rows)})
    np.testing.assert_allclose(fit.coefficients, [1, 2, 0], atol=1e-11)
    for method in (ps.summary, ps.confint, ps.anova, ps.drop1):
        with pytest.warns(ps.DataWarning, match="essentially perfect fit"):
            assert str(method(fit))


def test_prediction_intervals_line_up_with_excluded_rows():
    air = ps.data("airquality")
    fits = [
        ps.lm("Ozone ~ Wind", air, weights="Day", na_action=a) for a in ("na.exclude", "na.omit")
    ]
    with pytest.warns(ps.DataWarning):
        padded, plain = (ps.predict(fit, interval="prediction") for fit in fits)
    assert padded.index.equals(air.index) and padded.dropna().equals(plain)


def test_functions_of_statmod_take_an_lm():
    twin = ps.glm("dist ~ speed", data=CARS)
    assert ps.glm_scoretest(FIT, CARS.speed**2) == pytest.approx(
        ps.glm_scoretest(twin, CARS.speed**2)
    )
    np.testing.assert_allclose(ps.qres_default(FIT), ps.qres_default(twin))


def test_given_residuals_are_studentised():
    np.testing.assert_allclose(ps.rstudent(FIT, res=-2 * FIT.residuals), -2 * ps.rstudent(FIT))


@pytest.mark.parametrize("restored", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_results_are_stored_whole(restored):
    fit = restored(ps.lm("dist ~ speed", CARS))
    assert str(ps.summary(ps.update(fit, ". ~ ."))) == str(restored(ps.summary(FIT)))
    for result in (ps.effects(FIT), ps.predict(FIT, se_fit=True), ps.dose_p(FIT, p=[20, 30])):
        assert str(restored(result)) == str(result)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.lm("cbind(dist, speed) ~ 1", CARS), "matrix response is not supported"),
        (lambda: ps.lm("factor(dist) ~ speed", CARS), "the response must be numeric"),
        (lambda: ps.lm("~ speed", CARS), "needs a response"),
        (lambda: ps.lm("dist ~ speed", CARS, "speed > 99"), r"0 \(non-NA\) cases"),
        (lambda: ps.lm("dist ~ speed", CARS, weights="0 * speed"), "all the weights are zero"),
        (lambda: ps.lm("dist ~ speed", CARS, tol=-1), "tol must be"),
        (lambda: ps.lm_fit([1, 2], [1, 2]), "'x' must be a matrix"),
        (lambda: ps.lm_fit([[1], [2]], [1, 2, 3]), "incompatible dimensions"),
        (lambda: ps.lm_fit([[1], [2]], [1, np.nan]), "NA/NaN/Inf in 'y'"),
        (lambda: ps.lm_wfit([[1], [2]], [1, 2], [1, None]), "missing or negative weights"),
        (lambda: ps.summary_glm(FIT), "must be a fitted glm"),
        (lambda: ps.summary_lm(ps.glm("dist ~ speed", data=CARS)), "must be a fitted lm"),
        (lambda: FIT.anova(test="Chisq"), "for comparing several"),
        (lambda: FIT.drop1(test="Rao"), "test should be one of"),
        (lambda: FIT.cooks_distance(dispersion=2), "takes sd="),
        (lambda: FIT.rstandard(type="pearson"), "type should be one of"),
        (lambda: FIT.predict(CARS, interval="p", weights=[1, 2]), "weights must have a value"),
        (lambda: FIT.predict(CARS, interval="p", pred_var=-1), "pred_var must not be negative"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ps.StatModError, match=message):
        call()
