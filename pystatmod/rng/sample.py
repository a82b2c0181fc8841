"""R's ``sample`` and ``sample.int``."""

from collections.abc import Sequence
from typing import Any, Literal, TypeVar, overload

import pandas as pd
from numpy.typing import NDArray

from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rng.samplers.equal_chances import Integers
from pystatmod.rng.stream import RRandom, resolve_rng

Item = TypeVar("Item")
Sampled = TypeVar("Sampled", "pd.Series[Any]", pd.DataFrame, "pd.Categorical[Any]")


@overload
def sample(
    x: Sampled,
    size: int | None = ...,
    replace: bool = ...,
    prob: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Sampled: ...
@overload
def sample(
    x: int,
    size: Literal[1],
    replace: bool = ...,
    prob: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> int: ...
@overload
def sample(
    x: Sequence[Item],
    size: Literal[1],
    replace: bool = ...,
    prob: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Item: ...
@overload
def sample(
    x: Any,
    size: int | None = ...,
    replace: bool = ...,
    prob: VectorLike | None = ...,
    *,
    rng: RRandom | None = ...,
) -> NDArray[Any]: ...
def sample(
    x: Any,
    size: int | None = None,
    replace: bool = False,
    prob: VectorLike | None = None,
    *,
    rng: RRandom | None = None,
) -> NDArray[Any] | Any:
    """A random sample or permutation: R's ``sample``.

    Parameters
    ----------
    x : array_like or number
        The items. As in R, a single number from 1 up stands for the values 1, ..., x, even
        inside a list. For positions to index with, use ``sample(n) - 1``.
    size : int, optional
        How many to draw. By default, as many as there are.
    replace : bool
        Whether an item can be drawn again.
    prob : array_like, optional
        A weight for each item. The weights need not sum to 1.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray, or the item itself if one is drawn
        A Series keeps its labels and a factor its levels. A DataFrame gives columns.

    Examples
    --------
    >>> sample(["a", "b", "c", "d"], 3, rng=RRandom(1))
    array(['a', 'c', 'd'], dtype='<U1')
    """
    return resolve_rng(rng).sample(x, size, replace, prob)


@overload
def sample_int(  # type: ignore[overload-overlap]
    n: int,
    size: Literal[1],
    replace: bool = ...,
    prob: VectorLike | None = ...,
    useHash: bool | None = ...,
    *,
    rng: RRandom | None = ...,
) -> int: ...
@overload
def sample_int(
    n: int,
    size: int | None = ...,
    replace: bool = ...,
    prob: VectorLike | None = ...,
    useHash: bool | None = ...,
    *,
    rng: RRandom | None = ...,
) -> Integers: ...
def sample_int(
    n: int,
    size: int | None = None,
    replace: bool = False,
    prob: VectorLike | None = None,
    useHash: bool | None = None,
    *,
    rng: RRandom | None = None,
) -> int | Integers:
    """A random sample of the values 1, ..., n: R's ``sample.int``.

    Parameters
    ----------
    n : int
        The largest value. Subtract 1 from the result for positions to index with.
    size : int, optional
        How many to draw. By default, as many as there are.
    replace : bool
        Whether an item can be drawn again.
    prob : array_like, optional
        A weight for each item. The weights need not sum to 1.
    useHash : bool, optional
        Draw again after a repeat, in place of shuffling. This is the default for at most
        half of more than 1e7 values, without ``replace`` or ``prob``.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray of int, or int for one draw

    Examples
    --------
    >>> sample_int(10, 4, rng=RRandom(1))
    array([9, 4, 7, 1])
    """
    return resolve_rng(rng).sample_int(n, size, replace, prob, useHash)
