"""P-values adjusted for multiple testing."""

from collections import deque
from typing import Literal, TypeAlias, overload

import numpy as np
import pandas as pd
from scipy.special import digamma

from pystatmod.rbase.arguments import as_number, as_vector, match_arg
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike, Numbers, SameKind
from pystatmod.rbase.values.arrays import Vector

Adjustment: TypeAlias = Literal[
    "holm", "hochberg", "hommel", "bonferroni", "BH", "BY", "fdr", "none"
]
METHODS = ("holm", "hochberg", "hommel", "bonferroni", "BH", "BY", "fdr", "none")


def _simes_slopes(rising: Vector) -> Vector:
    """For j = 1, 2, ...: the least p(k) / k among the j largest p-values.

    That is the slope of a tangent to their lower convex hull, which grows by one point a step.
    """
    p = rising.tolist()
    hull: deque[int] = deque()
    slopes = []
    for new in reversed(range(len(p))):
        while len(hull) > 1 and (p[hull[0]] - p[new]) * (hull[1] - new) >= (p[hull[1]] - p[new]) * (
            hull[0] - new
        ):
            hull.popleft()
        hull.appendleft(new)
        # The point of contact only moves left, so points right of it are never needed again.
        while len(hull) > 1 and p[hull[-2]] * (hull[-1] - new + 1) <= p[hull[-1]] * (
            hull[-2] - new + 1
        ):
            hull.pop()
        slopes.append(p[hull[-1]] / (hull[-1] - new + 1))
    return np.array(slopes)


def _hommel(rising: Vector, n: int) -> Vector:
    """The largest over j of min(j p, Simes' p-value for the j largest), in linear time."""
    slopes = _simes_slopes(np.append(rising, np.ones(n - len(rising))))
    simes_beyond = np.maximum.accumulate((slopes * np.arange(1, n + 1))[::-1])[::-1]
    crossing = np.searchsorted(-slopes, -rising, side="right")
    adjusted: Vector = np.maximum(crossing * rising, np.append(simes_beyond, -np.inf)[crossing])
    return adjusted


def _adjust_sorted(rising: Vector, method: str, n: float) -> Vector:
    rank = np.arange(1, len(rising) + 1)
    if method == "hommel":
        return _hommel(rising, int(n))
    if method == "holm":
        return np.maximum.accumulate((n + 1 - rank) * rising)
    if method == "hochberg":
        multiplier = n + 1 - rank
    else:
        harmonic_sum = float(digamma(int(n) + 1)) + np.euler_gamma
        multiplier = (harmonic_sum * n if method == "BY" else n) / rank
    return np.minimum.accumulate((multiplier * rising)[::-1])[::-1]


@overload
def p_adjust(  # type: ignore[overload-overlap]
    p: SameKind, method: Adjustment = "holm", n: int | None = None
) -> SameKind: ...
@overload
def p_adjust(p: MatrixLike, method: Adjustment = "holm", n: int | None = None) -> Vector: ...
@quiet_floats
def p_adjust(p: MatrixLike, method: Adjustment = "holm", n: int | None = None) -> Numbers:
    """P-values adjusted for multiple testing: R's ``p.adjust``.

    Parameters
    ----------
    p : array_like
        The p-values. Missing ones stay missing.
    method : {"holm", "hochberg", "hommel", "bonferroni", "BH", "BY", "fdr", "none"}
        The first four control the family-wise error rate. "BH", or "fdr", and "BY" control the
        false discovery rate.
    n : int, optional
        The number of tests, if there were more than the p-values that are not missing.

    Returns
    -------
    ndarray
        A Series for a Series, and a float for a single number.

    Examples
    --------
    >>> p_adjust([0.01, 0.02, 0.03, 0.2], "BH")
    array([0.04, 0.04, 0.04, 0.2 ])
    """
    chosen = match_arg(method, METHODS, "method")
    values = as_vector(p, "p").copy()
    known = np.flatnonzero(~np.isnan(values))
    tests = len(known) if n is None else as_number(n, "n")
    if not len(known) <= tests < np.inf:
        raise StatModError(f"n must be at least the {len(known)} p-values given: found {tests:g}")
    if tests > 1 and chosen == "bonferroni":
        values = np.minimum(tests * values, 1.0)
    elif tests > 1 and chosen != "none":
        order = known[np.argsort(values[known])]
        values[order] = np.minimum(_adjust_sorted(values[order], chosen, tests), 1.0)
    if isinstance(p, pd.Series):
        return pd.Series(values, index=p.index)
    return values if np.asarray(p).ndim else values.item()
