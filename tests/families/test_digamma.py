import mpmath
import numpy as np
import pytest

import pystatmod as ps

SHAPES = [1e-8, 0.01, 0.7, 5, 19.99, 20, 1001, 1e8, 1e16]


def mean(shape):
    return 2 * (mpmath.log(shape) - mpmath.digamma(shape))


def cumulant(shape):
    return 2 * (mpmath.loggamma(shape) - shape * mpmath.log(shape) + shape)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(70):
        yield


@pytest.mark.parametrize("copies", [1, 600])
@pytest.mark.parametrize("shape", SHAPES)
def test_helpers_keep_their_digits(shape, copies):
    exact = mpmath.mpf(shape)
    variance = 2 * (mpmath.psi(1, exact) - 1 / exact)
    theta, mu = np.full(copies, -shape), np.full(copies, float(mean(exact)))
    for ours, right in [
        (2 * ps.logmdigamma(-theta), mean(exact)),
        (ps.meanval_digamma(theta), mean(exact)),
        (ps.cumulant_digamma(theta), cumulant(exact)),
        (ps.d2cumulant_digamma(theta), variance),
        (ps.varfun_digamma(mu), variance),
        (ps.canonic_digamma(mu), -exact),
    ]:
        np.testing.assert_allclose(ours, float(right), rtol=2e-13)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_unit_deviance_keeps_its_digits(shape):
    own, other = mpmath.mpf(shape), mpmath.mpf(shape) / 2
    right = 2 * (mean(own) * (other - own) - cumulant(own) + cumulant(other))
    ours = ps.unitdeviance_digamma(float(mean(own)), float(mean(other)))
    assert ours == pytest.approx(float(right), rel=1e-12)


def test_missing_values_and_limits_pass_through():
    np.testing.assert_array_equal(ps.canonic_digamma([None, 0]), [np.nan, -np.inf])
    assert np.isnan(ps.d2cumulant_digamma([np.nan, -1])).tolist() == [True, False]
    with pytest.warns(ps.DataWarning, match="NaNs produced"):
        assert np.isnan(ps.varfun_digamma(-1))


def test_a_number_is_a_power_link():
    assert ps.Digamma(0.5).linkfun(9) == 3
    assert ps.Digamma(-1).linkfun(4) == 0.25
    assert ps.Digamma(0).linkinv(0) == 1
