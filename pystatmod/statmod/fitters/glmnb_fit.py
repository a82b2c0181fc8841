"""Negative binomial regression with the log link and a known dispersion."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import (
    as_number,
    column_names,
    match_arg,
    one_each,
    recycle_to,
    refuse,
)
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    StatModError,
    quiet_floats,
    warn,
    warn_defect,
)
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.least_squares import weighted_least_squares, with_missing
from pystatmod.statmod.fitters.damping import TOO_MUCH_DAMPING
from pystatmod.statmod.fitters.negbin_scoring import NegbinProblem, NegbinState, fit_negbin
from pystatmod.statmod.matrix_input import (
    check_columns,
    finite_matrix,
    finite_vector,
    named_coefficients,
    starting_coefficients,
)

_FAILURES = {"lambdabig": TOO_MUCH_DAMPING, "maxit": "Max iterations exceeded"}


class GlmNbFit(RList):
    """The result of ``glmnb_fit``."""

    coefficients: "pd.Series[float]"
    fitted_values: Vector
    deviance: float
    iter: int
    convergence: str


@checked(same_rows=("X", "y", "dispersion", "weights", "offset"))
@quiet_floats
def glmnb_fit(
    X: MatrixLike,
    y: VectorLike,
    dispersion: VectorLike,
    weights: VectorLike | None = None,
    offset: VectorLike = 0,
    coef_start: VectorLike | None = None,
    start_method: Literal["mean", "log(y)"] = "mean",
    tol: float = 1e-6,
    maxit: int = 50,
    trace: bool = False,
    *,
    compat: bool = True,
) -> GlmNbFit:
    """Fit a log-linear negative binomial model, by damped scoring (R's ``glmnb.fit``).

    No step is taken that raises the deviance, so this converges where ``glm`` may not.

    Parameters
    ----------
    X : array_like
        The design matrix.
    y : array_like
        The counts.
    dispersion : float or array_like
        The variance is ``mu + dispersion * mu**2``.
    weights : array_like, optional
        Positive prior weights.
    offset : float or array_like
        Added to the linear predictor.
    coef_start : array_like, optional
        Starting coefficients.
    start_method : {"mean", "log(y)"}
        Without ``coef_start``, begin at one common rate or at a regression of the log counts.
    tol : float
        Stop when a step is expected to lower the deviance by less than this.
    maxit : int
        The most steps to take.
    trace : bool
        Print each step.
    compat : bool
        Use R's approximate deviance, with an ``RDefectWarning`` if it is wrong, as it is for
        large counts with a dispersion below 1e-4. False uses the exact deviance.

    Returns
    -------
    RList
        ``coefficients``, ``fitted.values``, ``deviance``, ``iter`` and ``convergence``
        ("converged", "maxit" or "lambdabig").

    Examples
    --------
    >>> fit = glmnb_fit([[1, 0], [1, 0], [1, 1], [1, 1]], [2, 4, 10, 14], dispersion=0.2)
    >>> fit.fitted_values.round(3)
    array([ 3.,  3., 12., 12.])
    """
    problem = _checked_problem(X, y, dispersion, weights, offset)
    x, names = problem.x, column_names(X)
    start = None if coef_start is None else starting_coefficients(coef_start, x.shape[1])
    if not problem.y.any():
        limit = _coefficients_for_zero_means(x, names)
        if limit is not None:
            return _result(NegbinState(limit, np.zeros(len(x)), 0.0), names, 0, "converged")
    kept = np.arange(x.shape[1])
    if start is None:
        start = _own_start(problem, match_arg(start_method, ("log(y)", "mean"), "start_method"))
        kept = np.flatnonzero(~np.isnan(start))
        if len(kept) == 0:
            raise StatModError("X must have a column that is not all zero")
        if len(kept) < len(start):
            problem, start = replace(problem, x=x[:, kept]), start[kept]

    state, iterations, convergence = fit_negbin(
        problem, start, as_number(tol, "tol"), as_number(maxit, "maxit"), trace, compat
    )
    if convergence in _FAILURES:
        warn(_FAILURES[convergence], ConvergenceWarning)
    exact = problem.deviance(state.mu, compat=False) if compat else state.deviance
    if abs(exact - state.deviance) > 1e-5 * max(exact, 1):
        warn_defect(
            "glmnb-deviance",
            "glmnb_fit",
            f"this is R's fit, which approximates a deviance of {exact:.6g} "
            f"by {state.deviance:.6g}",
            "compat=False uses the exact deviance",
        )
    state = replace(state, coefficients=with_missing(state.coefficients, kept, x.shape[1]))
    return _result(state, names, iterations, convergence)


def _checked_problem(X: Any, y: Any, dispersion: Any, weights: Any, offset: Any) -> NegbinProblem:
    counts = finite_vector(y, "y")
    rows = len(counts)
    if rows == 0:
        raise StatModError("y has length zero")
    refuse(counts < 0, counts, "y must be non-negative")
    x = finite_matrix(X, "X", rows)
    check_columns(x, "X")
    phi = _recycled(dispersion, "dispersion", rows)
    refuse(phi < 0, phi, "dispersion values must be non-negative")
    prior = finite_vector(1 if weights is None else weights, "weights")
    refuse(prior <= 0, prior, "All weights must be positive")
    prior = one_each(prior, "weights", rows, "counts")
    return NegbinProblem(
        np.asfortranarray(x), counts, phi, prior, _recycled(offset, "offset", rows)
    )


def _recycled(value: Any, name: str, rows: int) -> Vector:
    vector = finite_vector(value, name)
    if len(vector) == 0:
        raise StatModError(f"{name} has length zero")
    return recycle_to(vector, rows)


def _coefficients_for_zero_means(x: Matrix, names: list[str] | None) -> Vector | None:
    """Coefficients that send every mean to zero, if the design allows that."""
    if names and names[0] == "(Intercept)":
        return np.array([-np.inf, *np.zeros(x.shape[1] - 1)])
    direction = weighted_least_squares(x, np.ones(len(x))).coefficients
    return -1e10 * direction if np.abs(1 - x @ direction).max() < 1 else None


def _own_start(problem: NegbinProblem, method: str) -> Vector:
    """Starting coefficients, with nan for aliased columns."""
    weights: Vector | None = problem.weights
    if not problem.y.any():
        target = -problem.offset
    elif method == "log(y)":
        target = np.log(np.maximum(problem.y, 1 / 6)) - problem.offset
    else:
        exposure = np.exp(problem.offset)
        shares = problem.weights / (1 + problem.dispersion * exposure)
        log_rate = np.log(shares @ problem.y / (shares @ exposure))
        if not np.isfinite(log_rate):
            raise StatModError("offset is too large or too small: it is on the log scale")
        target, weights = np.full(len(exposure), log_rate), None
    return weighted_least_squares(problem.x, target, weights).with_missing()


def _result(
    state: NegbinState, names: list[str] | None, iterations: int, convergence: str
) -> GlmNbFit:
    return GlmNbFit(
        {
            "coefficients": named_coefficients(state.coefficients, names),
            "fitted.values": state.mu,
            "deviance": state.deviance,
            "iter": iterations,
            "convergence": convergence,
        }
    )
