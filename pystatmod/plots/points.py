"""Points and lines on a plot."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pystatmod.formulas.terms.formula import Formula
from pystatmod.plots.canvas import current_axes, line_style, point_style
from pystatmod.plots.coordinates import places, read_formula, read_pair
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.values.arrays import Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINT_OPTIONS = ("col", "pch", "cex", "bg", "lty", "lwd")
# For each of R's plot types that draws a line, how matplotlib joins the points.
_JOINS = {"l": "default", "b": "default", "o": "default", "s": "steps-post", "S": "steps-pre"}


def per_point(value: Any, n: int) -> list[Any]:
    """A graphical parameter recycled along the points. A factor stands for its level numbers."""
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        codes = pd.Categorical(value).codes
        value = np.where(codes < 0, np.array(None), codes + 1)
    values = np.resize(np.asarray(value, dtype=object), n)
    return list(np.where(pd.isna(values), np.array(None), values))


def _point_groups(n: int, *parameters: Any) -> Iterator[tuple[Mask, dict[str, Any]]]:
    """The points that share each combination of ``pch``, ``col``, ``cex`` and ``bg``."""
    numbers: dict[tuple[Any, ...], int] = {}
    styles = zip(*(per_point(parameter, n) for parameter in parameters), strict=True)
    group = np.array([numbers.setdefault(style, len(numbers)) for style in styles])
    for style, number in numbers.items():
        # R leaves out a point whose symbol or size is missing.
        if not (pd.isna(style[0]) or pd.isna(style[2])):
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
    bg: Any = 0,
    lty: int | str = 1,
    lwd: float = 1,
    ax: "Axes | None" = None,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    env: Mapping[str, Any] | None = None,
) -> "Axes":
    """R's ``points``: add to the latest plot, or to ``ax``, and return the Axes.

    Parameters
    ----------
    x, y : array_like
        The coordinates. One vector alone is drawn against 1, 2, ... Or ``x`` is a formula such
        as ``"y ~ x"``, which goes with ``data``, ``subset`` and ``env``.
    type : {"p", "l", "b", "o", "h", "s", "S", "n"}
        Points, lines, both (``"b"``, ``"o"``), spikes, steps (``"s"``, ``"S"``) or nothing.
    col, pch, cex, bg
        R's colour, symbol and size, and the fill of symbols 21 to 25: one of each, or one for each
        point. With a formula they may be R text too, such as ``"ifelse(x > 0, 1, 19)"``.
    lty, lwd
        R's line type and width.

    Examples
    --------
    >>> ax = points([1, 2], [3, 4], pch=16, col="red")  # doctest: +SKIP
    """
    if isinstance(x, str | Formula):
        style = {"col": col, "pch": pch, "cex": cex, "bg": bg}
        pair, *others = read_formula(x, y if data is None else data, subset, env, style)
        if others:
            raise StatModError(f"cannot handle more than one 'x' coordinate: found {x}")
        return points(pair.x, pair.y, type, lty=lty, lwd=lwd, ax=ax, **pair.options)
    if not (data is None and subset is None and env is None):
        raise StatModError('data, subset and env go with a formula, such as "y ~ x"')
    across, up = map(places, read_pair(x, y), "xy")
    type = match_arg(type, ["p", *_JOINS, "h", "n"], "type")
    ax = current_axes(ax)
    line = line_style(lty if type != "n" else 0, per_point(col, 1)[0], lwd)
    if type == "h":
        ax.vlines(across, 0, up, **line)
    elif type != "p":
        ax.plot(across, up, drawstyle=_JOINS.get(type, "default"), **line)
    if type in "pbo":
        for members, style in _point_groups(len(up), pch, col, cex, bg):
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
