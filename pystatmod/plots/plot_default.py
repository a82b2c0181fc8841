"""R's everyday plots of plain vectors."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.values.kinds import Factor, Value, to_factor
from pystatmod.plots.argument_text import axis_label
from pystatmod.plots.canvas import label_axes, new_axes, panels
from pystatmod.plots.coordinates import PlottedFormula, mark_dates, places, read_formula, read_pair
from pystatmod.plots.par import apply_par, read_par
from pystatmod.plots.plot_factor import draw_bars, draw_boxes, draw_spines
from pystatmod.plots.points import POINT_OPTIONS, points
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import TableLike, VectorLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _drawing(
    across: Value, up: Value, is_alone: bool, type: str
) -> tuple[Callable[..., object], Sequence[str]]:
    """What draws these variables on ``ax=``, and the options that it takes."""
    if isinstance(across, Factor) and isinstance(up, Factor):
        spines = partial(draw_spines, groups=to_factor(across), outcomes=to_factor(up))
        return spines, ("col",)
    if isinstance(across, Factor):
        boxes = partial(draw_boxes, groups=to_factor(across), values=places(up, "y"))
        return boxes, ("col", "border", "pch", "cex", "lwd")
    if is_alone and isinstance(up, Factor):
        return partial(draw_bars, groups=to_factor(up)), ("col", "border")
    return partial(points, across, up, type), POINT_OPTIONS


@checked(same_rows=("x", "y"))
def plot_default(
    x: Any,
    y: Any = None,
    type: str = "p",
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    log: str = "",
    main: str | None = None,
    *,
    xlab: str | None = None,
    ylab: str | None = None,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """R's scatter plot, or for a factor ``x`` its box plot, spine plot or bar chart.

    ``log`` names the logarithmic axes. ``style`` holds the options of ``points``, and R's graphical
    parameters for the axes and titles.
    """
    if log not in ("", "x", "y", "xy", "yx"):
        raise StatModError(f'log must be "", "x", "y" or "xy": found {log!r}')
    across, up = read_pair(x, y)
    is_counted = y is None and isinstance(up, Factor)
    if is_counted or isinstance(across, Factor):
        if type != "p" or "x" in log:
            raise StatModError("type and log='x' need numbers as x: found a factor or text")
        if not all(len(side.levels) for side in (across, up) if isinstance(side, Factor)):
            raise StatModError("the factor has no levels to draw")
    draw, options = _drawing(across, up, y is None, type)
    par = read_par(style, options)
    ax = new_axes(ax)
    draw(ax=ax, **{name: style[name] for name in options if name in style})
    for axis in log:
        ax.set(**{f"{axis}scale": "log"})
    if xlab is None and not is_counted:
        xlab = "Index" if y is None else axis_label(x, "x")
    if ylab is None and not is_counted:
        ylab = axis_label(x, "x") if y is None else axis_label(y, "y")
    xlim, ylim = (
        None if ends is None else places(ends, name).tolist()
        for ends, name in ((xlim, "xlim"), (ylim, "ylim"))
    )
    label_axes(ax, main=main, xlab=xlab, ylab=ylab, xlim=xlim, ylim=ylim)
    mark_dates(ax.xaxis, across)
    mark_dates(ax.yaxis, up)
    apply_par(ax, par)
    return ax


def _plot_sides(sides: PlottedFormula, ax: "Axes | None") -> "Axes":
    x, y, xlab, ylab, options = sides
    if isinstance(y, Factor) and not isinstance(x, Factor):
        raise StatModError(
            f"'{ylab}' is a factor, so it needs a factor to go against: "
            f'plot "{ylab} ~ cut({xlab}, 5)", or "as.numeric(factor({ylab})) ~ {xlab}"'
        )
    labelled: dict[str, Any] = {"xlab": xlab, "ylab": ylab, **options}
    return plot_default(x, y, ax=ax, **labelled)


def plot_formula(
    formula: str | Formula,
    data: TableLike | None = None,
    *,
    subset: VectorLike | None = None,
    env: Mapping[str, Any] | None = None,
    ax: Any = None,
    **options: Any,
) -> "Axes":
    """The plot of ``"y ~ x"``. ``options`` are those of the plot of two vectors.

    ``"y ~ a + b"`` gives a panel for each variable on the right, and returns the last.
    """
    plots = read_formula(formula, data, subset, env, options)
    axes = [ax] if len(plots) == 1 else panels(len(plots), ax)[1]
    return list(map(_plot_sides, plots, axes))[-1]


def plot_table(x: pd.DataFrame, **options: Any) -> "Axes":
    """The plot of a table's second column against its first."""
    if x.shape[1] != 2:
        raise StatModError(
            f"only a table of two columns can be plotted: found {x.shape[1]}. Choose with a "
            'formula, as in plot("y ~ a + b", table), or use pandas.plotting.scatter_matrix'
        )
    labelled: dict[str, Any] = {"xlab": str(x.columns[0]), "ylab": str(x.columns[1]), **options}
    return plot_default(x.iloc[:, 0], x.iloc[:, 1], **labelled)
