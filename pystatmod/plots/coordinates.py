"""Reading what is to be plotted: vectors, factors, dates or a formula."""

import datetime
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pystatmod.formulas.frame.evaluate import evaluate
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import Factor, LabelledMatrix, Value, to_factor, unclass
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.times import DAY, SECONDS_IN, Times
from pystatmod.plots.canvas import colour, label_ticks
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_PER_POINT = ("col", "pch", "cex", "bg")
_OPERATOR = re.compile(r"[(\[$+*/<>=]")


def read_pair(x: Any, y: Any) -> tuple[Value, Value]:
    """What goes across and what goes up. Alone, ``x`` may hold both, or go against 1, 2, ..."""
    if y is None and isinstance(x, Mapping | RList) and "x" in x and "y" in x:
        x, y = x["x"], x["y"]
    across = read_value(x, "x")
    if y is None and isinstance(across, LabelledMatrix) and across.values.shape[1] > 1:
        return across.values[:, 0], across.values[:, 1]
    if y is None:
        return np.arange(1.0, len(across) + 1), across
    up = read_value(y, "y")
    sizes = [v.values.size if isinstance(v, LabelledMatrix) else len(v) for v in (across, up)]
    if sizes[0] != sizes[1]:
        raise StatModError(f"'x' and 'y' lengths differ: found {sizes[0]} and {sizes[1]}")
    return across, up


def places(value: Any, name: str) -> Vector:
    """Where values lie on an axis: a factor at its level numbers, and dates at R's numbers."""
    value = read_value(value, name, copy=False)
    if isinstance(value, Times):
        return value.seconds / _unit_of(value)
    if isinstance(value, Factor):
        return as_vector(unclass(to_factor(value)), name)
    return as_vector(value.values if isinstance(value, LabelledMatrix) else value, name)


def _unit_of(times: Times) -> float:
    return DAY if times.unit is None and not times.is_duration else SECONDS_IN[times.known_unit()]


def mark_dates(axis: "Axis", value: Value) -> None:
    """If ``value`` holds dates, name them on a finished axis."""
    if not isinstance(value, Times) or value.is_duration:
        return
    from matplotlib import dates

    unit, zone = _unit_of(value), value.zone or datetime.UTC
    low, high = sorted(axis.get_view_interval())
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
    ends = (
        (epoch + datetime.timedelta(seconds=end * unit)).astimezone(zone) for end in (low, high)
    )
    calendar: Any = dates
    locator = calendar.AutoDateLocator(zone, minticks=3, maxticks=7)
    ticks = np.asarray(locator.tick_values(*ends))
    where = (ticks - calendar.date2num(epoch)) * DAY / unit
    shown = (where >= low) & (where <= high)
    formatter = calendar.ConciseDateFormatter(locator, zone)
    label_ticks(axis, where[shown], formatter.format_ticks(ticks[shown]))


class PlottedFormula(NamedTuple):
    """The two sides of ``y ~ x`` and their names, and the options cut down to the same rows."""

    x: Value
    y: Value
    xlab: str
    ylab: str
    options: dict[str, Any]


def _is_expression(name: str, given: object, scope: Scope) -> bool:
    """Whether a parameter is R text. A symbol or a colour's name outranks a column's."""
    if not isinstance(given, str) or (name == "pch" and len(given) == 1):
        return False
    is_colour = name in ("col", "bg") and len(given) > 1 and _is_colour(given)
    return not is_colour and bool(_OPERATOR.search(given) or scope.column_named(given))


def _is_colour(text: str) -> bool:
    try:
        colour(text)
    except StatModError:
        return False
    return True


def read_formula(
    formula: object, data: Any, subset: Any, env: Any, options: Mapping[str, Any]
) -> list[PlottedFormula]:
    """A plot for each variable on the right. ``~ x + y`` stands for ``y ~ x``."""
    scope = Scope(data, env)
    [frame] = build_frames([formula], scope, subset=subset, na_action=na_pass, keep_dates=True)
    variables = list(frame.values.items())
    if len(variables) < 2 or not (frame.terms.response or len(variables) == 2):
        raise StatModError(f"only a formula of the form y ~ x can be plotted: found {formula}")
    (ylab, y), *others = variables if frame.terms.response else variables[::-1]
    rows, kept = frame.rows, dict(options)
    for name in _PER_POINT:
        given: Any = kept.get(name)
        if _is_expression(name, given, scope):
            given = kept[name] = evaluate(given, scope)
        if rows.positions is not None and np.shape(given) == (rows.total,):
            kept[name] = (given if hasattr(given, "take") else np.array(given, object)).take(
                rows.positions
            )
    return [PlottedFormula(x, y, xlab, ylab, kept) for xlab, x in others]
