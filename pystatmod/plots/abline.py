"""Straight lines on a plot."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pystatmod.plots.canvas import current_axes, line_style
from pystatmod.plots.coordinates import places
from pystatmod.plots.points import per_point
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.values.arrays import Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVE_POINTS = 101


def abline(
    a: Any = None,
    b: float | None = None,
    h: Any = None,
    v: Any = None,
    reg: Any = None,
    coef: Any = None,
    untf: bool = False,
    *,
    col: Any = 1,
    lty: Any = 1,
    lwd: Any = 1,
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
    untf : bool
        On a logarithmic axis the line is one in the logarithms to base 10. With ``untf`` it is one
        in the values themselves, and so a curve.
    col, lty, lwd
        R's colour, line type and width: one of each, or one for each line.

    Examples
    --------
    >>> ax = abline(h=0, lty=2)  # doctest: +SKIP
    """
    ax = current_axes(ax)
    heights, positions = places([] if h is None else h, "h"), places([] if v is None else v, "v")
    count = 1 + len(heights) + len(positions)
    styles = map(line_style, *(per_point(value, count) for value in (lty, col, lwd)))
    # As in R, a line must not change what part of the plane is in view.
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    line = next((given for given in (coef, reg, a) if given is not None), None)
    if line is not None:
        intercept, slope = _intercept_and_slope([a, b] if line is a and b is not None else line)
        _draw_sloped(ax, intercept, slope, untf, next(styles))
    for height in heights:
        ax.axhline(height, **next(styles))
    for position in positions:
        ax.axvline(position, **next(styles))
    return ax


def _draw_sloped(
    ax: "Axes", intercept: float, slope: float, untf: bool, style: dict[str, Any]
) -> None:
    log_x, log_y = ax.get_xscale() == "log", ax.get_yscale() == "log"
    left, right = ax.get_xlim()
    if not (log_x or log_y):
        ax.axline((left, intercept + slope * left), (right, intercept + slope * right), **style)
    elif untf:
        x = (np.geomspace if log_x else np.linspace)(left, right, _CURVE_POINTS)
        y = intercept + slope * x
        ax.plot(x, np.where(log_y & (y <= 0), np.nan, y), **style)
    else:
        # Drawn in the logarithms themselves, since their powers may overflow.
        x = np.log10([left, right]) if log_x else np.array([left, right])
        ax.plot(x, intercept + slope * x, transform=ax.transLimits + ax.transAxes, **style)


def _intercept_and_slope(line: Any) -> Vector:
    numbers = as_vector(line.get_coef() if isinstance(line, Fit) else line, "a")
    if isinstance(line, Fit) and len(numbers):
        if len(numbers) > 2:
            warn(f"only using the first two of {len(numbers)} regression coefficients")
        has_intercept = line.get_coef().index[0] == "(Intercept)"
        numbers = (np.append(numbers, 0) if has_intercept else np.insert(numbers, 0, 0))[:2]
    if len(numbers) != 2 or not np.isfinite(numbers).all():
        raise StatModError(f"a line needs a finite intercept and slope: found {numbers}")
    return numbers
