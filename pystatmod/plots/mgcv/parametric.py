"""The parametric main effects of a ``gam``, as ``plot(all_terms=True)`` draws them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.syntax.tree import variable_names
from pystatmod.formulas.values.kinds import Factor, is_logical, numbers, to_factor
from pystatmod.mgcv.linalg import standard_errors
from pystatmod.mgcv.result import GamFit
from pystatmod.plots.canvas import label_axes, label_ticks, line_style
from pystatmod.rbase.values.arrays import Matrix, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HALF_WIDTH = 0.4


@dataclass(frozen=True, eq=False, repr=False)
class PartialEffect:
    """A term's share of its predictor at each distinct value, or level from 1, of its variable."""

    label: str
    variable: str
    levels: Sequence[str] | None
    observed: Vector
    places: Vector
    values: Vector
    errors: Vector


def partial_effects(fit: GamFit, covariance: Matrix) -> list[PartialEffect]:
    """One for each parametric term that is not an interaction, the mean's first."""
    effects = []
    for predictor in fit._model.predictors:
        frame, design = predictor.frame, build_design(predictor.frame, predictor.contrasts).matrix
        codings = dict(zip(frame.terms.term_labels, frame.terms.codings, strict=True))
        for term in predictor.terms:
            if len(coding := codings.get(term.name, ())) != 1:
                continue
            variable, levels, observed = _horizontal(fit, frame, coding[0][0])
            own = term.columns
            block = design[:, own.start - predictor.start : own.stop - predictor.start]
            distinct = np.unique(np.column_stack([observed, block]), axis=0)
            places, block = distinct[:, 0], distinct[:, 1:]
            values = block @ fit._posterior.coefficients[own]
            errors = standard_errors(block, covariance[own, own])
            effects.append(
                PartialEffect(term.label, variable, levels, observed, places, values, errors)
            )
    return effects


def _horizontal(
    fit: GamFit, frame: Frame, position: int
) -> tuple[str, Sequence[str] | None, Vector]:
    """What a term is drawn against: its levels, or the x of ``log(x)`` and ``poly(x, 2)``."""
    name = frame.terms.variable_names[position]
    value = frame.values[name]
    if isinstance(value, Factor) or is_logical(value):
        factor = to_factor(value)
        return name, factor.levels, factor.codes + 1.0
    for inner in variable_names(frame.terms.variables[position]):
        found = fit._scope.variable(inner)
        if found and isinstance(found.value, np.ndarray) and len(found.value) == frame.rows.total:
            rows = frame.rows.positions
            return inner, None, numbers(found.value)[slice(None) if rows is None else rows]
    return name, None, numbers(value)[: frame.n]


def draw_effect(ax: "Axes", effect: PartialEffect, bands: list[Matrix]) -> None:
    """The estimate and its limits: a curve for a number, and a short line for each level."""
    label_axes(ax, xlab=effect.variable, ylab=f"Partial for {effect.label}")
    for number, band in enumerate(bands):
        style = line_style("dashed" if number else "solid")
        if effect.levels is None:
            ax.plot(effect.places, band, **style)
        else:
            ends = effect.places + np.array([[-_HALF_WIDTH], [_HALF_WIDTH]])
            ax.plot(ends, np.array([band, band]), **style)
    if effect.levels is not None:
        label_ticks(ax.xaxis, range(1, len(effect.levels) + 1), effect.levels)
