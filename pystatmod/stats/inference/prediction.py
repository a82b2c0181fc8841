"""The rows that an lm or a glm predicts at, and each term's share of a prediction."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from pystatmod.formulas.design.coded_matrix import CodedMatrix, DesignMatrix
from pystatmod.formulas.design.design import compact_design
from pystatmod.formulas.frame.frame import Frame, prediction_frame
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import variable_names
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Index, check_table
from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.printing.print_ import show, show_matrix
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable
from pystatmod.solvers.householder import triangle_of
from pystatmod.solvers.products import row_squares, take_columns
from pystatmod.stats.fit_data import design_of, frame_of
from pystatmod.stats.inference.coefficient_table import positions_of
from pystatmod.stats.inference.estimability import DeficiencyRule
from pystatmod.stats.linear_fit import LinearFit

Shape = TypeVar("Shape", "pd.Series[float]", pd.DataFrame)


class TermsTable(RTable):
    """Each term's share of the linear predictor. ``attrs["constant"]`` is the rest of it."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        body = show_matrix(self.to_numpy(), self.index, self.columns, digits or 7, **options)
        return f'{body}\nattr(,"constant")\n{show(self.attrs["constant"], digits)}'


class Prediction(RList, Generic[Shape]):
    """Predictions with their standard errors."""

    fit: Shape
    se_fit: Shape
    residual_scale: float


@dataclass(frozen=True, eq=False, repr=False)
class PredictionRows:
    """The rows to predict at. ``frame`` is None if they are the fitted ones."""

    fit: LinearFit
    x: DesignMatrix
    eta: Vector
    index: "Index | None"
    frame: Frame | None

    def _padded(self, labelled: Any) -> Any:
        return self.fit.glm_state.labels.padded(labelled) if self.frame is None else labelled

    def labelled(self, values: Vector) -> Any:
        if self.index is None:
            return values
        return self._padded(pd.Series(values, self.index, copy=False))

    def table(self, values: Matrix, names: list[str]) -> pd.DataFrame:
        table: pd.DataFrame = self._padded(pd.DataFrame(values, self.index, names, copy=False))
        return table

    def doubtful(self, rule: DeficiencyRule) -> Positions:
        """The positions of those that the fit cannot estimate, if ``rule`` looks for them."""
        if self.frame is None:
            return np.zeros(0, dtype=np.intp)
        return rule.doubtful_rows(self.fit.glm_state, self.x)

    def variances(self, dispersion: float) -> Vector:
        """The variance of the linear predictor in each row."""
        root = self.fit.glm_state.solution.inverse_factor()
        return dispersion * row_squares(_estimated_columns(self.fit, self.x), root)


@dataclass(frozen=True, eq=False, repr=False)
class TermShares:
    """Each term's contribution about its mean in the fitted rows, and its unscaled variance.

    ``constant`` is the sum of those means.
    """

    rows: PredictionRows
    names: list[str]
    shares: Matrix
    variances: Matrix
    constant: float

    def table(self, shift: Matrix | None = None) -> TermsTable:
        values = self.shares if shift is None else self.shares + shift
        table = TermsTable(self.rows.table(values, self.names))
        table.attrs = {"constant": self.constant}
        return table

    def errors(self, scale: float) -> pd.DataFrame:
        return self.rows.table(scale * np.sqrt(self.variances), self.names)


def _offset_argument(fit: LinearFit, scope: Scope) -> Any:
    """The ``offset`` argument for new data. An array stands for the column that it was."""
    call, table = fit["call"], scope.table
    offset = call.arguments.get("offset")
    if offset is None or isinstance(offset, str) or table is None:
        return offset
    text = call.spellings.get("offset", "")
    column = text.removeprefix(f"{call.spellings.get('data')}$")
    if column and any(map(table.spelling, variable_names(parse(column)))):
        return column
    values = as_vector(offset, "offset")
    if len(values) != table.length():
        raise StatModError(
            f"offset was given as {len(values)} numbers, which say nothing of the "
            f"{table.length()} rows of newdata: fit with the offset as text, such as "
            'offset="log(n)", or in the formula'
        )
    labels = frame_of(fit).rows.labels
    if labels is not None and table.index is not None and not table.index.equals(labels):
        warn("offset was given as an array, so newdata gets the offsets of the fitted rows")
    return values


def _estimates(fit: LinearFit) -> Vector:
    return np.nan_to_num(as_vector(fit["coefficients"], "coefficients"))


def _estimated_columns(fit: LinearFit, x: DesignMatrix) -> DesignMatrix:
    solution = fit.glm_state.solution
    return x if solution.rank == x.shape[1] else take_columns(x, solution.kept)


def _centred_squares(x: DesignMatrix, centre: Vector, root: Matrix) -> Vector:
    """The squared length of each row of ``(x - centre) @ root``."""
    if not isinstance(x, CodedMatrix):
        return row_squares(x - centre, root)
    shift = centre @ root
    return np.maximum(row_squares(x, root) - 2 * (x @ (root @ shift)) + shift @ shift, 0)


def prediction_rows(
    fit: LinearFit,
    newdata: TableLike | None,
    na_action: str | None,
    env: Mapping[str, Any] | None,
    **extras: Any,
) -> PredictionRows:
    """The fitted rows, or those of ``newdata``, in which ``extras`` are evaluated too."""
    state = fit.glm_state
    if newdata is None:
        return PredictionRows(fit, state.problem.x, state.eta.copy(), state.labels.index, None)
    trained = frame_of(fit)
    check_table(newdata, "newdata")
    scope = fit._scope.reopened(newdata, env)
    extras["offset"] = _offset_argument(fit, scope)
    frame = prediction_frame(trained, scope, extras=extras, na_action=na_action)
    x, solution = compact_design(frame, design_of(fit).contrasts).matrix, state.solution
    eta = _estimated_columns(fit, x) @ _estimates(fit)[solution.kept]
    if frame.offset is not None:
        eta += frame.offset
    return PredictionRows(fit, x, eta, frame.index, frame)


def term_shares(rows: PredictionRows, terms: Any, with_errors: bool) -> TermShares:
    """The shares of the ``terms`` that are named or numbered, or with None of all."""
    fit, x = rows.fit, rows.x
    state, assign, beta = fit.glm_state, design_of(fit).assign, _estimates(fit)
    labels = frame_of(fit).terms.term_labels
    wanted = positions_of(terms, labels, "terms")
    centres = state.problem.x.mean(axis=0) if fit["terms"].intercept else np.zeros(len(beta))
    whitener, kept = state.solution.whitener(), state.solution.kept
    shares, variances = np.zeros((2, len(wanted), len(x)))
    for place, term in enumerate(wanted):
        if not len(columns := kept[assign[kept] == term + 1]):
            continue
        part, centre, slopes = take_columns(x, columns), centres[columns], beta[columns]
        is_coded = isinstance(part, CodedMatrix)
        shares[place] = part @ slopes - centre @ slopes if is_coded else (part - centre) @ slopes
        if with_errors:
            # The QR triangle is a square root of the term's covariance, with few columns.
            variances[place] = _centred_squares(part, centre, triangle_of(whitener[columns].T).T)
    names = [labels[term] for term in wanted]
    return TermShares(rows, names, shares.T, variances.T, float(centres @ beta))


def partial_residuals(fit: LinearFit, residuals: "pd.Series[float]") -> pd.DataFrame:
    """The residuals plus each term's share."""
    terms = term_shares(prediction_rows(fit, None, None, None), None, False).table()
    partial: pd.DataFrame = terms + np.asarray(residuals)[:, None]
    partial.attrs = terms.attrs
    return partial
