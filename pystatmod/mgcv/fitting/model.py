"""The structure of a location-scale additive model, from which its matrices can be made."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.frame.rows import Labelled
from pystatmod.formulas.values.kinds import Factor, Value, numbers, to_python
from pystatmod.mgcv.fitting.penalties import Penalty
from pystatmod.mgcv.releases import DEFAULT_RELEASE, RELEASES, MgcvRelease
from pystatmod.mgcv.smooths.basis import Column
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.rbase.arguments import as_floats
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.tables import RTable

# What mgcv appends to the names of each predictor's terms.
SUFFIXES = ("", ".1")


@dataclass(frozen=True, eq=False, repr=False)
class ParametricTerm:
    """A term as its formula spells it, and as results label it."""

    name: str
    label: str
    columns: slice


@dataclass(frozen=True, eq=False, repr=False)
class Predictor:
    """One linear predictor: parametric columns from ``start`` on, and then its smooths."""

    frame: Frame
    suffix: str
    start: int
    column_names: Sequence[str]
    assign: Sequence[int]
    contrasts: dict[str, Any] | None
    smooths: Sequence[Smooth]
    column_means: Vector

    @property
    def columns(self) -> slice:
        return slice(self.start, self.start + len(self.column_means))

    @property
    def terms(self) -> list[ParametricTerm]:
        """The parametric terms, beginning with the intercept if there is one."""
        names = ["(Intercept)", *self.frame.terms.term_labels]
        edges = (self.start + np.searchsorted(self.assign, np.arange(len(names) + 1))).tolist()
        return [
            ParametricTerm(name, name + self.suffix, slice(first, last))
            for name, first, last in zip(names, edges, edges[1:], strict=False)
            if last > first
        ]

    @property
    def coefficient_names(self) -> list[str]:
        return [name + self.suffix for name in self.column_names] + [
            f"{smooth.label}.{number + 1}"
            for smooth in self.smooths
            for number in range(smooth.stop - smooth.start)
        ]


@dataclass(frozen=True, eq=False, repr=False)
class GamModel:
    """The two predictors, and the frame that holds the variables of all their smooths."""

    predictors: tuple[Predictor, ...]
    smooth_frame: Frame
    compat: bool
    mgcv_version: str = DEFAULT_RELEASE

    @property
    def release(self) -> MgcvRelease:
        return RELEASES[self.mgcv_version]

    @property
    def frames(self) -> list[Frame]:
        return [*(predictor.frame for predictor in self.predictors), self.smooth_frame]

    @property
    def columns(self) -> list[slice]:
        return [predictor.columns for predictor in self.predictors]

    @property
    def smooths(self) -> list[Smooth]:
        return [smooth for predictor in self.predictors for smooth in predictor.smooths]

    @property
    def parametric_terms(self) -> list[ParametricTerm]:
        """The parametric terms other than the intercepts."""
        return [t for part in self.predictors for t in part.terms if t.name != "(Intercept)"]

    @property
    def parametric_columns(self) -> list[int]:
        return [part.start + i for part in self.predictors for i in range(len(part.assign))]

    @cached_property
    def covariates(self) -> dict[str, Column]:
        return smooth_columns(self.smooth_frame)

    def offsets(self, frames: Sequence[Frame]) -> Matrix:
        """A row for each predictor: its ``offset()`` terms, or under ``compat`` only the first."""
        offsets = np.zeros((len(self.predictors), frames[0].n))
        for total, frame in zip(offsets, frames, strict=False):
            for position in frame.terms.offsets[: 1 if self.compat else None]:
                name = frame.terms.variable_names[position]
                total += as_floats(_column(frame.values[name], name, frame.n), name)
        return offsets

    def padded(self, values: Labelled) -> Labelled:
        """Results for the fitted rows, with the dropped ones put back under na.exclude."""
        omitted = self.smooth_frame.omitted
        return values if omitted is None else omitted.pad(values)

    def to_pandas(self) -> RTable:
        """R's model frame: every variable of both formulas, in the rows that were fitted."""
        columns = {name: x.array for frame in self.frames for name, x in frame.to_pandas().items()}
        return RTable(columns, index=self.smooth_frame.index)


def penalties_of(smooth: Smooth) -> list[Penalty]:
    """A smooth's penalties, each knowing its place in the model."""
    pairs = zip(smooth.basis.penalties, smooth.basis.ranks, strict=True)
    return [Penalty(smooth.columns, matrix, rank) for matrix, rank in pairs]


def smooth_columns(frame: Frame) -> dict[str, Column]:
    """The variables of a frame as smooths take them: as factors, or as one number for each row."""
    return {name: _column(value, name, frame.n) for name, value in frame.values.items()}


def _column(value: Value, name: str, rows: int) -> Column:
    if isinstance(value, Factor):
        return pd.Categorical(to_python(value))
    column = numbers(value)
    if len(column) != rows:
        raise StatModError(f"{name} has several columns, which a smooth or offset does not support")
    return column
