"""A plot of growth curves, coloured by group."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from pystatmod.plots.canvas import add_legend, label_axes, line_style, new_axes
from pystatmod.plots.par import Par, apply_par, read_par
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import StatModError
from pystatmod.statmod.significance.compare_growth_curves import Curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plotGrowthCurves(
    group: Any,
    y: ArrayLike,
    levels: Any = None,
    times: Any = None,
    col: Any = None,
    *,
    main: str | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    log: str = "",
    ax: "Axes | None" = None,
    **par: Unpack[Par],
) -> "Axes":
    """Draw each curve in the colour of its group: statmod's ``plotGrowthCurves``.

    Parameters
    ----------
    group, y, times
        As for ``compareGrowthCurves``.
    levels : array_like, optional
        The groups to draw. By default all, sorted as text.
    col : array_like, optional
        A colour for each group, by name or by number in R's palette. They are recycled.
    main, xlim, ylim
        The title, and the limits of the axes.
    log : {"", "x", "y", "xy"}
        Which axes are logarithmic.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.
    **par
        Graphical parameters such as ``las``, as for ``plot``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = plotGrowthCurves(["a", "b"], [[1, 2, 4], [1, 3, 7]])  # doctest: +SKIP
    """
    par = read_par(par)
    curves = Curves(group, y, times)
    names = curves.levels(levels, fewest_curves=1)
    log = match_arg(log, ["", "x", "y", "xy", "yx"], "log")
    finite = curves.y[np.isfinite(curves.y)]
    if not finite.size:
        raise StatModError("y must have a finite value to draw")
    colours = range(1, len(names) + 1) if col is None else np.asarray(col, dtype=object)
    time = np.arange(1, curves.y.shape[1] + 1)
    ax = new_axes(ax)
    for name, colour in zip(names, np.resize(colours, len(names)), strict=True):
        # A gap after each curve lets one line hold the whole group.
        gapped = np.pad(curves.y[curves.members(name)], [(0, 0), (0, 1)], constant_values=np.nan)
        across = np.tile(np.append(time, np.nan), len(gapped))
        ax.plot(across, gapped.ravel(), label=name, **line_style(col=colour))
    # As in R, the axes also make room for the groups that are not drawn.
    ax.update_datalim([(1, finite.min()), (len(time), finite.max())])
    for axis in log:
        ax.set(**{f"{axis}scale": "log"})
    ax.margins(0.04)
    add_legend(
        ax, ax.lines[-len(names) :], names, loc="upper left", fancybox=False, edgecolor="black"
    )
    label_axes(ax, main=main, xlab="Time", ylab="Response", xlim=xlim, ylim=ylim)
    apply_par(ax, par)
    return ax
