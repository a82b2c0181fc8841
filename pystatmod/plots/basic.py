"""R's everyday plots of plain vectors: points, lines and straight lines."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pystatmod.formulas.formula import Formula
from pystatmod.formulas.frame import build_frames
from pystatmod.formulas.rows import na_pass
from pystatmod.formulas.scope import Scope
from pystatmod.plots.canvas import current_axes, label_axes, line_style, new_axes, point_style
from pystatmod.rbase.arguments import as_floats, as_vector, match_arg
from pystatmod.rbase.arrays import Mask, Vector
from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.dispatch import Fit, dispatch, method_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# For each of R's plot types that draws a line, how matplotlib joins the points.
_JOINS = {"l": "default", "b": "default", "o": "default", "s": "steps-post", "S": "steps-pre"}


def _name_of(value: Any, default: str) -> str:
    """An axis label: the name of the caller's variable, or of the column."""
    for name, candidate in caller_variables().items():
        if candidate is value and not name.startswith("_"):
            return name
    return str(value.name) if isinstance(value, pd.Series) and value.name is not None else default


def _coordinates(x: Any, y: Any) -> tuple[Vector, Vector]:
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
    across, up = _coordinates(x, y)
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


@method_of("plot", np.ndarray, pd.Series, list, tuple, range)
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
    """R's scatter plot. ``log`` names the logarithmic axes; ``style`` goes to ``points``."""
    if log not in ("", "x", "y", "xy", "yx"):
        raise StatModError(f'log must be "", "x", "y" or "xy": found {log!r}')
    across, up = _coordinates(x, y)
    ax = points(across, up, type, ax=new_axes(ax), **style)
    if "x" in log:
        ax.set_xscale("log")
    if "y" in log:
        ax.set_yscale("log")
    if xlab is None:
        xlab = "Index" if y is None else _name_of(x, "x")
    if ylab is None:
        ylab = _name_of(x if y is None else y, "y")
    label_axes(ax, main=main, xlab=xlab, ylab=ylab, xlim=xlim, ylim=ylim)
    return ax


@method_of("plot", str, Formula)
def plot_formula(
    formula: str | Formula,
    data: Any = None,
    *,
    subset: Any = None,
    env: Mapping[str, Any] | None = None,
    **options: Any,
) -> "Axes":
    """The scatter plot of ``"y ~ x"``. ``options`` are those of the plot of two vectors."""
    [frame] = build_frames([formula], Scope(data, env), subset=subset, na_action=na_pass)
    if not frame.terms.response or len(frame.columns) != 2:
        raise StatModError(f"only a formula of the form y ~ x can be plotted: found {formula}")
    (ylab, y), (xlab, x) = frame.columns.items()
    labelled: dict[str, Any] = {"xlab": xlab, "ylab": ylab, **options}
    return plot_default(as_vector(x, xlab), as_vector(y, ylab), **labelled)


def abline(
    a: Any = None,
    b: float | None = None,
    h: Any = None,
    v: Any = None,
    reg: Any = None,
    coef: Any = None,
    *,
    col: Any = 1,
    lty: int | str = 1,
    lwd: float = 1,
    ax: "Axes | None" = None,
) -> "Axes":
    """R's ``abline``: add straight lines to the latest plot, or to ``ax``, and return the Axes.

    Parameters
    ----------
    a, b : float
        The intercept and the slope. ``a`` alone may stand for ``reg`` or ``coef``.
    h, v : float or array_like
        The heights of horizontal lines, and the positions of vertical ones.
    reg, coef
        A fit whose coefficients are the intercept and slope, or those two numbers.
    col, lty, lwd
        R's colour, line type and width.

    Examples
    --------
    >>> ax = abline(h=0, lty=2)  # doctest: +SKIP
    """
    ax, style = current_axes(ax), line_style(lty, col, lwd)
    # As in R, a line must not change what part of the plane is in view.
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    line = next((given for given in (reg, coef, a) if given is not None), None)
    if line is not None:
        intercept, slope = _intercept_and_slope(line if b is None else [line, b])
        first, second = ((x, intercept + slope * x) for x in ax.get_xlim())
        ax.axline(first, second, **style)
    for height in [] if h is None else as_vector(h, "h"):
        ax.axhline(height, **style)
    for position in [] if v is None else as_vector(v, "v"):
        ax.axvline(position, **style)
    return ax


def _intercept_and_slope(line: Any) -> Vector:
    numbers = as_vector(dispatch("coef", line) if isinstance(line, Fit) else line, "a")
    if isinstance(line, Fit) and len(numbers) == 1:
        is_intercept = dispatch("coef", line).index[0] == "(Intercept)"
        numbers = np.insert(numbers, int(is_intercept), 0)
    if len(numbers) != 2 or not np.isfinite(numbers).all():
        raise StatModError(f"a line needs a finite intercept and slope: found {numbers}")
    return numbers
