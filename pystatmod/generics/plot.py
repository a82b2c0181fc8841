"""The generic function ``plot``."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.result import DglmScan
from pystatmod.formulas.terms.formula import Formula
from pystatmod.generics.generic import VECTORS, as_pandas, shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.plots.mgcv.plot_gam import plot_gam
from pystatmod.plots.par import Par
from pystatmod.plots.plot_default import plot_default, plot_formula, plot_table
from pystatmod.plots.plot_dglm_scan import plot_dglm_scan
from pystatmod.plots.plot_glm import plot_glm
from pystatmod.plots.plot_limdil import plot_limdil
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rng.stream import RRandom
from pystatmod.statmod.dilution.elda import Limdil
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit
from pystatmod.tweedie_tools.profile.tweedie_profile import TweedieProfile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METHODS: tuple[tuple[type | tuple[type, ...], Callable[..., Any]], ...] = (
    ((LmFit, GlmFit), plot_glm),
    (GamFit, plot_gam),
    (DglmScan, plot_dglm_scan),
    (Limdil, plot_limdil),
    (TweedieProfile, plot_default),
    ((str, Formula), plot_formula),
    (pd.DataFrame, plot_table),
    ((*VECTORS, pd.api.extensions.ExtensionArray, pd.Index), plot_default),
)


def plot_method(x: object) -> Callable[..., Any] | None:
    """The function that draws ``x``, if there is one."""
    return next((method for kind, method in _METHODS if isinstance(x, kind)), None)


@overload
def plot(
    x: LmFit | GlmFit,
    which: Any = (1, 2, 3, 5),
    caption: str | Sequence[str] | None = None,
    panel: Callable[..., Any] | None = None,
    sub_caption: str | None = None,
    main: str = "",
    *,
    id_n: int | None = 3,
    labels_id: Any = None,
    cex_id: float = 0.75,
    qqline: bool = True,
    cook_levels: Any = (0.5, 1),
    cook_col: Any = 8,
    cook_lty: int | str = 2,
    add_smooth: bool = True,
    iter_smooth: int | None = None,
    panel_raw: Callable[..., Any] | None = None,
    ax: Any = None,
    **style: Any,
) -> "Figure": ...
@overload
def plot(
    x: GamFit,
    residuals: bool = False,
    rug: bool | None = None,
    se: bool | float = True,
    pages: int = 0,
    select: int | None = None,
    scale: int = -1,
    n: int = 100,
    n2: int = 40,
    n3: int = 3,
    *,
    theta: float = 30,
    phi: float = 30,
    xlab: str | None = None,
    ylab: str | None = None,
    main: str | None = None,
    ylim: Sequence[float] | None = None,
    xlim: Sequence[float] | None = None,
    too_far: float = 0.1,
    all_terms: bool = False,
    shade: bool = False,
    shade_col: Any = "gray80",
    shift: float = 0,
    trans: Callable[[Matrix], Matrix] = np.asarray,
    seWithMean: bool = False,
    unconditional: bool = False,
    scheme: int | Sequence[int] = 0,
    ax: Any = None,
    **par: Unpack[Par],
) -> "Figure | list[Figure] | Axes": ...
@overload
def plot(
    x: DglmScan,
    test: str = "dispersion",
    coefficient: str | None = None,
    *,
    lrt: bool = False,
    chromosome: Any = None,
    position: Any = None,
    threshold: float | None = None,
    main: str | None = None,
    ax: Any = None,
    **par: Unpack[Par],
) -> "Figure": ...
@overload
def plot(
    x: Limdil,
    col_group: Any = None,
    cex: float = 1,
    lwd: float = 1,
    legend_pos: str = "bottomleft",
    *,
    main: str | None = None,
    ax: "Axes | None" = None,
    rng: RRandom | None = None,
    **par: Unpack[Par],
) -> "Axes": ...
@overload
def plot(
    x: str | Formula,
    data: TableLike | None = None,
    *,
    subset: VectorLike | None = None,
    env: Mapping[str, Any] | None = None,
    **options: Any,
) -> "Axes": ...
@overload
def plot(
    x: VectorLike | pd.DataFrame | TweedieProfile,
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
) -> "Axes": ...
@shows_arguments(plot_default)
def plot(
    x: Fit | Limdil | TweedieProfile | Formula | VectorLike | pd.DataFrame,
    *args: Any,
    **kwargs: Any,
) -> "Figure | list[Figure] | Axes":
    """Draw a result with matplotlib, and return the Axes or the Figure.

    The arguments shown are those of a scatter plot of vectors; the text ``"y ~ x"`` takes ``data``
    and ``subset`` too. For results see ``plot_glm`` (also for ``lm`` and ``dglm``),
    ``plot_gam``, ``plot_dglm_scan`` and ``plot_limdil``.

    A factor ``x`` gives a box plot of ``y``, or alone a bar chart. Every plot takes R's ``las``,
    ``cex_axis``, ``cex_lab``, ``cex_main``, ``cex_sub``, ``ann``, ``axes``, ``frame_plot``,
    ``xaxt``, ``yaxt``, ``bty``, ``sub`` and ``asp``.

    Examples
    --------
    >>> ax = plot("dist ~ speed", data("cars"))  # doctest: +SKIP
    """
    x = as_pandas(x)
    method: Callable[..., Figure | list[Figure] | Axes] | None = plot_method(x)
    return call_method("plot", method, x, *args, **kwargs)
