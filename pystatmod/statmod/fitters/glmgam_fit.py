"""Gamma regression with the identity link."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_number, column_names, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import Mask, Matrix, Positions, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.least_squares import weighted_least_squares, with_missing
from pystatmod.statmod.fitters.gamma_scoring import GammaProblem, fit_gamma
from pystatmod.statmod.matrix_input import (
    check_columns,
    finite_matrix,
    finite_vector,
    starting_coefficients,
)


class GlmGamFit(RList):
    """The result of ``glmgam_fit``."""

    coefficients: "Vector | pd.Series[float]"
    fitted_values: Vector
    deviance: float
    iter: int


@checked(same_rows=("X", "y"))
@quiet_floats
def glmgam_fit(
    X: MatrixLike,
    y: VectorLike,
    coef_start: VectorLike | None = None,
    tol: float = 1e-6,
    maxit: int = 50,
    trace: bool = False,
    *,
    compat: bool = True,
) -> GlmGamFit:
    """Fit a gamma model with the identity link, by damped scoring (R's ``glmgam.fit``).

    No step is taken that raises the deviance, so this converges where ``glm`` may not.

    Parameters
    ----------
    X : array_like
        The design matrix.
    y : array_like
        The responses, none negative. A zero makes the deviance infinite.
    coef_start : array_like, optional
        Starting coefficients.
    tol : float
        Stop when a step is expected to lower the deviance by less than this.
    maxit : int
        Stop after ``maxit + 1`` steps.
    trace : bool
        Print each step.
    compat : bool
        Return R's estimates, with an ``RDefectWarning`` if they miss the maximum of the
        likelihood, as they can when the fitted values span more than a factor of 30. False gives
        the maximum.

    Returns
    -------
    RList
        ``coefficients``, ``fitted.values``, ``deviance`` and, if steps were taken, ``iter``.

    Examples
    --------
    >>> glmgam_fit([[1, 1], [1, 2], [1, 3], [1, 4]], [2.1, 2.7, 4.6, 4.9]).coefficients.round(3)
    array([1.014, 1.023])
    """
    response = finite_vector(y, "y")
    x = finite_matrix(X, "X", len(response))
    rows, columns = x.shape
    if rows == columns == 0:
        return _without_steps(0, 0, np.empty(0))
    check_columns(x, "X")
    refuse(response < 0, response, "y must be non-negative")
    if not response.any():
        return _without_steps(rows, columns, np.nan)

    if coef_start is None:
        kept, start = _own_start(x, response)
        if start is None:
            warn("no starting values give positive fitted values", ConvergenceWarning)
            return _without_steps(rows, columns, np.inf)
    else:
        kept, start = np.arange(columns), starting_coefficients(coef_start, columns)
        rule = "Starting values give negative fitted values, or zero for a positive y"
        refuse(_impossible(x @ start, response), x @ start, rule)
    problem = GammaProblem(np.asfortranarray(x if len(kept) == columns else x[:, kept]), response)
    fit = fit_gamma(problem, start, as_number(tol, "tol"), as_number(maxit, "maxit"), trace, compat)
    coefficients, names = with_missing(fit.state.coefficients, kept, columns), column_names(X)
    return GlmGamFit(
        {
            "coefficients": pd.Series(coefficients, index=names) if names else coefficients,
            "fitted.values": fit.state.mu,
            "deviance": fit.state.deviance,
            "iter": fit.iterations,
        }
    )


def _without_steps(rows: int, columns: int, deviance: float | Vector) -> GlmGamFit:
    return GlmGamFit(
        {"coefficients": np.zeros(columns), "fitted.values": np.zeros(rows), "deviance": deviance}
    )


def _impossible(mu: Vector, y: Vector) -> Mask:
    return np.where(y > 0, mu <= 0, mu < 0)


def _own_start(x: Matrix, y: Vector) -> tuple[Positions, Vector | None]:
    """The columns that are not aliased, and the first guess whose fitted values are possible."""
    plain = weighted_least_squares(x, y)
    kept = plain.kept
    if len(kept) == 0:
        return kept, None
    if len(kept) < x.shape[1]:
        x = x[:, kept]
    guesses = _guesses(x, y, plain.coefficients[kept])
    return kept, next((guess for guess in guesses if not _impossible(x @ guess, y).any()), None)


def _guesses(x: Matrix, y: Vector, least_squares: Vector) -> Iterator[Vector]:
    yield least_squares
    weights = np.maximum(y, y.max() / 1000) ** -2.0
    yield weighted_least_squares(x, y, weights).coefficients
    yield weighted_least_squares(x, np.full(len(y), y.mean())).coefficients
    for j in np.flatnonzero((x.min(axis=0) > 0) | (x.max(axis=0) < 0))[:1]:
        alone = np.zeros(x.shape[1])
        alone[j] = (weights * y) @ x[:, j] / (weights @ x[:, j] ** 2)
        yield alone
