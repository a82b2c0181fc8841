"""R's factors, as pandas Categoricals whose levels are text."""

from typing import Any, TypeAlias, overload

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_count
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.values.arrays import Positions
from pystatmod.rbase.values.cells import as_array, as_text, mode_of
from pystatmod.rbase.values.collation import collation_key as collation_key
from pystatmod.rbase.values.marks import (
    ValueLabels,
    missing_labels,
    restore_integers,
    value_labels,
)
from pystatmod.rbase.values.spellings import question_spellings

RFactor: TypeAlias = "pd.Categorical[str]"


def _is_factor(x: Any) -> bool:
    return isinstance(getattr(x, "dtype", None), pd.CategoricalDtype)


def _is_ordered(x: Any) -> bool:
    return _is_factor(x) and bool(x.dtype.ordered)


def _from_codes(codes: Any, names: list[str], is_ordered: bool) -> RFactor:
    categories: pd.Index[Any] = pd.Index(names, dtype=str)
    return pd.Categorical.from_codes(codes, categories, bool(is_ordered), validate=False)


def _texts(values: Any) -> list[str]:
    array = as_array(values).ravel()
    is_plain = pd.api.types.infer_dtype(array, skipna=False) in ("integer", "string")
    return list(map(str if is_plain else as_text, array.tolist()))


def _distinct(x: Any) -> tuple[Positions, list[str], list[int]]:
    """Each element's code (-1 if missing), each code's text, and the codes in use in R's order."""
    if _is_factor(x):
        given = pd.Categorical(x)
        codes = given.codes.astype(np.intp)
        return codes, _texts(given.categories), np.flatnonzero(np.bincount(codes + 1)[1:]).tolist()
    if isinstance(x, pd.DataFrame):
        raise StatModError("x must be a vector: found a table; pass one of its columns")
    x = restore_integers(x)
    if isinstance(x, pd.api.extensions.ExtensionArray):
        x = pd.Series(x, copy=False)
    elif not isinstance(x, pd.Series | pd.Index):
        x = as_array([] if x is None else x).ravel(order="F")
    try:
        codes, found = pd.factorize(x)
    except TypeError:
        raise StatModError("x must be a vector of numbers, text or logical values") from None
    values = as_array(found)
    texts = _texts(values)
    if mode_of(values) != "character":
        return codes, texts, np.argsort(values).tolist()
    return codes, texts, sorted(range(len(texts)), key=lambda code: collation_key(texts[code]))


def _present(values: Any) -> list[str]:
    """The text of the values that are not missing."""
    array = as_array(values).ravel()
    return _texts(array[~pd.isna(array)])


def _level_labels(labels: Any, count: int) -> list[str]:
    texts = _texts(labels)
    if len(texts) == count:
        return texts
    if len(texts) == 1:
        return [f"{texts[0]}{number}" for number in range(1, count + 1)]
    raise StatModError(f"invalid 'labels'; length {len(texts)} should be 1 or {count}")


def _numbers(texts: list[str]) -> list[float]:
    return pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").tolist()


def _match_numbers(texts: list[str], x: Any, wanted: list[str]) -> list[str]:
    """Respell numbers as the levels spell them: Python's 100000 and 1e5 are both R's 1e+05."""
    spelling = {n: text for n, text in zip(_numbers(wanted), wanted, strict=True) if abs(n) >= 1e5}
    if not spelling or _is_factor(x) or mode_of(as_array(x)) not in ("integer", "numeric"):
        return texts
    return [spelling.get(n, text) for n, text in zip(_numbers(texts), texts, strict=True)]


@checked()
def factor(
    x: VectorLike | None = (),
    levels: VectorLike | None = None,
    labels: VectorLike | None = None,
    exclude: VectorLike | None = np.nan,
    ordered: bool | None = None,
) -> RFactor:
    """R's ``factor``: code a vector as categories.

    Parameters
    ----------
    x : array_like
        Numbers, text, logical values or another factor.
    levels : array_like, optional
        The values to keep, in order; others become missing. By default the values that occur,
        sorted as R sorts them in an English locale.
    labels : array_like or str, optional
        A new name for each level (a repeated name merges levels), or one prefix to number.
    exclude : array_like or None
        Values to treat as missing. With None, missing values get a last level, ``"NA"``.
    ordered : bool, optional
        Whether the levels are ranked. By default they are if ``x`` is an ordered factor.

    Returns
    -------
    pandas.Categorical
        Its levels are text, as R's are.

    Examples
    --------
    >>> print_(factor(["b", "a", "C", "a"]))
    [1] b a C a
    Levels: a b C
    """
    is_ordered = bool(_is_ordered(x) if ordered is None else ordered)
    codes, texts, order = _distinct(x)
    if levels is None and labels is None and exclude is np.nan and len(set(texts)) == len(texts):
        # The usual call only sorts the codes, which is quick even with a level for every row.
        ranks = np.full(len(texts) + 1, -1, dtype=np.int32)
        ranks[order] = np.arange(len(order))
        return _from_codes(ranks[codes], [texts[code] for code in order], is_ordered)
    if levels is None:
        wanted = list(dict.fromkeys(texts[code] for code in order))
        has_missing_level = bool((codes < 0).any())
    else:
        wanted = _present(levels)
        has_missing_level = len(wanted) < as_array(levels).size
        texts = _match_numbers(texts, x, wanted)
        question_spellings(texts, wanted)
    has_missing_level &= exclude is None or not pd.isna(as_array(exclude)).any()
    if unwanted := _present(exclude):
        excluded = set(_match_numbers(unwanted, x, wanted))
        question_spellings(wanted, excluded)
        wanted = [level for level in wanted if level not in excluded]
    if has_missing_level:
        wanted.append("NA")

    names = wanted if labels is None else _level_labels(labels, len(wanted))
    position = {name: code for code, name in enumerate(dict.fromkeys(names))}
    if labels is None and len(position) < len(wanted):
        repeated = pd.Index(wanted).duplicated().argmax()
        raise StatModError(f"factor level {wanted[repeated]!r} is duplicated in levels")
    new_code = {old: position[new] for old, new in zip(wanted[::-1], names[::-1], strict=True)}
    missing_code = new_code["NA"] if has_missing_level else -1
    recoding = np.array([*(new_code.get(text, -1) for text in texts), missing_code], dtype=np.int32)
    return _from_codes(recoding[codes], list(position), is_ordered)


def ordered(
    x: VectorLike | None = (),
    levels: VectorLike | None = None,
    labels: VectorLike | None = None,
    exclude: VectorLike | None = np.nan,
) -> RFactor:
    """R's ``ordered``: a factor whose levels are ranked. See ``factor`` for the arguments.

    Examples
    --------
    >>> print_(ordered(["high", "low"], levels=["low", "high"]))
    [1] high low
    Levels: low < high
    """
    return factor(x, levels, labels, exclude, ordered=True)


def _by_value_labels(x: "pd.Series[Any]", labels: ValueLabels) -> RFactor:
    """A level for each label and each value without one, in the order of the values."""
    codes, found = pd.factorize(restore_integers(x))
    values = as_array(found).tolist()
    named = {value: label for value, label in reversed(labels) if value is not None}
    named |= {value: as_text(value) for value in values if value not in named}
    order = sorted(named, key=lambda value: collation_key(value) if type(value) is str else value)
    unranked = [label for value, label in labels if value is None]
    names = list(dict.fromkeys([*map(named.__getitem__, order), *unranked]))
    position = {name: code for code, name in enumerate(names)}
    codes = np.array([*(position[named[value]] for value in values), -1])[codes]
    if x.dtype == np.float64:
        remembered = missing_labels(x.to_numpy())
        known = (remembered >= 0) & (remembered < len(labels))
        codes[known] = np.array([position.get(label, -1) for _, label in labels])[remembered[known]]
    return _from_codes(codes, names, False)


@overload
def as_factor(x: pd.DataFrame) -> pd.DataFrame: ...  # type: ignore[overload-overlap]
@overload
def as_factor(x: object) -> RFactor: ...
def as_factor(x: Any) -> "RFactor | pd.DataFrame":
    """R's ``as.factor``: like ``factor``, but a factor keeps its unused levels.

    A column that was saved with haven's value labels gets those as its levels, as from haven's
    ``as_factor``. For its bare codes, use ``factor``. A table gets that for each such column.

    Examples
    --------
    >>> levels(as_factor(pd.Categorical([2], categories=[2, 1])))
    ['2', '1']
    """
    if isinstance(x, pd.DataFrame):
        table = x.copy()
        for name, column in x.items():
            if value_labels(column) is not None:
                table[name] = as_factor(column)
        return table
    if not _is_factor(x):
        labels = value_labels(x)
        return factor(x) if labels is None else _by_value_labels(x, labels)
    given = pd.Categorical(x)
    if given.categories.inferred_type == "string":
        return given
    return factor(given, levels=list(dict.fromkeys(_texts(given.categories))))


def levels(x: Any) -> list[str] | None:
    """R's ``levels``: the names of a factor's categories, in order, or None for other values.

    Examples
    --------
    >>> levels(factor([10, 2, 2.5]))
    ['2', '2.5', '10']
    """
    return _texts(x.dtype.categories) if _is_factor(x) else None


@checked()
def gl(
    n: int,
    k: int,
    length: int | None = None,
    labels: VectorLike | None = None,
    ordered: bool = False,
) -> RFactor:
    """R's ``gl``: a factor with ``n`` levels in runs of ``k``.

    Parameters
    ----------
    n, k : int
        The number of levels, and the length of each run.
    length : int, optional
        Repeat or cut the pattern to this length; by default ``n * k``.
    labels : array_like, optional
        The names of the levels; by default 1 to ``n``.
    ordered : bool
        Whether the levels are ranked.

    Examples
    --------
    >>> print_(gl(2, 2, 6, labels=["control", "treated"]))
    [1] control control treated treated control control
    Levels: control treated
    """
    n, k = as_count(n, "n"), as_count(k, "k")
    length = n * k if length is None else as_count(length, "length")
    if length and not n * k:
        raise StatModError(f"n and k must be positive to fill a length of {length}")
    # A level's name takes the room of about 30 numbers.
    require_room(30 * n, "n", n)
    require_room(3 * length, "length", length)
    names = _texts(np.arange(1, n + 1) if labels is None else labels)
    if len(names) < n or len(set(names)) < len(names):
        raise StatModError(f"labels must give {n} different names: found {names}")
    return _from_codes(np.arange(length) // max(k, 1) % max(n, 1), names, ordered)


def relevel(x: Any, ref: str | int) -> RFactor:
    """R's ``relevel``: move one level to the front, to make it the baseline of a model.

    Parameters
    ----------
    x : factor
        An unordered factor.
    ref : str or int
        The level's name, or its position from 0.

    Examples
    --------
    >>> levels(relevel(factor(["a", "b", "c"]), "c"))
    ['c', 'a', 'b']
    """
    if not _is_factor(x) or x.dtype.ordered:
        raise StatModError("'relevel' only for unordered factors: make x one with factor()")
    given: RFactor = as_factor(x)
    names = _texts(given.categories)
    if isinstance(ref, int | np.integer) and 0 <= ref < len(names):
        ref = names[ref]
    if not isinstance(ref, str) or ref not in names:
        raise StatModError(
            f"ref must be an existing level or its position from 0: found {ref!r}; "
            f"the levels are {', '.join(names)}"
        )
    return given.reorder_categories([ref, *(name for name in names if name != ref)])
