"""The generic function ``formula``."""

from collections.abc import Callable
from typing import Any, overload

from pystatmod.formulas.terms.formula import Formula, as_formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms
from pystatmod.generics.generic import FORMULAS, shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit


@overload
def formula(x: GamFit) -> list[Formula]: ...
@overload
def formula(x: LmFit | GlmFit | str | Formula | Terms) -> Formula: ...
@shows_arguments(as_formula)
def formula(x: FormulaLike, *args: Any, **kwargs: Any) -> Formula | list[Formula]:
    """The formula of a fit, or the one that a text spells. A gam has a list of two.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> formula(fit)
    lot1 ~ log(u)
    """
    method: Callable[..., Formula | list[Formula]] | None = None
    if isinstance(x, Fit):
        method = type(x).get_formula
    elif isinstance(x, FORMULAS):
        method = as_formula
    return call_method("formula", method, x, *args, **kwargs)
