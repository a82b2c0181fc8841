"""Fitting a stack of columns together, and telling which of them ``dglm`` must fit alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pystatmod.double_glm.dglm import split_contrasts
from pystatmod.double_glm.diagnosis import possible_defects, wrong_parts
from pystatmod.double_glm.problem import DoubleProblem, Estimate, Starts, Submodel
from pystatmod.double_glm.scan.designs import Designs, SharedColumns
from pystatmod.double_glm.scan.iteration import Batch, Iterate, alternate_batch
from pystatmod.double_glm.scan.notes import R_DEFECT, Notes
from pystatmod.double_glm.scan.plan import Plan, TermsPair
from pystatmod.double_glm.scan.rows import (
    ColumnFits,
    ScanRows,
    coefficient_tables,
    likelihood_ratio_table,
)
from pystatmod.double_glm.scan.stacking import Stack
from pystatmod.double_glm.submodels import constant_terms
from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import gathered_warnings
from pystatmod.rbase.values.arrays import Mask, Matrix
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES


@dataclass(frozen=True, eq=False, repr=False)
class _CodedStack:
    """One submodel of a stack. ``columns`` is indexed by coefficient, fit and row."""

    names: list[str]
    columns: Matrix
    designs: Designs
    offset: Matrix | None

    def of_fit(self, member: int, rows: Mask) -> tuple[Matrix, Matrix | None]:
        offset = None if self.offset is None else self.offset[member][rows]
        return self.columns[:, member].compress(rows, axis=1).T, offset


def _code(plan: Plan, stack: Stack, frame: Frame, contrasts: Any) -> _CodedStack:
    design, shape = build_design(frame, contrasts), stack.used.shape
    columns = design.matrix.T.reshape(len(design.column_names), *shape)
    varies = plan.varies(frame.terms, design.assign)
    shared = (name for name, own in zip(design.column_names, varies, strict=True) if not own)
    if (key := (frame.terms, tuple(shared))) not in plan.bases:
        plan.bases[key] = SharedColumns.of(columns[~varies, 0].T)
    designs = Designs.of(plan.bases[key], columns, varies, stack.used)
    offset = None if frame.offset is None else frame.offset.reshape(shape)
    return _CodedStack(design.column_names, columns, designs, offset)


def _code_pair(plan: Plan, stack: Stack, pair: TermsPair, coded: dict[Terms, _CodedStack]) -> None:
    frames = [replace(stack.frame, terms=terms) for terms in pair]
    contrasts = split_contrasts(plan.options.contrasts, frames)
    for frame, own in zip(frames, contrasts, strict=True):
        if frame.terms not in coded:
            coded[frame.terms] = _code(plan, stack, frame, own)


def _defects(
    plan: Plan, ended: Iterate, settled: Mask, mean: _CodedStack, dispersion: _CodedStack
) -> Mask:
    """Which of the settled fits ``dglm`` would give an ``RDefectWarning`` for."""
    options, batch = plan.options, ended.batch
    defective = ended.worsened & (not options.reml)
    for i in np.flatnonzero(settled & ~defective):
        member, rows = batch.members[i], batch.used[i]
        (x, offset), (z, dispersion_offset) = (c.of_fit(member, rows) for c in (mean, dispersion))
        y, kernel = batch.y[i][rows], plan.submodels.mean
        data = Problem(x, y, batch.prior[i][rows], offset, kernel)
        problem = DoubleProblem(
            data, z, dispersion_offset, plan.submodels, batch.constant[i], options.reml, Starts(y)
        )
        if not possible_defects(problem, options.family):
            break
        mean_part, dispersion_part = (
            Submodel(submodel.eta[i][rows], submodel.fitted[i][rows], y, data.prior)
            for submodel in (ended.mean, ended.dispersion)
        )
        if ended.mean.weights is not None and dispersion_offset is not None:
            mean_part.weights = ended.mean.weights[i][rows]
            mean_part.solution = weighted_least_squares(x, y, mean_part.weights)
        estimate = Estimate(mean_part, dispersion_part, ended.d[i][rows], ended.m2loglik[i], 0)
        fixed_scale = options.family["family"] in FIXED_SCALE_FAMILIES
        defective[i] = bool(wrong_parts(problem, estimate, fixed_scale))
    return defective[settled]


def _fit(
    plan: Plan, stack: Stack, mean: _CodedStack, dispersion: _CodedStack
) -> tuple[ColumnFits, Mask]:
    """The fits, with no iterations where the batch gave up, and which have R's defects."""
    options, count = plan.options, len(stack.used)
    constants = np.where(stack.used, constant_terms(options.family, stack.y, stack.prior), 0.0)
    batch = Batch(
        np.arange(count),
        stack.y,
        stack.prior,
        stack.used,
        mean.designs,
        dispersion.designs,
        mean.offset,
        dispersion.offset,
        constants.sum(axis=1),
    )
    tables = (np.full((count, len(c.names)), np.nan) for c in (mean, mean, dispersion, dispersion))
    fits = ColumnFits._make(
        [*tables, np.zeros(count), np.zeros(count), np.zeros(count, dtype=np.intp)]
    )
    defective = np.zeros(count, dtype=bool)
    for iteration, ended, settled in alternate_batch(
        batch, stack.mustart, plan.submodels, options.reml, options.settings
    ):
        found = (
            *ended.batch.x.estimates(ended.mean.solutions),
            *ended.batch.z.estimates(ended.dispersion.solutions),
            ended.mean.solutions.residual_squares,
            ended.m2loglik,
            np.full(len(settled), iteration),
        )
        members = ended.batch.members[settled]
        for whole, part in zip(fits, found, strict=True):
            whole[members] = part[settled]
        defective[members] = _defects(plan, ended, settled, mean, dispersion)
    return fits, defective


def fit_stack(plan: Plan, stack: Stack) -> ScanRows:
    """The rows of those columns that the batch can fit safely."""
    coded: dict[Terms, _CodedStack] = {}
    with gathered_warnings() as gathered:
        _code_pair(plan, stack, plan.terms, coded)
        common = plan.notes_of(gathered)
        for pair in plan.nulls:
            _code_pair(plan, stack, pair, coded)
    notes: list[Notes] = [own + common for own in stack.notes]
    fits, sound = {}, stack.sound
    for pair in dict.fromkeys([plan.terms, *plan.nulls]):
        fits[pair], defective = _fit(plan, stack, coded[pair[0]], coded[pair[1]])
        sound = sound & (fits[pair].iterations > 0)
        note = R_DEFECT if pair == plan.terms else R_DEFECT.in_null_model()
        for i in np.flatnonzero(defective):
            notes[i] += (note,) * (note not in notes[i])
    full, nobs = fits[plan.terms], np.count_nonzero(stack.used, axis=1)
    names = [coded[terms].names for terms in plan.terms]
    tables = coefficient_tables(full, names, nobs, plan.options.family)
    if plan.nulls:
        tables["lrt"] = likelihood_ratio_table(full, [fits[pair] for pair in plan.nulls])
    return ScanRows(stack.positions, notes, nobs, full.iterations, full.m2loglik, tables).only(
        sound
    )
