"""R's everyday plots of plain vectors."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.values.scope import Scope
from pystatmod.plots.canvas import label_axes, new_axes
from pystatmod.plots.points import coordinates, points
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import TableLike, VectorLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _name_of(value: Any, default: str) -> str:
    """An axis label: the name of the caller's variable, or of the column."""
    for name, candidate in caller_variables().items():
        if candidate is value and not name.startswith("_"):
            return name
    return str(value.name) if isinstance(value, pd.Series) and value.name is not None else default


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
    across, up = coordinates(x, y)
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


def plot_formula(
    formula: str | Formula,
    data: TableLike | None = None,
    *,
    subset: VectorLike | None = None,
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
