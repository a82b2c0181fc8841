"""Linear models with one random factor, fitted by REML."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.terms.formula import as_formula
from pystatmod.formulas.terms.terms_formula import FormulaLike
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.arguments import as_number, column_names, one_each, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.input_kinds import MatrixLike, TableLike, VectorLike
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.labels import named_vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.statmod.matrix_input import (
    finite_matrix,
    finite_vector,
    named_coefficients,
    standard_errors,
)
from pystatmod.statmod.reml.block_rotation import RotatedRows, rotate_blocks, rotate_general
from pystatmod.statmod.reml.variance_components import (
    error_contrasts,
    estimate_variances,
    variance_standard_errors,
)


class MixedModelFit(RList):
    """The result of ``mixedModel2`` and ``mixedModel2Fit``."""

    varcomp: "pd.Series[float]"
    se_varcomp: Vector
    coefficients: "pd.Series[float]"
    se_coefficients: Vector


@checked()
@quiet_floats
def mixedModel2(
    formula: FormulaLike,
    random: VectorLike,
    weights: VectorLike | None = None,
    only_varcomp: bool = False,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    contrasts: Mapping[str, Any] | None = None,
    tol: float = 1e-6,
    maxit: int = 50,
    trace: bool = False,
    *,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> MixedModelFit:
    """Fit a linear model with a random effect for each block (R's ``mixedModel2``).

    Time and memory grow linearly with the rows. Rows with missing values are left out.
    ``randomizedBlock`` is the same function.

    Parameters
    ----------
    formula : str
        The response and the fixed effects.
    random : array_like or str
        The block of each row, or an R expression for it.
    weights : array_like or str, optional
        Prior weights: the residual variance of a row is inversely proportional to its weight.
    only_varcomp : bool
        Return the variance components alone.
    data : table, optional
        Where variables are looked up first.
    subset : array_like or str, optional
        The rows to use.
    contrasts : dict, optional
        Contrasts by factor, as for ``glm``.
    tol, maxit, trace
        As for ``glmgam_fit``, which estimates the variance components.
    compat : bool
        Return R's estimates, with an ``RDefectWarning`` if they are not the REML estimates. That
        happens with weights, and with unequal blocks whose variance dwarfs the residual one.
        False always gives the REML estimates.
    env : dict, optional
        Further variables and functions for the formula.

    Returns
    -------
    RList
        ``varcomp`` (the Residual and Block variances; the second may be negative),
        ``se.varcomp``, ``coefficients`` and ``se.coefficients``.

    Examples
    --------
    >>> fit = mixedModel2("Y ~ SG + VP + V10 + EP", random="No", data=data("petrol"))
    >>> fit.varcomp.round(3).to_dict()
    {'Residual': 3.505, 'Block': 2.087}
    """
    if random is None:
        raise StatModError("random must give the block of each row: found None")
    (frame,) = build_frames(
        [as_formula(formula)],
        Scope(data, env),
        extras={"random": random, "weights": weights},
        subset=subset,
        drop_unused_levels=True,
    )
    if frame.response is None:
        raise StatModError("formula must have a response")
    y = finite_vector(frame.response, "response")
    if len(y) != frame.n:
        raise StatModError("formula must have a response with one column")
    design = build_design(frame, contrasts)
    x = finite_matrix(design.matrix, "covariate", frame.n)
    if frame.offset is not None:
        y = y - finite_vector(frame.offset, "offset")
    blocks = frame.extras["random"]
    if blocks.size != frame.n:
        raise StatModError("random must be one factor: for a design matrix, use mixedModel2Fit")
    table, roots, rows = _weighted_table(x, y, frame.extras.get("weights"), "weights", compat)
    rotated = rotate_blocks(table, pd.factorize(blocks.ravel()[rows])[0], roots)
    return _fit(rotated, design.column_names, only_varcomp, tol, maxit, trace, compat)


@checked(same_rows=("y", "X", "Z", "w"))
@quiet_floats
def mixedModel2Fit(
    y: VectorLike,
    X: MatrixLike,
    Z: MatrixLike,
    w: VectorLike | None = None,
    only_varcomp: bool = False,
    tol: float = 1e-6,
    maxit: int = 50,
    trace: bool = False,
    *,
    compat: bool = True,
) -> MixedModelFit:
    """Fit ``y = X b + Z u + e``, with one variance each for u and e (R's ``mixedModel2Fit``).

    ``randomizedBlockFit`` is the same function.

    Parameters
    ----------
    y : array_like
        The response.
    X, Z : array_like
        The designs of the fixed and of the random effects.
    w : array_like, optional
        Prior weights.
    only_varcomp, tol, maxit, trace, compat
        As for ``mixedModel2``.

    Returns
    -------
    RList
        The components of ``mixedModel2``.

    Examples
    --------
    >>> blocks = np.repeat(np.eye(3), 2, axis=0)
    >>> mixedModel2Fit([1, 2, 5, 6, 9, 10], np.ones(6), blocks).varcomp.round(6).to_dict()
    {'Residual': 0.5, 'Block': 15.75}
    """
    response = finite_vector(y, "y")
    x, z = finite_matrix(X, "X", len(response)), finite_matrix(Z, "Z", len(response))
    if z.shape[1] == 0:
        raise StatModError("Z has no columns")
    table, roots, rows = _weighted_table(x, response, w, "w", compat)
    z = z[rows]
    codes = _block_codes(z)
    if codes is not None:
        rotated = rotate_blocks(table, codes, roots)
    else:
        rotated = rotate_general(table, z if roots is None else z * roots[:, None])
    return _fit(rotated, column_names(X), only_varcomp, tol, maxit, trace, compat)


randomizedBlock = mixedModel2
randomizedBlockFit = mixedModel2Fit


def _block_codes(z: Matrix) -> Positions | None:
    """The block of each row, if ``z`` holds just one 1 in each row and zeros elsewhere."""
    columns = z.argmax(axis=1)
    if np.count_nonzero(z) == len(z) and np.all(z[np.arange(len(z)), columns] == 1):
        return np.asarray(pd.factorize(columns)[0])
    return None


def _weighted_table(
    x: Matrix, y: Vector, weights: Any, name: str, compat: bool
) -> tuple[Matrix, Vector | None, Positions | slice]:
    """A weighted copy of ``[x, y]``, the root weights that Z needs too, and the rows it holds."""
    if len(y) == 0:
        raise StatModError("there are no complete rows to fit")
    table = np.empty((len(y), x.shape[1] + 1), order="F")
    table[:, :-1], table[:, -1] = x, y
    if weights is None:
        return table, None, slice(None)
    prior = one_each(finite_vector(weights, name), name, len(y))
    refuse(prior < 0, prior, f"{name} must not be negative")
    if not prior.any():
        raise StatModError(f"{name} must not all be zero")
    roots = np.sqrt(prior)
    table *= roots[:, None]
    if compat:
        if np.any(prior != 1):
            warn_defect(
                "mixedmodel-weights",
                called_function(),
                "these are R's estimates, which leave the weights out of the random effects",
                "compat=False gives the weighted REML fit",
            )
        return table, None, slice(None)
    rows = np.flatnonzero(roots)
    return np.asfortranarray(table[rows]), roots[rows], rows


def _fit(
    rotated: RotatedRows,
    names: list[str] | None,
    only_varcomp: bool,
    tol: float,
    maxit: int,
    trace: bool,
    compat: bool,
) -> MixedModelFit:
    x, y = rotated.rows[:, :-1], rotated.rows[:, -1]
    kept = weighted_least_squares(x, y).kept
    if len(x) + rotated.empty_counts.sum() <= len(kept):
        raise StatModError("the fixed effects leave no residual degrees of freedom")
    contrasts = error_contrasts(rotated, x[:, kept])
    variances = estimate_variances(
        contrasts, as_number(tol, "tol"), as_number(maxit, "maxit"), trace, compat
    )
    result = MixedModelFit(varcomp=named_vector(variances, ("Residual", "Block")))
    if only_varcomp:
        return result
    if not contrasts.separates_variances:
        cause = (
            "each block has one row"
            if contrasts.loads.any()
            else "the fixed effects already tell the blocks apart"
        )
        raise StatModError(f"the block variance cannot be estimated: {cause}")
    result["se.varcomp"] = variance_standard_errors(contrasts, variances)

    row_variances = variances[0] + variances[1] * rotated.sizes
    if row_variances.min() <= 0 and variances[1] < 0:
        warn(
            "the block variance is too negative to give a valid covariance matrix: the "
            "coefficients and their standard errors take it as zero"
        )
        row_variances[:] = contrasts.average(contrasts.mean_squares)
    if not row_variances.min() > 0:
        raise StatModError(
            f"the residual variance is estimated as {variances[0]:.3g}, so the coefficients "
            "cannot be weighted: use only_varcomp=True"
        )
    fit = weighted_least_squares(x, y, 1 / row_variances)
    result["coefficients"] = named_coefficients(fit.with_missing(), names)
    result["se.coefficients"] = standard_errors(fit)
    return result
