"""Smoothing parameters that the user fixes, with ``sp=`` in the call or in a smooth."""

from collections.abc import Sequence

import numpy as np

from pystatmod.mgcv.fitting.model import GamModel, Predictor, penalties_of
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector


def smoothing_parameter_names(model: GamModel) -> list[str]:
    """A smooth's label for its only penalty, or with a number for each of several."""
    return [
        smooth.label + (str(number + 1) if len(smooth.basis.penalties) > 1 else "")
        for smooth in model.smooths
        for number in range(len(smooth.basis.penalties))
    ]


def given_log_sp(model: GamModel, designs: Sequence[Matrix], sp: Vector | None) -> Vector:
    """The log of each smoothing parameter, with nan for those to be estimated."""
    parts = []
    for predictor, design in zip(model.predictors, designs, strict=True):
        values = _for_predictor(predictor, sp)
        sp = None if sp is None else sp[len(values) :]
        # Zero has no log, so mgcv puts a value below rounding error in its place. It sizes the
        # n-th zero by the n-th penalty, which shifts the REML score and nothing else.
        penalties = [penalty for smooth in predictor.smooths for penalty in penalties_of(smooth)]
        for position, penalty in zip(np.flatnonzero(values == 0), penalties, strict=False):
            block = design[:, penalty.columns.start - predictor.start :][:, : len(penalty.matrix)]
            values[position] = np.sum(block**2) / np.linalg.norm(penalty.matrix) * EPSILON / 10
        parts.append(np.log(np.where(values > 0, values, np.nan)))
    return np.concatenate(parts)


def _for_predictor(predictor: Predictor, sp: Vector | None) -> Vector:
    count = sum(len(smooth.basis.penalties) for smooth in predictor.smooths)
    values = np.full(count, -1.0)
    if sp is not None and len(sp) < count:
        warn("Supplied smoothing parameter vector is too short - ignored.")
    elif sp is not None and np.isnan(sp).any():
        warn("NA's in supplied smoothing parameter vector - ignoring.")
    elif sp is not None:
        values[:] = sp[:count]
    first = 0
    for smooth in predictor.smooths:
        own = len(smooth.basis.penalties)
        if smooth.spec.sp is not None:
            if len(smooth.spec.sp) != own:
                raise StatModError(
                    "incorrect number of smoothing parameters supplied for a smooth term: "
                    f"{smooth.label} takes {own}, found {len(smooth.spec.sp)}"
                )
            values[first : first + own] = smooth.spec.sp
        first += own
    return values
