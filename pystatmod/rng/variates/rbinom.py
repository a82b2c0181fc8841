"""Binomial random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rng.samplers.equal_chances import Integers
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rbinom(
    n: Literal[1],
    size: VectorLike,
    prob: VectorLike,
    *,
    compat: bool = ...,
    rng: RRandom | None = ...,
) -> int: ...
@overload
def rbinom(
    n: VectorLike,
    size: VectorLike,
    prob: VectorLike,
    *,
    compat: bool = ...,
    rng: RRandom | None = ...,
) -> Integers: ...
def rbinom(
    n: VectorLike,
    size: VectorLike,
    prob: VectorLike,
    *,
    compat: bool = True,
    rng: RRandom | None = None,
) -> int | Integers:
    """Binomial variates: R's ``rbinom``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    size, prob : array_like
        The number of trials, and the chance of success in each.
    compat : bool
        For variances above 3e7, an integer overflow gives R too many outlying counts. True
        draws as R does, with a warning; False draws from the binomial distribution.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray of int, or int for one draw
        Floats, with nan and a warning, if a parameter is invalid.

    Examples
    --------
    >>> rbinom(5, 10, 0.3, rng=RRandom(1))
    array([2, 2, 3, 5, 2])
    """
    return resolve_rng(rng).rbinom(n, size, prob, compat=compat)
