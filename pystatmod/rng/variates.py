"""R's functions for random variates. Parameters are recycled along the draws."""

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


def rnorm(
    n: ArrayLike, mean: ArrayLike = 0, sd: ArrayLike = 1, *, rng: RRandom | None = None
) -> Any:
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


def rexp(n: ArrayLike, rate: ArrayLike = 1, *, rng: RRandom | None = None) -> Any:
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


def rgamma(
    n: ArrayLike,
    shape: ArrayLike,
    rate: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    *,
    rng: RRandom | None = None,
) -> Any:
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


def rchisq(
    n: ArrayLike, df: ArrayLike, ncp: ArrayLike | None = None, *, rng: RRandom | None = None
) -> Any:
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


def rbeta(
    n: ArrayLike,
    shape1: ArrayLike,
    shape2: ArrayLike,
    ncp: ArrayLike | None = None,
    *,
    rng: RRandom | None = None,
) -> Any:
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


def rpois(n: ArrayLike, lambda_: ArrayLike, *, rng: RRandom | None = None) -> Any:
    """Poisson variates: R's ``rpois``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    lambda_ : array_like
        The mean.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray of int, or int for one draw
        Floats, with nan and a warning, if a parameter is invalid.

    Examples
    --------
    >>> rpois(5, 4, rng=RRandom(1))
    array([3, 3, 4, 7, 2])
    """
    return resolve_rng(rng).rpois(n, lambda_)


def rbinom(
    n: ArrayLike,
    size: ArrayLike,
    prob: ArrayLike,
    *,
    compat: bool = True,
    rng: RRandom | None = None,
) -> Any:
    """Binomial variates: R's ``rbinom``.

    Parameters
    ----------
    n : int or array_like
        The number of draws, or a vector whose length gives it.
    size, prob : array_like
        The number of trials, and the chance of success in each.
    compat : bool
        For variances above 3e7, an integer overflow gives R too many outlying counts. True
        draws as R does, with a warning; False draws from the binomial distribution.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    ndarray of int, or int for one draw
        Floats, with nan and a warning, if a parameter is invalid.

    Examples
    --------
    >>> rbinom(5, 10, 0.3, rng=RRandom(1))
    array([2, 2, 3, 5, 2])
    """
    return resolve_rng(rng).rbinom(n, size, prob, compat=compat)


def rnbinom(
    n: ArrayLike,
    size: ArrayLike,
    prob: ArrayLike | None = None,
    mu: ArrayLike | None = None,
    *,
    rng: RRandom | None = None,
) -> Any:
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
