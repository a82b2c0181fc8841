"""Setting a scan up: from the user's arguments to what each thread or worker needs."""

import threading
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from pystatmod.double_glm.scan.by_class.model import ClassModel
from pystatmod.double_glm.scan.genotypes import GenotypeSource
from pystatmod.double_glm.scan.matching import SampleMatch, has_text_labels, match_samples
from pystatmod.double_glm.scan.matrix import ScannedMatrix, holds_numbers
from pystatmod.double_glm.scan.paths import choose_paths
from pystatmod.double_glm.scan.plan import Plan, ScanOptions, make_plan
from pystatmod.double_glm.scan.reliability import (
    Adjusted,
    adjust_for_covariates,
    warn_of_heavy_tails,
    warn_of_missing_code,
    warn_of_two_values,
)
from pystatmod.double_glm.scan.template import Template, make_template
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import StatModError, gathered_warnings, quiet_floats, warn
from pystatmod.rbase.r_version import selected_r_version
from pystatmod.rbase.values.arrays import Positions, Vector


class StopSignal(threading.Event):
    """Tells the threads of this process to give up. A copy sent to a worker is a new one."""

    def __reduce__(self) -> tuple[Any, ...]:
        return StopSignal, ()


@dataclass(frozen=True, eq=False, repr=False)
class Scanner:
    """Everything that a chunk of columns needs. It can be pickled, to send to workers.

    ``rows`` are the matrix's rows that have a weight. For the robust test they are in increasing
    order of their ``residuals``.
    """

    plan: Plan
    class_model: ClassModel | None
    by_row: bool
    rows: Positions
    residuals: Vector | None
    counts_alleles: bool
    r_version: str | None = field(default_factory=selected_r_version)
    stop: StopSignal = field(default_factory=StopSignal)


class Setup(NamedTuple):
    """A scan that is ready to run."""

    scanner: Scanner
    template: Template | None
    match: SampleMatch | None


def match_rows(scope: Scope, matrix: ScannedMatrix, id: Any) -> SampleMatch | None:
    """The data's rows among the matrix's, or None if they go by position."""
    labels, table = matrix.row_labels, scope.table
    if labels is not None and id is None:
        # Without id, only text labels are IDs, and those that equal the data's need no match.
        is_aligned = table is not None and table.index is not None and labels.equals(table.index)
        if is_aligned or not has_text_labels(labels):
            return None
    return match_samples(table, id, matrix.samples, isinstance(matrix.values, GenotypeSource))


def _check_robust(plan: Plan, matrix: ScannedMatrix, adjusted: Adjusted | None) -> None:
    if plan.scans_response:
        problem = f"tests a marker against one trait, but the response holds '{plan.variable}'"
    elif not plan.has_fixed_rows:
        problem = f"cannot take weights or a subset that use '{plan.variable}'"
    elif not holds_numbers(matrix.values):
        problem = "needs the genotypes as numbers, such as counts of an allele"
    elif adjusted is None:
        problem = "needs the residuals on the covariates alone, and that model cannot be fitted"
    else:
        return
    raise StatModError(f"robust=True {problem}")


@quiet_floats
def set_up(
    formulas: tuple[Any, Any],
    data: Any,
    scope: Scope,
    matrix: ScannedMatrix,
    match: SampleMatch | None,
    options: ScanOptions,
) -> Setup:
    """Check the arguments, and give the warnings that concern the scan as a whole."""
    options = replace(options, na_value=matrix.na_value)
    with gathered_warnings() as gathered:
        plan = make_plan(formulas, data, scope, matrix, match, options)
    for message, category in dict.fromkeys(gathered):
        plan.announced.add(message)
        warn(message, category)

    counts_alleles = isinstance(matrix.values, GenotypeSource)
    if counts_alleles:
        warn_of_missing_code(plan)
    template, adjusted = make_template(plan), None
    if template is not None and plan.has_fixed_rows and not plan.scans_response:
        tests_dispersion = template.dispersion.varies.any()
        if options.robust or tests_dispersion:
            warn_of_two_values(plan)
            adjusted = adjust_for_covariates(plan, template)
        if adjusted is not None and tests_dispersion:
            warn_of_heavy_tails(plan, template, adjusted)
    order, residuals = np.flatnonzero(plan.start.weights > 0), None
    if options.robust:
        _check_robust(plan, matrix, adjusted)
        assert adjusted is not None
        ranking = np.argsort(adjusted.residuals, kind="stable")
        order, residuals = order[ranking], adjusted.residuals[ranking]

    paths = choose_paths(plan, template)
    model = ClassModel.of(plan, template, order) if paths.by_class and template else None
    scanner = Scanner(plan, model, paths.by_row, plan.matrix_rows[order], residuals, counts_alleles)
    return Setup(scanner, template, match)
