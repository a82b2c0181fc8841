"""confint where R's profile fails, against closed forms, another optimiser and its coverage."""

import collections
import functools
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import pystatmod as ps
from r_reference.calls import in_python
from r_reference.independent.likelihoods import likelihood_of
from r_reference.independent.models import Glm
from r_reference.independent.profile_limits import is_limit

CUTOFF = stats.chi2.ppf(0.95, 1)
CELLS = {"g": list("aaabbb"), "y": [10, 12, 9, 0, 0, 0]}
EMPTY_FIRST = CELLS | {"y": CELLS["y"][::-1]}
APART = {"g": np.arange(10.0), "y": [0] * 5 + [1] * 5}
TOUCHING = {"g": [1, 2, 3, 4, 4, 5, 6, 7], "y": [0] * 4 + [1] * 4}


def quietly(function, *args, **kwargs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.StatModWarning)
        return function(*args, **kwargs)


def repaired(fit, *args):
    with pytest.warns(ps.RDefectWarning, match="confint-profile") as caught:
        limits = ps.confint(fit, *args).to_numpy()
    assert len(caught) == 1
    return limits


def test_an_empty_cell_has_one_infinite_limit():
    # Given the total of 31, the profile of the log ratio is that of a binomial with no successes.
    exact = np.log(np.expm1(CUTOFF / 62))
    for fit in ps.glm("y ~ g", ps.poisson, CELLS), quietly(ps.glm_nb, "y ~ g", CELLS):
        np.testing.assert_allclose(repaired(fit)[1], [-np.inf, exact], rtol=1e-5)


def test_the_ratio_of_two_empty_cells_is_unbounded():
    limits = repaired(ps.glm("y ~ g", ps.poisson, CELLS | {"y": [0] * 6}))
    np.testing.assert_allclose(limits, [[-np.inf, np.log(CUTOFF / 6)], [-np.inf, np.inf]], 1e-6)


def test_a_limit_can_be_the_end_of_the_range():
    fit = quietly(ps.glm, "y ~ g", ps.poisson("identity"), EMPTY_FIRST, start=[5, 1])
    np.testing.assert_allclose(repaired(fit, 0), [0, CUTOFF / 6], rtol=1e-6)


@pytest.mark.parametrize("family", [ps.inverse_gaussian("identity"), ps.quasi("sqrt", "mu^3")])
def test_a_deviance_that_levels_off_below_the_cutoff_gives_an_infinite_limit(family):
    # As the mean of m inverse Gaussian responses grows, their deviance rises by only m / mean.
    infinite = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        y = np.r_[rng.wald(2, 4, 12), rng.wald(5, 4, 2)]
        fit = ps.glm("y ~ g", family, {"y": y, "g": ["a"] * 12 + ["b"] * 2})
        infinite.append(quietly(ps.confint, fit, "gb").to_numpy()[1] == np.inf)
        assert infinite[-1] == (2 / y[12:].mean() / ps.summary(fit).dispersion < CUTOFF)
    assert 0 < sum(infinite) < 10


def test_a_fit_that_ran_away_is_profiled_around_the_maximum():
    fit = quietly(ps.glm, "y ~ 1", ps.binomial, {"y": [1] * 8 + [0] * 4}, start=[5])

    def excess(b):
        return (
            2 * (12 * np.logaddexp(0, b) - 8 * b + 8 * np.log(2 / 3) + 4 * np.log(1 / 3)) - CUTOFF
        )

    exact = [optimize.brentq(excess, np.log(2), end) for end in (-9, 9)]
    with pytest.warns(ps.RDefectWarning, match="original fit had not converged"):
        np.testing.assert_allclose(ps.confint(fit), exact, rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "table", "start"),
    [
        ("binomial", APART, None),
        ("binomial", APART | {"g": APART["g"] + 2000}, None),
        ("binomial", APART | {"g": APART["g"] * 1e-6}, None),
        ("binomial('probit')", TOUCHING, None),
        ("binomial('cloglog')", TOUCHING, None),
        ("binomial('log')", CELLS | {"y": [1, 0, 0, 1, 1, 1]}, [-1, 0.1]),
        ("quasipoisson", EMPTY_FIRST, None),
        ("negative.binomial(3)", CELLS, None),
        ("tweedie(1.5, 0)", CELLS, None),
        ("poisson('sqrt')", EMPTY_FIRST, None),
        ("gaussian('log')", CELLS | {"y": [10, 12, 9, 0.1, 1, 0.3]}, None),
    ],
)
def test_another_optimiser_confirms_each_limit(family, table, start):
    fit = quietly(ps.glm, "y ~ g", eval(in_python(family), vars(ps)), table, start=start)
    x, y = ps.model_matrix(fit).to_numpy(), np.array(table["y"], dtype=float)
    weights = np.ones(len(y)) / ps.summary(fit).dispersion
    model = Glm(likelihood_of(family), y, weights, x, np.zeros(len(y)))
    judge = functools.partial(is_limit, model, fit.coefficients.to_numpy())
    for column, limits in enumerate(repaired(fit)):
        for probability, limit in zip((0.025, 0.975), limits, strict=True):
            assert judge(column, probability, limit)
            assert not judge(column, probability, 1.5 * limit + 0.3 if np.isfinite(limit) else 9.0)


@pytest.mark.parametrize("family", [ps.poisson, ps.tweedie(1.5, 0)])
def test_a_double_glm_with_an_empty_cell(family):
    rng = np.random.default_rng(1)
    table = {"g": list("abc") * 15, "x": rng.normal(size=45), "y": rng.poisson([9, 7, 0] * 15)}
    fit = quietly(ps.dglm, "y ~ g + x", "~ 1", family=family, data=table, compat=False)
    lower, upper = repaired(fit, "gc")
    assert lower == -np.inf and fit.coefficients["gc"] < upper < -3


def test_a_quasi_fit_that_separates_completely_has_no_dispersion():
    with pytest.raises(ps.StatModError, match="no residuals"):
        ps.confint(quietly(ps.glm, "y ~ g", ps.quasibinomial, APART))


def test_coverage_when_a_cell_is_often_empty():
    rng, ratio = np.random.default_rng(1), 0.15
    totals = collections.Counter(map(tuple, rng.poisson([8, 8 * ratio], (2000, 2)).tolist()))
    covered = 0
    for counts, times in totals.items():
        fit = quietly(ps.glm, "y ~ g", ps.poisson, {"g": ["a", "b"], "y": counts})
        lower, upper = quietly(ps.confint, fit, "gb")
        assert lower < upper
        covered += times * (lower < np.log(ratio) < upper)
    assert sum(times for (_, second), times in totals.items() if not second) > 500
    assert 0.93 < covered / 2000 < 0.99
