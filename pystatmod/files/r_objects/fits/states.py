"""The state that a fit's methods work from, filled with the numbers that R stored."""

import dataclasses
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from pystatmod.families.family import Family, kernel_of, start_values
from pystatmod.families.standard import gaussian
from pystatmod.files.r_objects.fits.code import MissingCode
from pystatmod.files.r_objects.fits.context import Context
from pystatmod.files.r_objects.fits.designs import restore_design
from pystatmod.files.r_objects.fits.families import restore_family
from pystatmod.files.r_objects.fits.frames import AbsentFrame
from pystatmod.files.r_objects.fits.stored_qr import StoredQR
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.files.r_objects.values.vectors import NUMERIC_KINDS
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import LM_TOLERANCE, Solution
from pystatmod.stats.generalized.solving import working_response
from pystatmod.stats.linear.solving import less_offset
from pystatmod.stats.state import GlmState, Labels

T = TypeVar("T")

# The ways of fitting that reach what our own does.
_PLAIN_METHODS = ("glm.fit", "glm.fit2", "ml", "reml")


class Remains:
    """What is left of a part of a fit from which components were removed before it was saved."""

    def __init__(self, parts: dict[str, Any]) -> None:
        vars(self).update(parts)

    def without_model_matrix(self, components: dict[str, Any]) -> dict[str, Any]:
        """A fit asks this of its state when it is pickled."""
        return components

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise StatModError(
            "this needs components that the saved fit lacks, such as its qr, residuals or weights: "
            "they were removed, or not kept, in R"
        )


def _whole_or_remains(kind: type[T], required: dict[str, Any], **others: Any) -> T:
    """An instance of ``kind``, or what there is of one if any ``required`` field is None."""
    present = {name: value for name, value in required.items() if value is not None}
    if len(present) == len(required):
        return kind(**required, **others)
    return cast(T, Remains(present | others))


class _StoredRows(NamedTuple):
    """A fit's values for each row. Any may have been removed."""

    mu: Vector | None
    eta: Vector | None
    residuals: Vector | None
    weights: Vector | None
    prior: Vector | None
    y: Vector | None


def _stored_rows(fit: RObject, is_glm: bool) -> _StoredRows:
    names = ("fitted.values", "linear.predictors", "residuals", "weights", "prior.weights", "y")
    rows = _StoredRows(*(fit[n].floats() if fit[n].kind in NUMERIC_KINDS else None for n in names))
    if len({len(values) for values in rows if values is not None}) > 1:
        raise StatModError("its components differ in length")
    if is_glm or rows.residuals is None:
        return rows
    weights = np.ones(len(rows.residuals)) if rows.weights is None else rows.weights
    return rows._replace(eta=rows.mu, weights=weights, prior=weights)


def _response(rows: _StoredRows, frame: Frame, family: Family) -> Vector | None:
    """The response on the scale of the means, if it was not kept as ``y``."""
    if rows.y is not None or rows.prior is None:
        return rows.y
    if not isinstance(frame, AbsentFrame):
        if family["family"] not in ("binomial", "quasibinomial"):
            return np.asarray(frame.response, dtype=np.float64)
        with gathered_warnings():
            return start_values(family, frame.response, rows.prior).y
    if rows.mu is None or rows.eta is None or rows.residuals is None:
        return None
    if isinstance(family["mu.eta"], MissingCode):
        return None
    y = rows.mu + rows.residuals * family["mu.eta"](rows.eta)
    # Rounding must not carry a count of 0 out of the family's range.
    is_whole = np.abs(y - np.rint(y)) <= 1e-13 * np.abs(rows.mu)
    return np.asarray(np.where(is_whole, np.rint(y), y))


def _solution(coefficients: Vector, qr: StoredQR | None) -> Solution:
    estimates = np.nan_to_num(coefficients)
    if qr is not None:
        return Solution(estimates, qr.triangle[:, : qr.rank], qr.pivot, qr.rank)
    pivot = np.argsort(np.isnan(coefficients), kind="stable")
    rank = int(np.count_nonzero(~np.isnan(coefficients)))
    if not rank:
        return Solution(estimates, np.zeros((0, 0)), pivot, rank)
    known = {"coefficients": estimates, "pivot": pivot, "rank": rank, "kept": pivot[:rank]}
    return cast(Solution, Remains(known))


def _family(fit: RObject, rows: _StoredRows) -> Family:
    eta, mu = (np.empty(0),) * 2 if rows.eta is None or rows.mu is None else (rows.eta, rows.mu)
    family = restore_family(fit["family"], eta, mu)
    method = fit["method"]
    if method is not NULL and "".join(method.texts()) not in _PLAIN_METHODS:
        # Every refit begins here, and must not pass off our fit as that method's.
        family["initialize"] = MissingCode("the saved fit's own method of fitting")
    return family


def restore_state(fit: RObject, terms: Terms, context: Context) -> GlmState:
    is_glm = "glm" in fit.classes
    rows = _stored_rows(fit, is_glm)
    family = _family(fit, rows) if is_glm else gaussian()
    if fit["coefficients"].kind not in NUMERIC_KINDS:
        raise StatModError("it has no coefficients")
    coefficients = fit["coefficients"].floats()
    qr = StoredQR.of(fit["qr"], rows.weights, len(coefficients))
    frame, design = restore_design(fit, terms, qr, context)
    if len(design.column_names) != len(coefficients):
        raise StatModError("its coefficients have no names")
    if any(values is not None and len(values) != frame.n for values in rows):
        raise StatModError("its components and its model frame differ in length")
    offset = frame.offset
    problem = _whole_or_remains(
        Problem,
        {"x": design.matrix, "y": _response(rows, frame, family), "prior": rows.prior},
        offset=offset,
        kernel=kernel_of(family),
    )
    if design.matrix is None:
        design = design._replace(matrix=cast(Any, Remains({})))
    tolerance = fit["qr"]["tol"]
    working = (working_response, problem, rows.eta, rows.mu) if is_glm else (less_offset, problem)
    residuals = None if rows.residuals is None else Lazy(np.asarray, rows.residuals)
    return _whole_or_remains(
        GlmState,
        {"eta": rows.eta, "mu": rows.mu, "weights": rows.weights, "make_residuals": residuals},
        family=family,
        problem=problem,
        labels=Labels.of(frame, design),
        solution=_solution(coefficients, qr),
        rank_tolerance=float(tolerance.value[0]) if tolerance.kind == "double" else LM_TOLERANCE,
        make_working_response=Lazy(*working),
    )


def is_whole(state: GlmState) -> bool:
    return all(map(dataclasses.is_dataclass, (state, state.problem, state.solution)))
