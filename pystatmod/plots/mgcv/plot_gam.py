"""``plot`` of a ``gam``: one panel for each smooth."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from scipy.special import ndtri

from pystatmod.mgcv.additive_fit import covariance_of
from pystatmod.mgcv.inference.k_check import require_gam
from pystatmod.mgcv.result import GamFit
from pystatmod.plots.canvas import colour, label_axes, line_style, panels, write
from pystatmod.plots.mgcv.grids import GridOptions, SmoothGrid, smooth_grid
from pystatmod.plots.mgcv.parametric import PartialEffect, draw_effect, partial_effects
from pystatmod.plots.mgcv.surfaces import draw_contours, draw_image, draw_perspective, draw_slices
from pystatmod.plots.par import Par, apply_par, read_par
from pystatmod.plots.qqnorm import qqline, qqnorm
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError, import_extra, quiet_floats, warn
from pystatmod.rbase.values.arrays import Matrix, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_RUG_ROWS = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class _Style:
    rug: bool
    se: bool | float
    by_level: bool
    scheme: int
    shade: bool
    shade_col: Any
    view: tuple[float, float]
    rescale: Callable[[Matrix], Matrix]

    def bands(self, grid: SmoothGrid | PartialEffect) -> list[Matrix]:
        """The estimate, then its lower and upper limits if they are drawn."""
        if isinstance(grid, PartialEffect):
            # As in mgcv, shift, trans and a number for se are for the smooths alone.
            return [grid.values + side * grid.errors for side in ((0, -2, 2) if self.se else (0,))]
        if not self.se or grid.smooth.basis.kind in ("effect", "curves"):
            return [self.rescale(grid.values)]
        width = self.reach(grid)[0] * grid.errors
        return [self.rescale(grid.values + side * width) for side in (0, -1, 1)]

    def reach(self, grid: SmoothGrid) -> tuple[float, list[str]]:
        """How many standard errors away the limits are, and their names."""
        is_curve = len(grid.axes) == 1
        if not self.by_level:
            errors = (2 if is_curve else 1) if self.se is True else max(self.se, 0)
            return errors, [f"-{errors:g}se", f"+{errors:g}se"]
        level = self.se if self.se < 1 else 0.95 if is_curve else 0.68
        shares = [(1 - level) / 2, (1 + level) / 2]
        return float(ndtri(shares[1])), [f"{round(share, 3)}".lstrip("0") for share in shares]


@quiet_floats
def plot_gam(
    x: GamFit,
    residuals: bool = False,
    rug: bool | None = None,
    se: bool | float = True,
    pages: int = 0,
    select: int | None = None,
    scale: int = -1,
    n: int = 100,
    n2: int = 40,
    n3: int = 3,
    *,
    theta: float = 30,
    phi: float = 30,
    xlab: str | None = None,
    ylab: str | None = None,
    main: str | None = None,
    ylim: Sequence[float] | None = None,
    xlim: Sequence[float] | None = None,
    too_far: float = 0.1,
    all_terms: bool = False,
    shade: bool = False,
    shade_col: Any = "gray80",
    shift: float = 0,
    trans: Callable[[Matrix], Matrix] = np.asarray,
    seWithMean: bool = False,
    unconditional: bool = False,
    scheme: int | Sequence[int] = 0,
    ax: Any = None,
    **par: Unpack[Par],
) -> "Figure | list[Figure] | Axes":
    """Draw the smooths of a ``gam`` on the scale of their linear predictors (``plot.gam``).

    One variable gives a curve with a band, two give contours, and three or four a sheet of
    slices. A factor smooth gives a curve for each level, and a random effect a normal Q-Q plot.

    Parameters
    ----------
    x : GamFit
    residuals : bool
        These families have no partial residuals: True only gives a warning.
    rug : bool, optional
        Whether to mark the data. By default they are marked up to 10,000 rows.
    se : bool or float
        Whether to draw limits, at 2 standard errors for curves and 1 for contours, or at how many.
        As in mgcv 1.9-4, a fit of that release has limits of 95% and 68%, or of this level.
    pages : int
        The number of figures to spread the panels over; 0 is the same as 1.
    select : int, optional
        The position, from 0, of the only term to draw.
    scale : {-1, 0}
        With -1 all curves share their vertical limits.
    n, n2, n3 : int
        The points along a curve, the points along each side of a surface, and the slices along
        each side of a sheet.
    theta, phi : float
        The direction and height from which a perspective plot is seen.
    xlab, ylab, main, ylim, xlim
        Titles and limits for every panel.
    too_far : float
        A surface is left blank further than this from the data, in the unit square.
    all_terms : bool
        Also draw each parametric term that is not an interaction. They follow the smooths.
    shade, shade_col
        Whether to fill a curve's band, and its colour.
    shift, trans
        A number to add to each smooth, and a function to apply after that.
    seWithMean : bool
        Include the uncertainty of the overall mean in the limits of centred smooths.
    unconditional : bool
        Include the uncertainty of the smoothing parameters.
    scheme : int or one for each smooth
        1 shades a curve, draws a factor smooth in black, and shows a surface in perspective.
        2 and 3 show a surface as a coloured or grey image.
    ax : Axes, or one for each panel, optional
    **par
        R's graphical parameters, such as ``las`` and ``cex_lab``.

    Returns
    -------
    Figure, or a list of them if ``pages`` exceeds 1, or the Axes if ``select`` is given.

    Examples
    --------
    >>> fit = gam(["accel ~ s(times, k=20)", "~ s(times)"], gaulss, data("mcycle"))
    >>> figure = plot(fit, pages=1, shade=True)  # doctest: +SKIP
    """
    require_gam(x)
    par = read_par(par)
    if residuals:
        warn("a location-scale family has no partial residuals to draw")
    smooths = x._model.smooths
    covariance = covariance_of(x, unconditional, "plot")
    effects = dict(enumerate(partial_effects(x, covariance) if all_terms else [], len(smooths)))
    count = len(smooths) + len(effects)
    if select is not None and select not in range(count):
        raise StatModError(f"select must be a position from 0 to {count - 1}: found {select}")
    schemes = [scheme] * len(smooths) if isinstance(scheme, int) else list(scheme)
    if len(schemes) != len(smooths) or not set(schemes) <= {0, 1, 2, 3}:
        raise StatModError(f"scheme must be 0, 1, 2 or 3, once or for each smooth: found {scheme}")
    options = GridOptions(n, n2, n3, too_far, (xlim, ylim), covariance, seWithMean)
    grids = {i: grid for i, one in enumerate(smooths) if (grid := smooth_grid(x, one, options))}
    chosen = [i for i in [*grids, *effects] if select in (None, i)]
    if not chosen:
        raise StatModError("No terms to plot - nothing for plot.gam() to do.")

    marked = len(x.y) <= _MOST_RUG_ROWS if rug is None else rug
    by_level = x._model.release.takes_levels
    se = max(se, 0) if by_level else se
    style = _Style(
        marked, se, by_level, 0, shade, shade_col, (theta, phi), lambda f: trans(f + shift)
    )
    limits: dict[int, Sequence[float]] = {}
    for alike in ({i: grid for i, grid in grids.items() if len(grid.axes) == 1}, effects):
        if scale == -1 and alike:
            values = np.concatenate([np.ravel(style.bands(one)) for one in alike.values()])
            limits |= dict.fromkeys(alike, (np.nanmin(values), np.nanmax(values)))

    figures, drawn = [], []
    per_page = math.ceil(len(chosen) / (1 if ax is not None else max(as_number(pages, "pages"), 1)))
    for first in range(0, len(chosen), per_page):
        page = chosen[first : first + per_page]
        figure, axes = panels(len(page), ax)
        figures.append(figure)
        for i, panel in zip(page, axes, strict=True):
            if i in effects:
                drawn.append(_draw_parametric(panel, effects[i], style))
            else:
                drawn.append(_draw(panel, grids[i], replace(style, scheme=schemes[i])))
            vertical = limits.get(i) if ylim is None else ylim
            label_axes(drawn[-1], main=main, xlab=xlab, ylab=ylab, xlim=xlim, ylim=vertical)
            apply_par(drawn[-1], par)
    if select is not None:
        return drawn[0]
    return figures if len(figures) > 1 else figures[0]


def _draw_parametric(ax: "Axes", effect: PartialEffect, style: _Style) -> "Axes":
    draw_effect(ax, effect, style.bands(effect))
    if style.rug and effect.levels is None:
        _draw_rug(ax, effect.observed)
    return ax


def _draw(ax: "Axes", grid: SmoothGrid, style: _Style) -> "Axes":
    """Draw one smooth, and return the Axes that hold it."""
    bands = style.bands(grid)
    if not grid.axes:
        qqnorm(bands[0], main=grid.title, xlab="Gaussian quantiles", ylab="effects", ax=ax)
        return qqline(bands[0], ax=ax)
    if len(grid.axes) == 1:
        _draw_curves(ax, grid, bands, style)
    elif len(grid.axes) > 2:
        draw_slices(ax, grid, bands[0], grey=style.scheme in (1, 3))
    elif style.scheme == 1:
        return draw_perspective(ax, grid, bands[0], *style.view)
    else:
        if style.scheme:
            draw_image(ax, *grid.axes.values(), values=bands[0], grey=style.scheme == 3)
        else:
            draw_contours(ax, grid, bands, style.reach(grid)[1])
        if style.rug:
            ax.plot(*grid.observed, ".", color="black", markersize=1.5)
        label_axes(ax, main=grid.title, xlab=next(iter(grid.axes)), ylab=list(grid.axes)[1])
    return ax


def _draw_curves(ax: "Axes", grid: SmoothGrid, bands: list[Matrix], style: _Style) -> None:
    [(name, x)] = grid.axes.items()
    label_axes(ax, xlab=name, ylab=grid.title)
    if grid.smooth.basis.kind == "curves":
        for level, curve in enumerate(bands[0].T, 1):
            ax.plot(x, curve, **line_style(level, 1 if style.scheme else level))
        return
    if grid.smooth.basis.kind == "deviations":
        _draw_deviations(ax, x, grid.levels, bands, grey=style.scheme == 1)
        return
    ax.plot(x, bands[0], **line_style())
    if len(bands) > 1 and (style.shade or style.scheme == 1):
        ax.fill_between(x, bands[1], bands[2], color=colour(style.shade_col), linewidth=0)
    else:
        for limit in bands[1:]:
            ax.plot(x, limit, **line_style("dashed"))
    if style.rug:
        _draw_rug(ax, grid.observed[0])


def _draw_rug(ax: "Axes", observed: Vector) -> None:
    ax.vlines(observed, 0, 0.03, "black", linewidth=0.5, transform=ax.get_xaxis_transform())


def _draw_deviations(
    ax: "Axes", x: Vector, levels: Sequence[str], bands: list[Matrix], grey: bool
) -> None:
    """Each level's curve in its band, with its name written on it."""
    palette = import_extra("matplotlib", "plot").colormaps["viridis"]
    for number, level in enumerate(levels):
        share = (number + 0.5) / len(levels)
        shade = "black" if grey else palette(share)
        curve, *limits = (band[:, number] for band in bands)
        style = line_style(number + 1 if grey else 1)
        style["color"] = shade
        ax.plot(x, curve, **style)
        if limits:
            ax.fill_between(
                x, limits[0], limits[1], color=shade, alpha=0.15 if grey else 0.3, linewidth=0
            )
        place = int(share * len(x))
        write(ax, x[place], curve[place], level, ha="center", va="bottom", clip_on=True)
