"""A formula from the labels of its terms."""

from collections.abc import Iterable
from typing import Any

from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.terms.formula import Formula, read_formula
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import FormulaError
from pystatmod.rbase.r_changes import Change


@checked()
def reformulate(
    termlabels: str | Iterable[str], response: str | None = None, intercept: bool = True
) -> Formula:
    """R's ``reformulate``: a formula from the labels of its terms.

    Parameters
    ----------
    termlabels : str or list of str
        The terms, in R's syntax.
    response : str, optional
        The left side.
    intercept : bool
        Whether the model has an intercept.

    Examples
    --------
    >>> reformulate(["x", "log(z)"], "y", intercept=False)
    y ~ x + log(z) - 1
    """
    is_several = isinstance(termlabels, Iterable) and not isinstance(termlabels, str)
    labels: list[Any] = list(termlabels) if is_several else [termlabels]
    if not labels and Change.REFORMULATE_TAKES_NO_TERMS.applies():
        labels, intercept = ["1" if intercept else "-1"], True
    if not labels or not all(isinstance(label, str) for label in labels):
        raise FormulaError("termlabels must be one or more strings")
    if not isinstance(response, str | None):
        raise FormulaError(f"response must be one string: found {type(response).__name__}")
    rhs = read_formula("~" + " + ".join(labels) + ("" if intercept else " - 1")).rhs
    return Formula(None if response is None else parse(response), rhs)
