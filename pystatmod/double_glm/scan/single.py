"""Fitting one column with ``dglm``'s own code."""

from dataclasses import dataclass, replace

import numpy as np

from pystatmod.double_glm.dglm import pose_double_model
from pystatmod.double_glm.estimation import Outcome, estimate_double_glm
from pystatmod.double_glm.problem import DoubleProblem, Estimate
from pystatmod.double_glm.saddlepoint_error import saddlepoint_error, saddlepoint_notice
from pystatmod.double_glm.scan.notes import (
    ALIASED,
    CONSTANT,
    EMPTY,
    FIT_ERRORS,
    R_BREAKS_DOWN,
    R_DEFECT,
    R_SADDLEPOINT,
    Note,
    Notes,
    defect_note,
)
from pystatmod.double_glm.scan.plan import Plan, TermsPair
from pystatmod.double_glm.scan.rows import (
    ColumnFits,
    ScanRows,
    StatisticTable,
    coefficient_tables,
    likelihood_ratio_table,
)
from pystatmod.formulas.design.design import Design
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.values.kinds import Value, cells, missing, take
from pystatmod.rbase.conditions import ConvergenceWarning, RDefectWarning, gathered_warnings
from pystatmod.solvers.least_squares import weighted_least_squares, with_missing


@dataclass(frozen=True, eq=False, repr=False)
class _Posed:
    frames: list[Frame]
    problem: DoubleProblem
    designs: tuple[Design, Design]


def frames_of(plan: Plan, column: Value) -> list[Frame]:
    scope, options = plan.scope.with_variables({plan.variable: column}), plan.options
    extras = {"weights": options.weights}
    return build_frames(plan.terms, scope, extras=extras, subset=options.subset)


def _pose(plan: Plan, frames: list[Frame]) -> _Posed:
    options = plan.options
    problem, model, labels = pose_double_model(
        frames, options.family, options.dfamily, options.contrasts, options.reml
    )
    assert labels.design is not None
    return _Posed(frames, problem, (model.design, labels.design))


def _estimate(plan: Plan, problem: DoubleProblem, compat: bool) -> Outcome:
    options = plan.options
    return estimate_double_glm(problem, options.family, options.settings, compat, "dglm_scan")


def _notes_of(outcome: Outcome) -> Notes:
    if not outcome.estimate.converged:
        detail = outcome.estimate.status.removeprefix("dglm: ")
        return (Note("not converged", detail, ConvergenceWarning),)
    defect = R_BREAKS_DOWN if outcome.exact else R_DEFECT
    return tuple(
        defect_note(defect, notice) if notice[1] is RDefectWarning else Note("warning", *notice)
        for notice in outcome.warnings
    )


def _fits_of(estimate: Estimate) -> ColumnFits:
    parts = []
    for solution in (estimate.mean.solved, estimate.dispersion.solved):
        variances = solution.unscaled_covariance().diagonal()
        size = len(solution.pivot)
        parts += [solution.with_missing(), with_missing(variances, solution.kept, size)]
    mean = estimate.mean
    pearson = mean.weights @ np.square(mean.response - mean.eta)
    m2loglik = estimate.m2loglik if estimate.converged else np.nan
    return ColumnFits._make(
        np.array([item]) for item in (*parts, pearson, m2loglik, estimate.iterations)
    )


def _likelihood_ratios(plan: Plan, posed: _Posed, outcome: Outcome) -> tuple[StatisticTable, Notes]:
    """As in ``anova``, if R's iteration breaks down on any model then all are fitted exactly."""
    problems: dict[TermsPair, DoubleProblem] = {plan.terms: posed.problem}
    with gathered_warnings():
        for pair in plan.nulls:
            if pair not in problems:
                frames = [replace(f, terms=t) for f, t in zip(posed.frames, pair, strict=True)]
                problems[pair] = _pose(plan, frames).problem
    outcomes = {
        pair: outcome if pair == plan.terms else _estimate(plan, problem, not outcome.exact)
        for pair, problem in problems.items()
    }
    notes: list[Note] = []
    if not outcome.exact and any(one.exact for one in outcomes.values()):
        broken = (note for one in outcomes.values() for note in _notes_of(one))
        notes += [note for note in broken if note.kind == R_BREAKS_DOWN]
        outcomes = {pair: _estimate(plan, problem, False) for pair, problem in problems.items()}
    for one in outcomes.values():
        notes += () if one is outcome else _notes_of(one)
    full, *nulls = (_fits_of(outcomes[pair].estimate) for pair in (plan.terms, *plan.nulls))
    return likelihood_ratio_table(full, nulls), tuple(note.in_null_model() for note in notes)


def _causes_aliasing(plan: Plan, posed: _Posed, estimate: Estimate) -> bool:
    """Whether more coefficients are undefined than the shared columns alone account for."""
    submodels, data = (estimate.mean, estimate.dispersion), posed.problem.mean
    for terms, design, submodel in zip(plan.terms, posed.designs, submodels, strict=True):
        if submodel.solved.rank < len(design.column_names):
            varies = plan.varies(terms, design.assign)
            shared = weighted_least_squares(design.matrix[:, ~varies], data.y, data.prior)
            if submodel.solved.rank < shared.rank + varies.sum():
                return True
    return False


def _observed(plan: Plan, column: Value) -> tuple[int, bool]:
    """The number of rows that a column can use, and whether it is constant in them."""
    positions = plan.frame.rows.positions
    values = cells(column if positions is None else take(column, positions))
    values = values[~missing(values) & (plan.start.weights > 0)]
    return len(values), bool((values == values[:1]).all())


def fit_column(plan: Plan, column: Value, position: int) -> ScanRows:
    """The result for one column. A failure to fit is recorded in its notes, not raised."""
    nobs, is_constant = _observed(plan, column)
    notes: Notes = ()
    try:
        with gathered_warnings() as gathered:
            posed = _pose(plan, frames_of(plan, column))
        notes, nobs = plan.notes_of(gathered), int(np.count_nonzero(posed.problem.mean.prior))
        outcome = _estimate(plan, posed.problem, plan.options.compat)
    except FIT_ERRORS as error:
        failure = Note("failed", str(error).partition("\n")[0])
        reason = EMPTY if not nobs else CONSTANT if is_constant else failure
        return ScanRows.blank(position, (reason, *notes), nobs)
    estimate = outcome.estimate
    if _causes_aliasing(plan, posed, estimate) or (is_constant and plan.scans_response):
        notes = (CONSTANT if is_constant else ALIASED, *notes)
    notes += _notes_of(outcome)
    if not estimate.converged:
        return ScanRows.blank(position, notes, nobs, estimate.iterations)
    family, mu, phi = plan.options.family, estimate.mean.fitted, estimate.dispersion.fitted
    if distorted := saddlepoint_error(posed.problem, family, mu, phi, outcome.exact):
        notes += (defect_note(R_SADDLEPOINT, saddlepoint_notice("dglm_scan", family, distorted)),)
    fits, counts = _fits_of(estimate), np.array([nobs])
    names = [design.column_names for design in posed.designs]
    is_exact_tweedie = outcome.exact and plan.submodels.series_power is not None
    tables = coefficient_tables(fits, names, counts, family, is_exact_tweedie)
    if plan.nulls:
        try:
            tables["lrt"], more = _likelihood_ratios(plan, posed, outcome)
        except FIT_ERRORS as error:
            more = (Note("failed", str(error)).in_null_model(),)
        notes += more
    return ScanRows(np.array([position]), [notes], counts, fits.iterations, fits.m2loglik, tables)
