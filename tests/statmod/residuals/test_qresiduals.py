import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from pystatmod import (
    DataWarning,
    RRandom,
    StatModError,
    data,
    glm,
    glm_scoretest,
    inverse_gaussian,
    negative_binomial,
    qres_nbinom,
    qres_tweedie,
    qresid,
    tweedie,
)


def score_above(tail):
    return -special.ndtri_exp(float(mpmath.log(tail)))


def inverse_gaussian_scores(y, mu, phi):
    return stats.norm.ppf(stats.invgauss.cdf(y, mu * phi, scale=1 / phi))


def test_inverse_gaussian_without_compat_uses_weights_and_pearsons_dispersion():
    y, w = np.array([1, 2, 4, 9]), np.array([1, 10, 1, 10])
    fit = glm("y ~ 1", inverse_gaussian, weights=w)
    mu = np.average(y, weights=w)
    assert_allclose(qresid(fit, 0.5, compat=False), inverse_gaussian_scores(y, mu, 0.5 / w), 1e-6)
    pearson = w @ (y - mu) ** 2 / mu**3 / 3
    assert_allclose(qresid(fit, compat=False), inverse_gaussian_scores(y, mu, pearson / w), 1e-6)


def test_inverse_gaussian_response_equal_to_its_mean():
    fit = glm("c(1, 3, 5) ~ factor(c(1, 1, 2))", inverse_gaussian("identity"))
    assert qresid(fit, 1).iloc[2] == pytest.approx(inverse_gaussian_scores(5, 5, 1))


def test_one_success_in_49_is_counted():
    low, high = stats.binom.cdf([0, 1], 49, 1 / 49)
    found = qresid(glm("cbind(c(1, 1), c(48, 48)) ~ 1", "binomial"), rng=RRandom(1))
    assert_allclose(found, stats.norm.ppf(low + (high - low) * RRandom(1).runif(2)), rtol=1e-7)


@pytest.mark.parametrize("count", [60, 6000])
def test_high_outliers_stay_finite(count):
    y = np.r_[np.ones(20), count]
    mu = y.mean()
    low, high = (score_above(mpmath.gammainc(k, 0, mu, regularized=True)) for k in y[-1] + [0, 1])
    assert low < qresid(glm("y ~ 1", "poisson")).iloc[-1] < high
    tail = mpmath.gammainc(100, 100 * count / mu, mpmath.inf, regularized=True)
    fit = glm("y ~ 1", "Gamma", mustart=mu)
    assert qresid(fit, 0.01).iloc[-1] == pytest.approx(score_above(tail))


def test_far_tails_of_bounded_and_overdispersed_counts():
    fit = glm("cbind(c(0, 4000), c(4000, 0)) ~ 1", "binomial")
    assert_allclose(qresid(fit), np.array([-1, 1]) * score_above(mpmath.mpf(2) ** -4001))
    theta = 1 / 2
    fit = glm("c(0, 9000) ~ 0", negative_binomial(theta))
    low, high = (score_above(mpmath.betainc(k, theta, 0, 2 / 3, True)) for k in (9000, 9001))
    assert low < qresid(fit).iloc[1] < high


def test_tweedie_power_zero_is_normal():
    y = np.array([1, 2, 4])
    assert_allclose(qresid(glm("y ~ 1", tweedie(0, 1))), (y - y.mean()) / y.std(ddof=1))


def test_tweedie_power_three_is_inverse_gaussian():
    fit = glm("lot1 ~ log(u)", tweedie(3, 0), data("clotting"))
    assert_allclose(qresid(fit, 0.001), inverse_gaussian_scores(fit.y, fit.fitted_values, 0.001))


@pytest.mark.parametrize("family", ["poisson", "Gamma", "gaussian"])
def test_excluded_rows_are_put_back(family):
    air = data("airquality")
    fit = glm("Ozone ~ Wind", family, air, na_action="na.exclude")
    plain = glm("Ozone ~ Wind", family, air)
    assert qresid(fit, rng=RRandom(1)).equals(qresid(plain, rng=RRandom(1)).reindex(air.index))
    assert glm_scoretest(fit, air.Temp) == glm_scoretest(plain, air.Temp[air.Ozone.notna()])


def test_bad_arguments_are_named():
    fit = glm("dist ~ speed", "Gamma", data("cars"))
    for call, phrase in [
        (lambda: qresid([1, 2]), "glm_obj must be a fitted glm"),
        (lambda: qresid(fit, -1), "dispersion must be positive"),
        (lambda: qresid(fit, [1, 2]), "a value for each of 50 observations"),
        (lambda: qres_nbinom(fit), "no theta"),
        (lambda: qres_tweedie(fit), "no variance power"),
        (lambda: glm_scoretest(fit, [1, 2]), "a row for each of 50"),
        (lambda: glm_scoretest(fit, data("cars").speed[::-1]), "index of 'x2' disagrees"),
    ]:
        with pytest.raises(StatModError, match=phrase):
            call()


def test_score_test_of_a_matrix_with_zero_weights():
    y, x2 = np.array([2, 5, 3, 9]), np.array([[1, 1], [2, 4], [3, 9], [4, 16]])
    centred = x2[1:] - x2[1:].mean(axis=0)
    expected = y[1:] @ centred / np.sqrt(y[1:].mean() * (centred**2).sum(axis=0))
    fit = glm("y ~ 1", "poisson", weights=[0, 1, 1, 1], epsilon=1e-14)
    assert_allclose(glm_scoretest(fit, x2), expected, rtol=1e-6)


def test_score_test_of_a_covariate_in_the_model_is_nan():
    cars = data("cars")
    with pytest.warns(DataWarning, match="already in the model"):
        assert np.isnan(glm_scoretest(glm("dist ~ speed", "poisson", cars), 3 * cars.speed))
