"""R's everyday plots of plain vectors: points and lines, straight lines, normal Q-Q plots."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pystatmod.plots.canvas import current_axes, label_axes, line_style, new_axes, point_style
from pystatmod.rbase.arguments import as_floats, as_vector, match_arg
from pystatmod.rbase.arrays import Mask, Vector
from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.dispatch import Fit, dispatch, method_of
from pystatmod.rbase.rlist import RList
from pystatmod.rbase.summaries import quantile

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["abline", "lines", "points", "qqline", "qqnorm"]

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
    line = next((given for given in (reg, coef, a) if given is not None), None)
    if line is not None:
        intercept, slope = _intercept_and_slope(line if b is None else [line, b])
        # Through two points that are in view: axline would widen the plot to show others.
        first, second = ((x, intercept + slope * x) for x in ax.get_xlim())
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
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


def ppoints(n: int) -> Vector:
    """R's probability points for a Q-Q plot of ``n`` values."""
    shift = 3 / 8 if n <= 10 else 1 / 2
    return (np.arange(1.0, n + 1) - shift) / (n + 1 - 2 * shift)


def qqnorm(
    y: Any,
    ylim: Sequence[float] | None = None,
    main: str = "Normal Q-Q Plot",
    xlab: str = "Theoretical Quantiles",
    ylab: str = "Sample Quantiles",
    plot_it: bool = True,
    datax: bool = False,
    *,
    ax: "Axes | None" = None,
    **style: Any,
) -> Any:
    """R's ``qqnorm``: plot a sample against the quantiles of the normal distribution.

    Parameters
    ----------
    y : array_like
        The sample. Missing values are left out.
    ylim, main, xlab, ylab
        The limits of the sample's axis, and the titles.
    plot_it : bool
        With False, draw nothing and return the coordinates.
    datax : bool
        Put the sample on the horizontal axis.
    **style
        As for ``points``.

    Returns
    -------
    Axes, or with ``plot_it=False`` a list of ``x`` and ``y`` in the order of the sample.

    Examples
    --------
    >>> print_(qqnorm([5, 1, 3], plot_it=False).x)
    [1]  0.8694238 -0.8694238  0.0000000
    """
    sample = as_vector(y, "y")
    count = np.count_nonzero(~np.isnan(sample))
    if not count:
        raise StatModError("y is empty or has only NAs")
    normal = np.full(len(sample), np.nan)
    normal[np.argsort(sample, kind="stable")[:count]] = ndtri(ppoints(int(count)))
    if not plot_it:
        kept = pd.Series(sample, y.index, copy=True) if isinstance(y, pd.Series) else sample.copy()
        return RList(x=kept, y=normal) if datax else RList(x=normal, y=kept)
    if datax:
        return plot_default(
            sample, normal, xlim=ylim, main=main, xlab=ylab, ylab=xlab, ax=ax, **style
        )
    return plot_default(normal, sample, ylim=ylim, main=main, xlab=xlab, ylab=ylab, ax=ax, **style)


def qqline(
    y: Any,
    datax: bool = False,
    distribution: Callable[[Vector], Any] = ndtri,
    probs: Sequence[float] = (0.25, 0.75),
    *,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """R's ``qqline``: add the line through the quartiles to a Q-Q plot, and return the Axes.

    Parameters
    ----------
    y : array_like
        The sample.
    datax : bool
        Whether the sample is on the horizontal axis.
    distribution : callable
        The theoretical quantile function; by default the normal one.
    probs : pair of float
        The probabilities whose quantiles the line joins.
    **style
        ``col``, ``lty`` and ``lwd``, as for ``abline``.

    Examples
    --------
    >>> ax = qqline([5, 1, 3], col=2)  # doctest: +SKIP
    """
    shares = as_vector(probs, "probs")
    if len(shares) != 2:
        raise StatModError(f"probs must hold two probabilities: found {len(shares)}")
    across = as_vector(distribution(shares), "distribution(probs)")
    up = quantile(y, shares, na_rm=True, names=False)
    if datax:
        across, up = up, across
    if across[0] == across[1]:
        return abline(v=across[0], ax=ax, **style)
    slope = (up[1] - up[0]) / (across[1] - across[0])
    return abline(up[0] - slope * across[0], slope, ax=ax, **style)
