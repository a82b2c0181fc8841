"""What every plot shares: axes on demand, R's colours, symbols and line types, and text.

matplotlib reads text between dollar signs as mathematics, and fails on most of it. So whatever
a user may have written goes through ``label_axes``, ``label_ticks``, ``add_legend`` or ``write``.
"""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pystatmod.plots.notebook import show_once
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import StatModError, import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend
    from matplotlib.text import Text

PALETTE = ("black", "#DF536B", "#61D04F", "#2297E6", "#28E2E5", "#CD0BBC", "#F5C710", "#9E9E9E")
_OPEN_MARKERS = "so^+xDvX*dPHsXs"
_SOLID_MARKERS = "so^Do."
_MARKERS = _OPEN_MARKERS + _SOLID_MARKERS + "osD^v"
_FILLABLE = range(21, 26)
_LINE_TYPES = {
    "blank": "None",
    "solid": "-",
    "dashed": (0, (4, 4)),
    "dotted": (0, (1, 3)),
    "dotdash": (0, (1, 3, 4, 3)),
    "longdash": (0, (7, 3)),
    "twodash": (0, (2, 2, 6, 2)),
}
_LEGEND_PLACES = {
    "bottomright": "lower right",
    "bottom": "lower center",
    "bottomleft": "lower left",
    "left": "center left",
    "topleft": "upper left",
    "top": "upper center",
    "topright": "upper right",
    "right": "center right",
    "center": "center",
}
_PANEL_INCHES = (4.8, 4.2)


def _pyplot() -> Any:
    return import_extra("matplotlib.pyplot", "plot")


def panels(count: int, ax: Any = None, columns: int | None = None) -> "tuple[Figure, list[Axes]]":
    """``count`` axes and their figure: those the user gave as ``ax``, or a new grid."""
    if ax is not None:
        given = list(np.ravel(ax))
        if len(given) < count or not all(isinstance(one, _pyplot().Axes) for one in given):
            raise StatModError(f"ax must hold {count} matplotlib Axes: found {ax!r}")
        show_once(given[0].figure)
        return given[0].figure, given[:count]
    columns = columns or max(1, int(np.ceil(np.sqrt(count))))
    rows = max(1, -(-count // columns))
    size = (columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1])
    figure = _pyplot().figure(figsize=size, layout="constrained")
    show_once(figure)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def new_axes(ax: "Axes | None" = None) -> "Axes":
    """Where a plot starts: ``ax``, or else a new figure."""
    return panels(1, ax)[1][0]


def current_axes(ax: "Axes | None" = None) -> "Axes":
    """Where an addition such as ``abline`` goes: ``ax``, or else the latest plot."""
    if ax is None and not _pyplot().get_fignums():
        raise StatModError("plot.new has not been called yet: draw a plot first, or pass ax=")
    return new_axes(_pyplot().gca() if ax is None else ax)


def colour(col: Any) -> Any:
    """R's ``col``: a number in R's palette (from 1; 0 is no colour), or a name."""
    if col is None:
        return "none"
    if isinstance(col, str) and (grey := re.fullmatch(r"gr[ae]y(\d*)", col)):
        return str(int(grey[1] or 75) / 100)
    if isinstance(col, str) and not col.isdecimal():
        return _named_colour({"green": "lime", "transparent": "none"}.get(col, col))
    return PALETTE[(int(col) - 1) % len(PALETTE)] if int(col) else "none"


def _named_colour(name: str) -> str:
    from matplotlib.colors import is_color_like

    if not is_color_like(name):
        raise StatModError(
            f"invalid color name {name!r}: give a number, a name without a shade's digit, "
            'or a code such as "#CD0000"'
        )
    return name


def _glyph(pch: str) -> Any:
    """The first character of ``pch`` as a marker, centred on its point."""
    from matplotlib.path import Path
    from matplotlib.textpath import TextPath

    if not pch[:1].strip():
        return "None"
    outline = TextPath((0, 0), pch[0], usetex=False)
    box = outline.get_extents()
    corners = np.where(np.equal(outline.codes, Path.CLOSEPOLY)[:, None], box.min, outline.vertices)
    return Path(corners - box.get_points().mean(axis=0), outline.codes)


def point_style(pch: int | str = 1, col: Any = 1, cex: float = 1, bg: Any = 0) -> dict[str, Any]:
    """Arguments of ``Axes.plot`` that draw R's plotting symbol ``pch``, with no line."""
    if isinstance(pch, str):
        marker, solid = ("," if pch == "." else _glyph(pch)), True
    elif pch in range(len(_MARKERS)):
        marker, solid = _MARKERS[int(pch)], 0 <= pch - len(_OPEN_MARKERS) < len(_SOLID_MARKERS)
    else:
        raise StatModError(f"pch must be a character or a number from 0 to 25: found {pch!r}")
    return {
        "linestyle": "None",
        "marker": marker,
        "markersize": 5.5 * cex,
        "markeredgewidth": 0.8,
        "color": colour(col),
        "markerfacecolor": colour(col if solid else bg if pch in _FILLABLE else 0),
    }


def line_style(lty: int | str = 1, col: Any = 1, lwd: float = 1) -> dict[str, Any]:
    """Arguments of ``Axes.plot`` that draw R's line type ``lty``, a number or a name."""
    names = list(_LINE_TYPES)
    if isinstance(lty, str):
        name = match_arg(lty, names, "lty")
    else:
        name = names[1 + (int(lty) - 1) % (len(names) - 1)] if lty else "blank"
    return {"linestyle": _LINE_TYPES[name], "color": colour(col), "linewidth": lwd}


def legend_location(position: str, name: str = "legend") -> str:
    """matplotlib's ``loc`` for one of R's legend positions, such as ``"topleft"``."""
    return _LEGEND_PLACES[match_arg(position, list(_LEGEND_PLACES), name)]


def label_axes(
    ax: "Axes",
    *,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
) -> None:
    """Set whichever of R's titles and limits are given."""
    if main is not None:
        ax.set_title(main, fontweight="bold", parse_math=False)
    if xlab is not None:
        ax.set_xlabel(xlab, parse_math=False)
    if ylab is not None:
        ax.set_ylabel(ylab, parse_math=False)
    if xlim is not None:
        ax.set_xlim(*_widened(xlim, ax.get_xscale()))
    if ylim is not None:
        ax.set_ylim(*_widened(ylim, ax.get_yscale()))


def label_ticks(axis: "Axis", places: Any, labels: Iterable[object], **look: Any) -> None:
    """Put these labels at these places of ``ax.xaxis`` or ``ax.yaxis``."""
    axis.set_ticks(places, [str(label) for label in labels], parse_math=False, **look)


def add_legend(
    ax: "Axes", handles: Sequence[Any], labels: Iterable[object], **look: Any
) -> "Legend":
    """``Axes.legend``, which on its own would also drop a label that begins with an underscore."""
    legend = ax.legend(handles, ["-"] * len(handles), **look)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=str(label), parse_math=False)
    legend.get_title().set_parse_math(False)
    return legend


def write(ax: "Axes", x: float, y: float, text: object, **look: Any) -> "Text":
    """``Axes.text``."""
    return ax.text(x, y, str(text), parse_math=False, **look)


def _widened(limits: Sequence[float], scale: str) -> tuple[float, float]:
    """R adds 4% at each end, so that points at a limit are not cut in half."""
    low, high = limits
    if scale == "log":
        factor = (high / low) ** 0.04
        return low / factor, high * factor
    return low - 0.04 * (high - low), high + 0.04 * (high - low)
