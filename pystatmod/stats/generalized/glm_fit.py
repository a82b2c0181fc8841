"""Fitting a glm to arrays: ``glm_fit``."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.families.family import Family, Start, kernel_of, start_values
from pystatmod.families.lookup import FamilyLike, as_family
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.arguments import (
    BadValue,
    as_floats,
    as_matrix,
    as_vector,
    column_names,
    one_each,
    refuse,
)
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import HasItems, MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import Vector, ones
from pystatmod.rbase.values.factor import as_factor
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.irls import (
    Problem,
    Settings,
)
from pystatmod.stats.generalized.glm_control import control_arguments, glm_control, settings_of
from pystatmod.stats.generalized.result import GlmFit, MatrixFit
from pystatmod.stats.generalized.solving import (
    Guess,
    constant_deviance,
    offset_deviance,
    solve_glm,
    state_of,
    with_compat,
)
from pystatmod.stats.state import Labels

_QR_ORDER = ("qr", "rank", "qraux", "pivot", "tol")


def pose_problem(
    x: DesignMatrix,
    response: Any,
    weights: Vector | None,
    offset: Vector | None,
    family: Family,
    labels: Labels,
) -> tuple[Problem, Start]:
    """Check the response, weights and offset, and put them in the form that the family fits."""
    if not len(x):
        raise StatModError("there are no observations to fit: every row is missing or left out")
    try:
        if weights is None:
            weights = ones(len(x))
        else:
            refuse(weights < 0, weights, "negative weights not allowed")
        for name, values in (("the response", response), ("weights", weights), ("offset", offset)):
            if isinstance(values, np.ndarray) and not math.isfinite(values.sum()):
                refuse(~np.isfinite(values), values, f"NA/NaN/Inf in {name}")
        start = start_values(family, response, weights)
    except BadValue as error:
        raise error if labels.index is None else error.in_rows(labels.index) from None
    if not np.count_nonzero(start.weights):
        raise StatModError("no observations informative: all the weights are zero")
    return Problem(x, start.y, start.weights, offset, kernel_of(family)), start


def check_coefficients(start: Any, argument: str, labels: Labels, count: int) -> Vector | None:
    if start is None:
        return None
    coefficients = as_vector(start, argument).copy()
    if len(coefficients) != count:
        raise StatModError(
            f"length of '{argument}' should equal {count} and correspond to initial coefs for "
            f"{labels.columns or 'the columns of x'}: found {len(coefficients)} values"
        )
    refuse(~np.isfinite(coefficients), coefficients, f"{argument} must be finite")
    return coefficients


def _fitted_aic(family: Family, start: Start, mu: Vector, deviance: float, rank: int) -> float:
    if family.get("aic") is None:
        return math.nan
    trials = np.ones(len(mu)) if start.trials is None else start.trials
    aic = family["aic"](start.y, trials, mu, start.weights, deviance)
    return math.nan if aic is None else float(aic) + 2 * rank


def fit_problem(
    family: Family,
    problem: Problem,
    start: Start,
    labels: Labels,
    guess: Guess,
    settings: Settings,
    intercept: bool,
) -> GlmFit:
    """Fit, and gather the components that ``glm_fit`` returns."""
    result = solve_glm(problem, guess, start.mustart, settings)
    state = state_of(family, problem, labels, result, settings)
    rank, deviance = state.solution.rank, result.point.deviance
    observations = int(np.count_nonzero(problem.prior))
    has_columns = bool(problem.x.shape[1])
    start = start._replace(mustart=state.mu)  # frees the starting means
    return GlmFit.from_state(
        {
            "coefficients": Lazy(state.coefficients),
            "residuals": Lazy(state.labelled_residuals),
            "fitted.values": Lazy(labels.by_row, state.mu),
            "effects": Lazy(state.effects) if has_columns else None,
            "R": Lazy(state.triangle) if has_columns else None,
            "rank": rank,
            "qr": Lazy(state.qr, _QR_ORDER) if has_columns else None,
            "family": family,
            "linear.predictors": Lazy(labels.by_row, state.eta),
            "deviance": deviance,
            "aic": Lazy(_fitted_aic, family, start, state.mu, deviance, rank),
            "null.deviance": Lazy(constant_deviance if intercept else offset_deviance, problem),
            "iter": result.iterations,
            "weights": Lazy(labels.by_row, state.weights),
            "prior.weights": Lazy(labels.by_row, problem.prior),
            "df.residual": observations - rank,
            "df.null": observations - int(intercept),
            "y": Lazy(labels.by_row, problem.y),
            "converged": result.converged,
            "boundary": result.boundary,
        },
        state,
    )


@checked(same_rows=("x", "y", "weights", "etastart", "mustart", "offset"))
@quiet_floats
def glm_fit(
    x: MatrixLike,
    y: MatrixLike,
    weights: VectorLike | None = None,
    start: VectorLike | None = None,
    etastart: VectorLike | None = None,
    mustart: VectorLike | None = None,
    offset: VectorLike | None = None,
    family: FamilyLike = "gaussian",
    control: HasItems | None = None,
    intercept: bool = True,
    singular_ok: bool = True,
    *,
    compat: bool = True,
) -> MatrixFit:
    """Fit a generalized linear model to a design matrix. R: ``glm.fit``.

    Parameters
    ----------
    x, y
        The design matrix, with its own column of ones if one is wanted, and the response.
    intercept
        Whether the null model has an intercept.
    weights, start, etastart, mustart, offset, family, control, singular_ok, compat
        As for ``glm``, but never text.

    Returns
    -------
    GlmFit
        The components of ``glm`` from ``coefficients`` to ``boundary``. They are labelled if ``x``
        and ``y`` are. As in R, ``residuals`` and ``weights`` of it give the working ones.

    Examples
    --------
    >>> glm_fit([[1, 0], [1, 1], [1, 2]], [1, 2, 4], family=poisson()).coefficients.round(6)[1]
    np.float64(0.693147)
    """
    matrix = np.array(as_matrix(x, "x"), order="F")
    is_factor = isinstance(getattr(y, "dtype", None), pd.CategoricalDtype)
    response = as_factor(y) if is_factor else np.array(as_floats(y, "y"), ndmin=1)
    rows = len(response)
    if len(matrix) != rows:
        raise StatModError(f"x must have a row for each of the {rows} in y: found {len(matrix)}")
    labels = Labels(column_names(x), y.index if isinstance(y, pd.Series | pd.DataFrame) else None)
    refuse(~np.isfinite(matrix), matrix, "NA/NaN/Inf in 'x'", labels.index)
    refuse(np.asarray(pd.isna(response)), response, "NA/NaN/Inf in 'y'", labels.index)
    family = as_family(family)
    prior, shift = one_each(weights, "weights", rows), one_each(offset, "offset", rows)
    problem, first = pose_problem(matrix, response, prior, shift, family, labels)
    guess = Guess.by_user(
        one_each(etastart, "etastart", rows),
        check_coefficients(start, "start", labels, matrix.shape[1]),
        one_each(mustart, "mustart", rows),
    )
    settings = settings_of(glm_control(**control_arguments(control, {}, "glm")), singular_ok)
    fit = fit_problem(
        family, problem, first, labels, guess, with_compat(settings, compat), intercept
    )
    return MatrixFit.from_state(fit._components, fit.glm_state)
