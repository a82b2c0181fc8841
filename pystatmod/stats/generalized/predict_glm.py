"""Predictions from a glm, with their standard errors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeAlias, TypeVar, overload

import numpy as np
import pandas as pd

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import prediction_frame
from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import variable_names
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Index, check_table
from pystatmod.rbase.arguments import as_number, as_vector, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.printing.print_ import show, show_matrix
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable
from pystatmod.solvers.householder import triangle_of
from pystatmod.stats.generalized.accessors import dispersion_of, positions_of
from pystatmod.stats.generalized.fit_data import design_of, frame_of
from pystatmod.stats.linear_fit import LinearFit, check_glm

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
class _PredictionRows:
    """The rows to predict at."""

    x: Matrix
    eta: Vector
    index: "Index | None"


GlmPrediction: TypeAlias = "pd.Series[float] | TermsTable | Prediction[Any]"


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


def _new_rows(fit: LinearFit, scope: Scope, na_action: Any, beta: Vector) -> _PredictionRows:
    extras = {"offset": _offset_argument(fit, scope)}
    frame = prediction_frame(frame_of(fit), scope, extras=extras, na_action=na_action)
    x = build_design(frame, design_of(fit).contrasts).matrix
    solution = fit.glm_state.solution
    if solution.rank < x.shape[1]:
        warn("prediction from a rank-deficient fit may be misleading")
        x[:, solution.pivot[solution.rank :]] = 0
    eta = x @ beta
    if frame.offset is not None:
        eta += frame.offset
    return _PredictionRows(x, eta, frame.index)


def _term_shares(
    fit: LinearFit, x: Matrix, beta: Vector, wanted: list[int], with_errors: bool
) -> tuple[Matrix, Matrix, float]:
    """Each term's contribution about its mean in the fitted rows, its unscaled variance, and
    the sum of those means."""
    state, assign = fit.glm_state, design_of(fit).assign
    centres = state.problem.x.mean(axis=0) if fit["terms"].intercept else np.zeros(len(beta))
    whitener = np.zeros((len(beta), state.solution.rank))
    whitener[state.solution.kept] = state.solution.inverse_factor()
    shares, variances = np.zeros((2, len(wanted), len(x)))
    for place, term in enumerate(wanted):
        columns: Positions = np.flatnonzero(assign == term + 1)
        centred = x[:, columns] - centres[columns]
        shares[place] = centred @ beta[columns]
        if with_errors and len(columns):
            # The QR triangle is a square root of the term's covariance, with few columns.
            whitened = centred @ triangle_of(whitener[columns].T).T
            variances[place] = np.einsum("ij,ij->i", whitened, whitened)
    return shares.T, variances.T, float(centres @ beta)


def _residual_scale(fit: LinearFit, dispersion: float | None) -> float:
    if dispersion is None:
        return math.sqrt(dispersion_of(fit))
    if not 0 <= (dispersion := as_number(dispersion, "dispersion")) < math.inf:
        raise StatModError(f"dispersion must be positive and finite: found {dispersion}")
    return math.sqrt(dispersion)


@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response"] = "link",
    se_fit: Literal[False] = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
) -> "pd.Series[float]": ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    *,
    type: Literal["terms"],
    se_fit: Literal[False] = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
) -> TermsTable: ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response"] = "link",
    *,
    se_fit: Literal[True],
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
) -> "Prediction[pd.Series[float]]": ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    *,
    type: Literal["terms"],
    se_fit: Literal[True],
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
) -> Prediction[pd.DataFrame]: ...
@overload
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response", "terms"] = "link",
    se_fit: bool = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
) -> GlmPrediction: ...
@checked()
@quiet_floats
def predict_glm(
    object: LinearFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response", "terms"] = "link",
    se_fit: bool = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
) -> GlmPrediction:
    """Predict from a glm, or from a submodel of a double glm. R: ``predict.glm``.

    Parameters
    ----------
    newdata
        A table with the variables of the formula and of any offset. By default, the fitted rows.
    type
        "link", "response", or "terms" for each term's centred share of the linear predictor.
    se_fit, dispersion
        Whether to give standard errors, and the dispersion to assume in place of the summary's.
    terms
        With ``type="terms"``, the labels or 0-based positions of those to give.
    na_action
        By default a row of ``newdata`` with a missing value gives nan; "na.omit" drops it.
    env
        Further variables and functions for the formula.

    Returns
    -------
    Series, or for terms a DataFrame with ``attrs["constant"]``, labelled as the rows of the data.
    With ``se_fit``, a list of ``fit``, ``se_fit`` and ``residual_scale``.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> predict(fit, {"u": [50]}, type="response").round(3).tolist()
    [23.005]
    """
    check_glm(object)
    kind = match_arg(type, ("link", "response", "terms"), "type")
    state = object.glm_state
    beta = np.nan_to_num(as_vector(object["coefficients"], "coefficients"))
    scale = _residual_scale(object, dispersion) if se_fit else math.nan
    if newdata is None:
        rows = _PredictionRows(state.problem.x, state.eta.copy(), state.labels.index)
    else:
        frame_of(object)
        check_table(newdata, "newdata")
        rows = _new_rows(object, object._scope.reopened(newdata, env), na_action, beta)

    def padded(labelled: Any) -> Any:
        return state.labels.padded(labelled) if newdata is None else labelled

    if kind == "terms":
        labels = frame_of(object).terms.term_labels
        wanted = positions_of(terms, labels, "terms")
        shares, variances, constant = _term_shares(object, rows.x, beta, wanted, se_fit)
        names = [labels[term] for term in wanted]
        table = TermsTable(padded(pd.DataFrame(shares, rows.index, names, copy=False)))
        table.attrs = {"constant": constant}
        if not se_fit:
            return table
        errors = padded(pd.DataFrame(scale * np.sqrt(variances), rows.index, names, copy=False))
        return Prediction({"fit": table, "se.fit": errors, "residual.scale": scale})

    def labelled(values: Vector) -> Any:
        return values if rows.index is None else padded(pd.Series(values, rows.index, copy=False))

    kernel = state.problem.kernel
    fit: pd.Series[float] = labelled(kernel.linkinv(rows.eta) if kind == "response" else rows.eta)
    if not se_fit:
        return fit
    spread = np.sqrt(state.solution.leverages(rows.x, np.broadcast_to(scale**2, len(rows.x))))
    if kind == "response":
        spread *= np.abs(kernel.mu_eta(rows.eta))
    return Prediction({"fit": fit, "se.fit": labelled(spread), "residual.scale": scale})
