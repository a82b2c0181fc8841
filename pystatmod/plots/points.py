"""Points and lines on a plot."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pystatmod.plots.canvas import current_axes, line_style, point_style
from pystatmod.rbase.arguments import as_floats, as_vector, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# For each of R's plot types that draws a line, how matplotlib joins the points.
_JOINS = {"l": "default", "b": "default", "o": "default", "s": "steps-post", "S": "steps-pre"}


def coordinates(x: Any, y: Any) -> tuple[Vector, Vector]:
    if y is None:
        values = as_floats(x, "x")
        if values.ndim == 2 and values.shape[1] > 1:
            return values[:, 0], values[:, 1]
        return np.arange(1.0, values.size + 1), values.ravel()
    across, up = as_vector(x, "x"), as_vector(y, "y")
    if len(across) != len(up):
        raise StatModError(f"'x' and 'y' lengths differ: found {len(across)} and {len(up)}")
    return across, up


def _per_point(value: Any, n: int) -> list[Any]:
    """A graphical parameter recycled along the points. A factor stands for its level numbers."""
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        value = pd.Categorical(value).codes + 1
    return list(np.resize(np.asarray(value, dtype=object), n))


def _point_groups(n: int, *parameters: Any) -> Iterator[tuple[Mask, dict[str, Any]]]:
    """The points that share each combination of ``pch``, ``col`` and ``cex``."""
    numbers: dict[tuple[Any, ...], int] = {}
    styles = zip(*(_per_point(parameter, n) for parameter in parameters), strict=True)
    group = np.array([numbers.setdefault(style, len(numbers)) for style in styles])
    for style, number in numbers.items():
        yield group == number, point_style(*style)


@checked(same_rows=("x", "y"))
def points(
    x: Any,
    y: Any = None,
    type: str = "p",
    *,
    col: Any = 1,
    pch: Any = 1,
    cex: Any = 1,
    lty: int | str = 1,
    lwd: float = 1,
    ax: "Axes | None" = None,
) -> "Axes":
    """R's ``points``: add to the latest plot, or to ``ax``, and return the Axes.

    Parameters
    ----------
    x, y : array_like
        The coordinates. One vector alone is drawn against 1, 2, ...
    type : {"p", "l", "b", "o", "h", "s", "S", "n"}
        Points, lines, both (``"b"``, ``"o"``), spikes, steps (``"s"``, ``"S"``) or nothing.
    col, pch, cex
        R's colour, symbol and size: one of each, or one for each point.
    lty, lwd
        R's line type and width.

    Examples
    --------
    >>> ax = points([1, 2], [3, 4], pch=16, col="red")  # doctest: +SKIP
    """
    across, up = coordinates(x, y)
    type = match_arg(type, ["p", *_JOINS, "h", "n"], "type")
    ax = current_axes(ax)
    line = line_style(lty if type != "n" else 0, _per_point(col, 1)[0], lwd)
    if type == "h":
        ax.vlines(across, 0, up, **line)
    elif type != "p":
        ax.plot(across, up, drawstyle=_JOINS.get(type, "default"), **line)
    if type in "pbo":
        for members, style in _point_groups(len(up), pch, col, cex):
            ax.plot(across[members], up[members], **style)
    return ax


def lines(
    x: Any, y: Any = None, type: str = "l", *, ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """R's ``lines``: the same as ``points``, but joining the points by default.

    Examples
    --------
    >>> ax = lines([1, 2], [3, 4], lty=2)  # doctest: +SKIP
    """
    return points(x, y, type, ax=ax, **style)
