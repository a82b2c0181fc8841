"""Exponential random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rexp(n: Literal[1], rate: VectorLike = ..., *, rng: RRandom | None = ...) -> float: ...
@overload
def rexp(n: VectorLike, rate: VectorLike = ..., *, rng: RRandom | None = ...) -> Vector: ...
def rexp(n: VectorLike, rate: VectorLike = 1, *, rng: RRandom | None = None) -> float | Vector:
    """Exponential variates: R's ``rexp``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    rate : array_like
        The reciprocal of the mean.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or float for one draw
        nan, with a warning, where a parameter is invalid.

    Examples
    --------
    >>> rexp(3, rng=RRandom(1))
    array([0.75518183, 1.18164278, 0.14570673])
    """
    return resolve_rng(rng).rexp(n, rate)
