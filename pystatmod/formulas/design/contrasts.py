"""R's ``contrasts``: how a factor is coded."""

from pystatmod.formulas.design.contr import contrast_table, levels_of
from pystatmod.formulas.functions import contrast_schemes as schemes
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import Factor, is_logical
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.tables import RTable


@checked()
def contrasts(x: VectorLike, contrasts: bool = True, sparse: bool = False) -> RTable:
    """R's ``contrasts``: the matrix that codes a factor or logical vector by default.

    To choose another, pass ``contrasts=`` to the model, or use ``C()`` in its formula.

    Examples
    --------
    >>> contrasts(factor(["b", "a", "c"]))
      b c
    a 0 0
    b 1 0
    c 0 1
    """
    value = read_value(x, "x")
    if not (isinstance(value, Factor) or is_logical(value)):
        raise StatModError("contrasts apply only to factors")
    factor = schemes.as_levelled(value)
    levels = levels_of(list(factor.levels), sparse)
    if not contrasts:
        return contrast_table(schemes.treatment(levels, contrasts=False), levels)
    matrix = schemes.contrast_matrix(schemes.default_contrast(factor), levels)
    return contrast_table(matrix, None if factor.ordered else levels)
