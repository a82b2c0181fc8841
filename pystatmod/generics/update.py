"""The generic function ``update``."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, Unpack, overload

from pystatmod.formulas.calls import Call, ModelFit
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms
from pystatmod.formulas.terms.update_formula import update_formula
from pystatmod.generics.generic import FORMULAS, shows_arguments
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.selection.update import Changes, FormulaChange, Refitted, update_default


@overload
def update(
    object: Refitted,
    formula_: FormulaChange = None,
    *,
    evaluate: Literal[True] = True,
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> Refitted: ...
@overload
def update(
    object: ModelFit,
    formula_: FormulaChange = None,
    *,
    evaluate: Literal[False],
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> Call: ...
@overload
def update(
    object: Refitted,
    formula_: FormulaChange = None,
    *,
    evaluate: bool = True,
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> Refitted | Call: ...
@overload
def update(object: str | Formula | Terms, new: FormulaLike) -> Formula: ...
@shows_arguments(update_default, update_formula)
def update(object: FormulaLike, *args: Any, **kwargs: Any) -> ModelFit | Call | Formula:
    """Refit a model with changed arguments, or change a formula.

    See ``update_default`` for a fit, and ``update_formula`` for a formula and its ``new`` form.
    For the ``dispersion_fit`` of a double glm, the formula is that of the dispersion.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> formula(update(fit, ". ~ . + u"))
    lot1 ~ log(u) + u
    """
    method: Callable[..., ModelFit | Call | Formula] | None = None
    if isinstance(object, Fit):
        method = type(object).update
    elif isinstance(object, FORMULAS):
        method = update_formula
    return call_method("update", method, object, *args, **kwargs)
