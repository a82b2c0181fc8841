"""Fits that R ends far from the maximum: the warning, and compat=False."""

import math
import pickle
import warnings

import numpy as np
import pytest
from scipy import optimize

import pystatmod as ps
from r_reference.independent import likelihoods

TWO_THIRDS = {"y": [1] * 8 + [0] * 4}
WARNS = r"glm: R's iteration for this model .* away from the maximum.*\[glm-divergence\]"


def survey(rows=60):
    rng = np.random.default_rng(3)
    x, z = rng.normal(size=(2, rows))
    return {
        "x": x,
        "z": z,
        "positive": np.exp(z),
        "hit": 1.0 * (rng.random(rows) < 1 / (1 + np.exp(-1 - x))),
        "count": 1.0 * rng.poisson(np.exp(x)),
        "size": np.exp(x) * rng.gamma(2, 0.5, rows),
        "noisy": np.exp(x / 2) + rng.normal(size=rows),
        "w": 1e4 * rng.integers(1, 5, rows),
    }


SURVEY = survey()


def fit_and_messages(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return ps.glm(*arguments, **options), [str(warning.message) for warning in caught]


def lowest_deviance(fit, family, link, start):
    """By a search that uses no derivatives, and none of the package's mathematics."""
    model = getattr(likelihoods, family)(link)
    x, y, weights = ps.model_matrix(fit).to_numpy(), fit.y.to_numpy(), fit.prior_weights.to_numpy()

    def deviance(beta):
        with np.errstate(all="ignore"):
            mu = model.link.inverse(x @ beta)
            total = weights @ model.deviance(y, mu)
        return total if np.isfinite(total) and model.variance(mu).min() > 0 else 1e300

    for _ in range(4):
        found = optimize.minimize(deviance, start, method="Nelder-Mead", tol=1e-10)
        start = found.x
    return found.fun


@pytest.mark.parametrize("options", [{"weights": [1000] * 12}, {"start": [5]}])
def test_divergence_that_r_calls_convergence(options):
    with pytest.warns(ps.RDefectWarning, match=WARNS):
        as_r = ps.glm("y ~ 1", ps.quasibinomial, TWO_THIRDS, **options)
    assert as_r.converged
    assert abs(as_r.coefficients.iloc[0]) > 1e14
    fit = ps.glm("y ~ 1", ps.quasibinomial, TWO_THIRDS, compat=False, **options)
    assert fit.converged
    assert fit.coefficients.iloc[0] == pytest.approx(math.log(2), rel=1e-12)
    assert ps.vcov(fit).iloc[0, 0] == pytest.approx(12 / 11 * (1 / 8 + 1 / 4), rel=1e-10)


@pytest.mark.parametrize(
    ("formula", "family", "link", "options", "start"),
    [
        ("hit ~ x", "binomial", "logit", {"weights": "w"}, [0, 0]),
        ("hit ~ x", "binomial", "cloglog", {"start": [3, -3]}, [0, 0]),
        ("hit ~ x", "binomial", "cauchit", {"weights": "w"}, [0, 0]),
        ("count ~ x", "poisson", "log", {"start": [60, 0]}, [0, 0]),
        ("size ~ x", "Gamma", "log", {"start": [40, 0]}, [0, 0]),
        ("I(size / 1e7) ~ x", "gaussian", "log", {}, [-16, 0]),
    ],
)
def test_a_fit_that_r_leaves_short(formula, family, link, options, start):
    arguments = (formula, getattr(ps, family)(link), SURVEY)
    as_r, messages = fit_and_messages(*arguments, **options)
    assert sum("[glm-divergence]" in message for message in messages) == 1
    fit = ps.glm(*arguments, compat=False, **options)
    assert fit.deviance == pytest.approx(lowest_deviance(fit, family, link, start), 1e-9, 0)
    assert fit.deviance < 0.99 * as_r.deviance


@pytest.mark.parametrize(
    ("formula", "family", "link", "start", "boundary"),
    [
        ("hit ~ x", "binomial", "log", [-1, 0], True),
        ("hit ~ x", "binomial", "identity", [0.5, 0], True),
        ("count ~ x", "poisson", "identity", [1, 0], True),
        ("count ~ 0 + positive + I(x + 1.5 * positive + 2)", "poisson", "identity", [9, 0], False),
        ("size ~ z", "Gamma", "inverse", [1, 0], False),
        ("positive ~ x", "inverse_gaussian", "1/mu^2", [1, 0], False),
        ("noisy ~ x", "gaussian", "log", [0, 0], False),
    ],
)
def test_where_r_asks_for_starting_values(formula, family, link, start, boundary):
    arguments = (formula, getattr(ps, family)(link), SURVEY)
    with pytest.raises(ps.StatModError, match="compat=False"):
        fit_and_messages(*arguments)
    fit, messages = fit_and_messages(*arguments, compat=False)
    assert fit.converged
    assert fit.boundary == any("boundary" in message for message in messages)
    assert fit.boundary or not boundary
    assert fit.deviance == pytest.approx(lowest_deviance(fit, family, link, start), 1e-7)


@pytest.mark.parametrize(
    ("formula", "family", "options"),
    [
        ("hit ~ x", ps.binomial("probit"), {}),
        ("I(x > 0) ~ x", ps.binomial, {}),
        ("I(count * (z > 0)) ~ I(z > 0) + x", ps.poisson, {}),
        ("I(size * (z > 0)) ~ I(z > 0) + x", ps.tweedie(1.7, 0), {}),
        ("I(0 * count) ~ x", ps.poisson, {}),
        ("count ~ factor(x)", ps.poisson, {}),
        ("count ~ x", ps.poisson, {"maxit": 2}),
        ("size ~ x", ps.Gamma("log"), {"epsilon": 0.01}),
    ],
)
def test_sound_separated_and_shortened_fits_are_left_alone(formula, family, options):
    as_r, messages = fit_and_messages(formula, family, SURVEY, **options)
    assert not any("glm-divergence" in message for message in messages)
    fit, same = fit_and_messages(formula, family, SURVEY, compat=False, **options)
    assert (fit.coefficients.tolist(), same) == (as_r.coefficients.tolist(), messages)


def test_divergence_together_with_separation():
    table = {"y": [1] * 8 + [0] * 7, "g": ["a"] * 12 + ["b"] * 3, "w": [1000] * 15}
    with pytest.warns(ps.RDefectWarning, match=WARNS):
        ps.glm("y ~ g", ps.quasibinomial, table, "w")
    with pytest.warns(ps.ConvergenceWarning, match="no maximum"):
        fit = ps.glm("y ~ g", ps.quasibinomial, table, "w", compat=False)
    np.testing.assert_allclose(ps.fitted(fit), [2 / 3] * 12 + [0] * 3, atol=1e-9)


def test_refits_follow_compat():
    """Scaling the weights of a quasi family changes no test, and R is sound on small ones."""
    options = {"formula": "hit ~ x + z + I(2 * z)", "family": ps.quasibinomial, "data": SURVEY}
    small = ps.glm(weights="w / 1e4", offset="z / 3", epsilon=1e-10, **options)
    large = ps.glm(weights="w", offset="z / 3", compat=False, **options)
    large = pickle.loads(pickle.dumps(large))
    for method in (
        lambda fit: ps.anova(fit, test="F")["F"],
        lambda fit: ps.drop1(fit, test="F")["F value"],
        lambda fit: ps.add1(fit, "~ . + x:z", test="F")["F value"],
        lambda fit: ps.coef(ps.update(fit, ". ~ x")),
        lambda fit: ps.confint(fit, "x"),
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ps.DataWarning)
            np.testing.assert_allclose(method(large), method(small), rtol=1e-4)


def test_a_refit_that_diverges_names_its_caller():
    fit = ps.glm("hit ~ x + z", ps.quasibinomial, SURVEY, "w", start=[0, 0, 0])
    with pytest.warns(ps.RDefectWarning, match="^drop1: R's iteration for a refitted model"):
        ps.drop1(fit)


def test_glm_fit_and_glm_nb_take_compat():
    fit = ps.glm_fit(np.ones(12), TWO_THIRDS["y"], start=[5], family=ps.binomial, compat=False)
    assert fit.coefficients[0] == pytest.approx(math.log(2), rel=1e-12)
    sound = ps.glm_nb("Days ~ Age", ps.data("quine"))
    far = ps.glm_nb("Days ~ Age", ps.data("quine"), start=[-9, 0, 0, 0], compat=False)
    assert far.theta == pytest.approx(sound.theta, rel=1e-7)
    with pytest.raises(ps.StatModError, match="cannot be given with a method"):
        ps.glm("hit ~ x", data=SURVEY, method=print, compat=False)


@pytest.mark.parametrize("power", [1.7, 1.9])
def test_a_tweedie_level_of_zeros_ends_the_search(power):
    table = {"y": [0, 0, 0, 0, 0, 900, 0, 0, 2400, 0, 0, 60], "g": list("aaabbbbbcccc")}
    with pytest.warns(ps.ConvergenceWarning, match="no maximum") as caught:
        fit = ps.glm("y ~ g", ps.tweedie(power, 0), table, start=[0, 0, 0], compat=False)
    assert fit.converged
    assert len(caught) == 1
    np.testing.assert_allclose(fit.fitted_values.iloc[[0, 3, 8]], [0, 180, 615], 1e-7, 1e-12)
