import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from pystatmod import (
    ConvergenceWarning,
    RDefectWarning,
    StatModError,
    StatModWarning,
    glm_nb,
    theta_ml,
)

MANY_ZEROS = np.array([0, 0, 0, 0, 190, 205, 410, 385, 610, 820, 790, 1010])


def most_likely_theta(y):
    def loss(theta):
        return -stats.nbinom.logpmf(y, theta, theta / (theta + y.mean())).sum()

    return optimize.minimize_scalar(loss, bounds=(0.01, 10), options={"xatol": 1e-9}).x


def test_runaway_theta_is_flagged_and_mended_without_compat():
    y = MANY_ZEROS
    with pytest.warns(StatModWarning) as caught:
        assert glm_nb("y ~ 1").theta > 1000
    assert caught.pop(RDefectWarning)
    assert glm_nb("y ~ 1", compat=False).theta == pytest.approx(most_likely_theta(y), rel=1e-5)
    assert theta_ml(y, y.mean(), compat=False) == pytest.approx(most_likely_theta(y), rel=1e-5)


def test_counts_without_overdispersion_give_the_poisson_likelihood():
    y = np.array([2, 3, 2, 3, 2, 3, 2, 3, 3])
    with pytest.warns(ConvergenceWarning, match="iteration limit reached"):
        fit = glm_nb("y ~ 1")
    assert fit.th_warn == "iteration limit reached"
    assert fit.twologlik == pytest.approx(2 * stats.poisson.logpmf(y, y.mean()).sum(), rel=1e-5)


def test_theta_keeps_its_standard_error_when_pickled():
    theta = theta_ml([1, 9, 4, 0, 12], 5)
    assert pickle.loads(pickle.dumps(theta)).SE == theta.SE


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (([1, 2],), "needs counts y with their means"),
        (([1, -2], 1), "y must"),
        (([1, 2], 0), "mu must"),
    ],
)
def test_bad_arguments_are_named(arguments, phrase):
    with pytest.raises(StatModError, match=phrase):
        theta_ml(*arguments)


def test_warnings_of_the_alternation_point_at_the_users_line():
    with pytest.warns(ConvergenceWarning, match="iteration limit") as caught:
        glm_nb("y ~ 1", {"y": [4, 5, 5, 6, 5, 4]})
    assert {warning.filename for warning in caught} == {__file__}
