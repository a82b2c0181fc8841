"""Uniform random variates."""

from typing import Any

from numpy.typing import ArrayLike

from pystatmod.rng.stream import RRandom, resolve_rng


def runif(
    n: ArrayLike, min: ArrayLike = 0, max: ArrayLike = 1, *, rng: RRandom | None = None
) -> Any:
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
