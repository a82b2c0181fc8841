"""The calls of ``expectedDeviance`` on which R's error has no bound.

For a negative binomial of small size R stops its sum early, and can be off by a factor of 50. A
tolerance so wide would pass anything, so the result is held to the exact value of R's own call.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from pystatmod.crosscheck.r_source import statements
from pystatmod.crosscheck.snapshots import Snapshot, restore
from pystatmod.formulas.frame.evaluate import evaluate
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Apply, Name, Operation
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import StatModError
from pystatmod.statmod.residuals.expected_deviance import expectedDeviance

REASON = "R cuts its sum short at small sizes; pystatmod's values are exact"

# From this size on, R's error is within the tolerance of documented.py.
_SMALL_SIZE = 1.36
_PARAMETERS = ("mu", "family", "binom.size", "nbinom.size", "gamma.shape")
_ASSIGNMENT = re.compile(r"([\w.]+)\s*(?:<-|=)(?!=)(.*)", re.DOTALL)


def exact_moments(code: str, variables: Mapping[str, Snapshot | None]) -> Any:
    """The true value of code that ends in such a call, or in a component of one. Else None."""
    if "expectedDeviance" not in code:
        return None
    known = {name: restore(node) for name, node in variables.items()}
    moments: dict[str, Any] = {}
    value = None
    for statement in statements(code):
        assignment = _ASSIGNMENT.fullmatch(statement)
        value = data = None
        try:
            node = parse(assignment[2] if assignment else statement)
            value = _moments(node, moments, Scope(known).frozen())
            data = evaluate(node, Scope(known).frozen()) if value is None else value
        except (StatModError, AttributeError, TypeError):
            pass  # R code beyond our formulas: what it defines stays unknown
        if assignment:
            known[assignment[1]], moments[assignment[1]] = data, value
    return value


def _moments(node: Any, moments: Mapping[str, Any], scope: Scope) -> Any:
    match node:
        case Name(name):
            return moments.get(name)
        case Operation(("$",), (whole, Name(part))):
            return getattr(_moments(whole, moments, scope), part, None)
        case Apply(_, arguments) if node.function == "expectedDeviance":
            given = {
                next((full for full in _PARAMETERS if full.startswith(name)), name): value
                for name, value in arguments
                if name
            }
            unnamed = [value for name, value in arguments if not name]
            given |= zip([name for name in _PARAMETERS if name not in given], unnamed, strict=False)
            values = {
                name.replace(".", "_"): evaluate(value, scope)
                for name, value in given.items()
                if value is not None
            }
            family = values["family"] = str(np.ravel(values.get("family", ""))[0])
            if family.startswith("n") and np.min(values.get("nbinom_size", np.inf)) < _SMALL_SIZE:
                return expectedDeviance(**values)
    return None
