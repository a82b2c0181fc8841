"""R's graphical parameters for the axes, the box and the titles, which every plot takes."""

import difflib
import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, TypedDict, cast

from pystatmod.rbase.arguments import as_count, as_number, match_arg
from pystatmod.rbase.checking import check_flag
from pystatmod.rbase.conditions import StatModError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Par(TypedDict, total=False):
    """The parameters, as in R's ``par`` and ``plot.default``."""

    las: int
    cex_axis: float
    cex_lab: float
    cex_main: float
    cex_sub: float
    ann: bool
    axes: bool
    frame_plot: bool
    xaxt: str
    yaxt: str
    bty: str
    sub: str
    asp: float


# For each value of las, the angles of the tick labels across and up.
_TICK_ANGLES = ((0, 90), (0, 0), (90, 0), (90, 90))
# Each box is named after the character that it looks like.
_BOX_SIDES = {
    "o": ("left", "bottom", "right", "top"),
    "l": ("left", "bottom"),
    "7": ("right", "top"),
    "c": ("left", "bottom", "top"),
    "[": ("left", "bottom", "top"),
    "u": ("left", "bottom", "right"),
    "]": ("bottom", "right", "top"),
    "n": (),
}


def _checked_value(name: str, value: Any) -> Any:
    if name == "las":
        return as_count(value, name, most=len(_TICK_ANGLES) - 1, whole=True)
    if name.startswith("cex_") or name == "asp":
        if not 0 < (number := as_number(value, name)) < math.inf:
            raise StatModError(f"{name} must be a positive number: found {value!r}")
        return number
    if name in ("xaxt", "yaxt"):
        return match_arg(str(value)[:1], ("s", "l", "t", "n"), name)
    if name == "bty":
        return match_arg(str(value)[:1].lower(), list(_BOX_SIDES), name)
    if name == "sub":
        return str(value)
    check_flag(value, name)
    return bool(value)


def read_par(options: Mapping[str, Any], others: Collection[str] = ()) -> Par:
    """The graphical parameters among ``options``, checked. Only ``others`` may be there too."""
    known = [*others, *Par.__annotations__]
    for name in options:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f" (did you mean '{close[0]}'?)" if close else ""
            raise StatModError(
                f"'{name}' is neither an argument of this plot nor a graphical parameter "
                f"that it supports{hint}: those are {', '.join(known)}"
            )
    given = {k: v for k, v in options.items() if k not in others and v is not None}
    return cast(Par, {name: _checked_value(name, value) for name, value in given.items()})


def apply_par(ax: "Axes", par: Par) -> None:
    """Restyle a finished plot."""
    _style_titles(ax, par)
    for number, axis in enumerate((ax.xaxis, ax.yaxis)):
        if "cex_axis" in par and (ticks := axis.get_major_ticks()):
            size = par["cex_axis"] * float(ticks[0].label1.get_fontsize())
            axis.set_tick_params(which="both", labelsize=size)
        if "las" in par:
            angle = _TICK_ANGLES[par["las"]][number]
            axis.set_tick_params(which="both", labelrotation=angle)
            if angle and axis is ax.yaxis:
                for label in axis.get_ticklabels():
                    label.set_verticalalignment("center")
    if ax.name == "3d":
        if not par.get("axes", True):
            ax.set_axis_off()
        return
    _style_box(ax, par)
    if "asp" in par and ax.get_xscale() == ax.get_yscale() == "linear":
        _fix_aspect(ax, par["asp"])


def _style_titles(ax: "Axes", par: Par) -> None:
    if "sub" in par and par.get("ann", True):
        ax.annotate(
            par["sub"],
            (0.5, 0),
            xycoords=ax.xaxis.label,
            xytext=(0, -6),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="top",
            fontsize=par.get("cex_sub", 1) * float(ax.xaxis.label.get_fontsize()),
            parse_math=False,
        )
    labels = [(label, par.get("cex_lab", 1)) for label in (ax.xaxis.label, ax.yaxis.label)]
    # R's title is 1.2 times the size of its other text, and so is matplotlib's.
    for text, factor in [*labels, (ax.title, par.get("cex_main", 1.2) / 1.2)]:
        text.set_fontsize(factor * float(text.get_fontsize()))
        if not par.get("ann", True):
            text.set_text("")


def _style_box(ax: "Axes", par: Par) -> None:
    if not par.keys() & {"axes", "frame_plot", "bty", "xaxt", "yaxt"}:
        return
    has_axes = par.get("axes", True)
    sides = set(_BOX_SIDES[par.get("bty", "o") if par.get("frame_plot", has_axes) else "n"])
    for axis, kind, side in (
        (ax.xaxis, par.get("xaxt"), "bottom"),
        (ax.yaxis, par.get("yaxt"), "left"),
    ):
        if has_axes and kind != "n":
            sides.add(side)
        else:
            # Emptied and not hidden, so that ax.set_xticks can stand in for R's axis().
            axis.set_ticks([])
            axis.set_ticks([], minor=True)
    for side in _BOX_SIDES["o"]:
        ax.spines[side].set_visible(side in sides)


def _fix_aspect(ax: "Axes", asp: float) -> None:
    """Make a unit up ``asp`` times as long as a unit across, by showing more of one axis."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    excess = asp * abs((top - bottom) / (right - left)) * ax.bbox.width / ax.bbox.height
    across, up = (max(excess, 1) - 1) * (right - left), (max(1 / excess, 1) - 1) * (top - bottom)
    ax.set(xlim=(left - across / 2, right + across / 2), ylim=(bottom - up / 2, top + up / 2))
    ax.set_aspect(asp, adjustable="box")
