"""Sample quantiles."""

from typing import Any, Literal, overload

import numpy as np

from pystatmod.rbase.arguments import as_vector, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.printing.formatting import common_notation
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.rbase.values.tables import RVector

_QUARTILES = (0, 0.25, 0.5, 0.75, 1)
# Selecting costs a pass for each probability, so beyond a few it is quicker to sort.
_FEW_PROBABILITIES = 10
# From this many probabilities on, R names them all with the same number of decimals.
_NAMED_ALIKE = 100
_NAME_DIGITS = 7


@quiet_floats
def sample_quantiles(x: Vector, probs: Any = _QUARTILES) -> Vector:
    """R's default quantiles (type 7) of numbers none of which is missing."""
    position = 1 + (len(x) - 1) * np.asarray(probs, dtype=np.float64)
    if not len(x):
        return np.full(position.shape, np.nan)
    if np.isnan(position).any():
        known = sample_quantiles(x, np.nan_to_num(probs))
        return np.where(np.isnan(position), np.nan, known)
    below, above = np.floor(position).astype(np.intp), np.ceil(position).astype(np.intp)
    is_many = position.size > _FEW_PROBABILITIES
    ranked = np.sort(x) if is_many else np.partition(x, np.union1d(below, above) - 1)
    low, high, share = ranked[below - 1], ranked[above - 1], position - below
    return np.where(low == high, low, (1 - share) * low + share * high)


@overload
def quantile(
    x: VectorLike, probs: VectorLike = ..., na_rm: bool = ..., names: Literal[True] = ...
) -> RVector: ...
@overload
def quantile(
    x: VectorLike, probs: VectorLike = ..., na_rm: bool = ..., *, names: Literal[False]
) -> Vector: ...
@overload
def quantile(
    x: VectorLike, probs: VectorLike = ..., na_rm: bool = ..., names: bool = ...
) -> RVector | Vector: ...
@checked()
def quantile(
    x: VectorLike, probs: VectorLike = _QUARTILES, na_rm: bool = False, names: bool = True
) -> RVector | Vector:
    """R's ``quantile``, of its default type 7: interpolate between the order statistics.

    Parameters
    ----------
    x, probs : array_like
        The numbers, and the probabilities. A missing probability gives a missing quantile.
    na_rm : bool
        Drop missing values, which are otherwise an error.
    names : bool
        Return a Series labelled with percentages, not an array.

    Examples
    --------
    >>> quantile([1, 2, 4, 8], [0.1, 0.5])
    10% 50%
    1.3 3.0
    """
    values, shares = as_vector(x, "x"), as_vector(probs, "probs")
    missing = np.isnan(values)
    if missing.any() and not na_rm:
        raise StatModError("missing values and NaN's not allowed in x if 'na_rm' is False")
    refuse(np.abs(shares - 0.5) > 0.5 + 100 * EPSILON, shares, "'probs' outside [0,1]")
    shares = shares.clip(0, 1)
    result = sample_quantiles(values[~missing], shares)
    if not names:
        return result
    return RVector(result, index=_percentages(100 * shares))


def _deciding(percents: Vector) -> Vector:
    """A few that settle the notation of all: the ends, and those with most digits or decimals."""
    ranked = np.unique(percents[percents > 0])
    exponents = np.floor(np.log10(ranked))
    mantissas = np.rint(ranked / 10.0 ** np.maximum(exponents + 1 - _NAME_DIGITS, -300))
    digits = np.sum([mantissas % 10**k > 0 for k in range(1, _NAME_DIGITS + 1)], axis=0)
    fullest = [ranked[np.argsort(size)[-_NAMED_ALIKE:]] for size in (digits, digits - exponents)]
    return np.concatenate([[0.0], ranked[:1], ranked[-1:], *fullest])


def _percentages(percents: Vector) -> list[str]:
    if len(percents) >= _NAMED_ALIKE:
        _, notation = common_notation(_deciding(percents).tolist(), _NAME_DIGITS, 0)
        texts = [format(x, notation) for x in percents.tolist()]
    else:
        texts = [
            np.format_float_positional(x, _NAME_DIGITS, False, False, trim="-") for x in percents
        ]
    return [f"{text}%" if x == x else "" for x, text in zip(percents.tolist(), texts, strict=True)]
