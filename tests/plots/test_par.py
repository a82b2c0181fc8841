"""Every plot takes the graphical parameters, and leaves users' text as text."""

import numpy as np
import pytest

from pystatmod import StatModError, elda, lm, plot, plotGrowthCurves, qqnorm

ODD = r"$\nope$"
GROUPS = [ODD, "_b"] * 3
Y = np.array([1, 3, 2, 7, 4, 5])
PLOTS = {
    "points": lambda **par: plot(Y, pch="$", main=ODD, **par),
    "boxes": lambda **par: plot(f"y ~ `{ODD[0]}g{ODD[0]}`", {"y": Y, "$g$": GROUPS}, **par),
    "qq": lambda **par: qqnorm(Y, **par),
    "fit": lambda **par: plot(lm("y ~ g", {"y": Y, "g": GROUPS}), 5, **par).axes[0],
    "curves": lambda **par: plotGrowthCurves(GROUPS, np.c_[Y, 2 * Y], **par),
    "dilution": lambda **par: plot(elda(Y, 10 * Y + 5, 9, GROUPS), **par),
}


@pytest.mark.parametrize("draw", PLOTS.values(), ids=PLOTS)
def test_every_plot(draw):
    ax = draw(las=2, cex_lab=2, cex_axis=0.5, bty="l", sub=ODD, asp=3)
    ax.figure.canvas.draw()
    tick = ax.get_xticklabels()[0]
    assert (tick.get_rotation(), tick.get_fontsize(), ax.yaxis.label.get_fontsize()) == (90, 5, 20)
    assert [side for side in ax.spines if ax.spines[side].get_visible()] == ["left", "bottom"]
    across, up = np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert up / across == pytest.approx(3)
    assert ax.texts[-1].get_window_extent().y1 < ax.xaxis.label.get_window_extent().y0
    with pytest.raises(StatModError, match="did you mean 'cex_lab'"):
        draw(cexlab=2)


def test_a_legend_shows_every_name():
    assert {text.get_text() for text in PLOTS["curves"]().get_legend().get_texts()} == set(GROUPS)


def test_axes_can_be_left_off_and_drawn_later():
    bare = plot(Y, axes=False)
    assert not any([*bare.get_xticks(), *bare.get_yticks(), bare.spines["top"].get_visible()])
    ax = plot(Y, xaxt="n", ann=False)
    assert (len(ax.get_xticks()), len(ax.get_yticks()) > 0, ax.get_xlabel()) == (0, True, "")
    ax.set_xticks([2], ["two"])
    assert ax.get_xticklabels()[0].get_visible()


@pytest.mark.parametrize(
    "par", [{"las": 4}, {"cex_lab": 0}, {"axes": "no"}, {"xaxt": "x"}, {"bty": "?"}, {"asp": -1}]
)
def test_a_bad_value_is_named(par):
    with pytest.raises(StatModError, match=next(iter(par))):
        plot(Y, **par)
