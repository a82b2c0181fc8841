"""The Tweedie distribution function."""

from typing import cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.distributions.tails.tweedie import tweedie_log_tails
from pystatmod.distributions.tails.tweedie_window import cut_as_in_r
from pystatmod.rbase.arguments import as_vector, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats, warn_defect
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.tweedie_tools.parameters import chosen_power, mean_and_dispersion


@overload
def ptweedie(
    q: float,
    xi: float | None = ...,
    mu: float | None = ...,
    phi: float | None = ...,
    power: float | None = ...,
    *,
    compat: bool = ...,
) -> float: ...
@overload
def ptweedie(
    q: Labelled,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    compat: bool = ...,
) -> Labelled: ...
@overload
def ptweedie(
    q: VectorLike,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    compat: bool = ...,
) -> Vector: ...
@checked(same_rows=("q", "mu", "phi"))
@quiet_floats
def ptweedie(
    q: VectorLike,
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    power: float | None = None,
    *,
    compat: bool = True,
) -> Numbers:
    """Distribution function of the Tweedie family: ``ptweedie`` of R's tweedie package.

    Parameters
    ----------
    q : array_like
        The values. The result has their shape and labels.
    xi, power : float
        Two names for the index, from 1 up: the variance is ``phi * mu**power``. Give one.
    mu, phi : array_like
        The mean and the dispersion: one of each, or one for each value.
    compat : bool
        At power 1 the variable is ``phi`` times a Poisson count, but R takes ``q`` as the count
        itself. Between powers 1 and 2, R cuts its series short if ``mu`` or ``phi`` varies. True
        does the same, and warns when it matters; False gives the right probability.

    Examples
    --------
    >>> ptweedie([0, 1, 5], power=1.5, mu=2, phi=1)
    array([0.05910575, 0.33137552, 0.93959548])
    """
    index = chosen_power(xi, power)
    y = as_vector(q, "q")
    mean, dispersion = mean_and_dispersion(mu, phi, len(y), "q")
    if index == 1 and compat:
        if (np.abs(np.floor(y + 1e-7) - np.floor(y / dispersion + 1e-7))[y > 0] > 0).any():
            problem = "at power 1, R does not divide q by phi: R's probabilities are returned"
            warn_defect(
                "tweedie-power-one", "ptweedie", problem, "use compat=False for the right ones"
            )
        y = y * dispersion
    tails = tweedie_log_tails(y, mean, dispersion, index)
    lower, _ = cut_as_in_r(tails, y, mean, dispersion, index) if compat else tails
    return cast(Numbers, shaped_like(np.exp(lower), q))
