"""The warning that the counts are too small, or the zeros too many, for the saddlepoint."""

import warnings

import numpy as np
import pytest

import pystatmod as ps

X = np.linspace(-1, 1, 400)


def warned(family, draw, compat, weights=None):
    table = {"x": X, "y": draw(np.random.default_rng(1))}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ps.dglm("y ~ x", "~ x", family, data=table, weights=weights, compat=compat)
    return sum("[dglm-saddlepoint]" in str(one.message) for one in caught)


@pytest.mark.parametrize("compat", [True, False])
@pytest.mark.parametrize(
    "family", [ps.poisson(), ps.quasipoisson(), ps.quasi("log", "mu"), ps.tweedie(1, 0)]
)
@pytest.mark.parametrize(("level", "expected"), [(0.05, 1), (1, 1), (30, 0), (1e6, 0)])
def test_poisson_counts(family, level, expected, compat):
    assert warned(family, lambda rng: rng.poisson(level * np.exp(X)), compat) == expected


@pytest.mark.parametrize("compat", [True, False])
@pytest.mark.parametrize(("trials", "expected"), [(1, 1), (4, 1), (60, 0), (100_000, 0)])
def test_binomial_counts(trials, expected, compat):
    def draw(rng):
        return rng.binomial(trials, 1 / (1 + np.exp(0.5 - X))) / trials

    assert warned(ps.binomial, draw, compat, np.full(len(X), trials)) == expected


@pytest.mark.parametrize(("level", "expected"), [(0.7, 1), (200, 0)])
def test_negative_binomial_counts(level, expected):
    def draw(rng):
        return rng.poisson(rng.gamma(3, level * np.exp(X) / 3))

    assert warned(ps.negative_binomial(3), draw, compat=False) == expected


@pytest.mark.parametrize(("phi", "expected"), [(2, 1), (0.02, 0)])
def test_tweedie_responses(phi, expected):
    def draw(rng):
        return ps.rtweedie(len(X), 1.5, np.exp(X / 4), phi, rng=ps.RRandom(1))

    assert warned(ps.tweedie(1.5), draw, compat=True) == expected
    assert warned(ps.tweedie(1.5), draw, compat=False) == 0


@pytest.mark.filterwarnings("ignore::pystatmod.ConvergenceWarning")
def test_the_tests_and_the_likelihood_of_a_poor_fit_warn_too():
    table = {"x": X, "y": ps.rtweedie(len(X), 1.5, np.exp(X / 4), 2, rng=ps.RRandom(1))}
    with pytest.warns(ps.RDefectWarning, match="dglm: .*saddlepoint"):
        fit = ps.dglm("y ~ x", "~ x", ps.tweedie(1.5), data=table)
    with pytest.warns(ps.RDefectWarning, match="cannot choose the power"):
        ps.AIC(fit)
    with pytest.warns(ps.RDefectWarning, match="anova: .*saddlepoint"):
        ps.anova(fit)
