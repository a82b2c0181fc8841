"""The ways to draw a smooth of two or more variables."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from pystatmod.plots.canvas import colour, label_axes, line_style, write
from pystatmod.plots.mgcv.grids import SmoothGrid
from pystatmod.rbase.conditions import import_extra
from pystatmod.rbase.values.arrays import Matrix, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CONTOURS = 10
_ERRORS_BETWEEN_CONTOURS = 2.5
_HEAT = ("red", "orange", "yellow", "lightyellow")


def round_breaks(values: Matrix, count: int = _MOST_CONTOURS) -> Vector:
    """About ``count`` intervals that cover the values, of the round width that R would choose."""
    low, high = np.nanmin(values), np.nanmax(values)
    width = (high - low) / count or 1.0
    decade = 10 ** np.floor(np.log10(width))
    width = decade * (1, 2, 5, 10)[np.searchsorted([1.4, 2.8, 7], width / decade)]
    breaks: Vector = width * np.arange(np.floor(low / width), np.floor(high / width) + 2)
    return breaks


def draw_contours(ax: "Axes", grid: SmoothGrid, bands: list[Matrix], names: list[str]) -> None:
    """Contours of the estimate, and where each would lie were the surface higher or lower."""
    count = _MOST_CONTOURS
    if len(bands) > 1:
        gap = _ERRORS_BETWEEN_CONTOURS * np.nanmedian(np.abs(bands[2] - bands[0]))
        count = int(np.clip(np.nan_to_num((np.nanmax(bands) - np.nanmin(bands)) / gap), 1, count))
    levels = round_breaks(np.array(bands), count)
    styles = [line_style(lwd=1.6), line_style("dotted", 3), line_style("dashed", 2)]
    for surface, style in zip(bands, styles, strict=False):
        lines = ax.contour(
            *grid.axes.values(),
            surface.T,
            levels,
            colors=style["color"],
            linestyles=[style["linestyle"]],
            linewidths=style["linewidth"],
        )
        if surface is bands[0]:
            ax.clabel(lines, fontsize=7)
    if len(bands) > 1:
        ax.plot([], [], label=names[0], **styles[2])
        ax.plot([], [], label=names[1], **styles[1])
        ax.legend(loc="upper right", fontsize=7, ncols=2)


def draw_image(ax: "Axes", *axes: Vector, values: Matrix, grey: bool) -> None:
    """A surface as shades of colour under its contours."""
    colours = import_extra("matplotlib.colors", "plot").LinearSegmentedColormap
    shades = "gray" if grey else colours.from_list("heat", _HEAT)
    ax.pcolormesh(*axes, values.T, cmap=shades)
    lines = ax.contour(
        *axes, values.T, round_breaks(values), colors=colour(4), linestyles="solid", linewidths=1
    )
    ax.clabel(lines, fontsize=7)


def draw_perspective(
    ax: "Axes", grid: SmoothGrid, values: Matrix, theta: float, phi: float
) -> "Axes":
    """A wire frame, on three-dimensional Axes that take the place of ``ax`` if need be."""
    solid: Any = ax
    if ax.name != "3d":
        solid = ax.figure.add_subplot(ax.get_subplotspec(), projection="3d")
        ax.remove()
    mesh = np.meshgrid(*grid.axes.values(), indexing="ij")
    solid.plot_surface(*mesh, values, color="white", edgecolor="black", linewidth=0.4, shade=False)
    solid.view_init(elev=phi, azim=theta - 90)
    solid.set_zlabel(grid.title, parse_math=False)
    label_axes(solid, xlab=next(iter(grid.axes)), ylab=list(grid.axes)[1])
    return cast("Axes", solid)


def draw_slices(ax: "Axes", grid: SmoothGrid, values: Matrix, grey: bool) -> None:
    """A sheet of images over the first two variables, at fixed values of the others."""
    names, fixed = list(grid.axes), list(grid.axes.items())[2:]
    side, across = len(values), round(np.sqrt(values[0, 0].size))
    tiles = np.full((across, side + 2, across, side + 2), np.nan)
    tiles[:, 1:-1, :, 1:-1] = values.reshape(side, side, across, across).transpose(3, 1, 2, 0)
    sheet = tiles.reshape(across * (side + 2), -1)
    places = (np.arange(len(sheet)) + 0.5) / (side + 2)
    draw_image(ax, places, places, values=sheet, grey=grey)
    for tile, index in enumerate(np.ndindex(values.shape[2:])):
        text = ", ".join(
            f"{name}={axis[i]:.3g}" for (name, axis), i in zip(fixed, index, strict=True)
        )
        row, column = divmod(tile, across)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        write(ax, column + 0.5, row + 1, text, fontsize=6, ha="center", va="top", bbox=box)
    ranges = [f"{name} ({grid.axes[name][0]:.3g} to {grid.axes[name][-1]:.3g})" for name in names]
    ax.set(xticks=[], yticks=[])
    label_axes(ax, main=grid.title, xlab=ranges[1], ylab=ranges[0])
