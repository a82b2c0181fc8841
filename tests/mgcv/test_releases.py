"""Choosing a release of mgcv, and the current link by its relation to the recorded older one."""

import pickle

import numpy as np
import pytest

import pystatmod as ps
from pystatmod import gam, gammals, predict
from pystatmod.mgcv.releases import nearest_release

FORMULAS = ["dist ~ s(speed, k=5)", "~ s(speed, k=4)"]
CARS = ps.data("cars")
NEW = {"speed": [5, 12, 24]}


def fitted_as(mgcv_version=None, family=gammals, **options):
    return gam(FORMULAS, family, CARS, mgcv_version=mgcv_version, **options)


@pytest.mark.parametrize(
    ("current", "older"), [(None, "1.8-41"), ("1.9", "1.9-3"), ("1.9-4", "1.9.3")]
)
@pytest.mark.parametrize("b", [-7, -4])
def test_the_current_link_moves_only_the_intercept(current, older, b):
    new, old = (fitted_as(version, gammals(b=b)) for version in (current, older))
    is_intercept = new.coefficients.index == "(Intercept).1"
    np.testing.assert_allclose(new.coefficients, old.coefficients + b * is_intercept, atol=1e-9)
    np.testing.assert_allclose(predict(new, NEW), predict(old, NEW) + np.array([0, b]), 1e-9)
    for name in ("fitted.values", "gcv.ubre", "sp", "edf", "Vp", "Vc", "deviance", "aic"):
        np.testing.assert_allclose(new[name], old[name], 1e-7, 1e-10)
    for fit in (new, pickle.loads(pickle.dumps(old))):
        link = fit.family.linfo[1]
        np.testing.assert_allclose(link.linkinv(fit.linear_predictors[1]), fit.fitted_values[1])
        np.testing.assert_allclose(link.linkfun(fit.fitted_values[1]), fit.linear_predictors[1])


def test_without_an_intercept_the_current_link_is_the_older_with_an_offset():
    new = gam(["dist ~ speed", "~ 0 + speed"], gammals, CARS)
    shifted = ["dist ~ speed", "~ 0 + speed + offset(7 + 0 * speed)"]
    old = gam(shifted, gammals, CARS, mgcv_version="1.8-41")
    np.testing.assert_allclose(new.coefficients, old.coefficients, 1e-9)


@pytest.mark.parametrize(
    ("r_version", "shipped"),
    [("4.2", "1.8-41"), ("4.3", "1.9-1"), ("4.4", "1.9-1"), ("4.5", "1.9-3"), ("4.6", "1.9-4")],
)
def test_a_selected_r_brings_its_mgcv_unless_one_is_named(r_version, shipped):
    with ps.set_r_version(r_version):
        implied, named = fitted_as(), fitted_as("1.8")
    assert implied.coefficients.equals(fitted_as(shipped).coefficients)
    assert named.coefficients.equals(fitted_as().coefficients)
    assert (implied.coefficients["(Intercept).1"] > 0) == (r_version < "4.6")


@pytest.mark.parametrize(
    "options", [{}, {"mgcv_version": "1.9-3"}, {"mgcv_version": "1.8-41", "compat": False}]
)
def test_right_residuals_and_errors(options):
    fit = fitted_as(**options)
    mean, log_scale = fit.fitted_values.to_numpy().T
    pearson = (CARS.dist - mean) / mean / np.exp(log_scale / 2)
    np.testing.assert_allclose(ps.residuals(fit, "pearson"), pearson)
    link = predict(fit, NEW, se_fit=True)
    by_delta_method = link.se_fit[1] * fit.family.linfo[1].mu_eta(link.fit[1])
    np.testing.assert_allclose(predict(fit, NEW, "response", True).se_fit[1], by_delta_method)


def test_unknown_releases():
    for version in ("1.7-29", 1.9):
        with pytest.raises(ps.StatModError, match=r'mgcv_version must be one of "1\.8"'):
            fitted_as(version)
    found = [nearest_release(version) for version in ("1.8.33", "1.9.1", "1.10.0")]
    assert found == ["1.8-41", "1.9-1", "1.9-4"]
