"""compat=False against direct optimisation of the likelihood."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pystatmod as ps

N = 120
MEAN_LINKS = {"identity": lambda eta: eta, "log": np.exp, "inverse": lambda eta: 1 / eta}
LINKS = MEAN_LINKS | {
    "sqrt": np.square,
    "1/mu^2": lambda eta: eta**-0.5,
    "logit": lambda eta: 1 / (1 + np.exp(-eta)),
    "probit": stats.norm.cdf,
    "cloglog": lambda eta: -np.expm1(-np.exp(eta)),
}


def saddlepoint(family):
    return lambda y, mu, v: -(family.dev_resids(y, mu, 1) / v + np.log(v)) / 2


# Each is the log density of y, with mean mu and with dispersion v after weighting.
DENSITIES = {
    "gaussian": lambda y, mu, v: stats.norm.logpdf(y, mu, np.sqrt(v)),
    "Gamma": lambda y, mu, v: stats.gamma.logpdf(y, 1 / v, scale=mu * v),
    "inverse.gaussian": lambda y, mu, v: stats.invgauss.logpdf(y, mu * v, scale=1 / v),
}


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(1)
    x, z, w = rng.uniform(size=N), rng.uniform(size=N), rng.integers(5, 9, N)
    shape = w / np.exp(z - 1)
    y = np.exp(1 + x) * rng.gamma(shape) / shape
    columns = {"x": x, "z": z, "w": w, "y": y, "count": rng.poisson(3 * y)}
    columns |= {"share": rng.binomial(w, 0.3 + 0.4 * x) / w, "o": rng.uniform(0, 0.01, N)}
    return pd.DataFrame(columns)


def root_of_gradient(objective, start, scale):
    """The stationary point by central differences, found from a point away from ``start``."""
    steps = 1e-4 * np.diag(scale)

    def gradient(t):
        return [objective(t + step) - objective(t - step) for step in steps]

    rough = optimize.minimize(lambda u: objective(start + u * scale), np.full(len(start), 0.3))
    return optimize.root(gradient, start + rough.x * scale, tol=1e-12).x


def estimates(fit):
    summary = ps.summary(fit)
    both = pd.concat([summary.coefficients, summary.dispersion_summary.coefficients])
    return both["Estimate"].to_numpy(), both["Std. Error"].to_numpy()


@pytest.mark.parametrize(
    ("response", "family", "dlink"),
    [
        *[("y", ps.gaussian(link), "log") for link in MEAN_LINKS],
        *[("y", ps.Gamma(link), "log") for link in MEAN_LINKS],
        *[("y", ps.inverse_gaussian(link), "log") for link in ("1/mu^2", "log")],
        *[("y", ps.Gamma("log"), dlink) for dlink in ("identity", "sqrt", "inverse")],
        *[("count", ps.poisson(link), "log") for link in ("log", "sqrt", "identity")],
        *[("share", ps.binomial(link), "log") for link in ("logit", "probit", "cloglog")],
        ("count", ps.negative_binomial(4), "identity"),
    ],
    ids=lambda value: value if isinstance(value, str) else f"{value.family}-{value.link}",
)
@pytest.mark.filterwarnings("ignore:.*dglm-saddlepoint")
def test_ml_is_the_maximum(table, response, family, dlink):
    formula = f"{response} ~ x + offset(o)"
    fit = ps.dglm(formula, "~ z + offset(o)", family, dlink, table, weights="w", compat=False)
    y, x, z, w, o = (table[name].to_numpy() for name in (response, "x", "z", "w", "o"))
    density = DENSITIES.get(family.family, saddlepoint(family))
    link = family.link.replace("mu^0", "log")

    def objective(t):
        with np.errstate(all="ignore"):
            mu, phi = LINKS[link](t[0] + t[1] * x + o), LINKS[dlink](t[2] + t[3] * z + o)
            return np.nan_to_num(-2 * density(y, mu, phi / w).sum(), nan=1e10)

    ours, errors = estimates(fit)
    best = root_of_gradient(objective, ours, errors)
    np.testing.assert_allclose(ours, best, rtol=1e-6)
    assert fit.converged
    if family.family in DENSITIES:
        assert fit.m2loglik == pytest.approx(objective(best), rel=1e-10)
        assert ps.AIC(fit) == pytest.approx(objective(best) + 8)


@pytest.mark.parametrize("link", MEAN_LINKS)
def test_reml_maximises_the_adjusted_profile_likelihood(table, link):
    family = ps.Gamma(link)
    fit = ps.dglm("y ~ x", "~ z", family, data=table, weights="w", method="reml", compat=False)
    design = np.column_stack([np.ones(N), table.x])

    def objective(gamma):
        v = np.exp(gamma[0] + gamma[1] * table.z.to_numpy()) / table.w.to_numpy()
        mean = ps.glm_fit(design, table.y.to_numpy(), 1 / v, family=family)
        for _ in range(8):
            mean = ps.glm_fit(design, mean.y, 1 / v, mean.coefficients, family=family)
        information = design.T @ (design * mean.weights[:, None])
        fitting = -2 * DENSITIES["Gamma"](mean.y, mean.fitted_values, v).sum()
        return fitting + np.linalg.slogdet(information / (2 * np.pi))[1]

    ours, errors = (part[2:] for part in estimates(fit))
    np.testing.assert_allclose(ours, root_of_gradient(objective, ours, errors), rtol=1e-6)
    assert fit.m2loglik == pytest.approx(objective(ours), rel=1e-10)


def test_reml_is_remlscore():
    cars = ps.data("cars")
    design = np.column_stack([np.ones(50), cars.speed])
    fit = ps.dglm("dist ~ speed", "~ speed", data=cars, method="reml", compat=False)
    reference = ps.remlscore(cars.dist, design, design, tol=1e-12)
    np.testing.assert_allclose(
        fit.dispersion_fit.coefficients, np.ravel(reference.gamma), rtol=1e-6
    )


def test_the_higher_of_two_maxima_is_found():
    # A line can follow either arm of a V, if the dispersion is large on the other.
    x = np.linspace(-1, 1, 61)
    y = np.abs(x) + np.random.default_rng(0).normal(size=61) * np.where(x < 0, 0.1, 0.01)
    arguments = {"formula": "y ~ x", "dformula": "~ x", "data": {"x": x, "y": y}, "compat": False}
    left, right = (ps.dglm(**arguments, phistart=np.exp(slope * x - 3)) for slope in (5, -5))
    assert left.coefficients["x"] < 0 < right.coefficients["x"]
    assert right.m2loglik < left.m2loglik
    assert ps.dglm(**arguments).m2loglik == pytest.approx(right.m2loglik)


def test_no_step_worsens_the_objective(table, capsys):
    options = {"betastart": [3, -2], "phistart": 1e4, "trace": True, "compat": False}
    ps.dglm("y ~ x", "~ z", ps.Gamma("log"), data=table, **options)
    path = [float(value) for value in re.findall(r"= (\S+)", capsys.readouterr().out)]
    assert len(path) > 3
    assert path == sorted(path, reverse=True)


def test_the_scale_of_the_response_does_not_matter(table):
    plain = ps.dglm("y ~ x", "~ z", data=table, compat=False)
    tiny = ps.dglm("I(y * 1e-12) ~ x", "~ z", data=table, compat=False)
    np.testing.assert_allclose(tiny.coefficients * 1e12, plain.coefficients, rtol=1e-7)


def test_aliased_columns_and_zero_weights_change_nothing(table):
    options = {"family": ps.Gamma("log"), "compat": False}
    plain = ps.dglm("y ~ x", "~ z", data=table[5:], **options)
    weights = np.arange(N) >= 5
    padded = ps.dglm("y ~ x + I(2 * x)", "~ z + I(z - 1)", data=table, weights=weights, **options)
    assert padded.m2loglik == pytest.approx(plain.m2loglik, rel=1e-12)
    np.testing.assert_allclose(padded.coefficients, [*plain.coefficients, np.nan], rtol=1e-7)
    np.testing.assert_allclose(
        padded.fitted_values, ps.predict(plain, table, type="response"), 1e-7
    )


def test_anova_refits_exactly(table):
    def m2loglik(formula, dformula):
        return ps.dglm(formula, dformula, ps.Gamma("log"), data=table, compat=False).m2loglik

    tests = ps.anova(ps.dglm("y ~ x", "~ z", ps.Gamma("log"), data=table, compat=False))
    full = m2loglik("y ~ x", "~ z")
    expected = [m2loglik("y ~ 1", "~ z") - full, m2loglik("y ~ x", "~ 1") - full]
    np.testing.assert_allclose(tests["Adj.Chisq"], expected, rtol=1e-9)
