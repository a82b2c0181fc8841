"""``k_check``: whether the residuals still vary smoothly with a smooth's variables."""

import numpy as np
import pandas as pd

from pystatmod.mgcv.additive_fit import residual_values, smooth_edf
from pystatmod.mgcv.result import GamFit
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.mgcv.smooths.tensor import TensorSpec
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rng.stream import RRandom, resolve_rng

_NEIGHBOURS = 3


@quiet_floats
def k_check(
    b: GamFit, subsample: int = 5000, n_rep: int = 400, *, rng: RRandom | None = None
) -> pd.DataFrame | None:
    """Check the basis dimension of each smooth of a ``gam`` (mgcv's ``k.check``).

    The k-index is the variance of the differences between neighbouring residuals, over twice the
    variance of the residuals. Well below one, it shows a pattern that the smooth has missed.

    Parameters
    ----------
    b : GamFit
    subsample : int
        With more rows than this, a random sample of this many is used.
    n_rep : int
        The number of shuffles of the residuals that give each p-value.
    rng : RRandom, optional
        The stream to draw from, in place of the shared one.

    Returns
    -------
    DataFrame or None
        ``k'`` (the most edf that the basis allows), ``edf``, ``k-index`` and ``p-value`` for each
        smooth; the last two are missing for smooths of factors. None if there is no smooth.

    Examples
    --------
    >>> fit = gam(["accel ~ s(times, k=4)", "~ 1"], gaulss, data("mcycle"))
    >>> bool(k_check(fit, rng=RRandom(1)).loc["s(times)", "p-value"] < 0.01)
    True
    """
    require_gam(b)
    if as_number(subsample, "subsample") <= _NEIGHBOURS or as_number(n_rep, "n_rep") < 1:
        raise StatModError(
            f"subsample must exceed {_NEIGHBOURS} and n_rep must be at least 1: "
            f"found {subsample} and {n_rep}"
        )
    smooths, stream = b._model.smooths, resolve_rng(rng)
    if not smooths:
        return None
    rows = np.arange(len(b.y))
    if len(rows) > subsample:
        rows = stream.sample(rows, int(subsample))
    residuals = residual_values(b, "deviance")[rows]
    table = np.full((len(smooths), 4), np.nan)
    table[:, 0] = [smooth.stop - smooth.start for smooth in smooths]
    table[:, 1] = smooth_edf(b)
    for row, smooth in zip(table, progress(smooths, "k_check"), strict=True):
        names = smooth.spec.shape.variables[: smooth.dimension]
        columns = [b._model.covariates[name] for name in names]
        if not any(isinstance(column, pd.Categorical) for column in columns):
            points = np.column_stack([np.asarray(column)[rows] for column in columns])
            pairs = _neighbours(_rescaled(points, smooth, b._posterior.coefficients))
            observed = _roughness(residuals, *pairs)
            if points.shape[1] == 1:
                # mgcv permutes the sorted residuals, so the same seed must do that here.
                pairs = _neighbours(np.sort(points, axis=0))
            shuffled = [_roughness(stream.sample(residuals), *pairs) for _ in range(int(n_rep))]
            row[2:] = observed / np.mean(residuals**2), np.mean(np.less(shuffled, observed))
    labels = [smooth.label for smooth in smooths]
    return pd.DataFrame(table, index=labels, columns=["k'", "edf", "k-index", "p-value"])


def require_gam(fit: object) -> None:
    """Refuse anything but a fit from ``gam``."""
    if not isinstance(fit, GamFit):
        raise StatModError(f"a fit from gam is needed: found {type(fit).__name__}")


def _roughness(residuals: Vector, first: Positions, second: Positions) -> float:
    return float(np.mean((residuals[first] - residuals[second]) ** 2)) / 2


def _neighbours(points: Matrix) -> tuple[Positions, Positions]:
    """Pairs of rows: consecutive ones on a line, and otherwise each with its three nearest."""
    if points.shape[1] == 1:
        order = np.argsort(points[:, 0], kind="stable")
        return order[1:], order[:-1]
    from scipy.spatial import KDTree

    rows = np.arange(len(points))[:, None]
    nearest = np.asarray(KDTree(points).query(points, _NEIGHBOURS + 1)[1])
    # If points repeat, a row's nearest neighbour can be listed before the row itself.
    self_last = np.argsort(nearest == rows, axis=1, kind="stable")
    return rows, np.take_along_axis(nearest, self_last[:, :_NEIGHBOURS], axis=1)


def _rescaled(points: Matrix, smooth: Smooth, coefficients: Vector) -> Matrix:
    """A tensor product's variables have no common unit, so weigh each by the smooth's slope."""
    shape = smooth.spec.shape
    if points.shape[1] == 1 or not (isinstance(shape, TensorSpec) or shape.bs == "ad"):
        return points

    def height(at: Matrix) -> Vector:
        data = dict(zip(shape.variables, at.T, strict=True))
        return smooth.basis.evaluate(data) @ coefficients[smooth.columns]

    ranges, base = np.ptp(points, axis=0), height(points)
    slopes = [
        np.abs(height(points + step) - base).mean() / step.max() for step in np.diag(ranges / 1000)
    ]
    rescaled: Matrix = (points - points.min(axis=0)) * slopes / ranges
    return rescaled
