"""``rmvn``: multivariate normal draws, as for simulating from a fit's posterior."""

import numpy as np
import pandas as pd

from pystatmod.mgcv.linalg import pivoted_root
from pystatmod.rbase.arguments import as_count, as_floats, as_matrix, column_names, refuse
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.rng.stream import RRandom, resolve_rng

# A covariance whose root is further off than this, relative to its largest entry, has none.
_INDEFINITE = 1e-4


@quiet_floats
def rmvn(
    n: int, mu: VectorLike | MatrixLike, V: MatrixLike, *, rng: RRandom | None = None
) -> Vector | Matrix | pd.DataFrame:
    """Draw from a multivariate normal distribution (mgcv's ``rmvn``).

    Parameters
    ----------
    n : int
        The number of draws.
    mu : array_like
        The mean, or a matrix with a mean for each draw in its rows.
    V : array_like
        The covariance, which may be singular.
    rng : RRandom, optional
        The stream to draw from, in place of the shared one.

    Returns
    -------
    ndarray, or DataFrame if V is one
        A row for each draw. With a vector ``mu``, a single draw is a vector.

    Examples
    --------
    >>> fit = gam(["accel ~ s(times, k=20)", "~ s(times)"], gaulss, data("mcycle"))
    >>> rmvn(1000, coef(fit), vcov(fit), rng=RRandom(1)).shape
    (1000, 30)
    """
    count, mean, root = as_count(n, "n"), as_floats(mu, "mu"), _root(as_matrix(V, "V"))
    size = len(root)
    require_room(3 * count * size, "n", count)
    if mean.ndim < 2:
        mean = mean.ravel()
    if mean.shape not in [(size,), (count, size)]:
        raise StatModError(
            f"mu dimensions wrong: it must have {size} values, or {count} rows of them: "
            f"found the shape {mean.shape}"
        )
    normals = np.asarray(resolve_rng(rng).rnorm(count * size))
    # R fills one draw at a time for a shared mean, and otherwise one variable at a time.
    draws: Matrix = normals.reshape(count, size, order="C" if mean.ndim == 1 else "F") @ root + mean
    if count == 1 and mean.ndim == 1:
        return draws.ravel()
    names = column_names(V) or column_names(mu if mean.ndim == 2 else None)
    return draws if names is None else pd.DataFrame(draws, columns=names)


def _root(covariance: Matrix) -> Matrix:
    rows, columns = covariance.shape
    if rows != columns or not rows:
        raise StatModError(f"V must be a square matrix: found {rows} rows and {columns} columns")
    refuse(~np.isfinite(covariance).ravel(), covariance.ravel(), "V must be finite")
    largest = np.abs(covariance).max()
    if np.abs(covariance - covariance.T).max() > EPSILON**0.5 * largest:
        raise StatModError("Supplied matrix not symmetric: V must equal its transpose")
    root = pivoted_root(covariance)
    if np.abs(root.T @ root - covariance).max() > _INDEFINITE * largest:
        least = np.linalg.eigvalsh(covariance)[0]
        raise StatModError(f"V must be positive semi-definite: found the eigenvalue {least:.3g}")
    return root
