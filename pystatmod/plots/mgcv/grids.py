"""The smooths of a ``gam``, evaluated on the grids on which they are drawn."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pystatmod.mgcv.linalg import standard_errors
from pystatmod.mgcv.result import GamFit
from pystatmod.mgcv.smooths.basis import Column
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.mgcv.smooths.tensor import TensorSpec
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.printing.formatting import format_number, round_digits
from pystatmod.rbase.values.arrays import Mask, Matrix, Vector

_MOST_VARIABLES = 4


@dataclass(frozen=True, eq=False, repr=False)
class GridOptions:
    """The arguments of ``plot_gam`` that decide what is evaluated."""

    n: int
    n2: int
    n3: int
    too_far: float
    limits: tuple[Sequence[float] | None, Sequence[float] | None]
    covariance: Matrix
    with_mean: bool


@dataclass(frozen=True, eq=False, repr=False)
class SmoothGrid:
    """A smooth's values and standard errors, with one array axis for each of ``axes``.

    A factor smooth has a last axis for its ``levels``. A random effect has only its values.
    """

    smooth: Smooth
    title: str
    axes: dict[str, Vector]
    observed: list[Vector]
    values: Matrix
    errors: Matrix
    levels: Sequence[str] = ()


def smooth_grid(fit: GamFit, smooth: Smooth, options: GridOptions) -> SmoothGrid | None:
    """The grid for one smooth, or None if it is of a kind that has no plot."""
    coefficients = fit._posterior.coefficients[smooth.columns]
    edf = format_number(round_digits(float(fit._posterior.edf[smooth.columns].sum()), 2))
    title = f"{smooth.spec.label[:-1]},{edf}){smooth.suffix}"
    if smooth.basis.kind == "effect":
        return SmoothGrid(smooth, title, {}, [], coefficients, np.zeros(len(coefficients)))

    covariates = {name: fit._model.covariates[name] for name in _in_plot_order(smooth)}
    numeric = {name: x for name, x in covariates.items() if isinstance(x, np.ndarray)}
    factors = {name: x for name, x in covariates.items() if isinstance(x, pd.Categorical)}
    is_curves = smooth.basis.kind in ("curves", "deviations")
    if len(numeric) > (1 if is_curves else _MOST_VARIABLES) or (factors and not is_curves):
        return None
    curves = math.prod(len(factor.categories) for factor in factors.values())
    axes = _axes(numeric, options, curves * len(coefficients))
    codes = [np.arange(len(factor.categories)) for factor in factors.values()]
    mesh: Sequence[NDArray[Any]] = np.meshgrid(*axes.values(), *codes, indexing="ij")
    data: dict[str, Column] = {name: grid.ravel() for name, grid in zip(axes, mesh, strict=False)}
    for (name, factor), grid in zip(factors.items(), mesh[len(axes) :], strict=True):
        data[name] = pd.Categorical.from_codes(grid.ravel(), dtype=factor.dtype)
    shape = (options.n, -1) if factors else mesh[0].shape
    design = smooth.basis.evaluate(data)
    values = (design @ coefficients).reshape(shape)
    errors = _errors(fit, smooth, design, options).reshape(shape)
    observed = list(numeric.values())
    if len(axes) > 1 and options.too_far > 0:
        values[_far_from_data(list(axes.values())[:2], observed[:2], options.too_far)] = np.nan
    cells = itertools.product(*(factor.categories for factor in factors.values()))
    levels = [".".join(map(str, cell)) for cell in cells]
    return SmoothGrid(smooth, title, axes, observed, values, errors, levels)


def _in_plot_order(smooth: Smooth) -> list[str]:
    """The variables, with a two-dimensional margin first, since it makes a natural map."""
    shape = smooth.spec.shape
    margins = shape.margins if isinstance(shape, TensorSpec) else ()
    plane = next((margin.variables for margin in margins if len(margin.variables) == 2), ())
    return list(dict.fromkeys([*plane, *shape.variables]))


def _axes(variables: dict[str, Vector], options: GridOptions, width: int) -> dict[str, Vector]:
    """The points along each variable. Each point of the grid will need ``width`` numbers."""
    side, slices = max(10, options.n2), options.n3
    counts = [[options.n], [side] * 2, [side, side, slices**2], [side, side, slices, slices]]
    name = "n" if len(variables) == 1 else "n3" if len(variables) > 2 and slices > side else "n2"
    require_room(3 * width * math.prod(counts[len(variables) - 1]), name, getattr(options, name))
    axes = {}
    for place, (name, x) in enumerate(variables.items()):
        limits = options.limits[place] if place < len(variables) <= 2 else None
        low, high = (x.min(), x.max()) if limits is None else limits
        axes[name] = np.linspace(low, high, counts[len(variables) - 1][place])
    return axes


def _errors(fit: GamFit, smooth: Smooth, design: Matrix, options: GridOptions) -> Vector:
    own = smooth.columns
    if not (options.with_mean and smooth.is_centred):
        return standard_errors(design, options.covariance[own, own])
    predictor = next(part for part in fit._model.predictors if own.start < part.columns.stop)
    rows = np.tile(predictor.column_means, (len(design), 1))
    rows[:, own.start - predictor.start : own.stop - predictor.start] = design
    return standard_errors(rows, options.covariance[predictor.columns, predictor.columns])


def _far_from_data(axes: list[Vector], observed: list[Vector], distance: float) -> Mask:
    """Which grid points are further than ``distance`` from all data, in the unit square."""
    from scipy.spatial import KDTree

    extents = np.ptp(axes[0]), np.ptp(axes[1])
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return (
        np.asarray(KDTree(np.column_stack(observed) / extents).query(grid / extents)[0]) > distance
    )
