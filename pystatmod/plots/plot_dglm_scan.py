"""The Manhattan plot and the QQ plot of a scan."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.double_glm.scan.result import DglmScan, coefficient_of_interest
from pystatmod.double_glm.scan.rows import TESTS
from pystatmod.plots.canvas import colour, label_axes, line_style, panels, point_style
from pystatmod.rbase.arguments import as_floats, as_number, match_arg, refuse
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.values.arrays import Positions, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ALTERNATING = ("#1F4E79", "#7FB2DC")
_HIGHLIGHT = 2
_MOST_NAMED = 5
# Beyond this many, points are drawn as an image, which keeps a PDF or SVG small.
_MOST_VECTOR_POINTS = 5_000
_MOST_BAND_POINTS = 200
_GAP = 0.01
_SCORE = "−log10(p)"  # noqa: RUF001 (a minus sign)


@quiet_floats
def plot_dglm_scan(
    x: DglmScan,
    test: str = "dispersion",
    coefficient: str | None = None,
    *,
    lrt: bool = False,
    chromosome: Any = None,
    position: Any = None,
    threshold: float | None = None,
    main: str | None = None,
    ax: Any = None,
) -> "Figure":
    """Draw a Manhattan plot and a QQ plot of one p-value from each column of a ``dglm_scan``.

    Parameters
    ----------
    test, coefficient
        The submodel, "dispersion" or "mean", and its coefficient. By default that is the first of
        the scanned variable's, or the last of all if it has none.
    lrt
        Draw the likelihood-ratio test instead. ``test`` can then be "both" too.
    chromosome, position
        For each column, its group and its place in that. Groups keep their order of appearance.
    threshold
        The p-value that is marked by a line; by default 0.05 over the number of tests.
    ax
        Two Axes to draw on.

    Examples
    --------
    >>> cars = data("mtcars")
    >>> s = dglm_scan("mpg ~ wt + x", "~ x", data=cars, over={"x": cars[["hp", "qsec", "am"]]})
    >>> len(plot(s).axes)
    2
    """
    if not isinstance(x, DglmScan):
        raise StatModError(f"x must be the result of dglm_scan: found a {type(x).__name__}")
    p_values, title = _chosen_test(x, test, coefficient, lrt)
    tested = p_values.notna().to_numpy()
    if not tested.any():
        raise StatModError(f"there is nothing to plot: no column has a p-value for {title}")
    level = 0.05 / tested.sum() if threshold is None else as_number(threshold, "threshold")
    if not 0 < level <= 1:
        raise StatModError(f"threshold must be a p-value above 0: found {level}")
    places, groups, ticks = _layout(p_values.index, chromosome, position)
    scores = -np.log10(np.maximum(p_values.to_numpy(), np.finfo(np.float64).tiny))
    figure, (left, right) = panels(2, ax, columns=2)
    if ax is None and (grid := left.get_gridspec()) is not None:
        figure.set_figwidth(12)
        grid.set_width_ratios([2.2, 1])
    _manhattan(left, places, scores, groups, p_values.index, -np.log10(level))
    if ticks:
        left.set_xticks(list(ticks.values()), [str(name) for name in ticks], fontsize="small")
    across = "Chromosome" if ticks else "Column" if position is None else "Position"
    label_axes(left, main=title if main is None else main, xlab=across, ylab=_SCORE)
    _quantile_plot(right, scores[tested])
    return figure


def _chosen_test(
    scan: DglmScan, test: str, coefficient: str | None, lrt: bool
) -> "tuple[pd.Series[float], str]":
    test = match_arg(test, TESTS, "test")
    if lrt or test == "both":
        if "lrt_p_value" not in scan:
            raise StatModError("this scan has no likelihood-ratio tests: run it with lrt=True")
        if coefficient is not None:
            raise StatModError("a likelihood-ratio test is of the variable: leave out coefficient")
        where = "both submodels" if test == "both" else f"the {test}"
        return scan["lrt_p_value"][test], f"{scan._variable} in {where}, by likelihood ratio"
    component = "p_value" if test == "mean" else "dispersion_p_value"
    name = coefficient_of_interest(scan, component) if coefficient is None else coefficient
    if name not in scan[component].columns:
        known = ", ".join(scan[component].columns) or "none"
        raise StatModError(f"coefficient must be one of the {test}'s ({known}): found {name!r}")
    return scan[component][name], f"{name} in the {test}"


def _per_column(values: Any, name: str, labels: "pd.Index[Any]") -> Any:
    if np.shape(values) != (len(labels),):
        raise StatModError(
            f"{name} must have a value for each of the {len(labels)} columns: "
            f"found the shape {np.shape(values)}"
        )
    is_labelled = isinstance(values, pd.Series) and not any(
        isinstance(index, pd.RangeIndex) for index in (values.index, labels)
    )
    if is_labelled and not values.index.equals(labels):
        raise StatModError(f"the index of {name} disagrees with the scan's columns: reindex it")
    refuse(np.asarray(pd.isna(values)), values, f"{name} must not be missing")
    return values


def _layout(
    labels: "pd.Index[Any]", chromosome: Any, position: Any
) -> tuple[Vector, Positions, dict[Any, float]]:
    """Each column's place and the number of its group, and the middle of each group."""
    places: Vector = np.arange(len(labels), dtype=np.float64)
    if position is not None:
        places = as_floats(_per_column(position, "position", labels), "position").copy()
    if chromosome is None:
        return places, np.zeros(len(labels), dtype=np.intp), {}
    groups, names = pd.Series(_per_column(chromosome, "chromosome", labels)).factorize()
    if position is None:
        places = np.array(pd.Series(groups).groupby(groups).cumcount(), dtype=np.float64)
    ends = pd.Series(places).groupby(groups).agg(["min", "max"]).to_numpy()
    spans = ends[:, 1] - ends[:, 0]
    widths = spans + max(1.0, _GAP * spans.sum())
    starts = np.cumsum(widths) - widths
    places += (starts - ends[:, 0])[groups]
    return places, groups, dict(zip(names, starts + spans / 2, strict=True))


def _dots(ax: "Axes", x: Vector, y: Vector, col: Any, cex: float = 0.55) -> None:
    ax.plot(x, y, **point_style(16, col, cex), rasterized=len(x) > _MOST_VECTOR_POINTS)


def _manhattan(
    ax: "Axes",
    places: Vector,
    scores: Vector,
    groups: Positions,
    labels: "pd.Index[Any]",
    line: float,
) -> None:
    for parity, col in enumerate(_ALTERNATING):
        shown = (groups % 2 == parity) & (scores <= line)
        _dots(ax, places[shown], scores[shown], col)
    hits = np.flatnonzero(scores > line)
    _dots(ax, places[hits], scores[hits], _HIGHLIGHT, cex=0.8)
    for hit in hits[np.argsort(-scores[hits])[:_MOST_NAMED]]:
        ax.annotate(
            str(labels[hit]),
            (places[hit], scores[hit]),
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            fontsize="small",
            parse_math=False,
        )
    ax.axhline(line, **line_style("dashed", _HIGHLIGHT))
    ax.margins(x=0.02)
    ax.set_ylim(0, 1.1 * max(line, np.nanmax(scores), 1.0))


def _quantile_plot(ax: "Axes", scores: Vector) -> None:
    """With the pointwise 95% band of independent uniform p-values, and the genomic inflation."""
    count = len(scores)
    expected = -np.log10((np.arange(count) + 0.5) / count)
    ranks = np.unique(np.geomspace(1, count, _MOST_BAND_POINTS).round().astype(np.intp))
    low, high = (-np.log10(special.betaincinv(ranks, count + 1 - ranks, p)) for p in (0.975, 0.025))
    ax.fill_between(expected[ranks - 1], low, high, color=colour("grey88"), linewidth=0)
    ax.plot([0, expected[0]], [0, expected[0]], **line_style(col="grey50"))
    _dots(ax, expected, np.sort(scores)[::-1], _ALTERNATING[0])
    inflation = special.chdtri(1, np.median(10**-scores)) / special.chdtri(1, 0.5)
    ax.text(0.05, 0.95, f"λ = {inflation:.3f}", transform=ax.transAxes, va="top")
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.1 * max(scores.max(), high[0]))
    label_axes(ax, main="QQ plot", xlab=f"Expected {_SCORE}", ylab=f"Observed {_SCORE}")
