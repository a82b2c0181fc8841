import numpy as np
import pytest

import pystatmod as ps
from pystatmod import DataWarning, StatModError, glm, plot

pyplot = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def _close_figures():
    pyplot.switch_backend("Agg")
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def fit():
    return glm("mpg ~ wt + hp", ps.Gamma("log"), ps.data("mtcars"))


def test_each_panel_shows_all_of_its_points(fit):
    axes = plot(fit, which=[1, 3, 5, 6]).axes
    standardised, hat = fit.rstandard(type="pearson"), fit.hatvalues()
    expected = [
        (fit.predict(), ps.residuals(fit, "pearson")),
        (fit.predict(), np.sqrt(standardised.abs())),
        (hat, standardised),
        (hat / (1 - hat), fit.cooks_distance()),
    ]
    for ax, (x, y) in zip(axes, expected, strict=True):
        [drawn] = [line for line in ax.lines if line.get_marker() == "o"]
        np.testing.assert_allclose(drawn.get_data(), (x, y), rtol=1e-12)
        assert ax.get_xlim()[0] < x.min() < x.max() < ax.get_xlim()[1]
        assert ax.get_ylim()[0] < y.min() < y.max() < ax.get_ylim()[1]


def test_the_most_influential_rows_are_named(fit):
    _, ax = pyplot.subplots()
    assert plot(fit, which=4, id_n=2, ax=ax) is ax.figure
    assert [text.get_text() for text in ax.texts] == list(fit.cooks_distance().nlargest(2).index)


def test_constant_leverage_is_shown_by_level():
    [ax] = plot(glm("breaks ~ wool * tension", data=ps.data("warpbreaks")), which=5).axes
    assert ax.get_title().startswith("Constant Leverage")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["A", "B"]


def test_a_double_glm_has_a_row_for_each_submodel():
    out = ps.dglm("Ozone ~ Wind", "~ Wind", data=ps.data("airquality"), na_action="na.exclude")
    titles = [ax.get_title() for ax in plot(out, which=[1, 2]).axes]
    assert titles[1::2] == ["Mean: Normal Q-Q", "Dispersion: Normal Q-Q"]


def test_a_row_of_full_leverage_is_left_out_with_a_warning():
    fit = glm("mpg ~ wt + factor(carb)", data=ps.data("mtcars"))
    with pytest.warns(DataWarning, match="leverage one:\n  Ferrari Dino, Maserati Bora"):
        plot(fit, which=range(1, 7))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"which": 7}, "must be in 1:6"), ({"id_n": -1}, "id_n"), ({"labels_id": "ab"}, "labels_id")],
)
def test_bad_arguments_are_named(fit, arguments, message):
    with pytest.raises(StatModError, match=message):
        plot(fit, **arguments)


def test_later_versions_draw_a_half_normal_panel_and_then_drop_a_smooth(fit):
    with ps.set_r_version("4.5"):
        first, half_normal, smoothed = plot(fit, which=[1, 2, 5]).axes
        [of_lm] = plot(ps.lm("dist ~ speed", ps.data("cars")), which=2).axes
    with ps.set_r_version("4.6"):
        [bare] = plot(fit, which=5).axes
    [drawn] = [line for line in half_normal.lines if line.get_marker() == "o"]
    sizes = fit.rstandard(type="deviance").abs()
    expected = ps.qnorm((1 + (sizes.rank() - 0.5) / len(sizes)) / 2)
    np.testing.assert_allclose(drawn.get_data(), (expected, sizes), rtol=1e-12)
    assert half_normal.get_title() == of_lm.get_title() == "Q-Q Residuals"
    assert of_lm.get_ylim()[0] < 0
    assert first.get_ylabel() == "Pearson Residuals"
    assert len(bare.lines) == len(smoothed.lines) - 1
