"""The probability points of a Q-Q plot."""

import numpy as np

from pystatmod.rbase.arguments import as_count, as_number
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector


@quiet_floats
def ppoints(n: VectorLike, a: float | None = None) -> Vector:
    """The probabilities ``(i - a) / (n + 1 - 2 * a)``, for i from 1 to n. R: ``ppoints``.

    ``n`` is a count, or a vector whose length gives it. ``a`` is 3/8 for up to 10 points, and
    otherwise 1/2.

    Examples
    --------
    >>> ppoints(4, a=0)
    array([0.2, 0.4, 0.6, 0.8])
    """
    size = np.asarray(n).size
    count = max(as_number(n, "n"), 0) if size == 1 else size
    shift = (3 / 8 if count <= 10 else 1 / 2) if a is None else as_number(a, "a")
    points = as_count(max(count, 1), "n", most=2**31) if count else 0
    return (np.arange(1.0, points + 1) - shift) / (count + 1 - 2 * shift)
