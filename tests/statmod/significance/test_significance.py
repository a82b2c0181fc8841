"""permp, hommel_test, sage_test and power_fisher_test against independent answers."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from pystatmod import (
    RRandom,
    StatModError,
    hommel_test,
    p_adjust,
    permp,
    power_fisher_test,
    sage_test,
)


@pytest.mark.parametrize(("nperm", "total"), [(99, 462), (10_000, 3000), (5, 1)])
def test_exact_permp_is_the_mean_over_all_true_p_values(nperm, total):
    x = np.array([0, 1, 4, nperm // 3, nperm - 1, nperm])
    every = stats.binom.cdf(x[:, None], nperm, np.arange(1, total + 1) / total)
    assert_allclose(permp(x, nperm, total_nperm=total), every.mean(axis=1), rtol=1e-12)


@mp.workdps(40)
def test_exact_permp_when_the_draws_far_outnumber_the_arrangements():
    n, total = 100_000, 300
    grid = [mp.mpf(i) / total for i in range(1, total + 1)]
    exact = mp.fsum((1 - p) ** n + n * p * (1 - p) ** (n - 1) for p in grid) / total
    assert permp(1, n, total_nperm=total) == pytest.approx(float(exact), rel=1e-12, abs=0)


@mp.workdps(90)
@pytest.mark.parametrize(("nperm", "total"), [(1e5, 19448), (1e6, 10001), (10, 1e15)])
def test_approximate_permp_is_never_negative_and_keeps_its_digits(nperm, total):
    exact = (1 - mp.mpf(0.5) / total) ** (nperm + 1) / (nperm + 1)
    assert permp(0, nperm, total_nperm=total) == pytest.approx(float(exact), rel=1e-12, abs=0)


def test_permp_passes_missing_counts_through():
    for method in ("exact", "approximate"):
        found = permp([2, np.nan], 99, 6, 6, method=method)
        assert_array_equal(found, [permp(2, 99, 6, 6, method=method), np.nan])


def test_permp_refuses_an_endless_sum():
    with pytest.raises(StatModError, match="exact"):
        permp(1, 99, 30, 31, method="exact")


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 2**31 - 1), st.integers(1, 60), st.floats(0.05, 2))
def test_hommel_test_agrees_with_adjusted_p_values(seed, n, shape):
    p = np.atleast_1d(RRandom(seed).rbeta(n, shape, 5))
    assert_array_equal(hommel_test(p), p_adjust(p, "hommel") > 0.05)


def test_hommel_test_leaves_out_missing_p_values():
    assert_array_equal(hommel_test([0.02, np.nan, 0.9]), [0, np.nan, 1])
    assert hommel_test([]).shape == (0,)


@pytest.mark.parametrize(("n1", "n2"), [(1000, 2000), (3000, 1000), (1000, 1001), (500, 500)])
def test_sage_test_is_the_exact_binomial_test(n1, n2):
    x, y = np.divmod(np.arange(1, 81), 9)
    x, y = np.append(x, [300, 0, 130]), np.append(y, [2, 400, 270])
    exact = [stats.binomtest(a, a + b, n1 / (n1 + n2)).pvalue for a, b in zip(x, y, strict=True)]
    found = sage_test(x, y, n1, n2)
    assert_allclose(found, exact, rtol=1e-12)
    assert found.max() == 1


@pytest.mark.parametrize("alternative", ["two.sided", "less", "greater"])
def test_power_counts_the_tables_that_fishers_test_rejects(alternative):
    stream = RRandom(4)
    draws = zip(stream.rbinom(60, 13, 0.45), stream.rbinom(60, 22, 0.5), strict=True)
    side = alternative.replace(".", "-")
    p = [stats.fisher_exact([[a, b], [13 - a, 22 - b]], side).pvalue for a, b in draws]
    found = power_fisher_test(0.45, 0.5, 13, 22, 0.3, 60, alternative, rng=RRandom(4))
    assert 0 < found == np.mean(np.array(p) < 0.3)


@pytest.mark.parametrize(("n1", "n2", "p"), [(1, 19, Fraction(1, 20)), (2, 3, Fraction(1, 10))])
def test_a_p_value_equal_to_alpha_is_not_significant(n1, n2, p):
    assert power_fisher_test(1, 0, n1, n2, float(p), rng=RRandom(1)) == 0
    assert power_fisher_test(1, 0, n1, n2, float(p) + 1e-9, rng=RRandom(1)) == 1
