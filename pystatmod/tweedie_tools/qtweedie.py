"""The Tweedie quantile function."""

from typing import cast, overload

import numpy as np

from pystatmod.distributions.elementwise import Labelled
from pystatmod.distributions.tails.tweedie_quantiles import tweedie_quantiles
from pystatmod.rbase.arguments import as_vector, refuse, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats, warn_defect
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.tweedie_tools.parameters import chosen_power, mean_and_dispersion


@overload
def qtweedie(
    p: float,
    xi: float | None = ...,
    mu: float | None = ...,
    phi: float | None = ...,
    power: float | None = ...,
    *,
    compat: bool = ...,
) -> float: ...
@overload
def qtweedie(
    p: Labelled,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    compat: bool = ...,
) -> Labelled: ...
@overload
def qtweedie(
    p: VectorLike,
    xi: float | None = ...,
    mu: VectorLike | None = ...,
    phi: VectorLike | None = ...,
    power: float | None = ...,
    *,
    compat: bool = ...,
) -> Vector: ...
@checked(same_rows=("p", "mu", "phi"))
@quiet_floats
def qtweedie(
    p: VectorLike,
    xi: float | None = None,
    mu: VectorLike | None = None,
    phi: VectorLike | None = None,
    power: float | None = None,
    *,
    compat: bool = True,
) -> Numbers:
    """Quantile function of the Tweedie family: ``qtweedie`` of R's tweedie package.

    Parameters
    ----------
    p : array_like
        The probabilities. The result has their shape and labels.
    xi, mu, phi, power
        As for ``dtweedie``.
    compat : bool
        At power 1 the variable is ``phi`` times a Poisson count, but R gives the count itself.
        True does the same, with a warning; False gives the right quantile.

    Examples
    --------
    >>> qtweedie([0.05, 0.5, 0.99], power=1.5, mu=2, phi=1).round(4)
    array([0.    , 1.6332, 7.3287])
    """
    index, chances = chosen_power(xi, power), as_vector(p, "p")
    refuse((chances < 0) | (chances > 1), chances, "p must be between zero and one")
    mean, dispersion = mean_and_dispersion(mu, phi, len(chances), "p")
    quantiles = tweedie_quantiles(chances, mean, dispersion, index)
    if index == 1 and compat:
        if ((dispersion != 1) & (quantiles > 0) & (quantiles < np.inf)).any():
            problem = "at power 1, R does not multiply the count by phi: R's quantiles are returned"
            warn_defect(
                "tweedie-power-one", "qtweedie", problem, "use compat=False for the right ones"
            )
        quantiles = np.rint(quantiles / dispersion)
    return cast(Numbers, shaped_like(quantiles, p))
