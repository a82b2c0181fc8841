"""From formulas and data to the structure and matrices of a location-scale additive model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.syntax.tree import Node, Number, join
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import as_terms
from pystatmod.formulas.values.kinds import is_logical
from pystatmod.formulas.values.scope import Scope
from pystatmod.mgcv.fitting.model import SUFFIXES, GamModel, Predictor, smooth_columns
from pystatmod.mgcv.releases import RELEASES
from pystatmod.mgcv.smooths.basis import BasisSpec, Knots, require_memory
from pystatmod.mgcv.smooths.nesting import remove_overlaps
from pystatmod.mgcv.smooths.smooth import SmoothSpec, build_smooths
from pystatmod.mgcv.smooths.smooth_terms import SmoothCall, is_smooth
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix


@dataclass(frozen=True, eq=False, repr=False)
class SplitFormula:
    """One formula, split into its parametric terms and its smooths."""

    whole: Formula
    parametric: Formula
    smooths: list[SmoothSpec]
    smooth_variables: list[Node]


def split_formulas(formulas: Any, scope: Scope) -> list[SplitFormula]:
    """Read the formulas for the mean and for the scale."""
    if not isinstance(formulas, list | tuple) or len(formulas) != len(SUFFIXES):
        raise StatModError(
            "incorrect number of linear predictors for family: formula must be a list of two, "
            f'for the mean and the scale, such as ["y ~ s(x)", "~ s(z)"]: found {formulas!r}'
        )
    mean, scale = (_split(f, scope, suffix) for f, suffix in zip(formulas, SUFFIXES, strict=True))
    if mean.whole.lhs is None:
        raise StatModError(f"the first formula needs a response: found {mean.whole}")
    if scale.whole.lhs is not None:
        raise StatModError(f"the second formula must have no response: found {scale.whole}")
    return [mean, scale]


def _split(formula: object, scope: Scope, suffix: str) -> SplitFormula:
    terms = as_terms(formula)
    parametric, calls = [], []
    for position, coding in enumerate(terms.codings):
        smooths = [node for i, _ in coding if is_smooth(node := terms.variables[i])]
        if not smooths:
            parametric.append(position)
        elif len(coding) == 1:
            calls.append(SmoothCall(smooths[0], scope))
        else:
            raise smooths[0].error("a smooth cannot be part of an interaction: use by= or te()")
    ids = [call.id for call in calls if call.id is not None]
    if len(set(ids)) < len(ids):
        raise StatModError(f"smooths that share an id are not supported: found {terms.formula}")
    return SplitFormula(
        terms.formula,
        terms.simplified(parametric),
        [call.spec(suffix) for call in calls],
        [node for call in calls for node in call.variables],
    )


def model_frames(parts: Sequence[SplitFormula], scope: Scope, **options: Any) -> list[Frame]:
    """A frame for each predictor's parametric terms, and a last one for all the smooths."""
    variables = [node for part in parts for node in part.smooth_variables]
    formulas = [part.parametric for part in parts] + [
        Formula(None, join("+", [Number(1), *variables]))
    ]
    frames = build_frames(formulas, scope, **options)
    if frames[0].n < 2:
        raise StatModError("Not enough (non-NA) data to do anything meaningful")
    return frames


def build_model(
    parts: Sequence[SplitFormula],
    frames: Sequence[Frame],
    knots: Knots,
    *,
    select: bool,
    scale_penalties: bool,
    compat: bool,
    mgcv_version: str,
) -> tuple[GamModel, tuple[Matrix, Matrix]]:
    """The model, and the model matrix of each predictor."""
    *own_frames, smooth_frame = frames
    release = RELEASES[mgcv_version]
    smooth_frame.require_finite()
    _refuse_logical_effects(parts, smooth_frame)
    data = smooth_columns(smooth_frame)
    predictors: list[Predictor] = []
    matrices = []
    for part, frame, suffix in zip(parts, own_frames, SUFFIXES, strict=True):
        design = build_design(frame)
        built = [
            term
            for spec in progress(part.smooths, "gam: bases")
            for term in build_smooths(spec, data, knots, select=select, scaled=scale_penalties)
        ]
        built = remove_overlaps(built, design.matrix, release.keeps_penalised_overlaps)
        blocks = [design.matrix, *(block for _, block in built)]
        start = predictors[-1].columns.stop if predictors else 0
        edges = (start + np.cumsum([block.shape[1] for block in blocks])).tolist()
        if edges[-1] == start:
            raise StatModError(f"You've got no model: {part.whole} has no coefficients")
        if edges[-1] > frame.n and not release.allows_wide_models:
            raise StatModError(
                f"Model has more coefficients than data: at least {edges[-1]}, for {frame.n} rows"
            )
        if edges[-1] > frame.n:
            require_memory(list(data), frame.n, edges[-1])
        matrix = np.concatenate(
            blocks, axis=1, out=np.empty((frame.n, edges[-1] - start), order="F")
        )
        smooths = [
            replace(smooth, start=edges[i], stop=edges[i + 1])
            for i, (smooth, _) in enumerate(built)
        ]
        names, assign, means = design.column_names, design.assign.tolist(), matrix.mean(axis=0)
        predictors.append(
            Predictor(frame, suffix, start, names, assign, design.contrasts, smooths, means)
        )
        matrices.append(matrix)
    return GamModel(tuple(predictors), smooth_frame, compat, mgcv_version), (
        matrices[0],
        matrices[1],
    )


def _refuse_logical_effects(parts: Sequence[SplitFormula], frame: Frame) -> None:
    """Smooths take TRUE and FALSE as numbers, which is not what a random effect of them means."""
    for shape in (spec.shape for part in parts for spec in part.smooths):
        if isinstance(shape, BasisSpec) and shape.bs == "re":
            for name in shape.variables:
                if is_logical(frame.values[name]):
                    raise StatModError(f'{name} is logical: for bs="re", write factor({name})')
