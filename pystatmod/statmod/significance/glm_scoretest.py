"""Score tests for adding a covariate to a generalized linear model."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_matrix, as_number, column_names, refuse
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.statmod.matrix_input import fitted_rows
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.linear_fit import LinearFit, check_linear


@quiet_floats
def glm_scoretest(
    fit: LinearFit, x2: MatrixLike, dispersion: float | None = None
) -> "float | Vector | pd.Series[float]":
    """Test covariates one at a time for entry to a fitted glm (R's ``glm.scoretest``).

    Parameters
    ----------
    fit : GlmFit or LmFit
        A result of ``glm``, ``glm_fit``, ``glm_nb`` or ``dglm``.
    x2 : array_like
        A covariate, or a matrix with one in each column. It has a row for each observation of
        the fit, or of the data before rows with missing values were dropped.
    dispersion : float, optional
        By default 1 for the Poisson and binomial families, and otherwise Pearson's estimate.

    Returns
    -------
    float, ndarray or Series
        A z statistic for each covariate: nan for one that the model already contains.

    Examples
    --------
    >>> a, b, y = gl(2, 1, 4), gl(2, 2, 4), [20, 40, 40, 30]
    >>> round(glm_scoretest(glm("y ~ a + b", poisson), [0, 0, 0, 1]) ** 2, 3)
    7.37
    """
    check_linear(fit, "fit")
    state = fit.glm_state
    covariates = _rows_of_the_fit(x2, fit)
    used = slice(None) if state.used.all() else state.used
    roots = np.sqrt(state.weights[used])
    residuals = roots * state.residuals[used]
    if dispersion is not None:
        dispersion = as_number(dispersion, "dispersion")
        if not 0 < dispersion < np.inf:
            raise StatModError(f"dispersion must be positive and finite: found {dispersion}")
    elif state.family["family"] in FIXED_SCALE_FAMILIES:
        dispersion = 1.0
    elif fit["df.residual"] > 0:
        dispersion = residuals @ residuals / fit["df.residual"]
    else:
        raise StatModError("No residual df available to estimate dispersion")

    adjusted = covariates[used] * roots[:, None]
    lengths = np.einsum("ij,ij->j", adjusted, adjusted)
    x, whitener = state.problem.x[used], state.solution.whitener()
    # The second pass takes out the rounding error of the first.
    for _ in range(2):
        along = ((adjusted.T * roots) @ x) @ whitener
        adjusted -= roots[:, None] * (x @ (whitener @ along.T))
    information = np.einsum("ij,ij->j", adjusted, adjusted)
    z = residuals @ adjusted / np.sqrt(information * dispersion)
    aliased = information <= LM_TOLERANCE**2 * lengths
    if aliased.any():
        warn(f"column {aliased.argmax()} of x2 is already in the model, so its statistic is nan")
        z[aliased] = np.nan
    names = column_names(x2)
    if names:
        return pd.Series(z, index=names)
    return float(z[0]) if len(z) == 1 else z


def _rows_of_the_fit(x2: Any, fit: LinearFit) -> Matrix:
    covariates, rows = fitted_rows(as_matrix(x2, "x2"), x2, "x2", fit), len(fit.glm_state.mu)
    if len(covariates) != rows:
        raise StatModError(
            f"x2 must have a row for each of {rows} observations: found {len(covariates)}"
        )
    refuse(~np.isfinite(covariates), covariates, "x2 must be finite and non-missing")
    return covariates
