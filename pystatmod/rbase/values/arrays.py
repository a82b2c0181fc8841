"""The array types that numerical code passes around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]

EPSILON = float(np.finfo(np.float64).eps)


def least(values: Vector) -> float:
    """``values.min()``, which on a short array takes four times as long."""
    return values.item(values.argmin())


def greatest(values: Vector) -> float:
    """``values.max()``, likewise."""
    return values.item(values.argmax())


def ones(n: int) -> Vector:
    """A vector of ones that is not to be written to. A long one takes no memory."""
    return np.ones(n) if n < 10_000 else np.broadcast_to(1.0, n)
