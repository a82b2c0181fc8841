import copy
import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest

import pystatmod as ps

NAMES = ["logit", "probit", "cauchit", "cloglog", "identity", "log", "sqrt", "1/mu^2", "inverse"]
FAMILIES = [
    ps.gaussian(), ps.binomial(), ps.poisson(), ps.Gamma(), ps.inverse_gaussian(), ps.Digamma(),
    ps.quasi("log", "mu^2"), ps.negative_binomial(3), ps.tweedie(1.5), ps.tweedie(1.005, 0),
]  # fmt: skip
MU = np.array([0.05, 0.4, 0.9])


@pytest.mark.parametrize("link", [*map(ps.make_link, NAMES), ps.power(0.3)], ids=lambda k: k.name)
def test_a_link_inverts_and_has_the_right_slope(link):
    eta = link.linkfun(MU)
    np.testing.assert_allclose(link.linkinv(eta), MU, rtol=1e-13)
    step = 1e-5 * np.abs(eta)
    slope = (link.linkinv(eta + step) - link.linkinv(eta - step)) / (2 * step)
    np.testing.assert_allclose(link.mu_eta(eta), slope, rtol=1e-6)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda f: f.family)
def test_the_deviance_belongs_to_the_variance(family):
    slope = (family.dev_resids(1, MU + 1e-6, 1) - family.dev_resids(1, MU - 1e-6, 1)) / 2e-6
    np.testing.assert_allclose(slope, -2 * (1 - MU) / family.variance(MU), rtol=1e-6)
    for twin in (pickle.loads(pickle.dumps(family)), copy.deepcopy(family)):
        np.testing.assert_array_equal(twin.variance(MU), family.variance(MU))


def test_family_functions_keep_labels_and_leave_their_input_alone():
    eta = pd.Series([-40.0, 0.0], ["a", "b"])
    assert list(ps.binomial().linkinv(eta).index) == ["a", "b"]
    ps.gaussian().linkinv(values := np.zeros(2))[0] = 1
    assert (eta["a"], values[0]) == (-40, 0)


def test_the_tweedie_deviance_keeps_its_digits_near_power_one():
    with mpmath.workdps(50):
        right = 2 * mpmath.quad(lambda t: (3 - t) / t ** mpmath.mpf(1 + 1e-12), [2, 3])
    assert ps.tweedie(1 + 1e-12).dev_resids(3, 2, 1) == pytest.approx(float(right), rel=1e-12)


def test_a_function_names_its_link_as_in_r():
    assert ps.Gamma(link=np.log).link == "log"


def test_a_tweedie_family_name_needs_no_link_power(capsys):
    assert ps.tweedie("poisson").link == "mu^0"
    assert capsys.readouterr().out == "Setting var.power = 1\n"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.Gamma(np.tanh), "link must be a name"),
        (lambda: ps.Gamma({"linkfun": np.log}), "link lacks the function linkinv"),
        (lambda: ps.negative_binomial(0), "theta must be positive"),
        (lambda: ps.tweedie("normal"), "var_power should be a number"),
        (lambda: ps.power(None), "lambda_ must be a single number"),
        (lambda: ps.quasi(variance={"varfun": np.square}), "variance lacks the function validmu"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ps.StatModError, match=message):
        make()
