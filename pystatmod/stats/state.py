"""The arrays behind a fitted lm or glm, which its components and methods are made from."""

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.families.family import Family
from pystatmod.formulas.design.coded_matrix import CodedMatrix
from pystatmod.formulas.design.design import Design, rebuilt_matrix
from pystatmod.formulas.frame.frame import Frame
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.storage.pickling import Rebuildable
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.labels import named_vector
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.solvers.householder import QR
from pystatmod.solvers.implicit_qr import ImplicitQR
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import Solution


class QRDecomposition(RList):
    """R's ``qr`` component, in R's compact storage. ``pivot`` is 0-based."""

    qr: Any
    rank: int
    qraux: Vector
    pivot: Any
    tol: float

    def __getstate__(self) -> dict[str, Any]:
        """The compact form is as large as the model matrix, so it is made again when needed."""
        return vars(self) | {"_components": self._components | vars(self).get("_recipes", {})}


@dataclass(frozen=True, eq=False, repr=False)
class Labels:
    """The names of a fit's columns and rows. A fit to a formula has a frame and a design."""

    columns: list[str] | None
    rows: "pd.Index[Any] | None" = None
    frame: Frame | None = None
    design: Design | None = None

    @classmethod
    def of(cls, frame: Frame, design: Design) -> "Labels":
        return cls(list(design.column_names), None, frame, design)

    def _rebuildable(self) -> Iterator[Rebuildable]:
        if self.frame is None or self.design is None:
            return
        matrix = self.design.matrix
        arguments = (self.frame, self.design.contrasts, isinstance(matrix, CodedMatrix))
        with contextlib.suppress(StatModError):
            again = rebuilt_matrix(*arguments)
            if (
                matrix.equals(again)
                if isinstance(matrix, CodedMatrix)
                else np.array_equal(matrix, again)
            ):
                yield Rebuildable(matrix, rebuilt_matrix, arguments)

    @property
    def index(self) -> "pd.Index[Any] | None":
        return self.rows if self.frame is None else self.frame.index

    def by_row(self, values: Any) -> Any:
        """A copy of per-observation values, with the labels of the user's rows."""
        index = self.index
        return np.array(values) if index is None else pd.Series(values, index=index, copy=True)

    def padded(self, result: Any) -> Any:
        """A per-observation result with the dropped rows put back, under ``na.exclude``."""
        omitted = self.frame and self.frame.omitted
        return omitted.pad(result) if omitted and omitted.exclude else result


@dataclass
class GlmState:
    """A glm at its last iteration: also each submodel of a double glm.

    ``weights`` and ``working_response`` are those of the last least-squares fit, which gave
    ``solution``. The vectors that are seldom needed are made on demand.

    Methods reach this as ``fit.glm_state``. ``problem`` has the model matrix ``x``, the response
    ``y``, the ``prior`` weights and the ``offset``; ``eta`` (with the offset) and ``mu`` are the
    linear predictor and the means; ``labels`` turns a bare vector into a labelled result.
    """

    family: Family
    problem: Problem
    labels: Labels
    eta: Vector
    mu: Vector
    weights: Vector
    solution: Solution
    rank_tolerance: float
    make_working_response: Lazy
    make_residuals: Lazy
    # If false, refits go to the maximum where R's would not.
    compat: bool = True

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "decomposition"}

    @functools.cached_property
    def residuals(self) -> Vector:
        """The ``residuals`` component."""
        return np.asarray(self.make_residuals.compute())

    @functools.cached_property
    def decomposition(self) -> QR:
        return self.solution.decompose(self.problem.x, self.weights)

    def _implicit_decomposition(self) -> ImplicitQR | None:
        x, solution = self.problem.x, self.solution
        if isinstance(x, CodedMatrix) and solution.rank and self.used.sum() > x.shape[1]:
            return ImplicitQR(x, self.weights, solution)
        return None

    @property
    def used(self) -> Mask:
        """The rows of the last least-squares fit."""
        return self.weights > 0

    @property
    def kept_names(self) -> list[str] | None:
        """The names of the columns that are not aliased."""
        names = self.pivoted_names
        return names and names[: self.solution.rank]

    @property
    def pivoted_names(self) -> list[str] | None:
        names = self.labels.columns
        return names and [names[j] for j in self.solution.pivot.tolist()]

    def coefficients(self) -> Any:
        return named_vector(self.solution.with_missing(), self.labels.columns)

    def labelled_residuals(self) -> Any:
        return self.labels.by_row(self.residuals)

    def effects(self) -> Any:
        used = self.used
        response = self.make_working_response.compute()[used] * np.sqrt(self.weights[used])
        names = self.kept_names
        rotated = (self._implicit_decomposition() or self.decomposition).rotate(response)
        if names is None:
            return rotated
        return pd.Series(rotated, index=names + [""] * (len(rotated) - len(names)))

    def triangle(self) -> Any:
        square = (self._implicit_decomposition() or self.decomposition).triangle()
        names = self.pivoted_names
        return square if names is None else pd.DataFrame(square, index=names, columns=names)

    def compact_qr(self) -> Any:
        stored, index, names = (
            self.decomposition.linpack_qr(),
            self.labels.index,
            self.pivoted_names,
        )
        rows = None if index is None else index[self.used]
        return stored if names is None else pd.DataFrame(stored, index=rows, columns=names)

    def qraux(self) -> Vector:
        return self.decomposition.qraux()

    def qr(self, order: tuple[str, ...]) -> QRDecomposition:
        parts = {
            "qr": Lazy(self.compact_qr),
            "rank": self.solution.rank,
            "qraux": Lazy(self.qraux),
            "pivot": self.solution.pivot.copy(),
            "tol": self.rank_tolerance,
        }
        decomposition = QRDecomposition({name: parts[name] for name in order})
        decomposition._recipes = {"qr": parts["qr"]}
        return decomposition

    def model_matrix(self) -> pd.DataFrame:
        table = pd.DataFrame(
            np.asarray(self.problem.x), self.labels.index, self.labels.columns, copy=True
        )
        if (design := self.labels.design) is not None:
            table.attrs = {"assign": list(design.assign), "contrasts": design.contrasts}
        return table

    def without_model_matrix(self, components: dict[str, Any]) -> dict[str, Any]:
        """A fit's components for storing: an ``x`` that has been read goes back to being lazy."""
        x = components.get("x")
        if isinstance(x, pd.DataFrame) and x.equals(self.model_matrix()):
            return components | {"x": Lazy(self.model_matrix)}
        return components
