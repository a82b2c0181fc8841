"""Evaluating the variables of a model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.formulas.frame.evaluate import Evaluator
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Apply, Name
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import (
    FLOAT,
    Factor,
    LabelledMatrix,
    Value,
    cells,
    compact_text,
    is_logical,
    is_text,
    numbers,
)
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.values.arrays import Vector

_REMEMBERING = ("poly", "polym", "ns", "bs", "scale")


class BorrowedColumn(NamedTuple):
    """A column's name in the data, and its values in the user's memory."""

    name: str
    values: Vector


def _as_model_variable(value: Value, name: str) -> Value:
    """Floats, logical values, a factor, dates, or a matrix of floats."""
    if isinstance(value, np.ndarray):
        if value.dtype is FLOAT:
            return value
        return (
            compact_text(value)
            if is_text(value)
            else value
            if is_logical(value)
            else numbers(value)
        )
    if isinstance(value, Factor | Times) or value.values.dtype == FLOAT:
        return value
    if value.values.shape[1] == 1 and value.values.dtype.kind != "i":
        return _as_model_variable(cells(value), name)
    if is_text(value.values):
        raise StatModError(f"invalid type (matrix of text) for variable '{name}'")
    return replace(value, values=value.values.astype(FLOAT))


def evaluate_variables(
    terms: Terms, evaluator: Evaluator, known: Mapping[str, Value] | None = None
) -> tuple[Terms, dict[str, Value]]:
    """The variables by name, other than those ``known``, and terms that remember them."""
    values: dict[str, Value] = {}
    remembered = dict(terms.remembered)
    for name, node in zip(terms.variable_names, terms.variables, strict=True):
        if known is not None and name in known:
            continue
        if name in values:
            raise node.error(f"two different variables would both be named '{name}'")
        value = evaluator.variable(node, remembered.get(name))
        if value is None:
            raise node.error(f"invalid type (NULL) for variable '{name}'")
        is_basis = isinstance(node, Apply) and node.function in _REMEMBERING
        if is_basis and isinstance(value, LabelledMatrix):
            remembered.setdefault(name, value.remembered)
        values[name] = _as_model_variable(value, name)
    return terms.remembering(remembered), values


def with_dates_as_numbers(terms: Terms, values: dict[str, Value]) -> dict[str, Value]:
    """Count the dates that the model uses. One that it leaves out, as in ``. - day``, stays."""
    if Times not in map(type, values.values()):
        return values
    used = {terms.variable_names[position] for position in terms.used_variables()}
    return {
        name: value.numbers() if name in used and isinstance(value, Times) else value
        for name, value in values.items()
    }


def borrow_main_effects(terms: Terms, scope: Scope) -> dict[str, BorrowedColumn]:
    """By variable, the columns of a large table that the model matrix will hold unchanged."""
    table, names = scope.table, terms.variable_names
    if table is None or not table.shares_memory or len(set(names)) < len(names):
        return {}
    borrowed = {}
    for position in (coding[0][0] for coding in terms.codings if len(coding) == 1):
        node = terms.variables[position]
        if position >= terms.response and isinstance(node, Name):
            column = scope.column_named(node.name)
            if column is not None and (values := table.borrow(column)) is not None:
                borrowed[names[position]] = BorrowedColumn(column, values)
    return borrowed


def evaluate_extras(extras: Mapping[str, Any], evaluator: Evaluator) -> dict[str, Value]:
    """The values of arguments such as ``weights=``, each R text or an array. None is left out."""
    values = {}
    for name, given in extras.items():
        if given is None:
            continue
        if isinstance(given, pd.Series | pd.DataFrame):
            evaluator.labelled[name] = given.index
        value = (
            evaluator.variable(parse(given)) if isinstance(given, str) else read_value(given, name)
        )
        is_column = isinstance(value, LabelledMatrix) and value.values.shape[1] == 1
        if is_column or isinstance(value, Times):
            value = cells(value)
        if value is not None:
            values[name] = _as_model_variable(value, name)
    return values


def is_all_finite(value: Value) -> bool:
    """A quick test that there is no NA and no Inf. It also says no if the sum overflows."""
    if type(value) is np.ndarray:
        return value.dtype == bool or bool(np.add.reduce(value) * 0 == 0)
    if isinstance(value, Factor):
        return bool(value.codes.min(initial=0) >= 0)
    if isinstance(value, Times):
        return is_all_finite(value.seconds)
    return is_all_finite(
        value.values.ravel(order="K") if isinstance(value, LabelledMatrix) else value
    )


def settled(value: Value, name: str, drop_unused_levels: bool) -> Value:
    """Drop the levels that no longer occur: always for text, and on request for a factor."""
    if not (isinstance(value, Factor) and (drop_unused_levels or value.is_text)):
        return value
    dropped = value.without_unused()
    if dropped is value:
        return value
    if value.contrasts is not None:
        warn(f"contrasts dropped from factor {name} due to missing levels")
    return replace(dropped, is_text=value.is_text, sorts_later=value.sorts_later)
