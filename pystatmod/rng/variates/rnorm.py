"""Normal random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rnorm(
    n: Literal[1], mean: VectorLike = ..., sd: VectorLike = ..., *, rng: RRandom | None = ...
) -> float: ...
@overload
def rnorm(
    n: VectorLike, mean: VectorLike = ..., sd: VectorLike = ..., *, rng: RRandom | None = ...
) -> Vector: ...
def rnorm(
    n: VectorLike, mean: VectorLike = 0, sd: VectorLike = 1, *, rng: RRandom | None = None
) -> float | Vector:
    """Normal variates: R's ``rnorm``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    mean, sd : array_like
        Mean and standard deviation.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or float for one draw
        nan, with a warning, where a parameter is invalid.

    Examples
    --------
    >>> rnorm(3, rng=RRandom(1))
    array([-0.62645381,  0.18364332, -0.83562861])
    """
    return resolve_rng(rng).rnorm(n, mean, sd)
