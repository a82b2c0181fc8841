"""The Tweedie unit deviance."""

from typing import cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.distributions.tails.tweedie_density import (
    claim_rate,
    scaled_half_deviance,
)
from pystatmod.families.variances import poisson_deviance
from pystatmod.rbase.arguments import as_number, as_vector, recycle, refuse, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector

_MOST_CANCELLATION = 200
_TINY = 1e-100


def unit_deviances(y: Vector, mu: Vector, power: float) -> Vector:
    """For vectors of one length, and any power."""
    if power == 0:
        return np.square(y - mu)
    unit = np.ones(len(y))
    if power == 1:
        return poisson_deviance(y, mu, unit)

    if power < 1:
        saturated = y ** (2 - power) / ((1 - power) * (2 - power))
        return 2 * (saturated - y * mu ** (1 - power) / (1 - power) + claim_rate(mu, unit, power))
    # The three plain terms keep 13 digits unless they nearly cancel, as they do next to the mean.
    rate, exponent = claim_rate(mu, unit, power), 2 - power
    linear = y / mu * rate * (exponent / (power - 1))
    half = rate + linear - y**exponent / ((power - 1) * exponent)
    size, zero = np.abs(rate) + np.abs(linear), y == 0
    redone = np.flatnonzero(~(zero | ((size > _TINY) & (size < _MOST_CANCELLATION * half))))
    half[redone] = scaled_half_deviance(y[redone], mu[redone], unit[redone], power)
    return 2 * np.where(zero, rate if power < 2 else np.inf, half)


@overload
def tweedie_dev(y: float, mu: float, power: float) -> float: ...
@overload
def tweedie_dev(y: Labelled, mu: VectorLike, power: float) -> Labelled: ...
@overload
def tweedie_dev(y: VectorLike, mu: VectorLike, power: float) -> Vector: ...
@checked(same_rows=("y", "mu"))
@quiet_floats
def tweedie_dev(y: VectorLike, mu: VectorLike, power: float) -> Numbers:
    """The unit deviances of responses ``y`` about means ``mu``. R: ``tweedie.dev``.

    Examples
    --------
    >>> tweedie_dev([0, 1, 5], mu=2, power=1.5)
    array([5.65685425, 0.48528137, 1.91044605])
    """
    index = as_number(power, "power")
    values, means = recycle(as_vector(y, "y"), as_vector(mu, "mu"), warn_uneven=True)
    if index >= 1:
        refuse(values < 0, values, "y must be a non-negative vector")
        refuse(means <= 0, means, "mu must be positive")
    template = y if np.size(y) == len(values) else mu  # type: ignore[arg-type]
    return cast(Numbers, shaped_like(unit_deviances(values, means, index), template))
