"""Chi-square random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rchisq(
    n: Literal[1], df: VectorLike, ncp: VectorLike | None = ..., *, rng: RRandom | None = ...
) -> float: ...
@overload
def rchisq(
    n: VectorLike, df: VectorLike, ncp: VectorLike | None = ..., *, rng: RRandom | None = ...
) -> Vector: ...
def rchisq(
    n: VectorLike, df: VectorLike, ncp: VectorLike | None = None, *, rng: RRandom | None = None
) -> float | Vector:
    """Chi-square variates: R's ``rchisq``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    df : array_like
        Degrees of freedom.
    ncp : array_like, optional
        Non-centrality.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or float for one draw
        nan, with a warning, where a parameter is invalid.

    Examples
    --------
    >>> rchisq(3, df=4, rng=RRandom(1))
    array([1.66173   , 7.14151269, 6.92634076])
    """
    return resolve_rng(rng).rchisq(n, df, ncp)
