"""The generic function ``terms``."""

from collections.abc import Callable
from typing import Any, overload

from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms, terms_formula
from pystatmod.generics.generic import FORMULAS, shows_arguments
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit


@overload
def terms(x: LmFit | GlmFit) -> Terms: ...
@overload
def terms(
    x: str | Formula | Terms,
    *,
    data: TableLike | None = None,
    keep_order: bool = False,
    simplify: bool = False,
) -> Terms: ...
@shows_arguments(terms_formula)
def terms(x: FormulaLike, *args: Any, **kwargs: Any) -> Terms:
    """The terms of a fit, or of a formula: see ``terms_formula``.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> terms(fit).term_labels
    ['log(u)']
    """
    method: Callable[..., Terms] | None = None
    if isinstance(x, Fit):
        method = type(x).get_terms
    elif isinstance(x, FORMULAS):
        method = terms_formula
    return call_method("terms", method, x, *args, **kwargs)
