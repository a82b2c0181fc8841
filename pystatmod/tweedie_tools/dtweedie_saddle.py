"""The saddlepoint approximation to the Tweedie density."""

from typing import cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.distributions.tails.tweedie_density import (
    claim_rate,
)
from pystatmod.rbase.arguments import as_number, as_vector, refuse, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.tweedie_tools.parameters import chosen_power, mean_and_dispersion
from pystatmod.tweedie_tools.tweedie_dev import unit_deviances


def saddlepoint_logs(y: Vector, mu: Vector, phi: Vector, power: float, eps: float) -> Vector:
    variance = phi * (y + eps * (power < 2)) ** power
    logs = -0.5 * (LOG_2PI + np.log(variance) + unit_deviances(y, mu, power) / phi)
    if power == 0:
        return logs
    return np.where(y == 0, -claim_rate(mu, phi, power) if 1 <= power < 2 else -np.inf, logs)


@overload
def dtweedie_saddle(
    y: float,
    xi: float | None = ...,
    mu: float | None = ...,
    phi: float | None = ...,
    eps: float = ...,
    power: float | None = ...,
) -> float: ...
@overload
def dtweedie_saddle(
    y: Labelled,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    eps: float = ...,
    power: float | None = ...,
) -> Labelled: ...
@overload
def dtweedie_saddle(
    y: VectorLike,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    eps: float = ...,
    power: float | None = ...,
) -> Vector: ...
@checked(same_rows=("y", "mu", "phi"))
@quiet_floats
def dtweedie_saddle(
    y: VectorLike,
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    eps: float = 1 / 6,
    power: float | None = None,
) -> Numbers:
    """The saddlepoint approximation to ``dtweedie``. R: ``dtweedie.saddle``.

    It is good where ``phi * y**(power - 2)`` is small. The probability of a zero is exact.

    Parameters
    ----------
    eps : float
        For a power below 2, this is added to ``y`` inside the variance function.
    y, xi, mu, phi, power
        As for ``dtweedie``, but the power may also be 0 or negative.

    Examples
    --------
    >>> round(dtweedie_saddle(1, power=1.5, mu=2, phi=1, eps=0), 4)
    0.313
    """
    index, values = chosen_power(xi, power, normal_too=True), as_vector(y, "y")
    refuse((values < 0) & (index >= 1), values, "y must be a non-negative vector")
    mean, dispersion = mean_and_dispersion(mu, phi, len(values), "y")
    logs = saddlepoint_logs(values, mean, dispersion, index, as_number(eps, "eps"))
    return cast(Numbers, shaped_like(np.exp(logs), y))
