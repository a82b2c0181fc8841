"""A test of variance that holds its level whatever the tails of the trait.

It regresses on the marker the absolute deviations of the covariate-adjusted residuals from their
genotype's median: Brown and Forsythe's test, for a trend.
"""

import numpy as np
from scipy import special

from pystatmod.double_glm.scan.by_class.classes import CALLS, MISSING, GenotypeClasses, segment_sums
from pystatmod.double_glm.scan.notes import ONE_OUTLIER, OVERSTATED, Notes
from pystatmod.rbase.values.arrays import Mask, Matrix, Vector
from pystatmod.stats.inference.coefficient_table import two_sided_p_values

# A column of more distinct values than this is taken for dosages, and grouped by the nearest call.
_MOST_CLASSES = 3
# A p-value below the first is examined, and is no hit if one row's absence lifts it to the second.
HIT, _NO_HIT = 1e-3, 0.05
# A hit is overstated if chance gives it this many times as often, and more than genome-wide.
_OVERSTATEMENT, _GENOME_WIDE = 5, 5e-8
_DOSAGE_STEP = 0.1
_MOST_TILTS, _TILT_TOLERANCE = 50, 0.05


def _p_values(xx: Vector, xy: Vector, yy: Vector, counts: Matrix) -> Vector:
    """The t test of a slope, from centred sums. One row alone never deviates from its median."""
    df = counts.sum(axis=-1) - 2
    is_testable: Mask = (np.count_nonzero(counts > 1, axis=-1) > 1) & (yy > 0)
    t = xy * np.sqrt(df / np.maximum(xx * yy - xy * xy, 0))
    return np.where(is_testable, two_sided_p_values(t, df), np.nan)


def deviation_sums(classes: GenotypeClasses, repeated: Matrix) -> Matrix:
    """By marker, each call's sum of absolute deviations, then the sum of all their squares.

    ``repeated`` has the residuals once for each marker. They must be in increasing order, so that
    each class's are too.
    """
    counts = classes.counts
    sums, residuals = np.zeros((len(counts), MISSING + 1)), repeated[0]
    cells, bounds = classes.members[MISSING]
    sums[:, -1] = residuals @ residuals - segment_sums(repeated.take(cells) ** 2, bounds)
    for call, (cells, bounds) in zip(CALLS, classes.members, strict=False):
        if not len(cells):
            continue
        values, sizes = repeated.take(cells, mode="wrap"), counts[:, call]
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


def _chance_tail(x: Vector, y: Vector) -> float:
    """The chance of so large a covariance with ``y``, were each ``x`` drawn anew from its values.

    This is the saddlepoint approximation, which stays accurate when a few rows decide the sum.
    """
    values, counts = np.unique(x, return_counts=True)
    values, y = values - x.mean(), y - y.mean()
    observed = float((x - x.mean()) @ y)
    terms, observed = np.sign(observed) * np.outer(values, y), abs(observed)
    peaks, chances = terms.max(axis=0), counts / len(x)
    tilt, low, high = observed / (x.var() * (y @ y)), 0.0, np.inf
    for _ in range(_MOST_TILTS):
        weights = np.exp(tilt * (terms - peaks))
        totals = chances @ weights
        means = chances @ (weights * terms) / totals
        variance = (chances @ (weights * (terms - means) ** 2) / totals).sum()
        if abs(excess := means.sum() - observed) < _TILT_TOLERANCE * np.sqrt(variance):
            break
        low, high = (low, tilt) if excess > 0 else (tilt, high)
        newton = min(tilt - excess / variance, 2 * tilt)
        tilt = newton if low < newton < high else (low + high) / 2
    root = np.sqrt(2 * (tilt * (observed - peaks.sum()) - np.log(totals).sum()))
    return float(special.ndtr(-root - np.log(tilt * np.sqrt(variance) / root) / root))


def doubts_of_hit(column: Vector, residuals: Vector, p_value: float) -> Notes:
    """Whether a small p-value is due to one row, or to tails that are too heavy for a t test."""
    known = ~np.isnan(column)
    x, residuals = column[known], residuals[known]
    found = _deviations(x, residuals)
    assert found is not None
    shares = (x - x.mean()) * (found[0] - found[0].mean())
    others = np.arange(len(x)) != np.argmax(shares * shares.sum())
    if not robust_p_value(x[others], residuals[others]) < _NO_HIT:
        return (ONE_OUTLIER,)
    if len(np.unique(x)) > _MOST_CLASSES:
        x = np.rint(x / _DOSAGE_STEP)
    limit = max(_OVERSTATEMENT * p_value, _GENOME_WIDE)
    return (OVERSTATED,) if _chance_tail(x, found[0]) > limit else ()
