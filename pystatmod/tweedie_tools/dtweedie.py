"""The Tweedie density."""

from typing import cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.distributions.tails.saddlepoint import count_divergence
from pystatmod.distributions.tails.stirling import count_normaliser
from pystatmod.distributions.tails.tweedie_density import tweedie_log_density
from pystatmod.rbase.arguments import as_vector, refuse, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.tweedie_tools.parameters import chosen_power, mean_and_dispersion

# A count that is within this share of a whole number is that number.
_FUZZ = 1e-7


def _lattice_logs(y: Vector, mu: Vector, phi: Vector) -> Vector:
    """At power 1 the variable is phi times a Poisson count."""
    ratio, rate = y / phi, mu / phi
    count = np.rint(ratio)
    between = np.abs(ratio - count) > _FUZZ * np.maximum(1, ratio)
    if between.any():
        warn(f"non-integer x = {ratio[between][0]:f}: at power 1, y must be a multiple of phi")
    logs = -count_divergence(count, rate, count - rate) - count_normaliser(count) - np.log(phi)
    return np.where(between | (y == np.inf), -np.inf, logs)


def log_densities(y: Vector, mu: Vector, phi: Vector, power: float) -> Vector:
    """For vectors of one length, and a power from 1 up."""
    if power == 1:
        return _lattice_logs(y, mu, phi)
    logs = tweedie_log_density(y, mu, phi, power)
    if power == 2:
        at_zero = np.select([phi > 1, phi == 1], [np.inf, -np.log(mu)], logs)
        return np.where(y == 0, at_zero, logs)
    return logs


@overload
def dtweedie(
    y: float,
    xi: float | None = ...,
    mu: float | None = ...,
    phi: float | None = ...,
    power: float | None = ...,
    *,
    log: bool = ...,
) -> float: ...
@overload
def dtweedie(
    y: Labelled,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    log: bool = ...,
) -> Labelled: ...
@overload
def dtweedie(
    y: VectorLike,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    log: bool = ...,
) -> Vector: ...
@checked(same_rows=("y", "mu", "phi"))
@quiet_floats
def dtweedie(
    y: VectorLike,
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    power: float | None = None,
    *,
    log: bool = False,
) -> Numbers:
    """Density of the Tweedie family: ``dtweedie`` of R's tweedie package.

    Between powers 1 and 2, the value at ``y = 0`` is the probability of a zero. At power 1 it is,
    as in R, the Poisson probability of ``y / phi``, divided by ``phi``.

    Parameters
    ----------
    y : array_like
        The values, none negative. The result has their shape and labels.
    xi, power : float
        Two names for the index, from 1 up: the variance is ``phi * mu**power``. Give one.
    mu, phi : array_like
        The mean and the dispersion: one of each, or one for each value.
    log : bool
        Whether to return the logarithm, which does not underflow.

    Examples
    --------
    >>> dtweedie([0, 1, 5], power=1.5, mu=2, phi=1)
    array([0.05910575, 0.28047914, 0.04390262])
    """
    index, values = chosen_power(xi, power), as_vector(y, "y")
    refuse(values < 0, values, "y must be a non-negative vector")
    logs = log_densities(values, *mean_and_dispersion(mu, phi, len(values), "y"), index)
    return cast(Numbers, shaped_like(logs if log else np.exp(logs), y))


@overload
def dtweedie_series(y: float, power: float, mu: float, phi: float) -> float: ...
@overload
def dtweedie_series(y: Labelled, power: float, mu: VectorLike, phi: VectorLike) -> Labelled: ...
@overload
def dtweedie_series(y: VectorLike, power: float, mu: VectorLike, phi: VectorLike) -> Vector: ...
def dtweedie_series(y: VectorLike, power: float, mu: VectorLike, phi: VectorLike) -> Numbers:
    """R's ``dtweedie.series``. It is ``dtweedie``, which is accurate where R's series is not too.

    Examples
    --------
    >>> round(dtweedie_series(1, 1.5, 2, 1), 6)
    0.280479
    """
    return dtweedie(y, mu=mu, phi=phi, power=power)


@overload
def dtweedie_inversion(
    y: float, power: float, mu: float, phi: float, exact: bool = ..., method: int | None = ...
) -> float: ...
@overload
def dtweedie_inversion(
    y: Labelled,
    power: float,
    mu: VectorLike,
    phi: VectorLike,
    exact: bool = ...,
    method: int | None = ...,
) -> Labelled: ...
@overload
def dtweedie_inversion(
    y: VectorLike,
    power: float,
    mu: VectorLike,
    phi: VectorLike,
    exact: bool = ...,
    method: int | None = ...,
) -> Vector: ...
@checked()
def dtweedie_inversion(
    y: VectorLike,
    power: float,
    mu: VectorLike,
    phi: VectorLike,
    exact: bool = True,
    method: int | None = 3,
) -> Numbers:
    """R's ``dtweedie.inversion``. It is ``dtweedie``, but 0 for a negative ``y``.

    In R, ``exact`` and ``method`` choose among ways to the same number.

    Examples
    --------
    >>> round(dtweedie_inversion(1, 1.5, 2, 1), 6)
    0.280479
    """
    if method not in (None, 1, 2, 3):
        raise StatModError(f"method must be 1, 2 or 3 (or left empty): found {method!r}")
    values = as_vector(y, "y")
    beyond = np.where(values < 0, np.inf, values)
    return cast(Numbers, shaped_like(dtweedie(beyond, mu=mu, phi=phi, power=power), y))
