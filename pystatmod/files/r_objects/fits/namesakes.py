"""Finding a user's own functions that had a built-in's name in R, by the values that they gave.

R does not save the global environment with a fit, so their code may be nowhere in the file.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pystatmod.files.r_objects.fits.code import syntax_tree
from pystatmod.files.r_objects.fits.context import Context, functions_in
from pystatmod.files.r_objects.fits.variables import saved_value
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.formulas.frame.evaluate import Evaluator
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.tree import Apply, Node
from pystatmod.formulas.values.kinds import Factor, Value, cells, is_text, take, texts
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import StatModError, gathered_warnings

# An attribute that the result of each of R's basis functions has.
_BASIS_MARKS = {"ns": "Boundary.knots", "bs": "Boundary.knots", "poly": "dim", "scale": "dim"}
_WRAPPERS = ("I", "offset")
_AGREEMENT = 1e-6


def _are_equal(ours: Value, saved: Value) -> bool:
    if any(isinstance(value, Factor) or is_text(value) for value in (ours, saved)):
        return bool(np.array_equal(texts(ours), texts(saved)))
    made, held = (cells(value).astype(np.float64) for value in (ours, saved))
    slack = _AGREEMENT * np.abs(held[np.isfinite(held)]).max(initial=0)
    return made.shape == held.shape and np.allclose(made, held, 0, slack, equal_nan=True)


def _differs(
    scope: Scope, node: Node, remembered: Mapping[str, Any] | None, frame: Frame, column: RObject
) -> bool:
    """Whether the expression can be worked out here, and is not the saved ``column``."""
    try:
        with gathered_warnings():
            ours = Evaluator(scope).value(node, remembered)
    except StatModError:
        return False
    if ours is None or len(ours) != frame.rows.total:
        return False
    positions = frame.rows.positions
    return not _are_equal(ours if positions is None else take(ours, positions), saved_value(column))


def _expressions(fit: RObject, frame: Frame) -> Iterator[tuple[Node, Any, RObject]]:
    """What ``predict`` works out: each expression, what it remembers, and its saved values."""
    terms, saved = frame.terms, fit["model"]
    for name, node, column in zip(terms.variable_names, terms.variables, saved.value, strict=False):
        yield node, terms.remembered.get(name), column
    if saved["(offset)"] is not NULL:
        yield syntax_tree(fit["call"]["offset"]), None, saved["(offset)"]


def note_namesakes(fit: RObject, frame: Frame, context: Context) -> None:
    """Add to the context's ``own_functions`` those that did not give the saved model frame."""
    is_on_data = context.data is not None and frame.rows.labels is context.data.index
    table = context.data if is_on_data else context.frame_table
    scope = context.scope(table) if is_on_data or context.has_every_row else None
    for node, remembered, column in _expressions(fit, frame):
        functions = set(functions_in([node]))
        outermost = node.function if isinstance(node, Apply) else None
        if outermost in _BASIS_MARKS and _BASIS_MARKS[outermost] not in column.attributes:
            context.own_functions.add(outermost)
        elif not (functions and scope and _differs(scope, node, remembered, frame, column)):
            continue
        elif is_on_data and context.data_may_have_changed:
            context.reading.remark(
                f"has values of {deparse(node)} that the saved data do not give. Either the data "
                "were changed after the fit, or R used another function of that name, which "
                "predict then needs in env="
            )
        else:
            context.own_functions |= functions.difference(_WRAPPERS) or functions
