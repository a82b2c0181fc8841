"""The far tails and large parameters, where R is no judge, against mpmath."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pystatmod
from pystatmod import DataWarning, StatModError, dpois, pchisq, pgamma, pnbinom, pnorm, qnorm


@pytest.fixture(autouse=True)
def _many_digits():
    with mp.workdps(40):
        yield


def beta_below(x, a, b):
    return x**a * (1 - x) ** b / (a * mp.beta(a, b)) * mp.hyp2f1(a + b, 1, a + 1, x)


def gamma_above(x, a):
    return mp.gammainc(a, x, regularized=True)


def mixed(term, ncp, terms=150):
    half = mp.mpf(ncp) / 2
    return sum(mp.exp(-half) * half**j / mp.factorial(j) * term(j) for j in range(terms))


def over_chi(function, df, scale):
    def integrand(s):
        return 2 * (df / 2) ** (df / 2) / mp.gamma(df / 2) * s ** (df - 1) * mp.exp(-df * s * s / 2)

    return mp.quad(
        lambda s: integrand(s) * function(s),
        [scale * k / 12 for k in range(49)],
        method="gauss-legendre",
    )


def negbin(k, size, mu):
    p = mp.mpf(size) / (size + mu)
    return mp.binomial(k + size - 1, k) * p**size * (1 - p) ** k


M = mp.mpf
# The function's name less its first letter, its arguments, whether the tail is upper, and the tail.
TAILS = [
    ("norm", (-500,), False, lambda: mp.ncdf(-500)),
    ("lnorm", (1e30, 1, 0.5), True, lambda: mp.ncdf((1 - mp.log(1e30)) * 2)),
    ("exp", (1e-30, 2), False, lambda: -mp.expm1(-2e-30)),
    ("t", (40, 1e6), True, lambda: beta_below(M(1e6) / (1e6 + 1600), 5e5, 0.5) / 2),
    ("t", (-1e200, 3), False, lambda: beta_below(3 / M(1e200) ** 2, 1.5, 0.5) / 2),
    ("t", (-1e10, 1), False, lambda: mp.atan(M(1e-10)) / mp.pi),
    ("chisq", (3000, 7), True, lambda: gamma_above(1500, 3.5)),
    ("chisq", (1.01e6, 1e6), True, lambda: gamma_above(505000, 500000)),
    ("gamma", (1e-100, 30), False, lambda: mp.gammainc(30, 0, 1e-100, regularized=True)),
    ("beta", (1e-8, 50, 3), False, lambda: beta_below(M(1e-8), 50, 3)),
    ("beta", (3e-6, 2, 1e6), True, lambda: 1 - beta_below(M(3e-6), 2, M(1e6))),
    ("f", (1e20, 1, 1), True, lambda: beta_below(1 / (1 + M(1e20)), 0.5, 0.5)),
    ("f", (3, 4, 1e6), True, lambda: 1 - beta_below(M(12) / (12 + 10**6), 2, 5e5)),
    ("chisq", (300, 30, 60), True, lambda: mixed(lambda j: gamma_above(150, 15 + j), 60, 250)),
    ("beta", (0.01, 2, 1, 20), False, lambda: mixed(lambda j: M(0.01) ** (2 + j), 20)),
    (
        "f",
        (0.01, 5, 3, 20),
        False,
        lambda: mixed(lambda j: beta_below(M(5) / 305, 2.5 + j, 1.5), 20),
    ),
    ("t", (-3, 30, 5), False, lambda: over_chi(lambda s: mp.ncdf(-3 * s - 5), M(30), 0.6)),
    ("t", (300, 30, 5), True, lambda: over_chi(lambda s: mp.ncdf(5 - 300 * s), M(30), 0.03)),
]
COUNT_TAILS = [
    ("pois", (1000, 2.5), True, lambda: mp.gammainc(1001, 0, 2.5, regularized=True)),
    ("binom", (3, 1e4, 0.25), False, lambda: beta_below(M(0.75), 9997, 4)),
    (
        "nbinom",
        (3, 1e12, None, 1e4),
        False,
        lambda: sum(negbin(k, 10**12, 10**4) for k in range(4)),
    ),
    ("nbinom", (1, 1e6, None, 3), True, lambda: 1 - negbin(0, 10**6, 3) - negbin(1, 10**6, 3)),
]


@pytest.mark.parametrize(("name", "arguments", "upper", "exact"), TAILS + COUNT_TAILS)
def test_far_tails_and_their_quantiles(name, arguments, upper, exact):
    p, q = (getattr(pystatmod, letter + name) for letter in "pq")
    tail = exact()
    logged = p(*arguments, lower_tail=not upper, log_p=True)
    assert_allclose(logged, float(mp.log(tail)), rtol=1e-13)
    assert_allclose(p(*arguments, lower_tail=not upper), float(tail), rtol=3e-13)
    other = p(*arguments, lower_tail=upper, log_p=True)
    assert_allclose(other, float(mp.log1p(-tail)), rtol=3e-13)
    assert_allclose(
        q(logged, *arguments[1:], lower_tail=not upper, log_p=True), arguments[0], 1e-12
    )


@pytest.mark.parametrize(
    ("name", "arguments", "exact"),
    [
        ("pois", (10**9 + 3000, 1e9), lambda k, m: k * mp.log(m) - m - mp.loggamma(k + 1)),
        ("gamma", (1e8 + 1e4, 1e8), lambda x, a: (a - 1) * mp.log(x) - x - mp.loggamma(a)),
        ("binom", (5e8, 1e9, 0.5), lambda k, n, p: mp.log(mp.binomial(n, k) * p**n)),
        ("t", (1e250, 1), lambda x, _: -mp.log(mp.pi * (1 + x * x))),
        (
            "f",
            (1e4, 1e6, 0.01),
            lambda x, m, n: (
                mp.log((m * x) ** (m / 2) * n ** (n / 2) / (m * x + n) ** ((m + n) / 2))
                - mp.log(x * mp.beta(m / 2, n / 2))
            ),
        ),
        (
            "chisq",
            (300, 30, 60),
            lambda x, k, c: (
                mp.log(mp.besseli(k / 2 - 1, mp.sqrt(c * x)) * (x / c) ** (k / 4 - 0.5))
                - (x + c) / 2
                - mp.log(2)
            ),
        ),
        (
            "t",
            (40, 30, 0.1),
            lambda x, k, c: mp.log(over_chi(lambda s: s * mp.npdf(x * s - c), k, 0.12)),
        ),
    ],
)
def test_densities_keep_their_digits(name, arguments, exact):
    found = getattr(pystatmod, f"d{name}")(*arguments, log=True)
    assert_allclose(found, float(exact(*map(M, arguments))), rtol=1e-13)


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize(
    ("name", "parameters"), [("binom", (40, 0.3)), ("pois", (12,)), ("nbinom", (0.3, 0.05))]
)
def test_a_counts_probability_leads_back_to_it(name, parameters, lower):
    p, q = (getattr(pystatmod, letter + name) for letter in "pq")
    counts = np.arange(25)
    assert_array_equal(
        q(p(counts, *parameters, lower_tail=lower), *parameters, lower_tail=lower), counts
    )


def test_labels_come_from_the_first_argument_of_full_length():
    means = pd.Series([1.0, 2.0], index=["a", "b"])
    assert list(dpois(3, means).index) == ["a", "b"]
    assert type(pnorm(1)) is float
    assert pnorm(np.zeros((2, 3)), means).shape == (2, 3)
    with pytest.raises(StatModError, match="index of 'lambda_' disagrees"):
        dpois(means, means[::-1])


def test_bad_arguments_are_named():
    with pytest.warns(DataWarning, match="NaNs produced: p must lie between 0 and 1"):
        assert np.isnan(qnorm(1.5))
    with pytest.warns(DataWarning, match="df must not be negative"):
        assert np.isnan(pchisq(1, -1))
    with pytest.raises(StatModError, match="lower_tail must be True or False"):
        pnorm(1, lower_tail="FALSE")
    with pytest.raises(StatModError, match="q must be numeric"):
        pnorm("1")
    with pytest.raises(StatModError, match="'rate' or 'scale' but not both"):
        pgamma(1, 2, 3, 3)
    with pytest.raises(StatModError, match="give prob or mu"):
        pnbinom(1, 2)
    with pytest.raises(StatModError, match="ncp is too large"):
        pystatmod.dchisq(1e15, 3, 1e15)


def test_the_star_import_leaves_the_users_df_and_dt_alone():
    variables = {"df": 1, "dt": 2}
    exec("from pystatmod import *", variables)
    assert (variables["df"], variables["dt"]) == (1, 2)


def test_a_quantile_that_underflows_is_zero_at_any_scale():
    assert pystatmod.qgamma(1e-10, 0.01, scale=[1, 3, 1e6]).tolist() == [0, 0, 0]
