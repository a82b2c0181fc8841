"""R's ``contr.treatment``, ``contr.sum``, ``contr.helmert``, ``contr.poly`` and ``contr.SAS``."""

from collections.abc import Sequence

from pystatmod.formulas.functions import contrast_schemes as schemes
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import LabelledMatrix
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.tables import RTable


def levels_of(n: VectorLike, sparse: bool) -> list[str]:
    if sparse:
        raise StatModError("sparse contrasts are not supported")
    return schemes.level_names(read_value(n, "n"))


def contrast_table(matrix: LabelledMatrix, levels: Sequence[str] | None) -> RTable:
    rows, columns = (None if names is None else list(names) for names in (levels, matrix.names))
    return RTable(matrix.values, index=rows, columns=columns, copy=True)


@checked()
def contr_treatment(
    n: VectorLike, base: int = 1, contrasts: bool = True, sparse: bool = False
) -> RTable:
    """R's ``contr.treatment``: compare each level with a baseline.

    Parameters
    ----------
    n : int or list
        The number of levels, or their names.
    base : int
        The number of the baseline level, from 1 as in the columns' names.
    contrasts : bool
        If false, give a column for every level.
    sparse : bool
        Must be false.

    Examples
    --------
    >>> contr_treatment(["low", "mid", "high"], base=2)
         low high
    low    1    0
    mid    0    0
    high   0    1
    """
    levels = levels_of(n, sparse)
    return contrast_table(schemes.treatment(levels, read_value(base, "base"), contrasts), levels)


@checked()
def contr_SAS(n: VectorLike, contrasts: bool = True, sparse: bool = False) -> RTable:
    """R's ``contr.SAS``: ``contr_treatment`` with the last level as the baseline.

    Examples
    --------
    >>> list(contr_SAS(3))
    ['1', '2']
    """
    levels = levels_of(n, sparse)
    return contrast_table(schemes.last_as_base(levels, contrasts), levels)


@checked()
def contr_sum(n: VectorLike, contrasts: bool = True, sparse: bool = False) -> RTable:
    """R's ``contr.sum``: effects that sum to zero. See ``contr_treatment`` for the arguments.

    Examples
    --------
    >>> contr_sum(3).to_numpy().tolist()
    [[1.0, 0.0], [0.0, 1.0], [-1.0, -1.0]]
    """
    levels = levels_of(n, sparse)
    return contrast_table(schemes.sum_to_zero(levels, contrasts), levels)


@checked()
def contr_helmert(n: VectorLike, contrasts: bool = True, sparse: bool = False) -> RTable:
    """R's ``contr.helmert``: compare each level with the mean of those before it.

    See ``contr_treatment`` for the arguments.

    Examples
    --------
    >>> contr_helmert(3).to_numpy().tolist()
    [[-1.0, -1.0], [1.0, -1.0], [0.0, 2.0]]
    """
    levels = levels_of(n, sparse)
    return contrast_table(schemes.helmert(levels, contrasts), levels)


@checked()
def contr_poly(
    n: VectorLike, scores: VectorLike | None = None, contrasts: bool = True, sparse: bool = False
) -> RTable:
    """R's ``contr.poly``: orthonormal polynomials in ``scores``, by default 1 to ``n``.

    See ``contr_treatment`` for the other arguments.

    Examples
    --------
    >>> contr_poly(3)[".Q"].round(4).tolist()
    [0.4082, -0.8165, 0.4082]
    """
    points = None if scores is None else read_value(scores, "scores")
    return contrast_table(schemes.polynomial(levels_of(n, sparse), points, contrasts), None)
