import itertools

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pystatmod import ConvergenceWarning, RRandom, dinvgauss, pinvgauss, qinvgauss, rinvgauss

DISPERSIONS = [1e-16, 1e-8, 1e-3, 0.05, 1, 30, 1e3, 1e6, 1e12, 1e30]
LOG_PROBABILITIES = [-1e-100, -1e-9, -0.01, -0.69, -0.7, -3, -14, -100, -800, -1e4, -1e12]


@mp.workdps(150)
def exact_log_tail(q, dispersion, lower_tail, mean=1):
    q, dispersion = mp.mpf(q), mp.mpf(dispersion)
    root = mp.sqrt(q * dispersion)
    score = (q / mean - 1) / root
    reflected = mp.exp(2 / dispersion / mean) * mp.ncdf(-(q / mean + 1) / root)
    lower, upper = mp.ncdf(score) + reflected, mp.ncdf(-score) - reflected
    wanted, other = (lower, upper) if lower_tail else (upper, lower)
    return float(mp.log(wanted) if wanted < 0.5 else mp.log1p(-other))


@pytest.mark.parametrize("lower_tail", [True, False])
@pytest.mark.parametrize("dispersion", DISPERSIONS)
def test_tails_match_mpmath(dispersion, lower_tail):
    q = np.concatenate([np.geomspace(1e-20, 1e20, 41) * 1.1, [1 - 1e-8, 1, 1 + 1e-4, 2.06e14]])
    exact = np.array([exact_log_tail(x, dispersion, lower_tail) for x in q])
    found = pinvgauss(q, dispersion=dispersion, lower_tail=lower_tail, log_p=True)
    small = exact < -1
    assert_allclose(found[small], exact[small], rtol=4e-15)
    # A probability exp(-700) moves by 700 roundings when its argument moves by one.
    assert_allclose(found, exact, rtol=5e-13, atol=1e-305)
    found = pinvgauss(q, dispersion=dispersion, lower_tail=lower_tail)
    assert_allclose(found, np.exp(exact), rtol=5e-13, atol=1e-305)


@mp.workdps(60)
def test_density_matches_mpmath():
    for x, mean, phi in itertools.product([1e-200, 0.3, 2, 1e150], [1e-5, 2, np.inf], DISPERSIONS):
        at, dispersion = mp.mpf(x), mp.mpf(phi)
        exact = -mp.log(2 * mp.pi * dispersion * at**3) / 2 - (at / mean - 1) ** 2 / (
            2 * dispersion * at
        )
        found = dinvgauss(x, mean, dispersion=phi, log=True)
        assert found == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize("lower_tail", [True, False])
@pytest.mark.parametrize("dispersion", DISPERSIONS)
def test_quantiles_bracket_the_exact_root(dispersion, lower_tail):
    found = qinvgauss(LOG_PROBABILITIES, dispersion=dispersion, lower_tail=lower_tail, log_p=True)
    for q, log_p in zip(found, LOG_PROBABILITIES, strict=True):
        ends = [exact_log_tail(q * (1 + step), dispersion, lower_tail) for step in (-5e-14, 5e-14)]
        assert min(ends) <= log_p <= max(ends)


@pytest.mark.parametrize(
    ("p", "dispersion", "lower_tail"),
    [(1e-6, 0.01, True), (1e-200, 1, False), (1e-6, 1e12, True), (1e-10, 1e-9, True)],
)
@pytest.mark.parametrize("options", [{}, {"trace": True}, {"tol": 1e-12}])
def test_quantiles_that_r_gets_wrong(p, dispersion, lower_tail, options):
    q = qinvgauss([p, p], dispersion=dispersion, lower_tail=lower_tail, **options)
    assert exact_log_tail(q[0], dispersion, lower_tail) == pytest.approx(np.log(p), rel=1e-11)


def test_infinite_mean_is_an_inverse_chi_square():
    q = np.geomspace(1e-2, 1e30, 17)
    for lower_tail in (True, False):
        exact = [exact_log_tail(x, 2, lower_tail, mean=mp.inf) for x in q]
        options = {"dispersion": 2, "lower_tail": lower_tail, "log_p": True}
        assert_allclose(pinvgauss(q, np.inf, **options), exact, rtol=2e-14)
        assert_allclose(qinvgauss(exact, np.inf, **options), q, rtol=1e-13)


def test_extreme_scales_give_ordered_numbers():
    scales = [5e-324, 1e-300, 1e-150, 1e-20, 1, 1e20, 1e150, 1e300, 1.7e308]
    for mean, dispersion in itertools.product(scales, scales):
        p = pinvgauss(scales, mean, dispersion=dispersion)
        assert (np.diff(p, prepend=0, append=1) >= 0).all(), (mean, dispersion)
        assert not np.isnan(dinvgauss(scales, mean, dispersion=dispersion)).any()
        q = qinvgauss([1e-300, 0.1, 0.9, 1 - 1e-15], mean, dispersion=dispersion)
        assert (q[1:] >= q[:-1] * (1 - 1e-14)).all(), (mean, dispersion)


def test_quantiles_of_a_distribution_a_few_roundings_wide():
    means, dispersion = np.linspace(1, 2, 500), np.geomspace(1e-40, 1e-30, 500)
    for p in (0.01, 0.5, 0.99):
        assert_allclose(qinvgauss(p, means, dispersion=dispersion), means, rtol=1e-14)


def test_several_missing_parameters_give_missing_values():
    assert_array_equal(pinvgauss([1, 2], dispersion=np.nan), [np.nan, np.nan])
    assert_array_equal(pinvgauss([1, 2, np.inf], mean=[None, pd.NA, None]), [np.nan, np.nan, 1])


def test_long_vectors_agree_with_short_ones():
    q = np.tile([0.0, 0.5, np.nan, 3.0, 40.0], 8000)
    assert_array_equal(pinvgauss(q, 2), np.tile(pinvgauss(q[:5], 2), 8000))


def test_running_out_of_iterations_warns():
    with pytest.warns(ConvergenceWarning, match="max iterations exceeded"):
        assert qinvgauss(0.99, maxit=1) < qinvgauss(0.99)


def test_draws_follow_the_distribution():
    p = np.sort(pinvgauss(rinvgauss(4000, 2, 3, rng=RRandom(1)), 2, 3))
    assert np.abs(p - np.linspace(0, 1, 4000)).max() < 0.03


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.floats(-600, -1e-12), st.floats(-8, 8), st.floats(-4, 12), st.booleans())
def test_quantiles_invert_the_distribution_function(log_p, log_mean, log_squared_cv, lower_tail):
    parameters = {"mean": 10**log_mean, "dispersion": 10 ** (log_squared_cv - log_mean)}
    q = qinvgauss(log_p, **parameters, lower_tail=lower_tail, log_p=True)
    back = pinvgauss(q, **parameters, lower_tail=lower_tail, log_p=True)
    assert back == pytest.approx(log_p, rel=1e-11, abs=0)
