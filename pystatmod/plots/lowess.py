"""Cleveland's (1979) locally weighted regression, as R's diagnostic plots draw it."""

import numpy as np

from pystatmod.rbase.values.arrays import Positions, Vector

_SPAN = 2 / 3
# Fits are made about this share of the range apart, and joined by straight lines.
_SPACING = 0.01
_NEAR, _FAR = 0.001, 0.999


def _taper(distances: Vector, reach: float, power: int) -> Vector:
    """Tricube or biweight weights, which are exactly 1 very near and 0 at the edge."""
    weights = np.where(distances <= _NEAR * reach, 1.0, (1 - (distances / reach) ** power) ** power)
    return np.where(distances <= _FAR * reach, weights, 0.0)


def _anchors(x: Vector) -> Positions:
    """The points to fit at: each the last within the spacing of the one before, or the next."""
    gap, anchors = _SPACING * (x[-1] - x[0]), [0]
    while x[anchors[-1]] < x[-1]:
        here = x[anchors[-1]]
        beyond_ties, beyond_gap = np.searchsorted(x, (here, here + gap), side="right")
        anchors.append(int(max(beyond_ties, beyond_gap - 1)))
    return np.array(anchors)


def _local_line(x: Vector, y: Vector, trust: Vector, anchor: int, neighbours: int) -> float:
    offsets = x - x[anchor]
    distances = np.abs(offsets)
    reach = np.partition(distances, neighbours - 1)[neighbours - 1]
    near = slice(np.searchsorted(offsets, -reach), np.searchsorted(offsets, reach, side="right"))
    weights = _taper(distances[near], reach, 3) * trust[near]
    if not (total := weights.sum()) > 0:
        return float(y[anchor])
    weights /= total
    level, centre = weights @ y[near], weights @ offsets[near]
    centred = offsets[near] - centre
    spread = weights @ centred**2
    if np.sqrt(spread) <= _NEAR * (x[-1] - x[0]):
        return float(level)
    return float(level - centre * ((weights * centred) @ y[near]) / spread)


def lowess(x: Vector, y: Vector, iterations: int = 3) -> tuple[Vector, Vector]:
    """The sorted ``x`` and the smooth there, after this many rounds of discounting outliers."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    anchors, trust = _anchors(x), np.ones(len(x))
    neighbours = min(len(x), max(2, int(_SPAN * len(x) + 1e-7)))
    with np.errstate(all="ignore"):
        for _ in range(iterations + 1):
            fits = [_local_line(x, y, trust, anchor, neighbours) for anchor in anchors]
            smooth = np.interp(x, x[anchors], fits)
            misses = np.abs(y - smooth)
            reach = 6 * float(np.median(misses))
            if reach <= 1e-7 * misses.mean():
                break
            trust = _taper(misses, reach, 2)
    return x, smooth
