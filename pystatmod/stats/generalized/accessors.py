"""The small methods that read something off a glm."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.design.model_matrix import design_table
from pystatmod.formulas.frame.frame import Frame, build_frames, prediction_frame
from pystatmod.formulas.frame.na_action import na_omit
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.values.labels import named_matrix
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.generalized.fit_data import design_of, frame_of
from pystatmod.stats.generalized.summary_glm import GlmSummary, summary_glm
from pystatmod.stats.linear_fit import LinearFit

_FRAME_EXTRAS = ("weights", "etastart", "mustart", "offset")


def dispersion_of(fit: LinearFit) -> float:
    """The dispersion that the fit's own summary assumes or estimates."""
    return float(fit.summary()["dispersion"])


def weights_glm(
    object: LinearFit, type: Literal["prior", "working"] = "prior"
) -> "pd.Series[float]":
    """The prior weights, or the working weights of the last iteration."""
    kind = match_arg(type, ("prior", "working"), "type")
    values: pd.Series[float] = object["prior.weights" if kind == "prior" else "weights"]
    labels = object.glm_state.labels
    if labels.frame and labels.frame.omitted and labels.frame.omitted.exclude:
        values = labels.padded(labels.by_row(np.asarray(values)))
    return values.copy()


@checked()
def vcov_summary(object: GlmSummary, complete: bool = True) -> pd.DataFrame:
    """The covariance of the coefficients. If ``complete``, aliased ones have rows of nan."""
    covariance: pd.DataFrame = object["cov.scaled"]
    aliased = object["aliased"]
    if not (complete and aliased.any()):
        return covariance.copy()
    estimated = ~np.asarray(aliased)
    full = np.full((len(aliased), len(aliased)), np.nan)
    full[np.ix_(estimated, estimated)] = covariance.to_numpy()
    names = getattr(aliased, "index", [f"x{j + 1}" for j in range(len(aliased))])
    return named_matrix(full, names, names)


def vcov_glm(
    object: LinearFit,
    complete: bool = True,
    *,
    dispersion: float | None = None,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> pd.DataFrame:
    """The covariance of the coefficients. As in R, further arguments are those of ``summary``."""
    return vcov_summary(summary_glm(object, dispersion, correlation, symbolic_cor), complete)


def _rebuilt_frame(fit: LinearFit, env: Mapping[str, Any] | None, **changes: Any) -> Frame:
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


def model_frame_glm(
    formula: LinearFit,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = None,
    *,
    env: Mapping[str, Any] | None = None,
) -> RTable:
    """The model frame of the fit, or the one that other data or rows would give."""
    frame = frame_of(formula)
    if any(change is not None for change in (data, subset, na_action)):
        frame = _rebuilt_frame(formula, env, data=data, subset=subset, na_action=na_action)
    return frame.to_pandas()


def model_matrix_glm(
    object: LinearFit, data: TableLike | None = None, *, env: Mapping[str, Any] | None = None
) -> RTable:
    """The model matrix of the fit, or its columns at other data."""
    design, frame = design_of(object), frame_of(object)
    if data is None:
        return design_table(design._replace(matrix=design.matrix.copy("F")), frame.index)
    new = prediction_frame(frame, object._scope.reopened(data, env), na_action=na_omit)
    return design_table(build_design(new, design.contrasts), new.index)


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
