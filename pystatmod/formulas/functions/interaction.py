"""The factor of the combinations of others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pystatmod.formulas.functions.direct_calls import direct_budget, read_aligned
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Factor,
    missing,
    one_flag,
    one_text,
    to_factor,
    to_python,
)
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import MatrixLike
from pystatmod.rbase.values.factor import RFactor


def crossed(
    parts: Sequence[Factor], sep: str, budget: Budget, last_fastest: bool, drop: bool = False
) -> Factor:
    """A factor with a level for each combination of levels, or with ``drop`` each that occurs."""
    if len({len(part) for part in parts}) != 1:
        raise StatModError("the factors must have the same length")
    slowest, *others = parts if last_fastest else parts[::-1]
    absent, codes, levels = missing(slowest), slowest.codes.astype(np.int64), slowest.levels
    for part in others:
        width = len(part.levels)
        absent, codes = absent | missing(part), codes * width + part.codes
        budget.reserve(len(codes) if drop else len(levels) * width, 1 + len(sep) // 8)
        kept = np.unique(codes[~absent]) if drop else np.arange(len(levels) * width)
        pairs = [(levels[code // width], part.levels[code % width]) for code in kept.tolist()]
        levels = [sep.join(pair if last_fastest else pair[::-1]) for pair in pairs]
        codes = np.searchsorted(kept, codes)
    # Combinations that are spelt alike, such as a.b + c and a + b.c, become one level.
    result = Factor(np.where(absent, -1, codes), levels).recoded(list(dict.fromkeys(levels)))
    return result.without_unused() if drop else result


def interact(
    *values: object,
    drop: object = False,
    sep: object = ".",
    lex_order: object = False,
    budget: Budget,
) -> Factor:
    if not values:
        raise StatModError("No factors specified")
    parts, separator = [to_factor(value) for value in values], one_text(sep, "sep")
    return crossed(
        parts, separator, budget, one_flag(lex_order, "lex.order"), one_flag(drop, "drop")
    )


@checked()
@quiet_floats
def interaction(
    *factor: MatrixLike, drop: bool = False, sep: str = ".", lex_order: bool = False
) -> RFactor:
    """R's ``interaction``: the factor of all combinations of some factors.

    Parameters
    ----------
    *factor : array_like
        Or one table of them.
    drop : bool
        Leave out the combinations that do not occur.
    sep : str
        What joins the levels' names.
    lex_order : bool
        Let the last factor change fastest, rather than the first.

    Examples
    --------
    >>> levels(interaction(["a", "b"], [1, 2]))
    ['a.1', 'b.1', 'a.2', 'b.2']
    """
    if len(factor) == 1 and isinstance(factor[0], pd.DataFrame):
        factor = tuple(column for _, column in factor[0].items())
    combined = interact(
        *read_aligned(factor), drop=drop, sep=sep, lex_order=lex_order, budget=direct_budget()
    )
    result: RFactor = to_python(combined)
    return result
