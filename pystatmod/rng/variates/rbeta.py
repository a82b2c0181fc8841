"""Beta random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rbeta(
    n: Literal[1],
    shape1: VectorLike,
    shape2: VectorLike,
    ncp: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> float: ...
@overload
def rbeta(
    n: VectorLike,
    shape1: VectorLike,
    shape2: VectorLike,
    ncp: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Vector: ...
def rbeta(
    n: VectorLike,
    shape1: VectorLike,
    shape2: VectorLike,
    ncp: VectorLike | None = None,
    *,
    rng: RRandom | None = None,
) -> float | Vector:
    """Beta variates: R's ``rbeta``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    shape1, shape2 : array_like
        The mean is ``shape1 / (shape1 + shape2)``.
    ncp : array_like, optional
        Non-centrality. As in R, giving it changes the algorithm, even if it is 0.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or float for one draw
        nan, with a warning, where a parameter is invalid.

    Examples
    --------
    >>> rbeta(3, 2, 5, rng=RRandom(1))
    array([0.17547129, 0.32425879, 0.14560015])
    """
    return resolve_rng(rng).rbeta(n, shape1, shape2, ncp)
