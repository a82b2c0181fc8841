"""Making new data conform to the data that a model was fitted to."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pystatmod.formulas.syntax.tree import Apply, Argument, Name, Node, variable_names
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.kinds import (
    Factor,
    Value,
    is_logical,
    kind_of,
    missing,
    numbers,
    to_factor,
)
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Table
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.conditions import StatModError


def labels_only(node: Node) -> Node:
    """A variable without the calls that merely arrange its levels.

    The training data fix the order, and new data may lack the levels that those calls name.
    """
    match node:
        case Apply(_, (Argument(None, Node() as inner), *_), function="C" | "relevel" | "reorder"):
            return Apply(Name("as.factor"), (Argument(None, labels_only(inner)),), span=node.span)
    return node


def with_training_levels(scope: Scope, terms: Terms, training: Table | None) -> Scope:
    """Put the factors used inside expressions, as in ``as.numeric(f)``, on their old levels."""
    if training is None or scope.table is None or scope.table is training:
        return scope
    recoded = {}
    inner = (variable_names(node) for node in terms.variables if not isinstance(node, Name))
    for name in {name for names in inner for name in names}:
        old_name, new_name = training.spelling(name), scope.table.spelling(name)
        if old_name is None or new_name is None:
            continue
        old, new = training.column(old_name), scope.table.column(new_name)
        if isinstance(old, Factor) and not old.is_text and isinstance(new, Factor):
            levels = list(dict.fromkeys([*old.levels, *new.without_unused().levels]))
            recoded[name] = replace(new.recoded(levels), ordered=old.ordered)
    return scope.with_variables(recoded) if recoded else scope


def with_training_units(scope: Scope, terms: Terms, training: Table | None) -> Scope:
    """Count new dates as the old ones were counted, in days or in seconds."""
    if scope.table is None or scope.table is training:
        return scope
    recounted = {}
    for name in {name for node in terms.variables for name in variable_names(node)}:
        known = training and training.spelling(name)
        old = training.column(known) if training and known else scope.earlier_value(name)
        if not isinstance(old, Times) or (column := scope.column_named(name)) is None:
            continue
        new = scope.table.column(column)
        if isinstance(new, Times) and new.is_duration == old.is_duration:
            if old.kind == "Date" and old.unit and new.kind == "POSIXct":
                raise _changed_type(name, old.kind, new.kind)
            recounted[name] = replace(new, unit=old.unit or new.unit)
    return scope.with_variables(recounted) if recounted else scope


def on_levels(value: Value, levels: Sequence[str], name: str) -> Factor:
    """Text or a factor on the given levels, refusing any label that is not among them."""
    if not isinstance(value, Factor):
        if not missing(value).all():
            raise _changed_type(name, "factor", kind_of(value))
        return Factor(np.full(len(value), -1), levels)
    known = set(levels)
    if not known.issuperset(value.levels):
        # A whole number is spelt 100000 or 1e+05 according to its type, which may have changed.
        respelt = {_as_number(level): level for level in levels}
        labels = [
            old if old in known else respelt.get(_as_number(old), old) for old in value.levels
        ]
        value = replace(value, levels=labels)
    new = [level for level in value.without_unused().levels if level not in known]
    if new:
        raise StatModError(
            f"factor {name} has new level{'s' * (len(new) > 1)} {', '.join(new[:20])}; "
            f"its levels are {', '.join(levels[:20])}{', ...' * (len(levels) > 20)}"
        )
    return value.recoded(levels)


def _as_number(label: str) -> float | str:
    mantissa, _, exponent = label.removeprefix("-").partition("e+")
    spelt_by_r = mantissa.replace(".", "", 1).isdecimal() and exponent.isdecimal()
    whole = label.removeprefix("-").isdecimal() and label.endswith("00000")
    return float(label) if spelt_by_r or whole else label


def conformed(value: Value, trained: Value, name: str) -> Value:
    """New data for a variable, with the type, levels and contrasts that it had in training."""
    if isinstance(trained, Factor):
        factor = on_levels(value, to_factor(trained).levels, name)
        return replace(factor, ordered=trained.ordered, contrasts=trained.contrasts)
    if kind_of(value) == kind_of(trained) or isinstance(trained, Times):
        return value
    if is_logical(value) and kind_of(trained) == "numeric" and missing(value).all():
        return numbers(value)
    raise _changed_type(name, kind_of(trained), kind_of(value))


def _changed_type(name: str, fitted: str, supplied: str) -> StatModError:
    return StatModError(
        f'variable \'{name}\' was fitted with type "{fitted}" but type "{supplied}" was supplied'
    )
