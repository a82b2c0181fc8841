import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

from pystatmod import StatModError, plotGrowthCurves

GROUP = ["b", "a", "b", "c"]
CURVES = np.array([[1, 2, 3], [2, np.nan, 5], [3, 5, 8], [1, 9, 21]])


def draw(y=CURVES, **options):
    return plotGrowthCurves(GROUP, y, ax=Figure().add_subplot(), **options)


def test_each_group_has_its_curves_and_a_colour():
    ax = draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b", "c"]
    assert [line.get_color() for line in ax.lines] == ["black", "#DF536B", "#61D04F"]
    assert_array_equal(ax.lines[1].get_xdata(), [1, 2, 3, np.nan] * 2)
    assert_array_equal(ax.lines[1].get_ydata(), [1, 2, 3, np.nan, 3, 5, 8, np.nan])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time", "Response")


def test_chosen_levels_times_and_colours():
    ax = draw(levels=["b", "a"], times=[0, 2], col=["blue", 2], main="Growth")
    assert [line.get_color() for line in ax.lines] == ["blue", "#DF536B"]
    assert_array_equal(ax.lines[1].get_ydata(), [2, 5, np.nan])
    assert_allclose(ax.get_ylim(), [0.2, 21.8])
    assert ax.get_title() == "Growth"


def test_scales_and_limits():
    ax = draw(log="y", xlim=(0, 100))
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    assert_allclose(ax.get_xlim(), [-4, 104])


def test_nothing_to_draw_is_an_error():
    with pytest.raises(StatModError, match="finite value"):
        draw(np.full((4, 2), np.nan))
