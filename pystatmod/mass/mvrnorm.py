"""Multivariate normal variates, as MASS draws them."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import linalg

from pystatmod.rbase.arguments import as_count, as_matrix, as_number, as_vector, column_names
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rbase.values.labels import named_vector
from pystatmod.rng.stream import RRandom, resolve_rng

# An array, or a Series or DataFrame if the variables have names.
NormalDraws: TypeAlias = Matrix | Any


def _spectral_root(covariance: Matrix, tol: float) -> Matrix:
    """The eigenvectors times the roots of their values, largest first."""
    # The draws depend on the vectors' signs, so this is R's LAPACK driver, on R's triangle.
    values, vectors = linalg.eigh(covariance, lower=True, driver="evr", check_finite=False)
    if values[0] < -tol * abs(values[-1]):
        raise StatModError(f"'Sigma' is not positive definite: it has an eigenvalue {values[0]:g}")
    root: Matrix = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    return root


def _whitened(draws: Matrix) -> Matrix:
    """The principal components of the draws, scaled to have exactly unit variance."""
    rows, columns = draws.shape
    if rows <= columns:
        raise StatModError(
            f"empirical=True needs n to be more than the {columns} variables: found {rows}"
        )
    left = linalg.svd(draws - draws.mean(axis=0), full_matrices=False)[0]
    return np.asarray(left * np.sqrt(rows - 1))


def _variable_names(mu: object, covariance: object) -> list[str] | None:
    if isinstance(mu, pd.Series) and not isinstance(mu.index, pd.RangeIndex):
        return [str(name) for name in mu.index]
    return column_names(covariance.T) if isinstance(covariance, pd.DataFrame) else None


@checked()
@quiet_floats
def mvrnorm(
    n: int = 1,
    mu: VectorLike | None = None,
    Sigma: MatrixLike | None = None,
    tol: float = 1e-6,
    empirical: bool = False,
    EISPACK: bool = False,
    *,
    rng: RRandom | None = None,
) -> NormalDraws:
    """Multivariate normal variates, one to a row. MASS: ``mvrnorm``.

    Parameters
    ----------
    n : int
        The number of draws. One draw is a vector.
    mu, Sigma
        The means and the covariance matrix. Their labels name the result's columns.
    tol : float
        How far below 0 an eigenvalue of ``Sigma`` may be, relative to the largest.
    empirical : bool
        Whether the sample is to have exactly these means and covariances.
    EISPACK : bool
        Must be False, as in R.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Notes
    -----
    The draws are R's when ``Sigma`` is R's. In a matrix with symmetries, such as equal
    correlations or the covariances of a balanced design, rounding picks the eigenvectors. Other
    last bits or another processor then give other values of the same distribution, in R too.

    Examples
    --------
    >>> draws = mvrnorm(100, [0, 0], [[10, 3], [3, 2]], empirical=True)
    >>> np.cov(draws.T).round(6).tolist()
    [[10.0, 3.0], [3.0, 2.0]]
    """
    if mu is None or Sigma is None:
        raise StatModError(f"{'mu' if mu is None else 'Sigma'} must be given")
    if EISPACK:
        raise StatModError("'EISPACK' is no longer supported by R")
    means, covariance = as_vector(mu, "mu"), as_matrix(Sigma, "Sigma")
    size = len(means)
    if covariance.shape != (size, size) or not size:
        raise StatModError(
            f"incompatible arguments: mu has {size} values, and Sigma has shape {covariance.shape}"
        )
    if not np.isfinite(covariance).all():
        raise StatModError("Sigma has infinite or missing values")
    if np.abs(covariance - covariance.T).max() > 1e-6 * np.abs(covariance).max():
        warn("Sigma is not symmetric: as in R, only its lower triangle is used")
    count = as_count(n, "n", least=1)
    root = _spectral_root(covariance, as_number(tol, "tol"))
    standard = np.reshape(resolve_rng(rng).rnorm(count * size), (count, size), order="F")
    draws = means + (_whitened(standard) if empirical else standard) @ root.T
    names = _variable_names(mu, Sigma)
    if count == 1:
        return draws.item() if size == 1 and names is None else named_vector(draws[0], names)
    return draws if names is None else pd.DataFrame(draws, columns=names)
