"""When a dglm speaks up, and when it stays silent. Any other warning fails a test."""

import numpy as np
import pandas as pd
import pytest

import pystatmod as ps

cars, clotting, plants = ps.data("cars"), ps.data("clotting"), ps.data("PlantGrowth")


def exposures():
    stream = ps.RRandom(2)
    x, e = stream.rnorm(200), stream.runif(200, 0.8, 1.25)
    return pd.DataFrame({"x": x, "e": e, "y": stream.rpois(200, e * np.exp(1 + 0.5 * x))})


@pytest.mark.parametrize(
    ("formula", "family", "data", "message"),
    [
        ("lot1 ~ log(u)", ps.Gamma("log"), clotting, "estimates are not.*canonical"),
        ("y ~ x + offset(log(e))", ps.poisson, exposures(), "estimates are not.*offset"),
        ("weight ~ group", ps.Gamma("log"), plants, "standard errors are not"),
    ],
)
def test_one_warning_names_the_defect_and_the_remedy(formula, family, data, message):
    with pytest.warns(ps.RDefectWarning, match=f"{message}.*compat=False") as caught:
        ps.dglm(formula, "~1", family, data=data)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    right = ps.dglm(formula, "~1", family, data=data, compat=False)
    glm = ps.glm(formula, family, data, epsilon=1e-15)
    np.testing.assert_allclose(right.coefficients, glm.coefficients, rtol=1e-6)


@pytest.mark.parametrize(
    ("formula", "dformula", "family", "method"),
    [
        ("dist ~ speed", "~ speed", ps.gaussian, "ml"),
        ("dist ~ speed", "~ speed", ps.gaussian, "reml"),
        ("dist ~ speed + offset(log(speed) / 10)", "~ speed", ps.gaussian, "ml"),
        ("dist ~ speed", "~ speed", ps.poisson, "ml"),
        ("dist ~ 1", "~ speed", ps.Gamma("log"), "ml"),
        ("I(dist + 50) ~ 1", "~ 1", ps.tweedie(1.5, 0), "reml"),
        ("dist ~ speed", "~ 1", ps.tweedie(1.5), "ml"),
    ],
)
def test_unaffected_fits_are_silent_and_near_the_optimum(formula, dformula, family, method):
    as_r = ps.dglm(formula, dformula, family, data=cars, method=method)
    exact = ps.dglm(formula, dformula, family, data=cars, method=method, compat=False)
    assert as_r.converged
    np.testing.assert_allclose(as_r.coefficients, exact.coefficients, rtol=1e-2)


@pytest.mark.parametrize(
    ("formula", "dformula", "family", "data"),
    [
        ("dist ~ speed", "~ 1 + offset(log(speed))", ps.gaussian, cars),
        ("lot1 ~ log(u)", "~ u", ps.inverse_gaussian, clotting),
        ("I(dist * 1e-12) ~ speed", "~ speed", ps.gaussian, cars),
        ("I(dist - 2) ~ speed", "~ 1", ps.gaussian("log"), cars),
    ],
)
def test_a_breakdown_gives_the_true_fit(formula, dformula, family, data):
    with pytest.warns(ps.RDefectWarning, match="breaks down") as caught:
        fit = ps.dglm(formula, dformula, family, data=data)
    assert len(caught) == 1
    assert fit.converged
    assert fit.m2loglik == ps.dglm(formula, dformula, family, data=data, compat=False).m2loglik


@pytest.mark.parametrize("compat", [True, False])
@pytest.mark.parametrize("family", [ps.gaussian, ps.Gamma])
def test_an_unbounded_likelihood_is_named(family, compat):
    with pytest.warns(ps.ConvergenceWarning, match="unbounded"):
        fit = ps.dglm("weight ~ group", "~ group", family, data=plants[:21], compat=compat)
    assert not fit.converged
    with pytest.raises(ps.StatModError, match="unbounded"):
        ps.dglm("lot1 ~ factor(u)", "~ 1", family, data=clotting, compat=compat)


@pytest.mark.parametrize("compat", [True, False])
def test_running_out_of_iterations_warns(compat):
    with pytest.warns(ps.ConvergenceWarning, match="did not converge in 1 iter"):
        fit = ps.dglm("dist ~ speed", "~ speed", data=cars, maxit=1, compat=compat)
    assert (fit.converged, fit.iter) == (False, 1)


def test_an_empty_mean_model_has_no_leverage_under_reml():
    with pytest.warns(ps.RDefectWarning, match="empty mean model.*dglm-breakdown"):
        reml = ps.dglm("dist ~ 0", "~ speed", data=cars, method="reml")
    assert reml.m2loglik == ps.dglm("dist ~ 0", "~ speed", data=cars, compat=False).m2loglik


def test_likelihood_criteria_count_both_submodels():
    fit = ps.dglm("dist ~ speed", "~ speed", data=cars)
    assert ps.logLik(fit).df == 4
    assert ps.BIC(fit) == pytest.approx(fit.m2loglik + 4 * np.log(50))
    assert np.isnan(fit.aic)


def test_na_exclude_pads_both_submodels():
    air = ps.data("airquality")
    fit = ps.dglm("Temp ~ Wind", "~ Ozone", data=air, na_action="na.exclude")
    for part in (fit, fit.dispersion_fit):
        assert ps.residuals(part).isna().equals(air.Ozone.isna())


def test_the_formula_defaults_to_the_first_column_on_the_rest():
    assert list(ps.dglm(data=cars).coefficients.index) == ["(Intercept)", "dist"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "mle"}, "method should be one of"),
        ({"dlink": "logs"}, "link not recognised"),
        ({"offset": "speed"}, "unused argument 'offset'"),
        ({"phistart": -1}, "phistart must be positive"),
        ({"mustart": [1, 2]}, "mustart must have a value for each of 50 rows"),
        ({"betastart": [1]}, "length of 'betastart' should equal 2"),
        ({"dformula": "~ sped"}, "sped"),
        ({"weights": "-speed"}, "negative weights not allowed: found -4.0 in row 1"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ps.StatModError, match=message):
        ps.dglm("dist ~ speed", data=cars, **arguments)


@pytest.mark.filterwarnings("ignore:.*dglm-(saddlepoint|link|overshoot)")
@pytest.mark.parametrize(
    ("y", "family", "message"),
    [
        ([3, 9, 4, 7, 15, 12, 22, 18, 5], ps.gaussian, "fitted exactly"),
        ([3, 9, 4, 7, 15, 12, 22, 18, 5], ps.poisson, "fitted exactly"),
        ([0, 0, 0, 0, 15, 12, 22, 18, 5], ps.poisson, "edge of their range"),
    ],
)
def test_a_fit_that_rests_on_rounding_error_says_so(y, family, message):
    table = {"y": y, "g": list("aaaabbbbc")}
    with pytest.warns(ps.RDefectWarning, match=f"{message}.*may not be R's.*dglm-rounding"):
        ps.dglm("y ~ g", "~ 1", family, data=table, epsilon=1e-12)
    ps.dglm("y ~ g", "~ 1", family, data=table, compat=False)


def test_a_row_that_is_exact_only_at_the_start_is_told_of_unless_the_start_is_given():
    table = {"y": [1, 2, 4, 7, 6], "x": [1, 2, 3, 5, 4]}
    with pytest.warns(ps.RDefectWarning, match="dglm-rounding"):
        ps.dglm("y ~ 1", "~ 1 + offset(x / 9)", dlink="identity", data=table)
    ps.dglm("y ~ 1", "~ 1 + offset(x / 9)", dlink="identity", data=table, phistart=4)


def test_a_dispersion_level_of_only_zeros_is_told_of():
    table = pd.DataFrame({"y": [0, 3.1, 0, 1.2, 7.5, 0.4, 0, 0, 0], "g": list("aaaaaabbb")})
    family = ps.tweedie(1.5, 0)
    with pytest.warns(ps.ConvergenceWarning, match="dispersion of 3 of the rows tends to infinity"):
        fit = ps.dglm("y ~ 1", "~ g", family, data=table, compat=False)
    np.testing.assert_allclose(fit.fitted_values, table.y[:6].mean(), rtol=1e-5)


def test_reml_keeps_the_dispersion_coefficient_of_a_level_of_one_row():
    table = {"y": [3, 9, 4, 7, 15, 12, 22, 18, 5], "g": list("aaaabbbbc")}
    fit = ps.dglm("y ~ g", "~ g", data=table, method="reml", compat=False).dispersion_fit
    np.testing.assert_allclose(ps.predict(fit, table, type="response"), fit.fitted_values)
    np.testing.assert_allclose(fit.fitted_values.iloc[0], np.var([3, 9, 4, 7], ddof=1))
    assert ps.summary(fit, dispersion=2).coefficients.loc["gc", "Std. Error"] > 1e6
