"""A robust estimate of scale."""

import math

import numpy as np

from pystatmod.rbase.arguments import as_vector
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, quiet_floats, warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector

# Hampel's psi rises up to the first knot, is level up to the second and is zero from the third.
_LEVEL, _DESCENT, _CUTOFF = 1.5, 3.5, 8.0
# Half the largest loss, so that just under half of the data may be outliers.
_TARGET_LOSS = 3.75
# Scale factors that make the estimate and its starting value consistent for normal data.
_TUNING, _NORMAL_QUARTILE = 0.212, 0.6744898
_MAX_STEPS = 200


@checked()
@quiet_floats
def mscale(u: VectorLike, na_rm: bool = False) -> float:
    """Estimate the scale of residuals with a 50% breakdown point (R's ``mscale``).

    This is the M-estimate with Hampel's redescending function. The values are not centred.

    Parameters
    ----------
    u : array_like
        Residuals.
    na_rm : bool
        Leave out missing values. Otherwise one of them makes the result nan.

    Returns
    -------
    float
        The scale, close to the standard deviation for normal data. It is 0 if at least half of
        the values are 0, and nan if there are none.

    Examples
    --------
    >>> round(mscale([-1.2, 0.3, 0.8, -0.5, 1000]), 4)
    1.2491
    """
    sizes = np.sort(np.abs(as_vector(u, "u")))
    present = int(np.searchsorted(sizes, np.nan))
    if present == 0 or (present < len(sizes) and not na_rm):
        return math.nan
    sizes = sizes[:present]
    if sizes[(present - 1) // 2] == 0:
        return 0.0
    middle = float(sizes[present // 2])
    if math.isinf(middle):
        return math.inf
    median = (float(sizes[(present - 1) // 2]) / middle + 1) / 2
    return middle * _solve_for_scale(sizes / (middle * _TUNING), median / _NORMAL_QUARTILE)


def _solve_for_scale(sizes: Vector, scale: float) -> float:
    """Newton's method on the mean loss, kept inside a bracket of the root."""
    low, high = 0.0, math.inf
    for _ in range(_MAX_STEPS):
        loss, slope = _mean_loss_and_slope(sizes / scale)
        excess = loss - _TARGET_LOSS
        if abs(excess) <= 1e-13 * slope or high - low <= 1e-15 * scale:
            return scale * (1 + excess / slope) if slope else scale
        low, high = (scale, high) if excess > 0 else (low, scale)
        scale *= 1 + excess / slope if slope else math.inf
        if not low < scale < high:
            scale = min((low + high) / 2, 2 * low or math.inf)
    warn("Max iterations exceeded", ConvergenceWarning)
    return scale


def _mean_loss_and_slope(z: Vector) -> tuple[float, float]:
    """The means of rho(z) and z psi(z), for sorted z that are not negative."""
    rising, level, falling, beyond = np.split(z, np.searchsorted(z, (_LEVEL, _DESCENT, _CUTOFF)))
    squares, level_sum = rising @ rising, _LEVEL * level.sum()
    remaining = _CUTOFF - falling
    descent_rate = _LEVEL / (_CUTOFF - _DESCENT)
    loss = (
        squares / 2
        + (level_sum - len(level) * _LEVEL**2 / 2)
        + 2 * _TARGET_LOSS * (len(falling) + len(beyond))
        - descent_rate * (remaining @ remaining) / 2
    )
    slope = squares + level_sum + descent_rate * (falling @ remaining)
    return float(loss) / len(z), float(slope) / len(z)
