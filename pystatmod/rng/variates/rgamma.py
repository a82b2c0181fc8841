"""Gamma random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rgamma(
    n: Literal[1],
    shape: VectorLike,
    rate: VectorLike | None = ...,
    scale: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> float: ...
@overload
def rgamma(
    n: VectorLike,
    shape: VectorLike,
    rate: VectorLike | None = ...,
    scale: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Vector: ...
def rgamma(
    n: VectorLike,
    shape: VectorLike,
    rate: VectorLike | None = None,
    scale: VectorLike | None = None,
    *,
    rng: RRandom | None = None,
) -> float | Vector:
    """Gamma variates: R's ``rgamma``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    shape : array_like
        The mean is ``shape * scale``.
    rate, scale : array_like, optional
        Reciprocals of each other: give at most one. Both default to 1.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or float for one draw
        nan, with a warning, where a parameter is invalid.

    Examples
    --------
    >>> rgamma(3, shape=2, scale=10, rng=RRandom(1))
    array([ 8.30865002, 35.70756347, 34.6317038 ])
    """
    return resolve_rng(rng).rgamma(n, shape, rate, scale)
