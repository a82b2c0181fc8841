"""The plot of a limiting dilution analysis."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from pystatmod.plots.canvas import (
    add_legend,
    colour,
    label_axes,
    legend_location,
    line_style,
    new_axes,
    point_style,
)
from pystatmod.plots.par import Par, apply_par, read_par
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.printing.formatting import round_digits
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.statmod.dilution.elda import Limdil

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CIRCLE, _DOWN_TRIANGLE = 1, 6


@quiet_floats
def plot_limdil(
    x: Limdil,
    col_group: Any = None,
    cex: float = 1,
    lwd: float = 1,
    legend_pos: str = "bottomleft",
    *,
    main: str | None = None,
    ax: "Axes | None" = None,
    rng: RRandom | None = None,
    **par: Unpack[Par],
) -> "Axes":
    """Plot the log share of cultures that did not respond against dose (R's ``plot.limdil``).

    Each group has a solid line for its frequency and dashed lines for the limits. A triangle
    marks a dose at which every culture responded; it is placed as if half of one had not.

    Parameters
    ----------
    x : RList
        A result of ``elda``.
    col_group : list, optional
        A colour for each group: names, or numbers in R's palette.
    cex, lwd : float
        The relative size of the symbols and width of the lines.
    legend_pos : str
        Where the legend goes, if there are several groups.
    main : str, optional
        A title.
    ax : Axes, optional
        Where to draw; by default a new figure.
    rng : RRandom, optional
        The stream for the jitter, which is added if there are triangles and several groups.
    **par
        Graphical parameters such as ``las``, as for ``plot``.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = plot(elda([2, 6, 9, 15, 21], [50, 100, 200, 400, 800], 24))  # doctest: +SKIP
    """
    if not isinstance(x, Limdil):
        raise StatModError(f"x must be a result of elda: found a {type(x).__name__}")
    par = read_par(par)
    location: Any = legend_location(legend_pos, "legend_pos")
    palette = np.arange(1, x.num_group + 1) if col_group is None else np.asarray(col_group, object)
    colours = np.resize(palette, x.num_group).tolist()
    shown = (x.tested > 0) & (x.group.codes >= 0)
    dose, groups, tested = x.dose[shown], x.group.codes[shown], x.tested[shown]
    saturated = x.response[shown] == tested
    heights = np.log(1 - (x.response[shown] - 0.5 * saturated) / tested)
    if x.num_group > 1 and saturated.any():
        heights = np.minimum(0, _jittered(heights, resolve_rng(rng)))

    ax = new_axes(ax)
    for group, (col, limits) in enumerate(zip(colours, x.CI.to_numpy(), strict=True)):
        for symbol, rows in ((_CIRCLE, ~saturated), (_DOWN_TRIANGLE, saturated)):
            rows = rows & (groups == group)
            ax.plot(dose[rows], heights[rows], **point_style(symbol, col, cex))
        for cells, line in zip(limits, ("dashed", "solid", "dashed"), strict=True):
            ax.axline((0, 0), slope=-1 / cells, **line_style(line, col, lwd))
    label_axes(
        ax,
        main=main,
        xlab="dose (number of cells)",
        ylab="log fraction nonresponding",
        xlim=(0, dose.max()),
        ylim=(min(heights.min(), -0.5), 0),
    )
    if x.num_group > 1:
        add_legend(
            ax,
            [ax.plot([], [], linestyle="None")[0] for _ in colours],
            list(x.CI.index),
            labelcolor=[colour(col) for col in colours],
            loc=location,
            fontsize=7 * cex,
            handlelength=0,
            handletextpad=0,
        )
    apply_par(ax, par)
    return ax


def _jittered(values: Vector, rng: RRandom) -> Vector:
    """Add noise of up to a fifth of the smallest visible gap, as R's ``jitter`` does."""
    extent = np.ptp(values) or abs(values[0]) or 1.0
    distinct = np.unique(round_digits(values, 3 - np.floor(np.log10(extent))))
    gap = np.diff(distinct).min() if len(distinct) > 1 else (abs(distinct[0]) or extent) / 10
    return np.asarray(values + rng.runif(len(values), -gap / 5, gap / 5))
