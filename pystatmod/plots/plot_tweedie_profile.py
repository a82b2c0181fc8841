"""The plot that ``tweedie_profile`` draws."""

from typing import TYPE_CHECKING

import numpy as np

from pystatmod.plots.canvas import line_style, new_axes, point_style
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_profile(
    profile: RList, powers: Vector, with_points: bool, level: float | None, ax: "Axes | None"
) -> None:
    """The curve over a rug of the powers tried, and for a ``level`` the height of the interval."""
    axes, x, y = new_axes(ax), profile["x"], profile["y"]
    axes.plot(x, y, **line_style(lwd=2))
    if (x < 1).any():
        axes.plot(x[x < 1], y[x < 1], **line_style(col="gray", lwd=2))
    axes.vlines(powers, 0, 0.03, transform=axes.get_xaxis_transform(), color="black", linewidth=0.5)
    if with_points:
        known = np.isfinite(profile["L"])
        axes.plot(powers[known], profile["L"][known], **point_style(19))
    label = r"$\xi$ index" if "xi" in profile else "$p$ index"
    if level is not None:
        axes.axhline(profile["ht"], **line_style(2))
        label += f"\n({number_text(100 * level)}% confidence interval)"
    axes.set_xlabel(label)
    axes.set_ylabel("$L$")
