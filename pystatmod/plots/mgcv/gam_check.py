"""Diagnostics of a ``gam``: the convergence report, the basis check and four residual plots."""

import math
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from pystatmod.mgcv.additive_fit import reported_residuals, residual_values
from pystatmod.mgcv.inference.k_check import k_check, require_gam
from pystatmod.mgcv.result import GamFit
from pystatmod.plots.abline import abline
from pystatmod.plots.canvas import colour, label_axes, panels
from pystatmod.plots.mgcv.surfaces import round_breaks
from pystatmod.plots.par import Par, apply_par, read_par
from pystatmod.plots.plot_default import plot_default
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.printing.print_coefmat import show_coefmat
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.stats.generalized.residuals_glm import RESIDUAL_TYPES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DEFAULT_SIMULATIONS = 50
_BASIS_TITLE = """Basis dimension (k) checking results. Low p-value (k-index<1) may
indicate that k is too low, especially if edf is close to k'.
"""


@quiet_floats
def gam_check(
    b: GamFit,
    *,
    type: str = "deviance",
    k_sample: int = 5000,
    k_rep: int = 200,
    rep: int = 0,
    level: float = 0.9,
    rl_col: Any = 2,
    rep_col: Any = "gray80",
    rng: RRandom | None = None,
    ax: Any = None,
    **par: Unpack[Par],
) -> "Figure":
    """Print how a ``gam`` converged and its ``k_check``, and plot its residuals (``gam.check``).

    The plots are a Q-Q plot against residuals simulated from the fit, the residuals against the
    first linear predictor, their histogram, and the response against the fitted mean.

    Parameters
    ----------
    b : GamFit
    type : {"deviance", "pearson", "response"}
        The residuals to plot.
    k_sample, k_rep : int
        ``subsample`` and ``n_rep`` of ``k_check``.
    rep : int
        The number of simulations behind the Q-Q plot. With 0 there are 50, and no band.
    level : float
        The coverage of the band. With 0 there is none; with 1 each simulation is drawn.
    rl_col, rep_col
        The colours of the reference line and of the band.
    rng : RRandom, optional
        The stream to draw from, in place of the shared one.
    ax : four Axes, optional
    **par
        R's graphical parameters, such as ``las`` and ``cex_lab``.

    Returns
    -------
    Figure

    Examples
    --------
    >>> fit = gam(["accel ~ s(times, k=20)", "~ s(times)"], gaulss, data("mcycle"))
    >>> figure = gam_check(fit)  # doctest: +SKIP
    """
    require_gam(b)
    par = read_par(par)
    type, stream = match_arg(type, RESIDUAL_TYPES, "type"), resolve_rng(rng)
    count, fitted = int(max(as_number(rep, "rep"), 0)), b.fitted_values.to_numpy()
    simulations = progress(range(count or _DEFAULT_SIMULATIONS), "gam_check")
    simulated = np.sort(
        [residual_values(b, type, b.family.simulate(fitted, stream)) for _ in simulations]
    )
    table = k_check(b, k_sample, k_rep, rng=stream)
    lines = [*_convergence_lines(b), ""]
    text = "\n".join(lines if table is None else [*lines, _BASIS_TITLE, show_coefmat(table, 3)])
    print(for_console(text))

    figure, (quantiles, trend, histogram, agreement) = panels(4, ax)
    residuals = reported_residuals(b, type, "gam_check")
    theory = np.quantile(simulated, (np.arange(len(fitted)) + 0.5) / len(fitted))
    if count:
        _draw_band(quantiles, theory, simulated, as_number(level, "level"), colour(rep_col))
    plot_default(theory, np.sort(residuals), pch=20, cex=0.6, ax=quantiles)
    label_axes(quantiles, xlab="theoretical quantiles", ylab=f"{type} residuals")
    abline(0, 1, col=rl_col, ax=quantiles)
    plot_default(
        b.linear_predictors[0],
        residuals,
        main="Resids vs. linear pred.",
        xlab="linear predictor",
        ylab="residuals",
        ax=trend,
    )
    breaks = round_breaks(residuals, math.ceil(math.log2(len(residuals)) + 1))
    histogram.hist(residuals, breaks.tolist(), color="lightgray", edgecolor="black")
    label_axes(histogram, main="Histogram of residuals", xlab="Residuals", ylab="Frequency")
    plot_default(
        fitted[:, 0],
        b.y,
        main="Response vs. Fitted Values",
        xlab="Fitted Values",
        ylab="Response",
        ax=agreement,
    )
    for panel in (quantiles, trend, histogram, agreement):
        apply_par(panel, par)
    return figure


def _convergence_lines(fit: GamFit) -> list[str]:
    lines = ["", "Method: REML   Optimizer: outer newton"]
    rank = f"Model rank =  {fit.rank} / {len(fit.coefficients)} "
    search = fit.outer_info
    if search is None:
        return [*lines, f"Model required no smoothing parameter selection{rank}"]
    curvatures = np.linalg.eigvalsh(search["hess"])

    def extent(values: Matrix) -> str:
        return f"[{format_number(values.min())},{format_number(values.max())}]"

    return [
        *lines,
        f"{search['conv']} after {search['iter']} iteration{'s' * (search['iter'] != 1)}.",
        f"Gradient range {extent(search['grad'])}",
        f"(score {format_number(fit.gcv_ubre)} & scale 1).",
        "Hessian positive definite, " * bool(curvatures[0] > 0)
        + f"eigenvalue range {extent(curvatures)}.",
        rank,
    ]


def _draw_band(ax: "Axes", theory: Matrix, simulated: Matrix, level: float, shade: Any) -> None:
    if level >= 1:
        ax.plot(theory, simulated.T, color=shade, linewidth=1)
    elif level > 0:
        low, high = np.quantile(simulated, [(1 - level) / 2, (1 + level) / 2], axis=0)
        ax.fill_between(theory, low, high, color=shade, linewidth=0)
