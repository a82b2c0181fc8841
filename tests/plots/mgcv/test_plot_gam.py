"""The plots of a gam show the numbers that predict gives."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import pystatmod as ps

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def fit():
    rng = np.random.default_rng(2)
    d = pd.DataFrame(rng.random((250, 5)), columns=list("xzwuv")).assign(g=list("abcde") * 50)
    d["y"] = rng.gamma(9, np.exp(np.sin(6 * d.x) + d.z * d.w) / 9)
    mean = 'y ~ s(x) + s(z, w, k=8) + s(g, bs="re") + s(u, g, bs="fs", k=4)'
    return ps.gam(
        [mean, "~ s(z, k=5) + te(x, u, v, k=3)"], ps.gammals, d, sp=[0.1] + [1] * 9, compat=False
    )


def test_a_curve_has_a_band_of_two_standard_errors_and_a_rug(fit):
    ax = ps.plot(fit, select=0)
    curve, low, high = ax.lines
    new = pd.DataFrame({"x": curve.get_xdata()}).assign(z=0, w=0, u=0, v=0, g="a")
    term = ps.predict(fit, new, "terms", True)
    np.testing.assert_allclose(curve.get_ydata(), term.fit["s(x)"])
    np.testing.assert_allclose(high.get_ydata() - low.get_ydata(), 4 * term.se_fit["s(x)"])
    assert len(ax.collections[0].get_segments()) == 250
    assert ax.get_ylabel() == f"s(x,{fit.edf.iloc[1:10].sum():.2f})"


def test_options_of_a_curve(fit):
    plain = ps.plot(fit, select=0).lines
    moved = ps.plot(fit, select=0, se=False, rug=False, shift=1, trans=np.exp, xlab="time")
    [curve] = moved.lines
    np.testing.assert_allclose(curve.get_ydata(), np.exp(plain[0].get_ydata() + 1))
    assert (moved.get_xlabel(), len(moved.collections)) == ("time", 0)
    wider = ps.plot(fit, select=0, seWithMean=True).lines
    assert wider[2].get_ydata().mean() > plain[2].get_ydata().mean()
    assert len(ps.plot(fit, select=0, shade=True, rug=False).collections) == 1


@pytest.mark.parametrize(
    ("release", "se", "errors"),
    [
        ("1.9-3", 0.9, 0.9),
        ("1.9-4", 0.9, 1.644854),
        ("1.9-4", True, 1.959964),
        ("1.9-4", 3, 1.959964),
    ],
)
def test_the_release_decides_what_a_number_for_se_means(release, se, errors):
    cycle = ps.data("mcycle")
    fit = ps.gam(["accel ~ s(times)", "~ 1"], ps.gaulss, cycle, sp=[0.01], mgcv_version=release)
    curve, _, upper = ps.plot(fit, select=0, se=se).lines
    terms = ps.predict(fit, {"times": curve.get_xdata()}, "terms", se_fit=True)
    width = upper.get_ydata() - curve.get_ydata()
    np.testing.assert_allclose(width, errors * terms.se_fit["s(times)"], rtol=1e-6)


def test_one_page_has_a_panel_for_each_smooth(fit):
    curve, surface, effect, curves, scale, slices = ps.plot(fit, pages=1).axes
    assert curve.get_ylim() == scale.get_ylim() == curves.get_ylim()
    assert len(surface.collections) == 3
    assert effect.get_xlabel() == "Gaussian quantiles"
    assert len(curves.lines) == 5
    assert sum(text.get_text().startswith("v=") for text in slices.texts) == 9


def test_pages_schemes_and_given_axes(fit):
    assert [len(figure.axes) for figure in ps.plot(fit, pages=2, scheme=2)] == [3, 3]
    assert ps.plot(fit, select=1, scheme=1).name == "3d"
    ax = pyplot.subplots()[1]
    assert ps.plot(fit, select=4, ax=ax) is ax
    with pytest.raises(ps.StatModError, match="from 0 to 5"):
        ps.plot(fit, select=6)
    with pytest.raises(ps.StatModError, match=r"n2 = .* is too large"):
        ps.plot(fit, n2=10**9)


def test_gam_check_draws_the_residuals(fit, capsys):
    figure = ps.gam_check(fit, type="pearson", rep=5, k_rep=3, rng=ps.RRandom(1))
    quantiles, trend, histogram, agreement = figure.axes
    residuals = ps.residuals(fit, "pearson")
    np.testing.assert_allclose(quantiles.lines[0].get_ydata(), np.sort(residuals))
    np.testing.assert_allclose(trend.lines[0].get_ydata(), residuals)
    assert sum(bar.get_height() for bar in histogram.patches) == 250
    np.testing.assert_allclose(agreement.lines[0].get_xdata(), fit.fitted_values[0])
    assert "no smoothing parameter selection" in capsys.readouterr().out


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(3)
    d = pd.DataFrame(rng.uniform(1, 2, (150, 3)), columns=["x", "z", r"$\nope$"])
    d = d.assign(g=[r"$\no$", "_b", "c"] * 50, y=rng.gamma(9, np.exp(np.sin(6 * d.x))))
    d.loc[4, "x"] = np.nan
    mean = r'y ~ s(`$\\nope$`, k=4) + s(x, g, bs="sz", k=4) + poly(z, 2) * I(x > 1.5)'
    return ps.gam([mean, "~ g"], ps.gammals, d), d


def test_deviations_sum_to_zero_and_have_bands(mixed):
    ax = ps.plot(mixed[0], select=1)
    curves = np.array([line.get_ydata() for line in ax.lines])
    assert np.abs(curves).max() > 1e-3 > 1e-12 > np.abs(curves.sum(axis=0)).max()
    assert (len(ax.collections), len(ax.texts)) == (3, 3)


def test_all_terms_adds_the_main_effects_of_both_formulas(mixed):
    fit, d = mixed
    *_, curve, logical, levels = axes = ps.plot(fit, all_terms=True, las=1).axes
    assert len(axes) == 5
    terms = ps.predict(fit, type="terms", se_fit=True)
    order = d.z.drop(4).sort_values().index
    estimate, low, _ = curve.lines
    assert (curve.get_xlabel(), curve.get_ylabel()) == ("z", "Partial for poly(z, 2)")
    np.testing.assert_allclose(estimate.get_xdata(), d.z[order])
    np.testing.assert_allclose(estimate.get_ydata(), terms.fit["poly(z, 2)"][order])
    np.testing.assert_allclose(low.get_ydata(), (terms.fit - 2 * terms.se_fit)["poly(z, 2)"][order])
    assert [label.get_text() for label in logical.get_xticklabels()] == ["FALSE", "TRUE"]
    heights = {line.get_ydata()[0] for line in levels.lines[:3]}
    assert heights == set(terms.fit["g.1"])
    assert ps.plot(fit, all_terms=True, select=4).get_ylabel() == "Partial for g.1"


def test_labels_stay_text(mixed, fit):
    ps.plot(mixed[0], all_terms=True, main=r"$\nope$").canvas.draw()
    ps.plot(fit, select=1, scheme=1, xlab=r"$\nope$").figure.canvas.draw()
