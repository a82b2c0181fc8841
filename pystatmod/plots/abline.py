"""Straight lines on a plot."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pystatmod.plots.canvas import current_axes, line_style
from pystatmod.plots.coordinates import places
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.values.arrays import Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    for height in [] if h is None else places(h, "h"):
        ax.axhline(height, **style)
    for position in [] if v is None else places(v, "v"):
        ax.axvline(position, **style)
    return ax


def _intercept_and_slope(line: Any) -> Vector:
    numbers = as_vector(line.get_coef() if isinstance(line, Fit) else line, "a")
    if isinstance(line, Fit) and len(numbers) == 1:
        is_intercept = line.get_coef().index[0] == "(Intercept)"
        numbers = np.insert(numbers, int(is_intercept), 0)
    if len(numbers) != 2 or not np.isfinite(numbers).all():
        raise StatModError(f"a line needs a finite intercept and slope: found {numbers}")
    return numbers
