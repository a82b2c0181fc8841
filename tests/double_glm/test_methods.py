"""The methods of a double glm that R cannot run, against direct calculation."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import pystatmod as ps
from pystatmod import StatModError, dglm, update


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(3)
    columns = {name: rng.normal(size=200) for name in ("x", "z", "idle")}
    columns["w"] = rng.integers(1, 4, 200)
    shape = columns["w"] / np.exp(0.8 * columns["z"] - 0.5)
    columns["y"] = np.exp(1 + 0.5 * columns["x"]) * rng.gamma(shape) / shape
    return columns


@pytest.fixture(scope="module")
def out(table):
    return dglm("y ~ x", "~ z", ps.Gamma("log"), data=table, weights="w", compat=False)


def test_update_carries_compat(out, table):
    direct = dglm("y ~ x + z", "~ z", ps.Gamma("log"), data=table, weights="w", compat=False)
    assert update(out, "~ . + z").m2loglik == direct.m2loglik


def test_the_dispersion_fit_can_be_updated_after_pickling(out):
    part = pickle.loads(pickle.dumps(out.dispersion_fit))
    assert update(part, "~ . + x").coef.equals(update(out, dformula="~ z + x").dispersion_fit.coef)


def test_step_compares_whole_likelihoods(out):
    wide = update(out, "~ . + idle", dformula="~ idle")
    part = ps.step(wide.dispersion_fit, "~ . + z", trace=0, k=6)
    assert part.terms.term_labels == ["z"]
    assert part.anova.Step.tolist() == ["", "+ z", "- idle"]
    chosen = ps.step(update(wide, dformula="~ z"), trace=0, k=6)
    assert chosen.anova.AIC.iloc[-1] == pytest.approx(ps.AIC(out, k=6), rel=1e-12)


def test_step_refuses_what_it_cannot_compare(out):
    with pytest.raises(StatModError, match="no scale"):
        ps.step(out, scale=1)
    with pytest.raises(StatModError, match="REML likelihoods"):
        ps.step(update(out, method="reml"))


def test_the_dispersions_interval_follows_the_gamma_likelihood(out, table):
    def m2loglik(intercept, slope):
        shape = table["w"] / np.exp(intercept + slope * table["z"])
        return -2 * stats.gamma.logpdf(table["y"], shape, scale=out.fitted_values / shape).sum()

    part = out.dispersion_fit
    # The profile's deviance is twice the likelihood's, over an estimate of that scale of 2.
    scale = ps.summary(part._likelihood_glm().fit).dispersion
    for limit in ps.confint(part, "z"):
        rise = optimize.minimize_scalar(m2loglik, args=(limit,)).fun - out.m2loglik
        assert 2 * rise / scale == pytest.approx(stats.chi2.ppf(0.95, 1), rel=2e-3)


def test_a_narrow_interval_closes_on_the_reml_estimate():
    out = dglm("dist ~ speed", "~ speed", data=ps.data("cars"), method="reml", compat=False)
    limits = ps.confint(out.dispersion_fit, level=0.01)
    np.testing.assert_allclose(limits.mean(axis=1), out.dispersion_fit.coefficients, rtol=1e-3)


def test_the_exact_fits_influence_is_that_of_the_weighted_glm(out, table):
    weights = table["w"] / out.dispersion_fit.fitted_values.to_numpy()
    held = ps.glm("y ~ x", ps.Gamma("log"), table, weights=weights, epsilon=1e-14)
    np.testing.assert_allclose(
        ps.influence_measures(out).infmat, ps.influence_measures(held).infmat, atol=1e-5
    )


def test_the_exact_fit_draws_each_row_with_its_own_dispersion(out, table):
    shape = table["w"] / out.dispersion_fit.fitted_values.to_numpy()
    expected = ps.RRandom(1).rgamma(200, shape, rate=shape / out.fitted_values.to_numpy())
    np.testing.assert_allclose(ps.simulate(out, seed=1).sim_1, expected, rtol=1e-10)


def test_rows_of_zero_weight_take_no_part_in_the_tests():
    cars = ps.data("cars")
    weighted = dglm("dist ~ speed", "~ speed", data=cars, weights=np.arange(50) > 1)
    fewer = dglm("dist ~ speed", "~ speed", data=cars.iloc[2:])
    for one, other, scale in (
        (weighted, fewer, 1),
        (weighted.dispersion_fit, fewer.dispersion_fit, 2),
    ):
        tests = [ps.drop1(fit, scale=scale, test="Chisq") for fit in (one, other)]
        np.testing.assert_allclose(*tests, rtol=1e-9)
