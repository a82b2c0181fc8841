"""Poisson random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rng.samplers.equal_chances import Integers
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rpois(n: Literal[1], lambda_: VectorLike, *, rng: RRandom | None = ...) -> int: ...
@overload
def rpois(n: VectorLike, lambda_: VectorLike, *, rng: RRandom | None = ...) -> Integers: ...
def rpois(n: VectorLike, lambda_: VectorLike, *, rng: RRandom | None = None) -> int | Integers:
    """Poisson variates: R's ``rpois``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    lambda_ : array_like
        The mean.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray of int, or int for one draw
        Floats, with nan and a warning, if a parameter is invalid.

    Examples
    --------
    >>> rpois(5, 4, rng=RRandom(1))
    array([3, 3, 4, 7, 2])
    """
    return resolve_rng(rng).rpois(n, lambda_)
