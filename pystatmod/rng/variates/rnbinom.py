"""Negative binomial random variates."""

from typing import Literal, overload

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rng.samplers.equal_chances import Integers
from pystatmod.rng.stream import RRandom, resolve_rng


@overload
def rnbinom(
    n: Literal[1],
    size: VectorLike,
    prob: VectorLike | None = ...,
    mu: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> int: ...
@overload
def rnbinom(
    n: VectorLike,
    size: VectorLike,
    prob: VectorLike | None = ...,
    mu: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Integers: ...
def rnbinom(
    n: VectorLike,
    size: VectorLike,
    prob: VectorLike | None = None,
    mu: VectorLike | None = None,
    *,
    rng: RRandom | None = None,
) -> int | Integers:
    """Negative binomial variates: R's ``rnbinom``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    size : array_like
        The shape: the variance is ``mu + mu**2 / size``.
    prob, mu : array_like
        Give one: the mean ``mu``, or ``prob = size / (size + mu)``.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray of int, or int for one draw
        Floats, with nan and a warning, if a parameter is invalid.

    Examples
    --------
    >>> rnbinom(5, size=2, mu=10, rng=RRandom(1))
    array([7, 4, 7, 4, 6])
    """
    return resolve_rng(rng).rnbinom(n, size, prob, mu)
