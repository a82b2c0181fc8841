"""The six diagnostic panels of an lm or a glm."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from pystatmod.distributions.ppoints import ppoints
from pystatmod.formulas.values.kinds import to_factor
from pystatmod.plots.abline import abline
from pystatmod.plots.canvas import colour, label_axes, line_style
from pystatmod.plots.lowess import lowess
from pystatmod.plots.points import lines, points
from pystatmod.plots.qqnorm import qqline, qqnorm
from pystatmod.rbase.printing.formatting import format_number, number_text
from pystatmod.rbase.values.arrays import Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pystatmod.formulas.frame.frame import Frame

_COOK = "Cook's distance"
_GUIDE: dict[str, Any] = {"lty": 3, "col": "gray"}


class Wording(NamedTuple):
    """The axis labels in which an lm and a glm differ."""

    predicted: str
    standardised: str
    residuals: str = "Residuals"


GLM_WORDING = Wording("Predicted values", "Std. Pearson resid.")
LATER_GLM_WORDING = GLM_WORDING._replace(residuals="Pearson Residuals")
LM_WORDING = Wording("Fitted values", "Standardized residuals")


@dataclass(frozen=True, eq=False, repr=False)
class Cases:
    """What is plotted of each row that has a weight. ``rows`` are their places in the frame.

    ``deviance`` holds the standardised deviance residuals, if the Q-Q panel is half-normal.
    """

    predicted: Vector
    residuals: Vector
    standardised: Vector
    hat: Vector
    cook: Vector
    labels: Sequence[Any]
    rank: int
    frame: "Frame"
    rows: Any
    wording: Wording
    deviance: Vector | None

    @property
    def has_constant_leverage(self) -> bool:
        return bool(np.ptp(self.hat) <= 1e-10 * self.hat.mean())


@dataclass(frozen=True, eq=False, repr=False)
class Look:
    """The user's choices, under R's names. ``style`` is for the points."""

    id_n: int
    cex_id: float
    panel: Callable[..., Any] | None
    add_smooth: bool
    iter_smooth: int
    qqline: bool
    cook_levels: Vector
    cook_line: Mapping[str, Any]
    style: Mapping[str, Any]
    panel_raw: Callable[..., Any] | None


def _scatter(ax: "Axes", x: Vector, y: Vector, look: Look) -> None:
    if look.panel is not None:
        look.panel(x, y, ax=ax, **look.style)
        return
    points(x, y, ax=ax, **look.style)
    finite = np.isfinite(x) & np.isfinite(y)
    if look.add_smooth and finite.any():
        lines(*lowess(x[finite], y[finite], look.iter_smooth), col=2, ax=ax)


def _name_extremes(
    ax: "Axes", x: Vector, y: Vector, sizes: Vector, cases: Cases, look: Look, above: bool = False
) -> None:
    """Label the points of the largest ``sizes``, on the side that faces the middle."""
    middle = np.mean(ax.get_xlim())
    for case in np.argsort(-np.abs(sizes), kind="stable")[: look.id_n]:
        if not math.isfinite(x[case] + y[case]):
            continue
        side, shift = ("right", (-4, 0)) if x[case] > middle else ("left", (4, 0))
        ax.annotate(
            str(cases.labels[case]),
            (x[case], y[case]),
            xytext=(0, 6) if above else shift,
            textcoords="offset points",
            horizontalalignment="center" if above else side,
            verticalalignment="center",
            fontsize=10 * look.cex_id,
            parse_math=False,
        )


def _from_zero(values: Vector, room: float = 1.0) -> tuple[float, float]:
    return 0.0, room * float(values[np.isfinite(values)].max(initial=0.0)) or 1.0


def _with_room(values: Vector) -> tuple[float, float]:
    """The range of the values, and space for labels."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = 0.08 * (high - low) or 1.0
    return low - room, high + room


def _margin_note(ax: "Axes", text: str, height: float, look: Look, col: Any = 1) -> None:
    if ax.get_ylim()[0] <= height <= ax.get_ylim()[1]:
        where = ax.get_yaxis_transform()
        size = 10 * look.cex_id
        ax.text(1.01, height, text, transform=where, va="center", size=size, color=colour(col))


def residuals_panel(ax: "Axes", cases: Cases, look: Look) -> None:
    _scatter(ax, cases.predicted, cases.residuals, look)
    label_axes(
        ax,
        xlab=cases.wording.predicted,
        ylab=cases.wording.residuals,
        ylim=_with_room(cases.residuals),
    )
    abline(h=0, ax=ax, **_GUIDE)
    _name_extremes(ax, cases.predicted, cases.residuals, cases.residuals, cases, look)


def _half_normal_quantiles(shares: Vector) -> Vector:
    return np.asarray(special.ndtri((1 + shares) / 2))


def _half_normal_panel(ax: "Axes", sizes: Vector, cases: Cases, look: Look) -> None:
    ranked = np.argsort(sizes, kind="stable")[: np.count_nonzero(~np.isnan(sizes))]
    expected = np.full(len(sizes), np.nan)
    expected[ranked] = _half_normal_quantiles(ppoints(len(ranked)))
    points(expected, sizes, ax=ax, **look.style)
    label_axes(
        ax,
        xlab="Theoretical Quantiles",
        ylab="|Std. Deviance resid.|",
        ylim=_from_zero(sizes, 1.075),
    )
    if look.qqline:
        qqline(sizes, distribution=_half_normal_quantiles, lty=3, col="gray50", ax=ax)
    _name_extremes(ax, expected, sizes, sizes, cases, look)


def quantile_panel(ax: "Axes", cases: Cases, look: Look) -> None:
    if cases.deviance is not None:
        _half_normal_panel(ax, np.abs(cases.deviance), cases, look)
        return
    values = cases.standardised
    qqnorm(values, main="", ylab=cases.wording.standardised, ax=ax, **look.style)
    if look.qqline:
        qqline(values, lty=3, col="gray50", ax=ax)
    _name_extremes(ax, qqnorm(values, plot_it=False)["x"], values, values, cases, look)


def scale_panel(ax: "Axes", cases: Cases, look: Look) -> None:
    roots = np.sqrt(np.abs(cases.standardised))
    _scatter(ax, cases.predicted, roots, look)
    label_axes(ax, xlab=cases.wording.predicted, ylim=_from_zero(roots))
    name = cases.wording.standardised.replace(" ", r"\ ")
    ax.set_ylabel(rf"$\sqrt{{|\mathrm{{{name}}}|}}$")
    _name_extremes(ax, cases.predicted, roots, roots, cases, look)


def cook_panel(ax: "Axes", cases: Cases, look: Look) -> None:
    numbers = np.arange(1.0, len(cases.cook) + 1)
    points(numbers, cases.cook, "h", ax=ax, **look.style)
    label_axes(ax, xlab="Obs. number", ylab=_COOK, ylim=_from_zero(cases.cook, 1.075))
    _name_extremes(ax, numbers, cases.cook, cases.cook, cases, look, above=True)


def _level_combinations(ax: "Axes", cases: Cases) -> Vector:
    """Number the cells of the factors, the first changing slowest, and mark off its levels."""
    levels = cases.frame.xlevels
    codes = [to_factor(cases.frame.values[name]).codes[cases.rows] for name in levels]
    counts = [len(names) for names in levels.values()]
    (first, names), width = next(iter(levels.items())), math.prod(counts[1:])
    edges = width * np.arange(len(names) + 1) - 0.5
    ax.set_xticks(edges[1:] - width / 2, names, parse_math=False)
    ax.text(0, -0.035, f"{first} :", transform=ax.transAxes, ha="right", va="top", parse_math=False)
    label_axes(ax, xlab="Factor Level Combinations", xlim=(edges[0], edges[-1]))
    abline(v=edges, lty="longdash", col="gray", ax=ax)
    return np.asarray(np.ravel_multi_index(codes, counts), dtype=np.float64)


def _cook_contours(ax: "Axes", cases: Cases, look: Look) -> None:
    hat = np.linspace(
        max(min(cases.hat.min(), cases.hat.max() / 100), 1e-6), min(ax.get_xlim()[1], 1), 101
    )
    style = line_style(**look.cook_line)
    for level in look.cook_levels:
        heights = np.sqrt(level * cases.rank * (1 - hat) / hat)
        for sign in (1, -1):
            [contour] = ax.plot(hat, sign * heights, **style)
            _margin_note(ax, number_text(level), sign * heights[-1], look, look.cook_line["col"])
    ax.legend([contour], [_COOK], loc="lower left", frameon=False, labelcolor=style["color"])


def leverage_panel(ax: "Axes", cases: Cases, look: Look) -> None:
    label_axes(ax, ylab=cases.wording.standardised, ylim=_with_room(cases.standardised))
    if not cases.has_constant_leverage:
        across = np.where(cases.hat < 1, cases.hat, np.nan)
        label_axes(ax, xlab="Leverage", xlim=_from_zero(across))
        abline(v=0, ax=ax, **_GUIDE)
    elif cases.frame.xlevels:
        across = _level_combinations(ax, cases)
    else:
        note = f"All leverages are {format_number(cases.hat.mean())},\nand there are no factors"
        ax.text(0.5, 0.5, note, transform=ax.transAxes, ha="center", va="center")
        ax.set_axis_off()
        return
    if look.panel_raw is None or cases.has_constant_leverage:
        _scatter(ax, across, cases.standardised, look)
    else:
        look.panel_raw(across, cases.standardised, ax=ax, **look.style)
    abline(h=0, ax=ax, **_GUIDE)
    if len(look.cook_levels) and not cases.has_constant_leverage:
        _cook_contours(ax, cases, look)
    _name_extremes(ax, across, cases.standardised, cases.cook, cases, look)


def _round_values(values: Vector) -> Vector:
    """A few round numbers that span the finite values."""
    from matplotlib.ticker import MaxNLocator

    finite = values[np.isfinite(values)]
    if not len(finite):
        return finite
    ticks = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(finite.min(), finite.max())
    return np.asarray(ticks, dtype=np.float64).round(12)


def cook_leverage_panel(ax: "Axes", cases: Cases, look: Look) -> None:
    """Against h / (1 - h), the rows of one standardised residual lie on a line through 0."""
    odds = np.where(cases.hat < 1, cases.hat / (1 - cases.hat), np.nan)
    _scatter(ax, odds, cases.cook, look)
    ticks = np.array([tick for tick in _round_values(cases.hat) if 0 <= tick < 1])
    ax.set_xticks(ticks / (1 - ticks), [format_number(tick) for tick in ticks])
    label_axes(ax, ylab=_COOK, xlim=_from_zero(odds), ylim=_from_zero(cases.cook, 1.025))
    ax.set_xlabel("Leverage $h_{ii}$")
    right, top = ax.get_xlim()[1], ax.get_ylim()[1]
    style = line_style(look.cook_line["lty"])
    for size in _round_values(np.abs(cases.standardised)):
        slope = size**2 / cases.rank
        end = right if slope * right < top else 0.94 * top / slope
        ax.plot([0, end], [0, slope * end], **style)
        if end == right:
            _margin_note(ax, number_text(size), slope * end, look)
        else:
            ax.text(
                end, slope * end, number_text(size), ha="center", va="bottom", size=10 * look.cex_id
            )
    _name_extremes(ax, odds, cases.cook, cases.cook, cases, look)


PANELS = (
    residuals_panel,
    quantile_panel,
    scale_panel,
    cook_panel,
    leverage_panel,
    cook_leverage_panel,
)
