"""The density against mpmath, and the quantiles and draws against the distribution function."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import pystatmod as ps
from pystatmod.distributions.tails.tweedie import tweedie_log_tails
from pystatmod.distributions.tails.tweedie_density import dispersion_information


def log_density_by_series(y, mu, phi, power):
    """Dunn and Smyth's two series, with enough digits for the one whose terms alternate."""
    peak = y ** (2 - power) / (phi * abs(2 - power))
    with mp.workdps(40 + int(peak) * (power > 2)):
        y, mu, phi, p = map(mp.mpf, (y, mu, phi, power))
        a = (2 - p) / (1 - p)
        z = (p - 1) ** a / (y**a * phi ** (1 - a) * abs(2 - p))
        reach = int(14 * np.sqrt(peak * power) + 40 * power + 3 * peak * (power > 2))
        counts = range(1 if power > 2 else max(int(peak) - reach, 1), int(peak) + reach)
        if power < 2:
            total = mp.fsum(z**k / (mp.factorial(k) * mp.gamma(-a * k)) for k in counts)
        else:
            terms = (
                (-z) ** k * mp.gamma(1 + a * k) / mp.factorial(k) * mp.sinpi(-a * k) for k in counts
            )
            total = mp.fsum(terms) / mp.pi
        exponent = (y * mu ** (1 - p) / (1 - p) - mu ** (2 - p) / (2 - p)) / phi
        return float(mp.log(total / y) + exponent)


@pytest.mark.parametrize("power", [1.001, 1.01, 1.1, 1.5, 1.9, 1.99, 2.05, 2.5, 3.5, 6, 20])
@pytest.mark.parametrize(
    ("y", "mu", "phi"),
    [(1, 1.4, 0.74), (12, 1.4, 0.74), (0.9, 1, 0.2), (3e4, 200, 5e3), (0.8, 1e-3, 1e9)],
)
def test_density_matches_mpmath(y, mu, phi, power):
    found = ps.dtweedie(y, power, mu, phi, log=True)
    assert found == pytest.approx(log_density_by_series(y, mu, phi, power), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("power", [2, 3])
@pytest.mark.parametrize("step", [-1e-9, 1e-9])
def test_density_is_continuous_at_the_closed_forms(power, step):
    y = np.array([1e-3, 0.1, 1, 30])
    for phi in (1e-5, 0.3, 50):
        closed = ps.dtweedie(y, power, 1, phi, log=True)
        assert_allclose(ps.dtweedie(y, power + step, 1, phi, log=True), closed, rtol=1e-7)


@pytest.mark.parametrize("power", [1.2, 1.8, 2.5, 5])
def test_a_tiny_dispersion_gives_the_saddlepoint(power):
    y = 1 + np.array([-3e-7, 0, 1e-7])
    saddle = ps.dtweedie_saddle(y, power, 1, 1e-14, eps=0)
    assert_allclose(ps.dtweedie(y, power, 1, 1e-14), saddle, rtol=1e-12)


@pytest.mark.parametrize("power", [1.05, 1.5, 1.95, 2.5, 5])
@pytest.mark.parametrize("phi", [0.01, 1, 30])
def test_information_is_the_variance_of_the_score(power, phi):
    y, zero = np.exp(np.arange(-400, 9, 0.004)), np.zeros(1)

    def squared_scores(y):
        up, here, down = (
            ps.dtweedie(y, power, 1, phi * np.exp(h), log=True) for h in (1e-4, 0, -1e-4)
        )
        return np.where(here > -500, np.exp(here) * np.square((up - down) / 2e-4), 0)

    y = y[y > (1e-200 if 1.9 < power < 2 else 1e-14)]
    with np.errstate(all="ignore"):
        total = integrate.trapezoid(y * squared_scores(y), np.log(y)) + squared_scores(zero)[0]
    found = dispersion_information(np.ones(1), np.full(1, float(phi)), power)
    assert_allclose(found, 2 * total, rtol=1e-4)


@pytest.mark.parametrize("power", [1.001, 1.2, 1.6, 1.98, 2.01, 3, 8])
@pytest.mark.parametrize(("mu", "phi"), [(1, 1e-6), (3, 1), (0.01, 40), (5e4, 30)])
def test_quantiles_invert_the_distribution(power, mu, phi):
    p = np.array([1e-100, 1e-4, 0.3, 0.9, 0.9999, 1 - 1e-12])
    q = ps.qtweedie(p, power, mu, phi)
    lower, upper = tweedie_log_tails(q, np.full(6, float(mu)), np.full(6, float(phi)), power)
    assert (np.exp(lower[q == 0]) >= p[q == 0]).all() or power > 1.9
    inner = q > 1e-300
    assert_allclose(np.minimum(lower, upper)[inner], np.log(np.minimum(p, 1 - p))[inner], rtol=1e-9)


def test_the_right_quantiles_at_power_one_are_multiples_of_phi():
    assert ps.qtweedie(0.5, 1, 8, 2, compat=False) == 2 * stats.poisson.ppf(0.5, 4)


def test_labels_and_missing_values_are_kept():
    y = pd.Series([0.2, np.nan, 0.0], index=list("abc"))
    for found in (ps.dtweedie(y, 1.5, 1, 1), ps.qtweedie(y, 1.5, 1, 1), ps.tweedie_dev(y, 1, 1.5)):
        assert found.isna().to_dict() == {"a": False, "b": True, "c": False}


def test_the_right_conversion_gives_back_the_mean_and_the_variance():
    parts = ps.tweedie_convert(power=1.3, mu=5, phi=2, compat=False)
    assert parts.poisson_lambda * parts.gamma_mean == pytest.approx(5)
    second_moment = parts.gamma_mean**2 * (1 + parts.gamma_phi)
    assert parts.poisson_lambda * second_moment == pytest.approx(2 * 5**1.3)
    assert ps.tweedie_convert(1.3, 5, 2).p0 == parts.p0


@pytest.mark.parametrize("power", [0, 1, 1.5, 2, 2.5])
def test_simulate_draws_with_each_dispersion_over_its_weight(power):
    table = ps.data("cars").assign(w=np.tile([1, 4], 25))
    fit = ps.glm("dist ~ speed", ps.tweedie(power, 0), table, weights="w")
    draws, mu = ps.simulate(fit, 60, seed=1).to_numpy(), ps.fitted(fit).to_numpy()[:, None]
    variances = ps.summary(fit).dispersion * mu**power / table.w.to_numpy()[:, None]
    scores = (draws - mu) / np.sqrt(variances)
    assert abs(scores.mean()) < 0.06
    assert_allclose([scores[::2].std(), scores[1::2].std()], 1, rtol=0.12)


def test_the_plot_marks_the_mass_at_zero():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    drawn = ps.tweedie_plot([0, 1, 2], 1.5, 1, 1, ax=axes)
    assert [line.get_ydata().tolist() for line in axes.lines] == [[drawn.y[0]], list(drawn.y[1:])]
