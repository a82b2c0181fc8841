import mpmath
import numpy as np
import pytest

from pystatmod.distributions.tails.gamma_beta import log_beta_tail, log_gamma_tail


@pytest.mark.parametrize(
    ("x", "shape", "upper"),
    [(2, 3, True), (900, 0.5, True), (15000, 1e4, True), (1, 300, False), (6000, 1e4, False)],
)
def test_gamma_tail(x, shape, upper):
    exact = mpmath.gammainc(shape, *((x, mpmath.inf) if upper else (0, x)), regularized=True)
    with np.errstate(divide="ignore"):
        found = log_gamma_tail(np.array([x], float), np.array([shape], float), upper)
    assert found[0] == pytest.approx(float(mpmath.log(exact)), rel=1e-12)


@pytest.mark.parametrize("shape", [2e4, 1e6, 1e10])
@pytest.mark.parametrize("deviations", [-30, -5, -4.3, 4.5, 30])
def test_gamma_tail_of_a_large_shape(shape, deviations):
    x = shape + deviations * shape**0.5
    with mpmath.workdps(30):
        a, step = mpmath.mpf(shape), shape**0.5 / deviations
        exact = mpmath.quad(
            lambda t: mpmath.exp((a - 1) * mpmath.log(t / x) - (t - x)), x + step * np.r_[0, 5, 50]
        )
        exact = mpmath.log(abs(exact)) + (a - 1) * mpmath.log(x) - x - mpmath.loggamma(a)
    found = log_gamma_tail(np.array([x]), np.array([shape]), deviations > 0)
    assert found[0] == pytest.approx(float(exact), rel=1e-10)


@pytest.mark.parametrize(
    ("x", "a", "b"), [(0.3, 2, 5), (0.01, 400, 3), (0.2, 2000, 2000), (0.9, 9000, 0.5)]
)
def test_beta_tail(x, a, b):
    exact = mpmath.betainc(a, b, 0, x, regularized=True)
    with np.errstate(divide="ignore"):
        found = log_beta_tail(*np.array([[x], [a], [b]], float))
    assert found[0] == pytest.approx(float(mpmath.log(exact)), rel=1e-12)
