"""The small methods that read something off a glm."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.design.model_matrix import design_table
from pystatmod.formulas.frame.frame import Frame, build_frames, prediction_frame
from pystatmod.formulas.frame.na_action import na_omit
from pystatmod.formulas.terms.formula import Formula
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.values.labels import named_matrix
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.generalized.fit_data import design_of, frame_of
from pystatmod.stats.generalized.result import GlmFit, check_glm
from pystatmod.stats.generalized.summary_glm import GlmSummary

_FRAME_EXTRAS = ("weights", "etastart", "mustart", "offset")

method_of("df_residual", GlmFit)(itemgetter("df.residual"))
method_of("family", GlmFit)(itemgetter("family"))


@method_of("deviance", RList)
def _deviance(object: RList) -> Any:
    if "deviance" not in object:
        raise StatModError("object has no deviance component")
    return object["deviance"]


def dispersion_of(fit: GlmFit) -> float:
    """The dispersion that the fit's own summary assumes or estimates."""
    return float(dispatch("summary", fit)["dispersion"])


@method_of("terms", GlmFit)
def _terms(x: GlmFit) -> Any:
    return frame_of(x).terms


@method_of("formula", GlmFit)
def _formula(x: GlmFit) -> Formula:
    return frame_of(x).terms.formula


@method_of("nobs", GlmFit)
def _nobs(object: GlmFit) -> int:
    return int(np.count_nonzero(object._state.problem.prior))


@method_of("weights", GlmFit)
def _weights(object: GlmFit, type: str = "prior") -> Any:
    kind = match_arg(type, ("prior", "working"), "type")
    values = object["prior.weights" if kind == "prior" else "weights"]
    labels = object._state.labels
    if labels.frame and labels.frame.omitted and labels.frame.omitted.exclude:
        return labels.padded(labels.by_row(np.asarray(values)))
    return values.copy()


@method_of("vcov", GlmSummary)
@checked()
def _summary_covariance(object: GlmSummary, complete: bool = True) -> pd.DataFrame:
    covariance: pd.DataFrame = object["cov.scaled"]
    aliased = object["aliased"]
    if not (complete and aliased.any()):
        return covariance.copy()
    estimated = ~np.asarray(aliased)
    full = np.full((len(aliased), len(aliased)), np.nan)
    full[np.ix_(estimated, estimated)] = covariance.to_numpy()
    names = getattr(aliased, "index", [f"x{j + 1}" for j in range(len(aliased))])
    return named_matrix(full, names, names)


@method_of("vcov", GlmFit)
def _covariance(object: GlmFit, complete: bool = True, **options: Any) -> pd.DataFrame:
    return _summary_covariance(dispatch("summary", object, **options), complete)


def _rebuilt_frame(fit: GlmFit, env: Mapping[str, Any] | None, **changes: Any) -> Frame:
    given = {name: value for name, value in changes.items() if value is not None}
    arguments = {**fit["call"].arguments, **given}
    [frame] = build_frames(
        [fit["terms"]],
        fit._scope.reopened(given.get("data"), env),
        extras={name: arguments.get(name) for name in _FRAME_EXTRAS},
        subset=arguments.get("subset"),
        na_action=arguments.get("na_action"),
        drop_unused_levels=frame_of(fit).drops_unused_levels,
    )
    return frame


@method_of("model_frame", GlmFit)
def _model_frame(
    formula: GlmFit,
    data: Any = None,
    subset: Any = None,
    na_action: Any = None,
    *,
    env: Mapping[str, Any] | None = None,
) -> RTable:
    frame = frame_of(formula)
    if any(change is not None for change in (data, subset, na_action)):
        frame = _rebuilt_frame(formula, env, data=data, subset=subset, na_action=na_action)
    return frame.to_pandas()


@method_of("model_matrix", GlmFit)
def _model_matrix(
    object: GlmFit, data: Any = None, *, env: Mapping[str, Any] | None = None
) -> RTable:
    design, frame = design_of(object), frame_of(object)
    if data is None:
        return design_table(design._replace(matrix=design.matrix.copy("F")), frame.index)
    new = prediction_frame(frame, object._scope.reopened(data, env), na_action=na_omit)
    return design_table(build_design(new, design.contrasts), new.index)


@method_of("effects", GlmFit)
def effects(object: GlmFit) -> Any:
    """The weighted working response, rotated by the Q of the fit's QR. R: ``effects``.

    The first ``rank`` values belong to the coefficients, and are named after them.

    Examples
    --------
    >>> print(effects(glm("dist ~ speed", data=data("cars")))["speed"].round(3))
    145.552
    """
    check_glm(object)
    values = object.get("effects")
    return None if values is None else values.copy()


@method_of("extractAIC", GlmFit)
def _glm_criterion(fit: GlmFit, scale: float = 0, k: float = 2) -> Any:
    used = len(fit._state.mu) - fit["df.residual"]
    return np.array([used, fit["aic"] + (k - 2) * used])


def extractAIC(fit: Any, scale: float = 0, k: float = 2) -> Any:
    """The number of parameters and the AIC that ``step`` compares. R: ``extractAIC``.

    Parameters
    ----------
    scale
        As in R, it has no effect on a glm.
    k
        The penalty for each parameter. ``log(n)`` gives the BIC.

    Examples
    --------
    >>> extractAIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))).round(2).tolist()
    [2.0, 37.99]
    """
    return dispatch("extractAIC", fit, scale, as_number(k, "k"))


def positions_of(wanted: Any, names: list[str], argument: str) -> list[int]:
    """Where some ``names`` are, given by name, by 0-based position or by a mask. None is all."""
    if wanted is None:
        return list(range(len(names)))
    items = np.atleast_1d(np.asarray(wanted, dtype=object)).tolist()
    if len(items) == len(names) and all(isinstance(item, bool | np.bool_) for item in items):
        return [position for position, item in enumerate(items) if item]
    for item in items:
        if not (
            item in names
            if isinstance(item, str)
            else np.isscalar(item) and item in range(len(names))
        ):
            raise StatModError(
                f"{argument} must hold positions from 0 or names among {names}: found {item!r}"
            )
    return [names.index(item) if isinstance(item, str) else int(item) for item in items]
