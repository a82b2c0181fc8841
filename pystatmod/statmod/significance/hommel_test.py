"""Hommel's (1988) procedure for multiple tests."""

import bisect
from typing import cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.rbase.arguments import as_number, as_vector, shaped_like
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector


def _simes_accepts(rising: Vector, size: int, alpha: float) -> bool:
    """Whether Simes' test accepts the hypotheses with the ``size`` largest p-values."""
    if size and rising[-1] <= size * alpha / size:
        return False
    return bool((rising[len(rising) - size :] > np.arange(1, size + 1) * alpha / size).all())


def _largest_accepted(rising: Vector, alpha: float) -> int:
    # Acceptance is monotonic in the size, except where rounding decides a tie. So bisect with
    # ties accepted, then step down.
    lenient = alpha * (1 - 8 * EPSILON)
    sizes = range(1, len(rising) + 1)
    size = bisect.bisect(sizes, False, key=lambda j: not _simes_accepts(rising, j, lenient))
    while not _simes_accepts(rising, size, alpha):
        size -= 1
    return size


@overload
def hommel_test(p: float, alpha: float = ...) -> bool: ...
@overload
def hommel_test(p: Labelled, alpha: float = ...) -> Labelled: ...
@overload
def hommel_test(p: VectorLike, alpha: float = ...) -> Mask: ...
def hommel_test(p: VectorLike, alpha: float = 0.05) -> "Numbers | Mask":
    """Which hypotheses survive Hommel's procedure: statmod's ``hommel.test``.

    Parameters
    ----------
    p : array_like
        The p-values. Missing ones do not count as tests.
    alpha : float
        The family-wise error rate.

    Returns
    -------
    ndarray of bool
        True where the hypothesis is **not** rejected, with the shape and labels of ``p``.
        If a p-value is missing, the values are 1.0, 0.0 and nan.

    Examples
    --------
    >>> hommel_test([0.001, 0.02, 0.04, 0.3])
    array([False,  True,  True,  True])
    """
    values, level = as_vector(p, "p"), as_number(alpha, "alpha")
    missing = np.isnan(values)
    size = _largest_accepted(np.sort(values[~missing]), level)
    kept = values >= (level / size if size else np.inf)
    return cast(Numbers, shaped_like(np.where(missing, np.nan, kept) if missing.any() else kept, p))
