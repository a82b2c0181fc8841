"""Uniform random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def runif(
    n: Literal[1], min: VectorLike = ..., max: VectorLike = ..., *, rng: RRandom | None = ...
) -> float: ...
@overload
def runif(
    n: VectorLike, min: VectorLike = ..., max: VectorLike = ..., *, rng: RRandom | None = ...
) -> Vector: ...
def runif(
    n: VectorLike, min: VectorLike = 0, max: VectorLike = 1, *, rng: RRandom | None = None
) -> float | Vector:
    """Uniform variates: R's ``runif``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    min, max : array_like
        The ends of the interval.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or float for one draw
        nan, with a warning, where a parameter is invalid.

    Examples
    --------
    >>> runif(3, rng=RRandom(1))
    array([0.26550866, 0.3721239 , 0.57285336])
    """
    return resolve_rng(rng).runif(n, min, max)
