"""The model frame and the model matrix of an lm or a glm."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.design.model_matrix import design_table
from pystatmod.formulas.frame.frame import Frame, build_frames, prediction_frame
from pystatmod.formulas.frame.na_action import na_omit
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.fit_data import design_of, frame_of
from pystatmod.stats.linear_fit import LinearFit

_FRAME_EXTRAS = ("weights", "etastart", "mustart", "offset")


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


def model_frame_lm(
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


def model_matrix_lm(
    object: LinearFit, data: TableLike | None = None, *, env: Mapping[str, Any] | None = None
) -> RTable:
    """The model matrix of the fit, or its columns at other data."""
    design, frame = design_of(object), frame_of(object)
    if data is None:
        return design_table(design._replace(matrix=np.array(design.matrix, order="F")), frame.index)
    new = prediction_frame(frame, object._scope.reopened(data, env), na_action=na_omit)
    return design_table(build_design(new, design.contrasts), new.index)
