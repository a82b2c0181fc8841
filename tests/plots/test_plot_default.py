import datetime

import numpy as np
import pytest
from scipy.special import ndtri

from pystatmod import (
    StatModError,
    StatModWarning,
    abline,
    data,
    fitted,
    lines,
    lm,
    plot,
    points,
    qqline,
    qqnorm,
    residuals,
)
from pystatmod.plots.canvas import PALETTE, colour, legend_location, line_style, panels


def slope_and_intercept(line):
    return np.polyfit(*np.transpose([line.get_xy1(), line.get_xy2()]), 1)


def test_axes_are_labelled_from_variables_and_columns():
    cars = data("cars")
    stopping = cars["dist"].to_numpy()
    ax = plot(cars["speed"], stopping, log="y")
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_yscale()) == ("speed", "stopping", "log")
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), cars)


def test_one_vector_is_drawn_against_its_positions():
    ax = plot([5, 7], type="l")
    assert (ax.get_xlabel(), ax.lines[0].get_xydata().tolist()) == ("Index", [[1, 5], [2, 7]])


def test_a_factor_colours_the_points():
    plants = data("PlantGrowth")
    ax = plot(plants["weight"], col=plants["group"], pch=16)
    assert [line.get_markerfacecolor() for line in ax.lines] == list(PALETTE[:3])
    assert [len(line.get_xdata()) for line in ax.lines] == [10, 10, 10]


@pytest.mark.parametrize(("type", "artists"), [("b", 2), ("s", 1), ("h", 1), ("n", 1)])
def test_plot_types_render(type, artists):
    ax = plot([1, 3, 2], type=type, lty="dashed", pch="a", xlab="d$x_$")
    ax.figure.canvas.draw()
    assert len(ax.lines) + len(ax.collections) == artists


def test_additions_go_to_the_latest_plot_and_straight_lines_keep_its_limits():
    ax = plot([10, 20], [1, 2])
    limits = ax.get_xlim(), ax.get_ylim()
    assert abline(100, -2) is ax
    assert abline(h=[1.5, 50], v=0) is ax
    assert (ax.get_xlim(), ax.get_ylim()) == limits
    np.testing.assert_allclose(slope_and_intercept(ax.lines[1]), [-2, 100])
    assert len(lines([12, 13], [1, 1]).lines) == 6


@pytest.mark.parametrize("datax", [False, True])
def test_qqline_joins_the_quartiles(datax):
    sample = [5, 1, 3, 9, 7, None]
    _, (_, ax) = panels(2)
    assert qqnorm(sample, datax=datax, ax=ax) is ax
    line = slope_and_intercept(qqline(sample, datax=datax, ax=ax).lines[-1])
    across, up = [ndtri([0.25, 0.75]), [3, 7]][:: -1 if datax else 1]
    np.testing.assert_allclose(np.polyval(line, across), up)


def test_r_styles():
    assert (colour(9), colour("2"), colour("grey50")) == ("black", PALETTE[1], "0.5")
    assert line_style(2) == line_style(8) == line_style("dashed")
    assert legend_location("topl") == "upper left"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot([1, 2], [1]), "lengths differ"),
        (lambda: plot([1], type="z"), "type should be one of"),
        (lambda: plot([1], pch=26), "pch must be"),
        (lambda: plot([1], ax="left"), "ax must hold 1 matplotlib Axes"),
        (lambda: abline(h=0), "draw a plot first"),
        (lambda: abline(1, ax=plot([1])), "intercept and slope"),
        (lambda: qqnorm([None]), "only NAs"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(StatModError, match=message):
        call()


def test_a_formula_is_drawn_from_the_data():
    cars = data("cars")
    ax = plot("dist ~ log(speed)", cars, subset="speed > 9", ylab="feet")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("log(speed)", "feet")
    fast = cars[cars.speed > 9]
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [np.log(fast.speed), fast.dist])


def test_axes_are_labelled_with_the_expressions():
    cars = data("cars")
    fit = lm("dist ~ speed", cars)
    for ax in (plot(fitted(fit), residuals(fit)), plot("residuals(fit) ~ fitted(fit)")):
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("fitted(fit)", "residuals(fit)")
    ax = plot(y=np.log(cars.dist), x=cars.speed)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("speed", "np.log(cars.dist)")


def test_formulas_add_to_a_plot_and_colours_follow_the_subset():
    table = {"x": [1, 2, 3], "y": [4, 6, 5]}
    ax = plot("y ~ x", table)
    lines("log(y) ~ x", data=table, lty=2)
    points("y ~ x", table, subset="x > 1", col=[1, 2, 3])
    np.testing.assert_array_equal(ax.lines[1].get_ydata(), np.log(table["y"]))
    assert [line.get_color() for line in ax.lines[2:]] == list(PALETTE[1:3])


def test_dates_lie_at_rs_numbers_under_their_names():
    days = [datetime.date(1971 + year, 1, 1) for year in range(4)]
    ax = plot("y ~ day", {"day": days, "y": range(4)})
    assert ax.lines[0].get_xdata()[0] == 365
    assert [label.get_text() for label in ax.get_xticklabels()] == [str(d.year) for d in days]


@pytest.mark.parametrize("log", ["x", "y", "xy"])
def test_a_line_on_a_logarithmic_axis_is_one_in_the_logarithms(log):
    ax = plot([1, 100], [2, 50], log=log)
    line = abline(0.3, 0.01).lines[-1]
    x, y = (line.get_transform() - ax.transData).transform(line.get_xydata()).T
    across, up = np.log10(x) if "x" in log else x, np.log10(y) if "y" in log else y
    np.testing.assert_allclose(up, 0.3 + 0.01 * across)
    x, y = abline(2, 0.5, untf=True).lines[-1].get_data()
    np.testing.assert_allclose(y[x > 0], 2 + 0.5 * x[x > 0])
    assert len(x) > 2
    ax.figure.canvas.draw()


def test_each_straight_line_has_its_own_style():
    plot([1, 2])
    drawn = abline(h=[1, 2], v=1, col=["red", "blue"], lwd=[1, 2, 3]).lines[1:]
    assert [(line.get_color(), line.get_linewidth()) for line in drawn] == [
        ("red", 1),
        ("blue", 2),
        ("red", 3),
    ]


def test_the_line_of_a_larger_fit_is_that_of_its_first_coefficients():
    fit = lm("mpg ~ wt + hp", data("mtcars"))
    plot([1, 2])
    with pytest.warns(StatModWarning, match="first two of 3"):
        line = abline(fit).lines[-1]
    np.testing.assert_allclose(slope_and_intercept(line)[::-1], fit.coefficients.iloc[:2])


def test_the_style_of_a_formula_plot_may_be_r_text():
    table = {"x": [1, 2, 3, 4], "y": [1, 2, 3, 4], "g": [2, 2, 3, 3], "red": [1, 1, 1, 1]}
    ax = plot("y ~ x", table, subset="-1", pch="ifelse(x > 2, 21, 22)", bg="g", col="red")
    found = [
        (list(one.get_xdata()), one.get_marker(), one.get_markerfacecolor(), one.get_color())
        for one in ax.lines
    ]
    assert found == [([2], "s", PALETTE[1], "red"), ([3, 4], "o", PALETTE[2], "red")]
    with pytest.raises(StatModError, match="invalid color name 'gg'"):
        plot("y ~ x", table, col="gg")


def test_each_variable_on_the_right_has_a_panel():
    trees = data("trees")
    axes = plot("Volume ~ Girth + log(Height)", trees).figure.axes
    assert [ax.get_xlabel() for ax in axes] == ["Girth", "log(Height)"]
    np.testing.assert_allclose(axes[1].lines[0].get_xdata(), np.log(trees.Height))
    with pytest.raises(StatModError, match="more than one 'x'"):
        points("Volume ~ Girth + Height", trees)


def test_two_columns_are_drawn_second_against_first():
    cars = data("cars")
    for ax in (plot(cars), plot("~ speed + dist", cars)):
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("speed", "dist")
        np.testing.assert_array_equal(ax.lines[0].get_xydata(), cars)
    with pytest.raises(StatModError, match="two columns"):
        plot(data("trees"))


def test_a_point_with_a_missing_style_is_not_seen():
    ax = plot([1, 2, 3, 4], col=[np.nan, 1, 1, 1], pch=[1, np.nan, 1, 1], cex=[1, 1, None, 1])
    assert [(list(one.get_xdata()), one.get_color()) for one in ax.lines] == [
        ([1], "none"),
        ([4], "black"),
    ]
