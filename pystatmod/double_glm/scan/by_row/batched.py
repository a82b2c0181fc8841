"""Fitting a stack of columns together, and telling which of them ``dglm`` must fit alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pystatmod.double_glm.dglm import split_contrasts
from pystatmod.double_glm.diagnosis import defect_of, possible_defects
from pystatmod.double_glm.problem import CONVERGED, DoubleProblem, Estimate, Starts, Submodel
from pystatmod.double_glm.saddlepoint_error import (
    SaddlepointError,
    distortion,
    is_approximate,
    saddlepoint_notice,
)
from pystatmod.double_glm.scan.by_row.designs import Designs, SharedColumns
from pystatmod.double_glm.scan.by_row.exact import maximise_rows
from pystatmod.double_glm.scan.by_row.iteration import Batch, Iterate, alternate_batch
from pystatmod.double_glm.scan.by_row.stacking import Stack
from pystatmod.double_glm.scan.notes import R_DEFECT, R_SADDLEPOINT, Notes, defect_note
from pystatmod.double_glm.scan.plan import Plan, TermsPair
from pystatmod.double_glm.scan.rows import NO_FIT, ColumnFits, ScanRows, tested_rows
from pystatmod.double_glm.submodels import constant_terms
from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import gathered_warnings
from pystatmod.rbase.values.arrays import Mask, Matrix
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import weighted_least_squares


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
) -> dict[int, Notes]:
    """By member, the settled fits that ``dglm`` would say are not the optimum."""
    options, batch, found = plan.options, ended.batch, dict[int, Notes]()
    worsened, is_suspect = ended.worsened & (not options.reml), True
    for i in np.flatnonzero(settled):
        if not (is_suspect or worsened[i]):
            continue
        member, rows = batch.members[i], batch.used[i]
        (x, offset), (z, dispersion_offset) = (c.of_fit(member, rows) for c in (mean, dispersion))
        y, kernel = batch.y[i][rows], plan.submodels.mean
        data = Problem(x, y, batch.prior[i][rows], offset, kernel)
        problem = DoubleProblem(
            data, z, dispersion_offset, plan.submodels, batch.constant[i], options.reml, Starts(y)
        )
        is_suspect = bool(possible_defects(problem, options.family))
        mean_part, dispersion_part = (
            Submodel(submodel.eta[i][rows], submodel.fitted[i][rows], y, data.prior)
            for submodel in (ended.mean, ended.dispersion)
        )
        if ended.mean.weights is not None and dispersion_offset is not None:
            mean_part.weights = ended.mean.weights[i][rows]
            mean_part.solution = weighted_least_squares(x, y, mean_part.weights)
        d, m2loglik = ended.d[i][rows], ended.m2loglik[i]
        estimate = Estimate(mean_part, dispersion_part, d, m2loglik, 0, CONVERGED, worsened[i])
        if notice := defect_of(problem, options.family, estimate, "dglm_scan"):
            found[member] = (defect_note(R_DEFECT, notice),)
    return found


def _poor_saddlepoints(plan: Plan, ended: Iterate, settled: Mask) -> dict[int, Notes]:
    """By member, the settled fits in which the saddlepoint approximation misleads."""
    family, batch, kernel = plan.options.family, ended.batch, plan.submodels.dispersion
    used, z = batch.used[settled], batch.z[settled]
    y, mu, phi = (
        np.where(used, values[settled], 0.5)
        for values in (batch.y, ended.mean.fitted, ended.dispersion.fitted)
    )
    rows = distortion(family, y, np.where(used, batch.prior[settled], 0.0), mu, phi)
    slope = kernel.mu_eta(kernel.linkfun(phi)) / phi
    weights = used * slope**2
    moved = z.predictor(z.solve(rows.bias / slope, weights).coefficients)
    error = SaddlepointError.of(family, rows, used.sum(axis=1), np.vecdot(weights, moved**2))
    note = defect_note(R_SADDLEPOINT, saddlepoint_notice("dglm_scan", family, None))
    return dict.fromkeys(batch.members[settled][error.misleads].tolist(), (note,))


def _fit(
    plan: Plan, stack: Stack, mean: _CodedStack, dispersion: _CodedStack, is_full: bool
) -> tuple[ColumnFits, list[Notes]]:
    """The fits, with ``NO_FIT`` where the batch gave up, and the defects of R in each."""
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
    notes: list[Notes] = [()] * count
    if not options.compat:
        return maximise_rows(batch, dispersion.columns, options.reml, options.settings), notes
    fits = ColumnFits.empty(count, len(mean.names), len(dispersion.names))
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
        defects = [*_defects(plan, ended, settled, mean, dispersion).items()]
        if is_full and is_approximate(options.family) and settled.any():
            defects += _poor_saddlepoints(plan, ended, settled).items()
        for member, more in defects:
            notes[member] += more
    return fits, notes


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
        is_full = pair == plan.terms
        fits[pair], defects = _fit(plan, stack, coded[pair[0]], coded[pair[1]], is_full)
        sound = sound & (fits[pair].iterations != NO_FIT)
        for i, more in enumerate(defects):
            notes[i] += more if is_full else tuple(note.in_null_model() for note in more)
    nobs, names = np.count_nonzero(stack.used, axis=1), [coded[terms].names for terms in plan.terms]
    models = [fits[pair] for pair in (plan.terms, *plan.nulls)]
    return tested_rows(stack.positions, notes, nobs, models, names, plan.options.family).only(sound)
