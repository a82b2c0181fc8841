"""Normal Q-Q plots."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pystatmod.distributions.ppoints import ppoints
from pystatmod.plots.abline import abline
from pystatmod.plots.plot_default import plot_default
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.quantile import quantile
from pystatmod.rbase.values.rlist import RList

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@overload
def qqnorm(
    y: Any,
    ylim: Sequence[float] | None = None,
    main: str = "Normal Q-Q Plot",
    xlab: str = "Theoretical Quantiles",
    ylab: str = "Sample Quantiles",
    plot_it: Literal[True] = True,
    datax: bool = False,
    *,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes": ...
@overload
def qqnorm(
    y: Any,
    ylim: Sequence[float] | None = None,
    main: str = "Normal Q-Q Plot",
    xlab: str = "Theoretical Quantiles",
    ylab: str = "Sample Quantiles",
    *,
    plot_it: Literal[False],
    datax: bool = False,
    ax: "Axes | None" = None,
    **style: Any,
) -> RList: ...
@overload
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
) -> "Axes | RList": ...
@checked()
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
) -> "Axes | RList":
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
        The options of ``points``, and graphical parameters such as ``las``.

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


@checked()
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
