"""``update``: fitting a model again with changed arguments."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypeVar, Unpack, overload

from pystatmod.families.lookup import FamilyLike
from pystatmod.formulas.calls import FORMULA_ARGUMENTS, Call, ModelFit
from pystatmod.formulas.syntax.tree import variable_names
from pystatmod.formulas.terms.formula import Formula, as_formula
from pystatmod.formulas.terms.terms_formula import FormulaLike
from pystatmod.formulas.terms.update_formula import update_formula
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import HasItems, TableLike, VectorLike
from pystatmod.stats.fit_data import NO_FORMULA, current_scope, names_in
from pystatmod.stats.generalized.glm_control import ControlSettings

Refitted = TypeVar("Refitted", bound=ModelFit)
FormulaChange: TypeAlias = FormulaLike | Sequence[FormulaLike] | None


class Changes(ControlSettings, total=False):
    """The arguments of the fitting functions, any of which ``update`` can change."""

    formula: FormulaChange
    family: FamilyLike | None
    data: TableLike | None
    weights: VectorLike | None
    subset: VectorLike | None
    na_action: str | None
    start: VectorLike | None
    etastart: VectorLike | None
    mustart: VectorLike | None
    offset: VectorLike | None
    control: HasItems | None
    model: Any
    method: Any
    x: Any
    y: Any
    singular_ok: Any
    contrasts: HasItems | None
    qr: Any
    tol: Any
    init_theta: Any
    link: Any
    compat: Any
    dformula: FormulaLike | None
    dlink: Any
    betastart: VectorLike | None
    phistart: VectorLike | None
    ykeep: Any
    xkeep: Any
    zkeep: Any
    select: Any
    knots: Any
    sp: Any
    gamma: Any
    drop_unused_levels: Any
    mgcv_version: Any


def updated_right_side(old: Any, new: Any) -> Formula:
    """``update_formula`` for a formula that has no response of its own."""
    return update_formula(Formula(None, as_formula(old).rhs), Formula(None, as_formula(new).rhs))


def _updated_formula(fit: ModelFit, new: Any) -> Any:
    old = fit["call"].arguments.get("formula")
    if not isinstance(old, list | tuple):
        return update_formula(fit["terms"], new)
    changes = list(new) if isinstance(new, list | tuple) else [new]
    if not 0 < len(changes) <= len(old):
        raise StatModError(f"formula must hold 1 to {len(old)} formulas: found {len(changes)}")
    others = map(updated_right_side, old[1:], changes[1:])
    return [update_formula(old[0], changes[0]), *others, *old[len(changes) :]]


def _updated_call(fit: ModelFit, formula: Any, changes: dict[str, Any]) -> Call:
    if formula is not None and changes.get("formula") is not None:
        raise StatModError("formula is given twice")
    named = changes.pop("formula", None)
    if (new := named if formula is None else formula) is not None:
        changes = {"formula": _updated_formula(fit, new), **changes}
    dformula = changes.get("dformula")
    has_dot = dformula is not None and "." in variable_names(as_formula(dformula).node)
    if has_dot and "dispersion.fit" in fit:
        changes["dformula"] = updated_right_side(fit["dispersion.fit"]["terms"], dformula)
    call: Call = fit["call"].updated(changes)
    return call


@overload
def update_default(
    object: Refitted,
    formula_: FormulaChange = None,
    *,
    evaluate: Literal[True] = True,
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> Refitted: ...
@overload
def update_default(
    object: ModelFit,
    formula_: FormulaChange = None,
    *,
    evaluate: Literal[False],
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> Call: ...
@overload
def update_default(
    object: Refitted,
    formula_: FormulaChange = None,
    *,
    evaluate: bool = True,
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> Refitted | Call: ...
@checked()
def update_default(
    object: ModelFit,
    formula_: FormulaChange = None,
    *,
    evaluate: bool = True,
    env: Mapping[str, Any] | None = None,
    **changes: Unpack[Changes],
) -> ModelFit | Call:
    """Fit a model again with some arguments changed. R: ``update.default``.

    The data are the fit's own copy. If your table of the same name still holds the values that
    the fit used, it is read afresh, so columns that you have added since can be used.

    Parameters
    ----------
    formula_
        The new formula, in which ``.`` stands for that side of the old one. For a gam, one
        formula changes the mean's, and a list changes each in turn.
    evaluate
        With False, return the call without running it.
    env
        Further variables and functions for the formula.
    **changes
        Other arguments of the fitting function. None removes one. ``dformula`` takes dots too.

    Examples
    --------
    >>> cars = data("cars")
    >>> fit = glm("dist ~ speed", data=cars)
    >>> update(fit, ". ~ . + I(speed^2)", family=Gamma, evaluate=False)
    glm(formula = dist ~ speed + I(speed^2), data = cars, family = Gamma)
    """
    if not isinstance(object, ModelFit) or "call" not in object:
        raise StatModError(f"need an object with call component: {NO_FORMULA}")
    call = _updated_call(object, formula_, dict(changes))
    if not evaluate:
        return call
    if "data" in changes:
        scope = object._scope.reopened(changes["data"], env)
        if changes["data"] is None:
            scope.table = None
    else:
        scope = current_scope(object, env)
    # What the user has just written means the variables as they are now, as in a loop that refits.
    formulas = {name: object["call"].arguments.get(name) for name in FORMULA_ARGUMENTS}
    scope = scope.rereading(names_in({"formula": formula_} | changes), names_in(formulas))
    refitted: ModelFit = call.run(scope)
    return refitted
