import copy
import gc
import multiprocessing
import pickle
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import pystatmod as ps

cars = ps.data("cars")
FITTERS = {
    "glm": lambda d, **more: ps.glm("dist ~ speed", ps.Gamma("log"), d, **more),
    "glm_nb": lambda d, **more: ps.glm_nb("dist ~ speed", d, **more),
    "dglm": lambda d, **more: ps.dglm("dist ~ speed", "~ speed", data=d, **more),
}
each_fitter = pytest.mark.parametrize("fitter", FITTERS.values(), ids=FITTERS)


def described(fit):
    return str(ps.summary(fit)), fit.effects.tolist(), fit.model.to_numpy().tolist()


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        ("dist ~ sped", {}, "sped"),
        ("dist ~ speed +", {}, "malformed formula"),
        ("~ speed", {}, "needs a response"),
        ("dist ~ speed", {"weights": [1, 2]}, "lengths differ.*weights"),
        ("dist ~ I(1 / (speed - 7))", {}, "Inf in 'I.*row 3"),
        ("I(dist - 3) ~ speed", {"family": ps.poisson}, "negative values.*-1.0 in row 1"),
        ("cbind(dist, speed - 5) ~ 1", {"family": ps.binomial}, "must not be negative"),
        ("cbind(dist, speed) ~ 1", {}, "one column"),
        ("factor(dist) ~ speed", {}, "numeric response"),
        ("dist ~ speed", {"family": "gamma"}, "'gamma' not recognized"),
        ("dist ~ speed", {"family": stats.poisson}, "'family' not recognized"),
        ("dist ~ speed", {"family": cars}, "'family' not recognized"),
        ("dist ~ speed", {"family": ps.negative_binomial}, "'theta' must be specified"),
        ("dist ~ speed", {"subset": "speed > 99"}, "no observations"),
        ("dist ~ speed", {"weights": "0 * speed"}, "all the weights are zero"),
        ("dist ~ speed", {"weight": "speed"}, "unused argument 'weight'"),
        ("dist ~ speed", {"maxit": 0}, "iterations must be > 0"),
        ("dist ~ speed", {"maxit": 3, "control": {"maxit": 4}}, "given twice"),
        ("dist ~ speed", {"method": "newton"}, "invalid 'method'"),
        ("dist ~ speed", {"method": lambda **_: {}}, "lacks"),
    ],
)
def test_bad_input_is_named(formula, arguments, message):
    with pytest.raises(ps.StatModError, match=message):
        ps.glm(formula, data=cars, **arguments)


def test_glm_fit_checks_its_arrays():
    with pytest.raises(ps.StatModError, match="x must have a row for each of the 3"):
        ps.glm_fit(np.ones((2, 1)), [1, 2, 3])
    with pytest.raises(ps.StatModError, match="NA/NaN/Inf in 'y': found nan at position 1"):
        ps.glm_fit(np.ones((2, 1)), [1, None])


def test_misaligned_series_and_text_for_flags_are_refused():
    shuffled = cars.dist.iloc[::-1]
    for call in (
        lambda: ps.glm_fit(cars[["speed"]], shuffled),
        lambda: ps.dglm("dist ~ speed", data=cars, phistart=shuffled),
        lambda: ps.poisson().dev_resids(cars.dist, shuffled, 1),
    ):
        with pytest.raises(ps.StatModError, match="disagrees"):
            call()
    with pytest.raises(ps.StatModError, match="singular_ok must be True or False"):
        ps.glm("dist ~ speed", data=cars, singular_ok="FALSE")


def test_a_warning_points_at_the_users_line():
    with pytest.warns(ps.ConvergenceWarning, match="did not converge") as caught:
        ps.glm("dist ~ speed", ps.poisson, cars, maxit=1)
    assert caught[0].filename == __file__


def test_components_are_reached_as_in_r():
    fit = ps.glm("dist ~ speed", data=cars)
    assert fit.coef is fit["coefficients"] is fit[0]
    assert fit.fitted is fit.fitted_values is fit["fitted.values"]
    assert fit.summary().dispersion == ps.summary(fit).dispersion
    assert fit.logLik() == ps.logLik(fit)
    with pytest.raises(AttributeError, match="ambiguous"):
        _ = fit.df
    with pytest.raises(KeyError, match="the components are: coefficients, residuals"):
        fit["coef"]


def test_the_call_names_the_variable_on_the_calling_line():
    first = second = cars.copy()
    assert "data = first)" in str(ps.glm("dist ~ speed", data=first).call)
    call = ps.glm("dist ~ speed", data=second, weights=second["speed"]).call
    assert (
        call.on_one_line() == "glm(formula = dist ~ speed, data = second, weights = second$speed)"
    )


def test_residuals_align_with_the_table_after_dropped_rows():
    air = ps.data("airquality")
    air["r"] = ps.residuals(ps.glm("Ozone ~ Wind", data=air))
    assert air.r.isna().equals(air.Ozone.isna())


@each_fitter
def test_later_edits_do_not_reach_a_fit(fitter):
    table, w = cars.astype(float), np.linspace(1, 2, 50)
    expected = described(fitter(table, weights=w))
    fit = fitter(table, weights=w)
    table.iloc[:, :] = 1.0
    w[:] = 0
    for extracted in (ps.coef(fit), ps.fitted(fit), ps.residuals(fit, "working")):
        extracted.iloc[0] = 0
    assert described(fit) == expected


@each_fitter
def test_fits_pickle_and_copy(fitter):
    fit = fitter(cars)
    twins = [pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit)]
    assert [described(twin) for twin in twins] == [described(fit)] * 2
    assert str(pickle.loads(pickle.dumps(fit.summary()))) == str(fit.summary())


@each_fitter
def test_a_fit_is_freed_at_once_and_holds_no_frame(fitter):
    def make():
        bystander = pd.Series([1.0])
        return fitter(cars), weakref.ref(bystander)

    gc.disable()
    try:
        fit, bystander = make()
        assert bystander() is None
        matrix = weakref.ref(fit.glm_state.problem.x)
        del fit
        assert matrix() is None
    finally:
        gc.enable()


def fit_both(_):
    return [FITTERS[name](cars) for name in ("glm", "dglm")]


def test_fits_cross_threads_and_processes():
    expected = [described(fit) for fit in fit_both(0)]
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(4) as threads, ProcessPoolExecutor(1, spawn) as processes:
        for fits in threads.map(fit_both, range(12)):
            assert [described(fit) for fit in fits] == expected
        refits = processes.map(ps.update, fit_both(0))
        assert [described(fit) for fit in refits] == expected


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.permutations(range(50)), st.sampled_from(sorted(FITTERS)))
def test_the_order_of_the_rows_does_not_matter(order, name):
    fit, shuffled = FITTERS[name](cars), FITTERS[name](cars.iloc[order])
    np.testing.assert_allclose(shuffled.coefficients, fit.coefficients, rtol=1e-9)
    np.testing.assert_allclose(shuffled.fitted_values[cars.index], fit.fitted_values, rtol=1e-9)
