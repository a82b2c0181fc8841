"""R's functions for seeding the shared stream and for sampling."""

from typing import Any

from numpy.typing import ArrayLike

from pystatmod.rng.stream import RRandom, resolve_rng


def set_seed(
    seed: int | None,
    kind: str | None = None,
    normal_kind: str | None = None,
    sample_kind: str | None = None,
) -> None:
    """Restart the shared stream, so that it gives R's numbers: R's ``set.seed``.

    Parameters
    ----------
    seed : int or None
        None restarts from fresh entropy.
    kind, normal_kind, sample_kind : str, optional
        As for ``RNGkind``.

    Examples
    --------
    >>> set_seed(1)
    >>> rnorm(2)
    array([-0.62645381,  0.18364332])
    """
    resolve_rng(None).set_seed(seed, kind, normal_kind, sample_kind)


def RNGkind(
    kind: str | None = None, normal_kind: str | None = None, sample_kind: str | None = None
) -> list[str]:
    """Read or set the algorithms of the shared stream: R's ``RNGkind``.

    Parameters
    ----------
    kind, normal_kind : str, optional
        Only R's defaults, "Mersenne-Twister" and "Inversion", are supported.
    sample_kind : {"Rejection", "Rounding", "default"}, optional
        "Rounding" reproduces ``sample`` as it was before R 3.6, and warns that it is not uniform.

    Returns
    -------
    list of str
        The three kinds in use before the call.

    Examples
    --------
    >>> RNGkind()
    ['Mersenne-Twister', 'Inversion', 'Rejection']
    """
    return resolve_rng(None).RNGkind(kind, normal_kind, sample_kind)


def sample(
    x: Any,
    size: int | None = None,
    replace: bool = False,
    prob: ArrayLike | None = None,
    *,
    rng: RRandom | None = None,
) -> Any:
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


def sample_int(
    n: int,
    size: int | None = None,
    replace: bool = False,
    prob: ArrayLike | None = None,
    useHash: bool | None = None,
    *,
    rng: RRandom | None = None,
) -> Any:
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
