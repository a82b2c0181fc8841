"""What R draws for a factor: boxes against numbers, spines against a factor, and alone, bars."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pystatmod.formulas.values.kinds import Factor
from pystatmod.plots.canvas import colour, label_axes, label_ticks, point_style
from pystatmod.plots.points import per_point
from pystatmod.rbase.values.arrays import Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WHISKER_REACH = 1.5
_SPINE_GAP = 0.02


def box_statistics(values: Vector) -> dict[str, Any]:
    """A box as ``Axes.bxp`` takes it. Its ends are Tukey's hinges, as in R, and not quartiles."""
    ranked = np.sort(values[~np.isnan(values)])
    half = (len(ranked) + 1) // 2
    low, high = np.median(ranked[:half]), np.median(ranked[-half:])
    reach = _WHISKER_REACH * (high - low)
    is_outlier = (ranked < low - reach) | (ranked > high + reach)
    first, last = ranked[~is_outlier][[0, -1]]
    ends = {"whislo": first, "q1": low, "q3": high, "whishi": last}
    return ends | {"med": np.median(ranked), "fliers": ranked[is_outlier]}


def draw_boxes(
    ax: "Axes",
    groups: Factor,
    values: Vector,
    *,
    col: Any = "lightgray",
    border: Any = 1,
    pch: Any = 1,
    cex: Any = 1,
    lwd: float = 1,
) -> None:
    """A box for each level, at 1, 2, ... An empty level keeps its place."""
    count = len(groups.levels)
    looks = zip(*(per_point(value, count) for value in (col, border, pch, cex)), strict=True)
    for code, (fill, edge, symbol, size) in enumerate(looks):
        members = values[groups.codes == code]
        if np.isnan(members).all():
            continue
        line = {"color": colour(edge), "linewidth": lwd}
        ax.bxp(
            [box_statistics(members)],
            [code + 1],
            widths=0.8,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": colour(fill), "edgecolor": colour(edge), "linewidth": lwd},
            whiskerprops=line | {"linestyle": "--"},
            capprops=line,
            medianprops=line | {"linewidth": 3 * lwd, "solid_capstyle": "butt"},
            flierprops=point_style(symbol, edge, size) | {"markeredgecolor": colour(edge)},
        )
    label_ticks(ax.xaxis, np.arange(1, count + 1), groups.levels)
    label_axes(ax, xlim=(0.5, count + 0.5))


def draw_bars(ax: "Axes", groups: Factor, *, col: Any = "gray", border: Any = 1) -> None:
    """A bar for the count of each level, where R's ``barplot`` puts them."""
    count = len(groups.levels)
    middles = 0.7 + 1.2 * np.arange(count)
    fills, edges = ([colour(one) for one in per_point(value, count)] for value in (col, border))
    heights = np.bincount(groups.codes[groups.codes >= 0], minlength=count)
    ax.bar(middles, heights, width=1, color=fills, edgecolor=edges)
    label_ticks(ax.xaxis, middles, groups.levels)


def draw_spines(ax: "Axes", groups: Factor, outcomes: Factor, *, col: Any = None) -> None:
    """A bar as wide as each group's share, divided among the outcomes with the first on top."""
    known = (groups.codes >= 0) & (outcomes.codes >= 0)
    counts = np.zeros((len(groups.levels), len(outcomes.levels)))
    np.add.at(counts, (groups.codes[known], outcomes.codes[known]), 1)
    totals = counts.sum(axis=1)
    widths, shares = totals / max(totals.sum(), 1), counts[:, ::-1] / totals.clip(1)[:, None]
    middles = np.cumsum(widths + _SPINE_GAP) - _SPINE_GAP - widths / 2
    tops, kinds = shares.cumsum(axis=1), len(outcomes.levels)
    greys = [f"gray{shade:.0f}" for shade in np.linspace(30, 90, kinds)]
    for share, top, fill in zip(
        shares.T, tops.T, per_point(greys if col is None else col, kinds), strict=True
    ):
        ax.bar(middles, share, widths, top - share, color=colour(fill), edgecolor="black")
    label_ticks(ax.xaxis, middles, groups.levels)
    label_ticks(ax.yaxis, (tops - shares / 2)[np.argmax(totals > 0)], outcomes.levels[::-1])
    ax.set(xlim=(0, middles[-1] + widths[-1] / 2), ylim=(0, 1))
    ax.secondary_yaxis("right")
