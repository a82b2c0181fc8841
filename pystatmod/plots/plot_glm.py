"""``plot`` of an lm or a glm, and of both submodels of a double glm."""

import itertools
import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pystatmod.double_glm.result import DglmFit, DispersionFit
from pystatmod.double_glm.summary_dglm import DISPERSION_SCALE
from pystatmod.formulas.syntax.spelling import r_name
from pystatmod.plots.canvas import panels
from pystatmod.plots.glm_panels import (
    GLM_WORDING,
    LATER_GLM_WORDING,
    LM_WORDING,
    PANELS,
    Cases,
    Look,
)
from pystatmod.plots.par import Par, apply_par, read_par
from pystatmod.plots.points import POINT_OPTIONS, points
from pystatmod.rbase.arguments import as_number, as_vector, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.r_changes import Change
from pystatmod.stats.fit_data import frame_of
from pystatmod.stats.influence.deletion import leverages
from pystatmod.stats.linear_fit import LinearFit, check_linear, is_generalized

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CAPTIONS = (
    "Residuals vs Fitted",
    "Normal Q-Q",
    "Scale-Location",
    "Cook's distance",
    "Residuals vs Leverage",
    "Cook's dist vs Leverage h / (1 - h)",
)
_CONSTANT_LEVERAGE = "Constant Leverage:\nResiduals vs Factor Levels"
_QUANTILE_PANEL = 1
_LEVERAGE_PANEL = 4
_STANDARDISED_PANELS = {1, 2, 4, 5}
_LONGEST_CALL = 75
_LM_SMOOTH_ITERATIONS = 3


def _variances(fit: LinearFit) -> Any:
    """The variance of each Pearson residual, but for its leverage."""
    if isinstance(fit, DglmFit):
        return fit._dispersion() * fit["dispersion.fit"].glm_state.mu
    return DISPERSION_SCALE if isinstance(fit, DispersionFit) else fit._dispersion()


def _labels(fit: LinearFit, labels_id: Any) -> Any:
    frame = frame_of(fit)
    if labels_id is None:
        return frame.index
    labels = np.asarray(labels_id, dtype=object).ravel()
    if frame.omitted is not None and len(labels) == frame.n + len(frame.omitted):
        labels = np.delete(labels, frame.omitted.positions)
    if len(labels) != frame.n:
        raise StatModError(f"labels_id must label each of {frame.n} rows: found {len(labels)}")
    return labels


def _cases(fit: LinearFit, labels_id: Any, shown: list[int]) -> Cases:
    state = fit.glm_state
    rows = np.flatnonzero(state.problem.prior)
    pearson, hat = fit._bare_residuals("pearson"), leverages(state)
    errors = np.where(hat < 1, np.sqrt(_variances(fit) * (1 - hat)), np.nan)
    standardised = pearson / errors
    cook = standardised**2 * hat / ((1 - hat) * fit["rank"])
    if max(shown) and np.isnan(standardised[rows]).all():
        raise StatModError("a fit with no residual variation has only the first panel: which=1")
    if _STANDARDISED_PANELS.intersection(shown) and (hat == 1).any():
        full = ", ".join(map(str, frame_of(fit).index[hat == 1]))
        warn(f"not plotting observations with leverage one:\n  {full}")
    residuals = pearson if is_generalized(fit) else state.residuals
    vectors = (values[rows] for values in (state.eta, residuals, standardised, hat, cook))
    predicted, residuals, standardised, hat, cook = vectors
    wording, deviance = GLM_WORDING if is_generalized(fit) else LM_WORDING, None
    if is_generalized(fit) and Change.HALF_NORMAL_PANEL.applies():
        wording, deviance = LATER_GLM_WORDING, (fit._bare_residuals("deviance") / errors)[rows]
    labels = _labels(fit, labels_id)[rows]
    return Cases(
        predicted,
        residuals,
        standardised,
        hat,
        cook,
        labels,
        fit["rank"],
        frame_of(fit),
        rows,
        wording,
        deviance,
    )


def _call_text(fit: LinearFit) -> str:
    text = f"{r_name(fit['call'].function.__name__)}({fit['terms'].formula})"
    return textwrap.shorten(text, _LONGEST_CALL, placeholder=" ...")


def _caption(number: int, cases: Cases, caption: str | Sequence[str] | None) -> str:
    if caption is None:
        if number == _QUANTILE_PANEL and Change.HALF_NORMAL_PANEL.applies():
            return "Q-Q Residuals"
        is_by_level = number == _LEVERAGE_PANEL and cases.has_constant_leverage
        return _CONSTANT_LEVERAGE if is_by_level else _CAPTIONS[number]
    given = [caption] if isinstance(caption, str) else caption
    return given[number] if number < len(given) else ""


@checked()
@quiet_floats
def plot_glm(
    x: LinearFit,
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
) -> "Figure":
    """Draw the diagnostic panels of an lm or a glm, and return the Figure. R: ``plot.lm``.

    A double glm gets a row of panels for each submodel. Its residuals are standardised by their
    fitted dispersions, and those of the dispersion model by its scale of 2.

    Parameters
    ----------
    which
        By R's numbers: 1 (Pearson) residuals against the linear predictor, 2 normal Q-Q, 3 scale
        and location, 4 Cook's distances, 5 residuals against leverage, 6 Cook's against leverage.
        From R 4.3 on, a glm's panel 2 is half-normal, of the sizes of its deviance residuals.
    caption, sub_caption, main
        The titles of panels 1 to 6, the line under them all (the call), and the title above.
    panel, panel_raw
        A function ``panel(x, y, ax=ax)`` to draw in place of the points and their smooth, and one
        for panel 5 alone. From R 4.6 on, that is ``points`` by default.
    id_n, labels_id, cex_id
        How many extreme points to label, the labels of all rows, and their size.
    qqline, add_smooth, iter_smooth
        Whether to add the Q-Q line and the lowess smooths, and the smooths' robust iterations:
        by default 3 for an lm and none for a glm.
    cook_levels, cook_col, cook_lty
        The contours of Cook's distance, their colour and their line type.
    ax
        The Axes for each panel. For a double glm, enough for the mean alone draws just those.
    **style
        ``col``, ``pch`` and ``cex``, as for ``points``; and graphical parameters such as ``las``.

    Examples
    --------
    >>> figure = plot(glm("lot1 ~ log(u)", Gamma, data("clotting")), which=[1, 4])  # doctest: +SKIP
    """
    check_linear(x, "x")
    par = read_par(style, style.keys() - Par.__annotations__ if panel else POINT_OPTIONS)
    style = {name: value for name, value in style.items() if name not in Par.__annotations__}
    numbers = as_vector(which, "which")
    refuse(~np.isin(numbers, range(1, len(PANELS) + 1)), numbers, "'which' must be in 1:6")
    if not (shown := sorted({int(number) - 1 for number in numbers})):
        raise StatModError("'which' must be in 1:6: found no panel")
    fits: dict[str, LinearFit] = {"": x}
    if isinstance(x, DglmFit) and (ax is None or np.size(ax) >= 2 * len(shown)):
        fits = {"Mean: ": x, "Dispersion: ": x["dispersion.fit"]}
    cases = {prefix: _cases(fit, labels_id, shown) for prefix, fit in fits.items()}
    if (named := int(as_number(id_n or 0, "id_n"))) < 0:
        raise StatModError(f"'id_n' must not be negative: found {id_n}")
    levels = as_vector([] if cook_levels is None else cook_levels, "cook_levels")
    cook_line = {"lty": cook_lty, "col": cook_col}
    if iter_smooth is None:
        iter_smooth = 0 if is_generalized(x) else _LM_SMOOTH_ITERATIONS
    if panel_raw is None and Change.LEVERAGE_PANEL_IS_UNSMOOTHED.applies():
        panel_raw = points
    look = Look(
        named, cex_id, panel, add_smooth, iter_smooth, qqline, levels, cook_line, style, panel_raw
    )
    figure, axes = panels(len(fits) * len(shown), ax, len(shown) if len(fits) > 1 else None)
    for one, (prefix, number) in zip(axes, itertools.product(cases, shown), strict=True):
        PANELS[number](one, cases[prefix], look)
        title = _caption(number, cases[prefix], caption)
        one.set_title(title and prefix + title, fontweight="normal", parse_math=False)
        apply_par(one, par)
    if main:
        figure.suptitle(main, fontweight="bold", parse_math=False)
    if ax is None or sub_caption:
        text = _call_text(x) if sub_caption is None else sub_caption
        figure.supxlabel(text, fontsize="medium", parse_math=False)
    return figure


plot_lm = plot_glm
