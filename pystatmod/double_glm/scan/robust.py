"""A test of variance that holds its level whatever the tails of the trait.

It regresses on the marker the absolute deviations of the covariate-adjusted residuals from their
genotype's median: Brown and Forsythe's test, for a trend.
"""

import numpy as np

from pystatmod.double_glm.scan.by_class.classes import CALLS, MISSING, GenotypeClasses, segment_sums
from pystatmod.rbase.values.arrays import Mask, Matrix, Vector
from pystatmod.stats.inference.coefficient_table import two_sided_p_values

# A column of more distinct values than this is taken for dosages, and grouped by the nearest call.
_MOST_CLASSES = 3
# A p-value below the first is examined, and is no hit if one row's absence lifts it to the second.
HIT, _NO_HIT = 1e-3, 0.05


def _p_values(xx: Vector, xy: Vector, yy: Vector, counts: Matrix) -> Vector:
    """The t test of a slope, from centred sums. One row alone never deviates from its median."""
    df = counts.sum(axis=-1) - 2
    is_testable: Mask = (np.count_nonzero(counts > 1, axis=-1) > 1) & (yy > 0)
    t = xy * np.sqrt(df / np.maximum(xx * yy - xy * xy, 0))
    return np.where(is_testable, two_sided_p_values(t, df), np.nan)


def deviation_sums(classes: GenotypeClasses, residuals: Vector) -> Matrix:
    """By marker, each call's sum of absolute deviations, then the sum of all their squares.

    ``residuals`` must be in increasing order, so that each class's are too.
    """
    counts = classes.counts
    sums, repeated = np.zeros((len(counts), MISSING + 1)), np.tile(residuals, len(counts))
    cells, bounds = classes.members[MISSING]
    sums[:, -1] = residuals @ residuals - segment_sums(repeated.take(cells) ** 2, bounds)
    for call, (cells, bounds) in zip(CALLS, classes.members, strict=False):
        if not len(cells):
            continue
        values, sizes = repeated.take(cells), counts[:, call]
        middles = bounds[:-1] + sizes // 2
        below_middles = middles - 1 + sizes % 2
        medians = (values.take(middles, mode="clip") + values.take(below_middles, mode="clip")) / 2
        halves = bounds.repeat(2)[:-1]
        halves[1::2] = middles
        lower, upper = segment_sums(values, halves).reshape(-1, 2).T
        sums[:, call] = upper - lower - sizes % 2 * medians
        sums[:, -1] += medians * (sizes * medians - 2 * (lower + upper))
    return sums


def robust_p_values(counts: Matrix, sums: Matrix) -> Vector:
    """The tests of markers with these counts of each call, and these ``deviation_sums``."""
    rows, calls = counts.sum(axis=1), np.array(CALLS)
    centred = calls - (np.vecdot(counts, calls) / rows)[:, None]
    deviations, squares = sums[:, :-1], sums[:, -1]
    yy = squares - deviations.sum(axis=1) ** 2 / rows
    return _p_values(np.vecdot(counts, centred**2), np.vecdot(centred, deviations), yy, counts)


def _deviations(x: Vector, residuals: Vector) -> tuple[Vector, Matrix] | None:
    """Each row's deviation from its group's median, and the groups' sizes."""
    has_classes = len(np.unique(x)) <= _MOST_CLASSES
    if not len(x) or not (has_classes or (x.min() >= 0 and x.max() <= 2)):
        return None
    groups, deviations, counts = x if has_classes else np.rint(x), np.empty(len(x)), []
    for value in np.unique(groups):
        own = residuals[groups == value]
        deviations[groups == value] = np.abs(own - np.median(own))
        counts.append(len(own))
    return deviations, np.array([counts], dtype=np.float64)


def robust_p_value(column: Vector, residuals: Vector) -> float:
    """The test of one column, which may hold dosages, or three classes in another coding."""
    known = ~np.isnan(column)
    if (found := _deviations(x := column[known], residuals[known])) is None:
        return np.nan
    x, y = x - x.mean(), found[0] - found[0].mean()
    xx, xy, yy = (np.array([first @ second]) for first, second in ((x, x), (x, y), (y, y)))
    return float(_p_values(xx, xy, yy, found[1])[0])


def rests_on_one_sample(column: Vector, residuals: Vector) -> bool:
    """Whether a hit vanishes without the row that adds most to it, as with rare markers."""
    known = ~np.isnan(column)
    x, residuals = column[known], residuals[known]
    found = _deviations(x, residuals)
    assert found is not None
    shares = (x - x.mean()) * (found[0] - found[0].mean())
    others = np.arange(len(x)) != np.argmax(shares * shares.sum())
    return not robust_p_value(x[others], residuals[others]) < _NO_HIT
