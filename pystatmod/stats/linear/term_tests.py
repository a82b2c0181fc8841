"""The sums of squares of an lm and of the models that differ from it by one term."""

from dataclasses import dataclass

import numpy as np

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import warn, warn_defect
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.solvers.least_squares import LM_TOLERANCE, Solution
from pystatmod.solvers.products import take_columns
from pystatmod.stats.fit_data import design_of
from pystatmod.stats.linear.accessors import given_weights, is_nearly_exact
from pystatmod.stats.linear.small_fit import is_small
from pystatmod.stats.linear.solving import least_squares, less_offset, sum_of_squares
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.selection.candidates import Candidates, term_numbers
from pystatmod.stats.selection.term_table import TermFits, TermOptions, headed_table


@dataclass(frozen=True, eq=False, repr=False)
class _Regression:
    """A least-squares problem. ``unexplained`` is a sum of squares that no column can reduce."""

    x: DesignMatrix
    z: Vector
    weights: Vector | None
    unexplained: float = 0.0

    def reduced(self, solution: Solution, rss: float) -> "_Regression":
        """The same problem in one row for each column, unless it is small or some are aliased."""
        if solution.rank < self.x.shape[1] or is_small(self.x):
            return self
        triangle = np.triu(solution.factor)
        return _Regression(triangle, triangle @ solution.coefficients, None, rss)

    def on_columns(self, columns: Mask) -> tuple[int, float]:
        """The rank and the residual sum of squares."""
        x = take_columns(self.x, columns)
        solution, residuals = least_squares(x, self.z, self.weights, LM_TOLERANCE)
        return solution.rank, self.unexplained + sum_of_squares(residuals, self.weights)


def _counted_rows(weights: Vector, options: TermOptions) -> int:
    """The n of the AIC, in which R counts the rows of zero weight."""
    idle = len(weights) - int(np.count_nonzero(weights))
    if not options.compat:
        return len(weights) - idle
    if idle:
        warn_defect(
            "lm-zero-weights",
            options.function,
            f"these are R's numbers, but R counts the {idle} row{'s' * (idle > 1)} of zero weight "
            "in the AIC and the chi-square test, which favours large models",
            "use compat=False, or leave those rows out with subset=",
        )
    return len(weights)


def _misfit(rss: Vector, rows: int, scale: float) -> Vector:
    """Minus twice the log-likelihood, but for a constant."""
    return rss / scale - rows if scale else rows * np.log(rss / rows)


def lm_criterion(fit: LinearFit, options: TermOptions) -> Vector:
    rows = _counted_rows(fit.glm_state.weights, options)
    [misfit] = _misfit(np.array([fit.get_deviance()]), rows, options.scale)
    parameters = rows - fit["df.residual"]
    return np.array([parameters, misfit + options.k * parameters])


def _table(fit: LinearFit, found: TermFits, options: TermOptions) -> AnovaTable:
    if is_nearly_exact(fit):
        warn("attempting model selection on an essentially perfect fit is nonsense")
    df, rss, scale = found.df, found.deviances, options.scale
    # An aliased term changes nothing but the rounding.
    rss[df == 0] = rss[0]
    changes = np.where(np.isnan(df), np.nan, np.abs(rss - rss[0]))
    misfit = _misfit(rss, found.rows, scale)
    criterion = misfit + options.k * found.ranks
    table = {"Df": df, "Sum of Sq": changes, "RSS": rss, "Cp" if scale else "AIC": criterion}
    if options.test == "F":
        table |= found.f_test(fit["df.residual"])
    elif options.test == "Chisq":
        table["Pr(>Chi)"] = chi_square_tail(np.abs(misfit - misfit[0]), df)
    return headed_table(fit, table, found.labels, found.sign, scale)


def _fit_of(
    fit: LinearFit, regression: _Regression, columns: Mask, options: TermOptions
) -> tuple[int, float]:
    problem = fit.glm_state.problem
    keeps_offset = columns.any() or given_weights(fit) is not None or not options.compat
    if keeps_offset or problem.offset is None:
        return regression.on_columns(columns)
    warn_defect(
        "lm-empty-model",
        options.function,
        "these are R's numbers, but R leaves the offset out of the model that has no terms",
        "use compat=False for the right ones",
    )
    return 0, sum_of_squares(problem.y, None)


def lm_deletions(fit: LinearFit, labels: list[str], options: TermOptions) -> AnovaTable:
    state, assign, rss = fit.glm_state, design_of(fit).assign, fit.get_deviance()
    whole = _Regression(state.problem.x, less_offset(state.problem), given_weights(fit))
    regression = whole.reduced(state.solution, rss)
    allowed = options.all_cols | ~np.isnan(state.solution.with_missing())
    fits = [
        _fit_of(fit, regression, allowed & (assign != number), options)
        for number in progress(term_numbers(labels, fit["terms"]), "drop1")
    ]
    ranks, sums = np.array([(fit["rank"], rss), *fits]).T
    rows = _counted_rows(state.weights, options)
    return _table(fit, TermFits(labels, ranks, sums, rows, -1), options)


def lm_additions(fit: LinearFit, candidates: Candidates, options: TermOptions) -> AnovaTable:
    state, x = fit.glm_state, candidates.x
    rows = slice(None) if candidates.rows is None else candidates.rows
    z, weights = less_offset(state.problem)[rows], state.weights[rows]
    regression = _Regression(x, z, None if given_weights(fit) is None else weights)
    if len(candidates.labels) > 1 and x.shape[1] < len(z) and not is_small(x):
        solution, residuals = least_squares(x, z, regression.weights, LM_TOLERANCE)
        regression = regression.reduced(solution, sum_of_squares(residuals, regression.weights))
    models = progress([candidates.own, *candidates.joined], "add1")
    ranks, sums = np.array([_fit_of(fit, regression, columns, options) for columns in models]).T
    if options.is_mass and options.compat:
        # MASS counts the rows and the rank of the fit, even if the models here have others.
        weights, ranks = state.weights, ranks - ranks[0] + fit["rank"]
    found = TermFits(candidates.labels, ranks, sums, _counted_rows(weights, options), 1)
    return _table(fit, found, options)
