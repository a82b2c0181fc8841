"""glmgam_fit, glmnb_fit and fitNBP where R is wrong or fails."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from pystatmod import (
    ConvergenceWarning,
    RDefectWarning,
    RRandom,
    StatModError,
    fitNBP,
    glmgam_fit,
    glmnb_fit,
)


def line(x):
    return np.c_[np.ones(len(x)), x]


def gamma_mle(x, y, start):
    return optimize.root(lambda b: x.T @ ((y - x @ b) / (x @ b) ** 2), start, tol=1e-13).x


def test_gamma_fit_over_a_wide_range_is_right_without_compat():
    x = np.logspace(0, 4, 20)
    y = RRandom(3).rgamma(20, 5, 5) * (1 + x)
    with pytest.warns((RDefectWarning, ConvergenceWarning)) as caught:
        assert glmgam_fit(line(x), y).deviance == pytest.approx(22.05, abs=0.01)
    assert caught.pop(RDefectWarning)
    fit = glmgam_fit(line(x), y, tol=1e-12, compat=False)
    assert_allclose(fit.coefficients, gamma_mle(line(x), y, [1, 1]), rtol=1e-6)


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_gamma_fit_without_compat_ignores_the_units(scale):
    x, y = line(np.arange(10)), RRandom(1).rgamma(10, 5)
    fit = glmgam_fit(x, y * scale, compat=False)
    assert_allclose(fit.coefficients / scale, glmgam_fit(x, y).coefficients, rtol=1e-9)


def test_wide_range_is_no_defect_when_the_model_is_saturated():
    fit = glmgam_fit(line([0, 0, 1, 1]), [1, 3, 100, 300])
    assert_allclose(fit.fitted_values, [2, 2, 200, 200])


def test_zero_response_keeps_the_damping(capsys):
    x, y = line(np.arange(1, 11)), RRandom(1).rgamma(10, 5)
    y[2] = 0
    fit = glmgam_fit(x, y, tol=1e-12)
    assert fit.deviance == np.inf
    assert_allclose(fit.coefficients, gamma_mle(x, y, [4, 0]), rtol=1e-5)
    y = np.array([9, 0, 2, 1, 0.3, 0.2, 0.5, 0.1, 0.2, 0.1])
    assert glmgam_fit(x, y, [1, 0], trace=True, compat=False).fitted_values.min() > 0
    assert "Damping increased" in capsys.readouterr().out


@pytest.mark.parametrize("fitter", [glmgam_fit, lambda x, y: glmnb_fit(x, y, 0.2)])
def test_aliased_column_gets_nan(fitter):
    x, y = line(np.arange(6)), [2, 3, 7, 5, 9, 14]
    expected = np.insert(np.array(fitter(x, y).coefficients), 1, np.nan)
    assert_allclose(fitter(x[:, [0, 0, 1]], y).coefficients, expected)


@pytest.mark.parametrize(("scale", "phi"), [(100, 9.9e-5), (1e5, 1e-9), (1e6, 2)])
def test_negative_binomial_deviance_is_exact_without_compat(scale, phi):
    x, y = line(np.arange(1, 7)), scale * np.array([100, 130, 0, 160, 110, 200])
    fit = glmnb_fit(x, y, phi, compat=False)
    with mpmath.workdps(40):
        size = 1 / mpmath.mpf(phi)
        exact = 2 * sum(
            (k and k * mpmath.log(k / m)) - (k + size) * mpmath.log((k + size) / (m + size))
            for k, m in zip(map(mpmath.mpf, y), map(mpmath.mpf, fit.fitted_values), strict=True)
        )
    assert fit.deviance == pytest.approx(float(exact), rel=1e-7)

    def score(beta):
        mu = np.exp(x @ beta)
        return x.T @ ((y - mu) / (1 + phi * mu))

    assert_allclose(fit.coefficients, optimize.root(score, [np.log(y.mean()), 0]).x, atol=1e-3)


def test_positive_response_cannot_have_a_mean_of_zero():
    with pytest.warns(ConvergenceWarning, match="no starting values"):
        assert glmgam_fit([0, 1, 2], [1, 2, 3]).deviance == np.inf
    with pytest.raises(StatModError, match="zero for a positive y"):
        glmgam_fit(line([0, 1, 2]), [1, 2, 3], [0, 1])


def test_no_steps_returns_the_start():
    with pytest.warns(ConvergenceWarning):
        fit = glmnb_fit(line([1, 2, 3, 4]), [1, 2, 3, 4], 0.2, maxit=0)
    assert fit.convergence == "maxit"
    assert_allclose(fit.fitted_values, 2.5)


def test_common_dispersion_solves_pearsons_equation():
    y = RRandom(5).rnbinom(600, mu=20, size=2).reshape(100, 6)
    fit = fitNBP(y, [1, 1, 1, 2, 2, 2], lib_size=1000, tol=1e-12)
    mu = np.repeat(y.reshape(100, 2, 3).mean(axis=2), 3, axis=1)
    assert_allclose(fit.fitted_values, mu, rtol=1e-9)
    assert ((y - mu) ** 2 / (mu + fit.dispersion * mu**2)).sum() == pytest.approx(400)


@pytest.mark.parametrize("seed", [1, 13, 18, 45, 48, 183, 804])
def test_common_dispersion_is_found_where_the_alternation_breaks_down(seed):
    y = RRandom(seed).rnbinom(12, mu=8, size=[0.3, 1, 5][seed % 3]).reshape(4, 3).T
    _, mu, phi = fitNBP(y, lib_size=[1, 3, 10, 30])
    assert_allclose(((y - mu) / (1 + phi * mu)).sum(axis=1), 0, atol=1e-9)
    assert ((y - mu) ** 2 / (mu + phi * mu**2)).sum() == pytest.approx(9)


def test_misaligned_series_is_refused():
    x = pd.DataFrame(line([1, 2, 3]))
    with pytest.raises(StatModError, match="index of 'y' disagrees with that of X"):
        glmgam_fit(x, pd.Series([1, 2, 4], index=[2, 1, 0]))
