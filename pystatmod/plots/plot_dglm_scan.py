"""The Manhattan plot and the QQ plot of a scan."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.double_glm.scan.result import DglmScan, coefficient_of_interest
from pystatmod.double_glm.scan.rows import TESTS
from pystatmod.double_glm.scan.summary_scan import genomic_inflation
from pystatmod.plots.canvas import (
    colour,
    label_axes,
    label_ticks,
    line_style,
    panels,
    point_style,
    write,
)
from pystatmod.plots.par import Par, apply_par, read_par
from pystatmod.rbase.arguments import as_floats, as_number, match_arg, refuse
from pystatmod.rbase.conditions import StatModError, import_extra, quiet_floats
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
_INCHES = (12, 4.2)
_WIDTHS = (2.2, 1)
# The size of a small label's character and line, in points.
_CHARACTER, _LINE = 5.6, 11.0
_SCORE = "−log10(p)"  # noqa: RUF001 (a minus sign)


class _Places(NamedTuple):
    """Each column's place and the number of its group, the middle of each group, and the axis."""

    places: Vector
    groups: Positions
    middles: dict[Any, float]
    title: str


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
    **par: Unpack[Par],
) -> "Figure":
    """Draw a Manhattan plot and a QQ plot of one p-value from each column of a ``dglm_scan``.

    Parameters
    ----------
    test, coefficient
        The submodel, "dispersion" or "mean", and its coefficient. By default that is the first of
        the scanned variable's, or the last of all if it has none. "robust" draws the test that
        ``robust=True`` adds.
    lrt
        Draw the likelihood-ratio test instead. ``test`` can then be "both" too.
    chromosome, position
        For each column, its group and its place in that. Groups keep their order of appearance.
        By default they are those of ``read_plink``.
    threshold
        The p-value that is marked by a line; by default 0.05 over the number of tests.
    ax
        Two Axes to draw on.
    **par
        R's graphical parameters, such as ``las`` and ``cex_axis``.

    Examples
    --------
    >>> cars = data("mtcars")
    >>> s = dglm_scan("mpg ~ wt + x", "~ x", data=cars, over={"x": cars[["hp", "qsec", "am"]]})
    >>> len(plot(s).axes)
    2
    """
    if not isinstance(x, DglmScan):
        raise StatModError(f"x must be the result of dglm_scan: found a {type(x).__name__}")
    par, (p_values, title) = read_par(par), _chosen_test(x, test, coefficient, lrt)
    if x._markers is not None and chromosome is None and position is None:
        chromosome, position = _places_of(x._markers)
    tested = p_values.notna().to_numpy()
    if not tested.any():
        raise StatModError(f"there is nothing to plot: no column has a p-value for {title}")
    level = 0.05 / tested.sum() if threshold is None else as_number(threshold, "threshold")
    if not 0 < level <= 1:
        raise StatModError(f"threshold must be a p-value above 0: found {level}")
    layout = _layout(p_values.index, chromosome, position)
    figure, (left, right) = panels(2, ax, columns=2)
    if ax is None and (grid := left.get_gridspec()) is not None:
        figure.set_figwidth(_INCHES[0])
        grid.set_width_ratios(_WIDTHS)
    _draw(left, right, p_values, layout, level, title if main is None else main)
    for one in (left, right):
        apply_par(one, par)
    return figure


@quiet_floats
def save_scan_plot(table: pd.DataFrame, title: str, path: Path) -> None:
    """Write the plots of ``ROBUST_P`` to a file, with no window and no pyplot."""
    figure = import_extra("matplotlib.figure", "plot").Figure(figsize=_INCHES)
    margins = {"left": 0.06, "right": 0.985, "bottom": 0.13, "top": 0.91, "wspace": 0.16}
    left, right = figure.subplots(1, 2, width_ratios=_WIDTHS, gridspec_kw=margins)
    p_values = pd.Series(table["ROBUST_P"].to_numpy(), pd.Index(table["ID"]))
    layout = _layout(p_values.index, *_places_of(table))
    _draw(left, right, p_values, layout, 0.05 / p_values.count(), title)
    figure.savefig(path, dpi=110, pil_kwargs={"compress_level": 1})


def _places_of(markers: pd.DataFrame) -> tuple[Any, Any]:
    """Chromosomes and positions. A file that has no positions gives 0 for all."""
    positions = markers["POS"].to_numpy()
    return markers["CHROM"].str.removeprefix("chr").array, positions if positions.any() else None


def _draw(
    left: "Axes",
    right: "Axes",
    p_values: "pd.Series[float]",
    layout: _Places,
    level: float,
    title: str,
) -> None:
    scores = -np.log10(np.maximum(p_values.to_numpy(), np.finfo(np.float64).tiny))
    _manhattan(left, layout, scores, p_values.index, -np.log10(level))
    label_axes(left, main=title, xlab=layout.title, ylab=_SCORE)
    _quantile_plot(right, scores[~np.isnan(scores)])


def _chosen_test(
    scan: DglmScan, test: str, coefficient: str | None, lrt: bool
) -> "tuple[pd.Series[float], str]":
    test = match_arg(test, (*TESTS, "robust"), "test")
    if test == "robust":
        if "robust_p_value" not in scan:
            raise StatModError("this scan has no robust test: run it with robust=True")
        if lrt or coefficient is not None:
            raise StatModError("there is one robust test: leave out coefficient and lrt")
        return scan["robust_p_value"], f"{scan._variable} in the variance, by the robust test"
    if lrt or test == "both":
        if "lrt_p_value" not in scan:
            raise StatModError("this scan has no likelihood-ratio tests: run it with lrt=True")
        if coefficient is not None:
            raise StatModError("a likelihood-ratio test is of the variable: leave out coefficient")
        where = "both submodels" if test == "both" else f"the {test}"
        return scan["lrt_p_value"][test], f"{scan._variable} in {where}, by likelihood ratio"
    component = "p_value" if test == "mean" else "dispersion_p_value"
    name = coefficient_of_interest(scan, test) if coefficient is None else coefficient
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


def _layout(labels: "pd.Index[Any]", chromosome: Any, position: Any) -> _Places:
    places: Vector = np.arange(len(labels), dtype=np.float64)
    if position is not None:
        places = as_floats(_per_column(position, "position", labels), "position").copy()
    if chromosome is None:
        return _Places(
            places,
            np.zeros(len(labels), dtype=np.intp),
            {},
            "Column" if position is None else "Position",
        )
    groups, names = pd.Series(_per_column(chromosome, "chromosome", labels)).factorize()
    if position is None:
        places = np.array(pd.Series(groups).groupby(groups).cumcount(), dtype=np.float64)
    ends = pd.Series(places).groupby(groups).agg(["min", "max"]).to_numpy()
    spans = ends[:, 1] - ends[:, 0]
    widths = spans + max(1.0, _GAP * spans.sum())
    starts = np.cumsum(widths) - widths
    places += (starts - ends[:, 0])[groups]
    return _Places(places, groups, dict(zip(names, starts + spans / 2, strict=True)), "Chromosome")


def _dots(ax: "Axes", x: Vector, y: Vector, col: Any, cex: float = 0.55) -> None:
    ax.plot(x, y, **point_style(16, col, cex), rasterized=len(x) > _MOST_VECTOR_POINTS)


def _clear_of_each_other(ax: "Axes", x: Vector, y: Vector, labels: list[str]) -> list[int]:
    """Those of the labels at these points that overprint no earlier one."""
    points = ax.transData.transform(np.column_stack([x, y])) * 72 / ax.figure.dpi
    half_widths, kept = (
        np.array([len(label) + 0.5 for label in labels]) * _CHARACTER / 2,
        list[int](),
    )
    for i, point in enumerate(points):
        across, up = np.abs(points[kept] - point).T
        if not ((across < half_widths[kept] + half_widths[i]) & (up < _LINE)).any():
            kept.append(i)
    return kept


def _name_peaks(
    ax: "Axes", places: Vector, scores: Vector, labels: "pd.Index[Any]", hits: Positions
) -> None:
    """The top of each peak, where there is room. Its neighbours lie under its label."""
    (left, right), peaks, names = ax.get_xlim(), list[int](), list[str]()
    width = ax.bbox.width * 72 / ax.figure.dpi / (right - left)
    while len(hits) and len(peaks) < _MOST_NAMED:
        peaks.append(top := int(hits[np.argmax(scores[hits])]))
        names.append(str(labels[top]))
        hits = hits[np.abs(places[hits] - places[top]) * width > len(names[-1]) * _CHARACTER / 2]
    reach = np.array([len(name) for name in names]) * _CHARACTER / 2 / width
    x, y = np.clip(places[peaks], left + reach, right - reach), scores[peaks]
    for i in _clear_of_each_other(ax, x, y, names):
        look: dict[str, Any] = {"ha": "center", "fontsize": "small", "parse_math": False}
        ax.annotate(names[i], (x[i], y[i]), xytext=(0, 4), textcoords="offset points", **look)


def _manhattan(
    ax: "Axes", layout: _Places, scores: Vector, labels: "pd.Index[Any]", line: float
) -> None:
    places = layout.places
    for parity, col in enumerate(_ALTERNATING):
        shown = (layout.groups % 2 == parity) & (scores <= line)
        _dots(ax, places[shown], scores[shown], col)
    hits = np.flatnonzero(scores > line)
    _dots(ax, places[hits], scores[hits], _HIGHLIGHT, cex=0.8)
    ax.axhline(line, **line_style("dashed", _HIGHLIGHT))
    ax.margins(x=0.02)
    ax.set_ylim(0, 1.1 * max(line, np.nanmax(scores), 1.0))
    _name_peaks(ax, places, scores, labels, hits)
    if layout.middles:
        names, middles = list(map(str, layout.middles)), np.array(list(layout.middles.values()))
        kept = _clear_of_each_other(ax, middles, np.zeros(len(names)), names)
        label_ticks(ax.xaxis, middles[kept], [names[i] for i in kept], fontsize="small")


def _quantile_plot(ax: "Axes", scores: Vector) -> None:
    """With the pointwise 95% band of independent uniform p-values, and the genomic inflation."""
    count = len(scores)
    expected = -np.log10((np.arange(count) + 0.5) / count)
    ranks = np.unique(np.geomspace(1, count, _MOST_BAND_POINTS).round().astype(np.intp))
    low, high = (-np.log10(special.betaincinv(ranks, count + 1 - ranks, p)) for p in (0.975, 0.025))
    ax.fill_between(expected[ranks - 1], low, high, color=colour("grey88"), linewidth=0)
    ax.plot([0, expected[0]], [0, expected[0]], **line_style(col="grey50"))
    _dots(ax, expected, np.sort(scores)[::-1], _ALTERNATING[0])
    inflation = genomic_inflation(10**-scores)
    write(ax, 0.05, 0.95, f"λ = {inflation:.3f}", transform=ax.transAxes, va="top")
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.1 * max(scores.max(), high[0]))
    label_axes(ax, main="QQ plot", xlab=f"Expected {_SCORE}", ylab=f"Observed {_SCORE}")
