"""The choice of the power with compat=False, against direct optimisation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import pystatmod as ps
from r_reference.independent.likelihoods import tweedie

POWERS = [1.2, 1.35, 1.5, 1.65, 1.8]


@pytest.fixture(scope="module")
def policies():
    stream = ps.RRandom(2)
    x, years = stream.runif(600), stream.runif(600, 0.1, 2)
    y = ps.rtweedie(600, 1.5, np.exp(1 + x), 8 / years, rng=stream)
    return pd.DataFrame({"x": x, "years": years, "y": y})


def highest(policies, power):
    y, x, years = (policies[name].to_numpy() for name in ("y", "x", "years"))

    def m2loglik(t):
        return tweedie(power, 0).m2loglik(y, np.exp(t[0] + t[1] * x), years, np.exp(t[2])).sum()

    best = optimize.minimize(m2loglik, [1, 1, 2], method="BFGS", options={"gtol": 1e-3})
    return -best.fun / 2, np.exp(best.x[2])


def test_the_maximum_and_its_limits_are_those_of_the_likelihood(policies):
    out = ps.tweedie_profile("y ~ x", POWERS, data=policies, weights="years", compat=False)
    assert highest(policies, out.p_max) == pytest.approx((out.L_max, out.phi_max), rel=1e-5)
    assert all(highest(policies, out.p_max + step)[0] < out.L_max for step in (-1e-3, 1e-3))
    assert [highest(policies, end)[0] for end in out.ci] == pytest.approx([out.ht] * 2, abs=1e-3)
    assert out.ci[0] < 1.5 < out.ci[1]
    assert pickle.loads(pickle.dumps(out)).p_max == out.p_max


def test_aic_is_that_of_the_maximised_likelihood(policies):
    family = ps.tweedie(1.4, 0)
    fit = ps.glm("y ~ x", family, policies, weights="years")
    double = ps.dglm("y ~ x", "~ 1", family, data=policies, weights="years", compat=False)
    found = [ps.AICtweedie(fit, compat=False), ps.AIC(double), ps.AICtweedie(double)]
    assert found == pytest.approx([6 - 2 * highest(policies, 1.4)[0]] * 3, rel=1e-8)


def test_rows_of_zero_weight_take_no_part(policies):
    used = policies.x > 0.1
    some, zeroed = (
        ps.tweedie_profile("y ~ x", POWERS, data=table, weights="years", compat=False)
        for table in (policies[used], policies.assign(years=policies.years * used))
    )
    np.testing.assert_allclose(zeroed.L, some.L, rtol=1e-10)


def test_a_dispersion_that_r_cannot_resolve_is_warned_of():
    table = ps.data("cars").assign(dist=lambda d: d.dist * 1e6)
    with pytest.warns(ps.RDefectWarning, match=r"\[tweedie-profile-search\]"):
        ps.tweedie_profile("dist ~ speed", [1.5, 3], data=table, do_smooth=False, method="saddle")


@pytest.mark.parametrize(
    ("formula", "powers", "cause"),
    [
        ("y ~ x", [0.3, 0.6], "between 0 and 1"),
        ("y ~ x", [2, 3], "exact zeros"),
        ("I(y - 1) ~ x", POWERS, "negative values"),
        ("I(0 * y) ~ x", POWERS, "every response is zero"),
    ],
)
def test_errors_name_the_cause(policies, formula, powers, cause):
    with pytest.raises(ps.StatModError, match=cause):
        ps.tweedie_profile(formula, powers, data=policies)


def test_the_plot_has_the_curve_the_points_and_the_height_of_the_interval(policies):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    out = ps.tweedie_profile(
        "y ~ x", data=policies, weights="years", do_plot=True, ax=axes, compat=False
    )
    drawn = [list(line.get_ydata()) for line in axes.lines]
    assert drawn == [list(out.y), list(out.L), [out.ht] * 2]
    assert "95% confidence interval" in axes.get_xlabel()
    again = ps.plot(out, type="l", ax=axes.figure.add_subplot())
    assert list(again.lines[0].get_ydata()) == list(out.y)
