"""``confint`` of a glm: which of R's limits to keep, and what to say of the others."""

import functools
import math
import sys
from collections.abc import Callable

import numpy as np
from scipy import special

from pystatmod.rbase.conditions import (
    Notice,
    RDefectWarning,
    StatModError,
    gathered_warnings,
    warn,
    warn_defect,
)
from pystatmod.rbase.printing.formatting import number_text, round_digits
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.tables import RTable, RVector
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.stats.fit_data import design_of
from pystatmod.stats.generalized.profiling.grid import (
    NO_LIMITS,
    GridLimits,
    GridProfile,
    grid_reach,
)
from pystatmod.stats.generalized.profiling.true_profile import (
    LeastDeviance,
    TrueProfile,
    check_dispersion,
)
from pystatmod.stats.linear_fit import LinearFit

# R's interpolation can put the signed root at a limit off by a share of the normal quantile.
# Its interval is kept if all went well and both shares are below the first of these. Otherwise a
# limit is kept if its share is below the second, or the third if a refit did not converge.
_COARSE = 0.05
_CLOSE = 0.02
_EXACT = 0.005
_MOST_NAMED = 5


def _independent_columns(fit: LinearFit) -> Positions:
    """Those that are not aliased. Under separation, the fit's last weights can lose others too."""
    problem, solution = fit.glm_state.problem, fit.glm_state.solution
    if solution.rank < problem.x.shape[1]:
        plain = weighted_least_squares(problem.x, problem.y, problem.prior)
        if plain.rank > solution.rank:
            return plain.kept
    return solution.kept


def _verified(profile: TrueProfile, as_r: GridLimits, cutoffs: Vector, error: float) -> Vector:
    """R's limits if the true profile bears them out, and otherwise its own."""

    def unless_failed(compute: Callable[[float, float], float], *arguments: float) -> float:
        try:
            return compute(*arguments)
        except StatModError:
            return math.nan

    pairs = list(zip(as_r.limits, cutoffs, strict=True))
    shares = np.array([unless_failed(profile.error_of, *pair) for pair in pairs])
    is_inside = as_r.refits_inside and not profile.surface.is_at_edge(profile.centre.eta)
    if as_r.refits_converged and is_inside and (shares < _COARSE).all():
        return as_r.limits
    allowed = _CLOSE if as_r.refits_converged else _EXACT
    return np.array(
        [
            limit if share < allowed else unless_failed(profile.limit, cutoff, error)
            for (limit, cutoff), share in zip(pairs, shares, strict=True)
        ]
    )


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _warn_of_repairs(names: list[str], limits: Matrix, optimum: LeastDeviance) -> None:
    notes = ["these limits were found by root finding on the true profile"]
    if np.isinf(limits).any():
        notes.append(
            "the data do not bound a coefficient that has an infinite limit (an empty cell or "
            "separation), so disregard its standard error"
        )
    if np.isnan(limits).any():
        notes.append("a limit is nan where the model could not be refitted")
    if optimum.was_missed:
        notes.append(
            "profiling has found a better solution, so original fit had not converged, and the "
            "limits lie around that solution"
        )
    problem = f"R's profile fails or is wrong for {_listed(names)}"
    warn_defect("confint-profile", "confint", problem, "; ".join(notes))


def _pass_on(notices: list[Notice]) -> None:
    """A refit that R got wrong is no cause for alarm, since the limits have been verified."""
    for message, category in dict.fromkeys(notices):
        if category is not RDefectWarning:
            warn(message, category)


def _labelled(limits: Matrix, names: list[str], tails: Vector) -> RTable | RVector:
    heads = name_index(f"{number_text(percent)} %" for percent in round_digits(100 * tails, 1))
    if len(names) == 1:
        return RVector(limits[0], heads)
    return RTable(limits, name_index(names), heads)


def _grid_and_errors(
    object: LinearFit, tails: Vector, trace: bool, by_score: bool
) -> tuple[GridProfile, dict[int, float]]:
    """R's way of profiling, and the standard error of each column that is not aliased."""
    print("Waiting for profiling to be done...", file=sys.stderr)
    fit, refitter = object._likelihood_glm()
    solution, dispersion = fit.glm_state.solution, fit._dispersion()
    check_dispersion(dispersion)
    grid = GridProfile(refitter, fit, dispersion, grid_reach(fit, tails[0]), trace, by_score)
    variances = dispersion * solution.unscaled_covariance().diagonal()
    return grid, dict(zip(solution.kept.tolist(), np.sqrt(variances), strict=True))


def profile_intervals(
    object: LinearFit, columns: list[int], tails: Vector, trace: bool
) -> RTable | RVector:
    names, cutoffs = design_of(object).column_names, special.ndtri(tails)
    limits, repaired = np.full((len(columns), 2), np.nan), []
    with gathered_warnings() as notices:
        grid, errors = _grid_and_errors(object, tails, trace, by_score=False)
        fit, refitter, dispersion = grid.fit, grid.refitter, grid.dispersion
        kept = _independent_columns(fit)
        places = {column: place for place, column in enumerate(kept.tolist())}
        optimum = functools.cache(lambda: LeastDeviance.of(fit, refitter, kept, dispersion))
        is_settled = fit.get("converged", True) and not fit.get("boundary", False)
        is_settled &= len(kept) == len(errors)
        for row, column in enumerate(progress(columns, "confint")):
            if (place := places.get(column)) is None:
                continue
            as_r = NO_LIMITS
            if column in errors:
                as_r = grid.limits(column, names[column], errors[column], cutoffs)
            limits[row] = as_r.limits
            if not (is_settled and as_r.refits_converged and as_r.refits_inside and as_r.is_smooth):
                with gathered_warnings():
                    profile = TrueProfile(optimum(), place)
                    limits[row] = _verified(profile, as_r, cutoffs, errors.get(column, math.inf))
                repaired += [row] * (not np.array_equal(limits[row], as_r.limits))
    if repaired:
        _warn_of_repairs([names[columns[row]] for row in repaired], limits[repaired], optimum())
    else:
        _pass_on(notices)
    return _labelled(limits, [names[column] for column in columns], tails)


def score_intervals(
    object: LinearFit, columns: list[int], tails: Vector, trace: bool
) -> RTable | RVector:
    """Where Rao's statistic reaches the cutoffs. A limit that a refit belies is nan."""
    names, cutoffs = design_of(object).column_names, special.ndtri(tails)
    limits, failed = np.full((len(columns), 2), np.nan), []
    with gathered_warnings() as notices:
        grid, errors = _grid_and_errors(object, tails, trace, by_score=True)
        for row, column in zip(limits, progress(columns, "confint"), strict=True):
            if column not in errors:
                continue
            row[:] = grid.limits(column, names[column], errors[column], cutoffs).limits
            with gathered_warnings():
                roots = [grid.root_at(column, x) if math.isfinite(x) else x for x in row]
            row[~(np.abs(roots / cutoffs - 1) < _COARSE)] = np.nan
            failed += [names[column]] * bool(np.isnan(row).any())
    if failed:
        problem = f"R's profile of the score statistic fails or is wrong for {_listed(failed)}"
        remedy = 'those limits are nan, and test="LRT" finds its own in any case'
        warn_defect("confint-profile", "confint", problem, remedy)
    else:
        _pass_on(notices)
    return _labelled(limits, [names[column] for column in columns], tails)
