"""P-values for permutations drawn with replacement (Phipson and Smyth, 2010)."""

import math
from typing import Literal, TypeAlias, cast, get_args, overload

import numpy as np
from scipy import special

from pystatmod.distributions.elementwise import Labelled
from pystatmod.rbase.arguments import as_count, as_number, as_vector, match_arg, refuse, shaped_like
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.progress import progress
from pystatmod.rbase.values.arrays import Vector

PermpMethod: TypeAlias = Literal["auto", "exact", "approximate"]

_MOST_FOR_AUTO_EXACT = 10_000
_MOST_FOR_EXACT = 1e9
# betainc is quicker than betaincc, but multiplies the rounding error of 1 - p by the trials.
_MOST_FOR_COMPLEMENT = 1000
_BLOCK = 1 << 16


def _at_most(count: Vector | float, trials: float, p: Vector | float) -> Vector:
    """The binomial distribution function."""
    if trials <= _MOST_FOR_COMPLEMENT:
        return np.where(count >= trials, 1.0, special.betainc(trials - count, count + 1, 1 - p))
    return np.where(count >= trials, 1.0, special.betaincc(count + 1, trials - count, p))


def _exact(count: float, nperm: float, total: float) -> float:
    """The mean of P(X <= count) over the true p-values 1 / total, 2 / total, ..., 1."""
    # Outside this band the probabilities are 1, or negligible.
    centre = count / nperm
    reach = 9 * math.sqrt(centre * (1 - centre) / nperm) + 45 / nperm
    certain = max(int((centre - reach) * total), 0)
    end = min(int((centre + reach) * total) + 2, int(total)) + 1
    blocks = (np.arange(i, min(i + _BLOCK, end)) for i in range(certain + 1, end, _BLOCK))
    band = math.fsum(_at_most(count, nperm, block / total).sum() for block in blocks)
    return (certain + band) / int(total)


def _approximate(x: Vector, counts: Vector, nperm: float, total: float) -> Vector:
    """The integral of P(X <= count) over true p-values from 0.5 / total to 1, by parts."""
    start = 0.5 / total
    integral = (counts + 1) / (nperm + 1) * _at_most(counts + 1, nperm + 1, start)
    integral -= start * _at_most(counts, nperm, start)
    return np.maximum(integral + (x - counts) / (nperm + 1), 0.0)


def _arrangements(n1: float | None, n2: float | None, twosided: bool) -> float:
    if n1 is None or n2 is None:
        raise StatModError("give both group sizes n1 and n2, or total_nperm")
    first, second = as_number(n1, "n1"), as_number(n2, "n2")
    if min(first, second) < 0 or max(first, second) == np.inf:
        raise StatModError(
            f"n1 and n2 must not be negative or infinite: found {first:g} and {second:g}"
        )
    total = float(np.rint(special.binom(first + second, first)))
    return total / 2 if twosided and first == second else total


@overload
def permp(
    x: float,
    nperm: int,
    n1: int | None = ...,
    n2: int | None = ...,
    total_nperm: float | None = ...,
    method: PermpMethod = ...,
    twosided: bool = ...,
) -> float: ...
@overload
def permp(
    x: Labelled,
    nperm: int,
    n1: int | None = ...,
    n2: int | None = ...,
    total_nperm: float | None = ...,
    method: PermpMethod = ...,
    twosided: bool = ...,
) -> Labelled: ...
@overload
def permp(
    x: VectorLike,
    nperm: int,
    n1: int | None = ...,
    n2: int | None = ...,
    total_nperm: float | None = ...,
    method: PermpMethod = ...,
    twosided: bool = ...,
) -> Vector: ...
@checked()
@quiet_floats
def permp(
    x: VectorLike,
    nperm: int,
    n1: int | None = None,
    n2: int | None = None,
    total_nperm: float | None = None,
    method: PermpMethod = "auto",
    twosided: bool = True,
) -> Numbers:
    """P-values from randomly drawn permutations: statmod's ``permp``.

    Parameters
    ----------
    x : array_like
        How many permutations gave a statistic at least as extreme as the observed one.
        The result has the same shape and labels.
    nperm : int
        How many were drawn.
    n1, n2 : int
        The sizes of the two groups. Not needed with ``total_nperm``.
    total_nperm : int, optional
        How many distinct values the statistic can take.
    method : {"auto", "exact", "approximate"}
        A sum over the possible p-values, or an integral. "auto" sums up to 10,000 of them.
    twosided : bool
        Whether the test is two-sided, which halves ``total_nperm`` for groups of one size.

    Examples
    --------
    >>> permp([0, 1, 2], nperm=99, n1=6, n2=6)
    array([0.00895637, 0.01891781, 0.02891772])
    """
    values, drawn = as_vector(x, "x"), as_count(nperm, "nperm", whole=True)
    refuse(values < 0, values, "negative x values are not allowed")
    refuse(values > drawn, values, f"x cannot exceed nperm, which is {drawn:g}")
    if total_nperm is None:
        total = _arrangements(n1, n2, twosided)
    else:
        total = as_number(total_nperm, "total_nperm")
    if total < 1:
        raise StatModError(f"total_nperm must be at least 1: found {total:g}")
    chosen = match_arg(method, get_args(PermpMethod), "method")
    counts = np.floor(values + 1e-7)
    if chosen == "approximate" or (chosen == "auto" and total > _MOST_FOR_AUTO_EXACT):
        return cast(Numbers, shaped_like(_approximate(values, counts, drawn, total), x))
    if total > _MOST_FOR_EXACT:
        raise StatModError(
            f'method="exact" can sum up to {_MOST_FOR_EXACT:g} arrangements: found {total:g}'
        )
    distinct, places = np.unique(counts, return_inverse=True)
    exact = np.where(np.isnan(distinct), np.nan, 1.0)
    for i in progress(np.flatnonzero(distinct < drawn), "permp"):
        exact[i] = _exact(distinct[i], drawn, total)
    return cast(Numbers, shaped_like(exact[places], x))
