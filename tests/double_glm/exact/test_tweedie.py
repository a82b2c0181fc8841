"""The exact Tweedie fit, against a likelihood that shares no code with it."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pystatmod as ps
from r_reference.independent.likelihoods import link_of, tweedie
from r_reference.independent.models import DoubleGlm, Glm

ROWS = 300


def portfolio(power, phi, rows=ROWS):
    stream = ps.RRandom(5)
    x, z, w = stream.runif(rows), stream.runif(rows), stream.runif(rows, 0.3, 2)
    y = ps.rtweedie(rows, power, np.exp(x + z / 5), phi * np.exp(z) / w, rng=stream)
    return pd.DataFrame({"x": x, "z": z, "w": w, "y": y})


def exact_fit(table, power, method="ml", mean="x", dispersion="z", dlink="log"):
    formulas = f"y ~ {mean} + offset(z / 5)", f"~ {dispersion} + offset(x / 9)"
    family = ps.tweedie(power, 0)
    return ps.dglm(*formulas, family, dlink, table, weights="w", method=method, compat=False)


def judge(table, power, reml=False, dlink="log"):
    x, z, w, y = table.to_numpy().T
    mean = Glm(tweedie(power, 0), y, w, np.c_[np.ones(len(x)), x], z / 5)
    return DoubleGlm(mean, link_of(dlink), np.c_[np.ones(len(x)), z], x / 9, reml)


def coefficients(fit):
    return fit.coefficients.to_numpy(), fit.dispersion_fit.coefficients.to_numpy()


@pytest.mark.parametrize("method", ["ml", "reml"])
@pytest.mark.parametrize(
    ("power", "phi", "dlink"),
    [
        (1.1, 1, "log"),
        (1.5, 12, "log"),
        (1.5, 1, "sqrt"),
        (1.9, 4, "log"),
        (2.5, 0.5, "log"),
        (4, 0.1, "log"),
    ],
)
def test_the_fit_is_the_optimum(power, phi, dlink, method):
    table = portfolio(power, phi)
    fit = exact_fit(table, power, method, dlink=dlink)
    assert judge(table, power, method == "reml", dlink).flaw(*coefficients(fit), fit.m2loglik) == ""


def test_many_zeros_bring_no_false_dispersion_effect():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 20000)
    y = rng.gamma(rng.poisson(2 * np.exp(x / 2) / 25), 25 * np.exp(x / 2) / 2)
    fit = ps.dglm("y ~ x", "~ x", ps.tweedie(1.5, 0), data={"x": x, "y": y}, compat=False)
    assert_allclose(coefficients(fit), [[-0.00418, 1.07437], [3.25283, 0.00760]], atol=6e-6)
    assert ps.summary(fit).dispersion_summary.coefficients.loc["x", "Pr(>|z|)"] > 0.5


@pytest.fixture(scope="module")
def table():
    return portfolio(1.5, 3)


@pytest.fixture(scope="module")
def fit(table):
    return exact_fit(table, 1.5)


def test_confint_profiles_the_whole_likelihood(table, fit):
    model, rises = judge(table, 1.5), []
    for limit in ps.confint(fit, "x"):
        mean = replace(
            model.mean, x=model.mean.x[:, :1], offset=model.mean.offset + limit * table.x.to_numpy()
        )
        rises.append(replace(model, mean=mean).lowest(model, *coefficients(fit)))
    for limit in ps.confint(fit.dispersion_fit, "z"):
        held = replace(model, z=model.z[:, :1], offset=model.offset + limit * table.z.to_numpy())
        rises.append(held.lowest(model, *coefficients(fit)))
    assert_allclose(np.array(rises) - fit.m2loglik, stats.chi2.ppf(0.95, 1), rtol=2e-3)


def test_terms_are_tested_by_likelihood_ratio(table, fit):
    smaller = exact_fit(table, 1.5, mean="1"), exact_fit(table, 1.5, dispersion="1")
    ratios = [one.m2loglik - fit.m2loglik for one in smaller]
    assert_allclose(ps.anova(fit)["Adj.Chisq"], ratios)
    dropped = [ps.drop1(part, test="Chisq").iloc[1] for part in (fit, fit.dispersion_fit)]
    assert_allclose([row.iloc[3] for row in dropped], ratios)
    assert_allclose([row["AIC"] for row in dropped], [ps.AIC(one) for one in smaller])
    added = ps.add1(smaller[1].dispersion_fit, "~ . + z", test="Chisq")
    assert added.iloc[1, 3] == pytest.approx(ratios[1])
    chosen = ps.step(exact_fit(table, 1.5, dispersion="z + w").dispersion_fit, trace=0)
    assert list(chosen.coefficients.index) == ["(Intercept)", "z"]


def test_standard_errors_have_no_scale_to_estimate(table, fit):
    beta, gamma = coefficients(fit)
    errors = judge(table, 1.5).given(gamma).standard_errors(beta)
    assert_allclose(np.sqrt(np.diag(ps.vcov(fit))), errors)
    shown = ps.summary(fit).dispersion_summary.coefficients
    assert_allclose(ps.summary(fit.dispersion_fit).coefficients, shown)


def test_residuals_and_draws_use_each_rows_dispersion(table, fit):
    mu, phi = ps.fitted(fit), ps.fitted(fit.dispersion_fit) / table.w
    chances = ps.ptweedie(table.y, 1.5, mu, phi, compat=False)
    positive = table.y > 0
    assert_allclose(ps.qresid(fit)[positive], stats.norm.ppf(chances[positive]))
    assert_allclose(
        ps.simulate(fit, seed=1).sim_1, ps.rtweedie(ROWS, 1.5, mu, phi, rng=ps.RRandom(1))
    )


def test_a_stored_fit_prints_the_same(fit):
    stored = pickle.dumps(fit)
    assert b"pystatmod." not in stored
    assert str(ps.summary(pickle.loads(stored))) == str(ps.summary(fit))


@pytest.mark.parametrize("method", ["ml", "reml"])
@pytest.mark.parametrize("empty", [0, 7])
def test_a_level_without_claims_leaves_the_rest_of_the_fit_alone(method, empty, monkeypatch):
    table = portfolio(1.5, 1, 1200).assign(zone=pd.Categorical(np.arange(1200) % 40))
    table.loc[table.zone == empty, "y"] = 0
    options = {"mean": "x + zone", "dispersion": "z + zone"}
    rest = table[table.zone != empty].assign(zone=lambda d: d.zone.cat.remove_unused_categories())
    right = exact_fit(rest, 1.5, method, **options)
    monkeypatch.setattr("pystatmod.formulas.design.design._LEAST_WORK_FOR_CODES", 0)
    whole = exact_fit(table, 1.5, method, **options)
    assert not isinstance(whole.glm_state.problem.x, np.ndarray)
    assert whole.m2loglik == pytest.approx(right.m2loglik, abs=1e-6)
    assert_allclose(ps.fitted(whole)[rest.index], ps.fitted(right), rtol=1e-4)
    assert_allclose(ps.fitted(whole.disp)[rest.index], ps.fitted(right.disp), rtol=1e-4)
    assert ps.fitted(whole)[table.zone == empty].max() < 1e-10
    assert whole.dispersion_fit.coefficients.isna().sum() == 1
    assert "Dispersion Coefficients" in str(ps.summary(whole))


def test_rows_of_zero_weight_take_no_part(table):
    used = table.x > 0.1
    some, zeroed = exact_fit(table[used], 1.5), exact_fit(table.assign(w=table.w * used), 1.5)
    assert_allclose(coefficients(zeroed), coefficients(some))
    for name in ("deviance", "null.deviance", "df.residual"):
        assert zeroed.dispersion_fit[name] == pytest.approx(some.dispersion_fit[name])


@pytest.mark.parametrize("compat", [True, False])
@pytest.mark.parametrize(
    ("response", "power", "cause"),
    [
        ("y", 2, "allows no zeros"),
        ("y", 2.5, "allows no zeros"),
        ("I(y - 1)", 1.5, "negative values"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*tweedie-zeros")
def test_errors_name_the_cause(table, response, power, cause, compat):
    with pytest.raises(ps.StatModError, match=cause):
        ps.dglm(f"{response} ~ x", "~ z", ps.tweedie(power, 0), data=table, compat=compat)


def test_no_likelihood_has_a_power_between_zero_and_one(table):
    with pytest.raises(ps.StatModError, match="between 0 and 1"):
        exact_fit(table, 0.5)


def test_the_interval_of_a_level_without_claims_is_open_below():
    table = portfolio(1.5, 3, 2000).assign(closed=lambda d: d.w > 1.95)
    table.loc[table.closed, "y"] = 0
    fit = exact_fit(table, 1.5, mean="x + closed")
    with pytest.warns(ps.StatModWarning):
        low, high = ps.confint(fit, "closedTRUE")
    assert low == -np.inf
    assert -15 < high < 0


@pytest.mark.parametrize("power", [1.85, 1.95, 1.99])
def test_a_level_of_zeros_leaves_the_others_alone_at_a_power_near_two(power):
    rng = np.random.default_rng(4)
    table = pd.DataFrame({"g": np.repeat(list("abcd"), 50), "x": rng.normal(size=200)})
    table["y"] = rng.gamma(rng.poisson(0.4, 200), 300) * (table.g != "c")
    whole, rest = (
        ps.dglm("y ~ g + x", "~ x", ps.tweedie(power, 0), data=rows, compat=False)
        for rows in (table, table[table.g != "c"])
    )
    assert whole.converged
    assert whole.fitted_values[table.g == "c"].max() < 1e-20
    assert_allclose(whole.coefficients.drop("gc"), rest.coefficients, rtol=1e-6)
    assert_allclose(whole.deviance, rest.deviance, rtol=1e-6)
    errors = [ps.summary(fit).coefficients.loc["x", "Std. Error"] for fit in (whole, rest)]
    assert_allclose(*errors, rtol=1e-6)
