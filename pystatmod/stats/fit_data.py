"""What a fit remembers of its formula, and the data that it is fitted to when it is changed."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS, FORMULA_ARGUMENTS, Call, ModelFit
from pystatmod.formulas.design.design import Design
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Node, variable_names
from pystatmod.formulas.terms.formula import as_formula
from pystatmod.formulas.values.kinds import cells, unitless
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Table, is_table
from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.fit import Fit
from pystatmod.stats.linear_fit import LinearFit

NO_FORMULA = "this needs a model that was fitted to a formula: use glm or lm, not glm_fit or lm_fit"


def frame_of(fit: LinearFit) -> Frame:
    if (frame := fit.glm_state.labels.frame) is None:
        raise StatModError(NO_FORMULA)
    return frame


def design_of(fit: LinearFit) -> Design:
    if (design := fit.glm_state.labels.design) is None:
        raise StatModError(NO_FORMULA)
    return design


def current_scope(fit: ModelFit, env: Mapping[str, Any] | None = None) -> Scope:
    """The variables to refit with.

    R reads the caller's table afresh, so a script can add a column and then use it. So do we, if
    the table of that name still holds the values that the fit used. If it does not, it may be
    another table altogether, and the fit's own copy is the safe choice.
    """
    scope, name = fit._scope, fit["call"].spellings.get("data")
    candidate = caller_variables().get(name.strip("`")) if name else None
    if scope.table is None or not is_table(candidate) or isinstance(candidate, Fit):
        return scope.reopened(env=env)
    old, new = scope.table, Table(candidate)
    used = _columns_used(fit["call"], old)
    if not used <= set(new):
        return scope.reopened(env=env)
    if _has_same_rows(old, new) and all(_has_same_column(old, new, column) for column in used):
        return scope.reopened(new, env)
    warn(
        f"'{name}' no longer holds the values that the model was fitted to, so the fit's own copy "
        f"is used; R would use '{name}' as it is now, and so will update(fit, data={name})"
    )
    return scope.reopened(env=env)


def names_in(arguments: Mapping[str, Any]) -> set[str]:
    """The variables that the formulas and expressions among these arguments name."""
    return {name for node in _expressions(arguments) for name in variable_names(node)}


def _expressions(arguments: Mapping[str, Any]) -> Iterator[Node]:
    for name, value in arguments.items():
        if name in FORMULA_ARGUMENTS and value is not None:
            parts = value if isinstance(value, list | tuple) else [value]
            yield from (as_formula(part).node for part in parts)
        elif name in EXPRESSION_ARGUMENTS and isinstance(value, str):
            yield parse(value)


def _columns_used(call: Call, table: Table) -> set[str]:
    names = names_in(call.arguments)
    if "." in names or "formula" not in call.arguments:
        return set(table)
    return {column for column in map(table.spelling, names) if column is not None}


def _has_same_rows(old: Table, new: Table) -> bool:
    if old.index is None or new.index is None:
        return old.rows == new.rows
    return old.index.equals(new.index)


def _has_same_column(old: Table, new: Table, name: str) -> bool:
    before, after = (
        pd.Series(
            cells(column.matrix(name) if isinstance(column, Table) else unitless(column)),
            copy=False,
        )
        for column in (old.column(name), new.column(name))
    )
    return before.equals(after)
