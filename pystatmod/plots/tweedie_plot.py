"""A plot of a Tweedie density or distribution function."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from pystatmod.plots.canvas import current_axes, label_axes, line_style, new_axes, point_style
from pystatmod.rbase.arguments import as_vector, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.rlist import RList
from pystatmod.tweedie_tools.dtweedie import dtweedie
from pystatmod.tweedie_tools.parameters import chosen_power
from pystatmod.tweedie_tools.ptweedie import ptweedie

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@checked()
def tweedie_plot(
    y: VectorLike,
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    type: Literal["pdf", "cdf"] = "pdf",
    power: float | None = None,
    add: bool = False,
    *,
    col: Any = 1,
    lty: int | str = 1,
    lwd: float = 1,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    ax: "Axes | None" = None,
) -> RList:
    """Plot ``dtweedie`` or ``ptweedie`` at ``y``, with a dot for the zeros. R: ``tweedie.plot``.

    ``add`` draws on the latest plot. As in R, the result has the ``y`` and ``x`` that were drawn.

    Examples
    --------
    >>> drawn = tweedie_plot([0, 0.5, 1, 2, 4], power=1.5, mu=1, phi=1)  # doctest: +SKIP
    """
    index, x = chosen_power(xi, power), as_vector(y, "y").copy()
    function = dtweedie if match_arg(type, ("pdf", "cdf"), "type") == "pdf" else ptweedie
    heights = np.asarray(function(x, mu=mu, phi=phi, power=index))
    axes, atom = current_axes(ax) if add else new_axes(ax), (x == 0) & (1 < index < 2)
    axes.plot(x[atom], heights[atom], **point_style(19, col))
    axes.plot(x[~atom], heights[~atom], **line_style(lty, col, lwd))
    label_axes(axes, main=main, xlab=xlab, ylab=ylab, xlim=xlim, ylim=ylim)
    return RList(y=heights, x=x)
