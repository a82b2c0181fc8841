"""``confint`` of a glm: which of R's limits to keep, and what to say of the others."""

import functools
import math
import sys
from collections.abc import Callable

import numpy as np
from scipy import special

from pystatmod.rbase.conditions import (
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
from pystatmod.stats.generalized.fit_data import design_of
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


def _warn_of_repairs(names: list[str], limits: Matrix, optimum: LeastDeviance) -> None:
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += f" and {len(names) - _MOST_NAMED} more"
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
    problem = f"R's profile fails or is wrong for {listed}"
    warn_defect("confint-profile", "confint", problem, "; ".join(notes))


def profile_intervals(
    object: LinearFit, columns: list[int], tails: Vector, trace: bool
) -> RTable | RVector:
    names, cutoffs = design_of(object).column_names, special.ndtri(tails)
    print("Waiting for profiling to be done...", file=sys.stderr)
    limits, repaired = np.full((len(columns), 2), np.nan), []
    with gathered_warnings() as notices:
        fit, refitter = object._likelihood_glm()
        solution, dispersion = fit.glm_state.solution, fit._dispersion()
        check_dispersion(dispersion)
        grid = GridProfile(refitter, fit, dispersion, grid_reach(fit, tails[0]), trace)
        variances = dispersion * solution.unscaled_covariance().diagonal()
        errors = dict(zip(solution.kept.tolist(), np.sqrt(variances), strict=True))
        kept = _independent_columns(fit)
        places = {column: place for place, column in enumerate(kept.tolist())}
        optimum = functools.cache(lambda: LeastDeviance.of(fit, refitter, kept, dispersion))
        is_settled = fit.get("converged", True) and not fit.get("boundary", False)
        is_settled &= len(kept) == solution.rank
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
        # A refit that R got wrong is no cause for alarm, since the limits have been verified.
        for message, category in dict.fromkeys(notices):
            if category is not RDefectWarning:
                warn(message, category)
    heads = [f"{number_text(percent)} %" for percent in round_digits(100 * tails, 1)]
    if len(columns) == 1:
        return RVector(limits[0], name_index(heads))
    return RTable(limits, name_index(names[column] for column in columns), name_index(heads))
