"""``predict`` and ``model_matrix`` of a ``gam``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias, overload

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.formulas.frame.newdata import conformed, labels_only, with_training_levels
from pystatmod.formulas.values.kinds import Factor, Value, missing_rows, to_factor
from pystatmod.formulas.values.scope import Scope
from pystatmod.mgcv.additive_fit import AdditiveFit, covariance_of
from pystatmod.mgcv.fitting.model import GamModel, smooth_columns
from pystatmod.mgcv.linalg import standard_errors
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.checking import check_flag, checked
from pystatmod.rbase.conditions import quiet_floats, warn, warn_defect
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.values.arrays import Mask, Matrix
from pystatmod.rbase.values.rlist import RList

# mgcv predicts for new data in blocks of this many rows.
_MGCV_BLOCK = 1000

TermLabels = str | Sequence[str] | None


GamPredictionType: TypeAlias = Literal["link", "response", "terms", "lpmatrix"]


class GamPrediction(RList):
    """Predictions from a gam with their standard errors, or with lower and upper limits."""

    fit: pd.DataFrame
    se_fit: pd.DataFrame
    ll: pd.DataFrame
    ul: pd.DataFrame


@overload
def predict_gam(
    object: AdditiveFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    se_fit: Literal[False] = False,
    terms: TermLabels = None,
    exclude: TermLabels = None,
    *,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> pd.DataFrame: ...
@overload
def predict_gam(
    object: AdditiveFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    *,
    se_fit: Literal[True],
    terms: TermLabels = None,
    exclude: TermLabels = None,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> GamPrediction: ...
@overload
def predict_gam(
    object: AdditiveFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    se_fit: bool | float = False,
    terms: TermLabels = None,
    exclude: TermLabels = None,
    *,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> pd.DataFrame | GamPrediction: ...
@checked()
@quiet_floats
def predict_gam(
    object: AdditiveFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    se_fit: bool | float = False,
    terms: TermLabels = None,
    exclude: TermLabels = None,
    *,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> pd.DataFrame | GamPrediction:
    """Predict from a ``gam`` (mgcv's ``predict.gam``).

    Parameters
    ----------
    object : GamFit
    newdata : table, optional
        By default the rows that were fitted. A level that a random effect has not seen counts as
        zero, with a warning.
    type : {"link", "response", "terms", "lpmatrix"}
        The two linear predictors; the two columns of fitted values; each term's share of its
        predictor; or the matrix that gives the predictors from the coefficients, whose
        ``attrs["lpi"]`` holds the positions of each predictor's columns.
    se_fit : bool or float
        Whether to return standard errors too. In a fit of mgcv 1.9-4, a level between 0 and 1
        gives the limits ``ll`` and ``ul`` instead. As in R, those of a gammals response are
        symmetric, and gaulss maps those of the link, so that its 1/sd has the larger in ``ll``.
    terms, exclude : str or list of str, optional
        The only terms to count, or terms to leave out, labelled as ``summary`` labels them.
    na_action
        By default a row of ``newdata`` with a missing value gives missing predictions.
    unconditional : bool
        Let the standard errors allow for the estimation of the smoothing parameters.
    env : dict, optional
        Further variables and functions for the formulas.

    Returns
    -------
    DataFrame, or with ``se_fit`` a list of ``fit`` and ``se_fit``, or ``fit``, ``ll`` and ``ul``

    Examples
    --------
    >>> fit = gam(["accel ~ s(times, k=20)", "~ s(times)"], gaulss, data("mcycle"))
    >>> predict_gam(fit, {"times": [10, 20]}, se_fit=True).se_fit.shape
    (2, 2)
    """
    kind = match_arg(type, ["link", "response", "terms", "lpmatrix"], "type")
    check_flag(se_fit, "se_fit")
    model = object._model
    frames, incomplete = model.frames, np.zeros(len(object.y), dtype=bool)
    if newdata is not None:
        frames, incomplete = _new_frames(model, object._scope.reopened(newdata, env), na_action)
    wanted = _wanted_terms(model, terms, exclude)
    matrix = _model_matrix(model, frames, wanted)
    matrix[incomplete] = np.nan

    def labelled(values: Matrix, columns: Any = None) -> pd.DataFrame:
        table = pd.DataFrame(values, frames[0].index, columns, copy=False)
        return model.padded(table) if newdata is None else table

    if kind == "lpmatrix":
        table = labelled(matrix, object.coefficients.index)
        table.attrs["lpi"] = [list(range(at.start, at.stop)) for at in model.columns]
        return table
    groups, names = model.columns, None
    if kind == "terms":
        every = [(term.label, term.columns) for term in model.parametric_terms]
        every += [(smooth.label, smooth.columns) for smooth in model.smooths]
        names = [label for label, _ in every if label in wanted]
        groups = [columns for label, columns in every if label in wanted]
    values, errors = np.zeros((2, len(matrix), len(groups)))
    covariance = covariance_of(object, unconditional, "predict")
    for place, at in enumerate(groups):
        values[:, place] = matrix[:, at] @ object.coefficients.to_numpy()[at]
        if se_fit:
            errors[:, place] = standard_errors(matrix[:, at], covariance[at, at])
    if kind != "terms":
        values += model.offsets(frames).T
    predictors, predictor_errors = values, errors
    if kind == "response":
        values, slopes = object.family.fitted(values)
        is_mistaken = model.compat and model.release.wrong_scale_errors
        if se_fit and is_mistaken and object.family.family == "gammals":
            _mistake_scale_errors(errors, model, len(errors) if newdata is None else _MGCV_BLOCK)
        errors = errors * np.abs(slopes)
    table = labelled(values, names)
    if kind == "terms" and model.predictors[0].frame.terms.intercept:
        table.attrs["constant"] = float(object.coefficients.iloc[0])
    if model.release.takes_levels and 0 < se_fit < 1:
        sides = ndtri((1 + se_fit) / 2) * np.array([-1, 1])
        if kind == "response" and object.family.family == "gaulss":
            limits = [object.family.fitted(predictors + z * predictor_errors)[0] for z in sides]
        else:
            limits = [values + z * errors for z in sides]
        lower, upper = (labelled(limit, names) for limit in limits)
        return GamPrediction({"fit": table, "ll": lower, "ul": upper})
    return GamPrediction({"fit": table, "se.fit": labelled(errors, names)}) if se_fit else table


def _mistake_scale_errors(errors: Matrix, model: GamModel, block_size: int) -> None:
    """Give every row of a block the error of its second row's mean, as early releases do."""
    rows = np.flatnonzero(~np.isnan(errors).any(axis=1))
    right = errors[rows, 1]
    for first in range(0, len(rows) - 1, block_size):
        errors[rows[first : first + block_size], 1] = errors[rows[first + 1], 0]
    if len(rows) > 1:
        ratios = errors[rows, 1] / right
        warn_defect(
            "gammals-scale-errors",
            "predict",
            f"mgcv {model.mgcv_version} takes the standard errors of the scale from the mean of "
            f"one row, so these are {ratios.min():.3g} to {ratios.max():.3g} times the right ones",
            'use type="link", or fit with compat=False or mgcv_version="1.9-1"',
        )


def model_matrix_gam(object: AdditiveFit) -> pd.DataFrame:
    """The model matrices of both predictors, side by side."""
    return predict_gam(object, type="lpmatrix")


def _new_frames(model: GamModel, scope: Scope, na_action: Any) -> tuple[list[Frame], Mask]:
    """The model's frames on new data, and which of their rows have a missing value."""
    recipes = []
    for trained in model.frames:
        terms = trained.terms.without_response()
        recipes.append(terms.with_variables([labels_only(node) for node in terms.variables]))
        scope = with_training_levels(scope, recipes[-1], trained.snapshots[0])
    frames = build_frames(recipes, scope, na_action=na_action)
    if scope.table is not None and scope.table.rows not in (None, frames[0].rows.total):
        warn("not all required variables have been supplied in newdata!")
    incomplete = np.zeros(frames[0].n, dtype=bool)
    for place, (frame, trained) in enumerate(zip(frames, model.frames, strict=True)):
        values = {}
        for name, value in frame.values.items():
            incomplete |= missing_rows(value)
            old = trained.values[name]
            if isinstance(old, Factor):
                value = to_factor(value)
                if trained is model.smooth_frame:
                    value = _without_new_levels(value, old)
            values[name] = conformed(value, old, name)
        frames[place] = replace(
            frame, terms=trained.terms.without_response(), values=values, suspect=()
        )
    return frames, incomplete


def _without_new_levels(factor: Factor, trained: Factor) -> Value:
    levels = to_factor(trained).levels
    new = sorted(set(factor.without_unused().levels).difference(levels))
    if new:
        warn(f"factor levels {', '.join(new)} not in original fit")
    return factor.recoded(levels)


def _wanted_terms(model: GamModel, terms: TermLabels, exclude: TermLabels) -> set[str]:
    """The labels of the terms that count. A name without its suffix means it in both formulas."""
    spellings = {t.label: {t.name, t.label} for part in model.predictors for t in part.terms}
    spellings |= {smooth.label: {smooth.label} for smooth in model.smooths}

    def meant(labels: str | Sequence[str], kind: str) -> set[str]:
        given = {labels} if isinstance(labels, str) else set(labels)
        unknown = given.difference(*spellings.values())
        if unknown:
            warn(
                f"non-existent {kind} requested - ignoring {', '.join(sorted(unknown))}; "
                f"the terms are {', '.join(spellings)}"
            )
        return {label for label, names in spellings.items() if names & given}

    wanted = set(spellings) if terms is None else meant(terms, "terms")
    return wanted if exclude is None else wanted - meant(exclude, "exclude terms")


def _model_matrix(model: GamModel, frames: Sequence[Frame], wanted: set[str]) -> Matrix:
    matrix = np.zeros((frames[0].n, model.columns[1].stop), order="F")
    for predictor, frame in zip(model.predictors, frames, strict=False):
        design = build_design(frame, predictor.contrasts).matrix
        matrix[:, predictor.start : predictor.start + design.shape[1]] = design
        for term in predictor.terms:
            if term.label not in wanted:
                matrix[:, term.columns] = 0
    data = smooth_columns(frames[-1])
    for smooth in model.smooths:
        if smooth.label in wanted:
            matrix[:, smooth.columns] = smooth.evaluate(data)
            # A random effect has mean zero at a new level. Other smooths have no value there.
            for column in map(data.get, smooth.spec.all_variables):
                if isinstance(column, pd.Categorical) and smooth.basis.kind != "effect":
                    matrix[column.codes < 0, smooth.columns] = np.nan
    return matrix
