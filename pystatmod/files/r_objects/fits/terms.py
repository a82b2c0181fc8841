"""A saved terms object, with the bases that R recorded in its ``predvars``."""

from dataclasses import replace
from typing import Any

import numpy as np

from pystatmod.files.r_objects.fits.code import syntax_tree
from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.formulas.functions.poly import Recurrence
from pystatmod.formulas.syntax.tree import Apply, Argument, Operation
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import StatModError

# The arguments that R adds to each function to make it treat new data as it did the old.
_RECORDED = {
    "poly": ("coefs",),
    "polym": ("coefs",),
    "ns": ("knots", "Boundary.knots", "intercept"),
    "bs": ("degree", "knots", "Boundary.knots", "intercept"),
    "scale": ("center", "scale"),
}


def _recurrences(coefs: RObject) -> list[Recurrence]:
    each = [coefs] if coefs["alpha"].kind == "double" else coefs.value
    recurrences = [Recurrence(part["alpha"].floats(), part["norm2"].floats()) for part in each]
    if any(len(part.norm2) != len(part.alpha) + 2 for part in recurrences):
        raise StatModError("the coefs of its poly() are incomplete")
    return recurrences


def _remembered(function: str, call: RObject) -> dict[str, Any]:
    remembered: dict[str, Any] = {}
    for name, value in call.items():
        if name not in _RECORDED[function]:
            continue
        if name == "coefs" and value.kind == "list":
            remembered[name] = _recurrences(value)
        elif value.kind in ("double", "integer"):
            remembered[name.replace(".", "_")] = value.floats()
        elif value.kind == "logical":
            remembered[name] = value.value != 0
    if "coefs" in remembered:
        remembered["degree"] = np.array([len(remembered["coefs"][0].alpha)])
    if "Boundary_knots" in remembered:
        # R drops the other arguments, which may name variables that the file does not hold.
        remembered = {"df": None, "knots": np.empty(0)} | remembered
    return remembered


def _without_degree(call: Apply) -> Apply:
    """``poly(x, k)`` as ``poly(x)``: the coefs give the degree, and ``k`` may be gone."""
    match call.arguments:
        case (Argument(None | "x", _) as x, Argument(None, _)):
            return replace(call, arguments=(x,))
    return call


def _has_same_terms(terms: Terms, saved: RObject) -> bool:
    variables = saved.attribute("variables").value[1:]
    if terms.variables != tuple(map(syntax_tree, variables)):
        return False
    factors = saved.attribute("factors")
    ours = terms.factors.to_numpy().ravel(order="F")
    return bool(np.array_equal(ours != 0, factors.value != 0))


def restore_terms(saved: RObject) -> Terms:
    """The terms, whose ``remembered`` holds the coefficients, knots and scales of their bases."""
    match syntax_tree(saved) if "terms" in saved.classes else None:
        case Operation(("~",), (response, right)):
            formula = Formula(response, right)
        case _:
            raise StatModError("it has no terms")
    candidates = (Terms(formula, keep_order) for keep_order in (False, True))
    terms = next((terms for terms in candidates if _has_same_terms(terms, saved)), None)
    if terms is None:
        raise StatModError("its terms are not those of its formula")
    predvars = saved.attribute("predvars")
    if predvars.kind != "language":
        return terms
    remembered, variables = {}, list(terms.variables)
    recorded = zip(terms.variable_names, terms.variables, predvars.value[1:], strict=True)
    for position, (name, variable, call) in enumerate(recorded):
        if isinstance(variable, Apply) and variable.function in _RECORDED:
            remembered[name] = _remembered(variable.function, call)
            if len(remembered[name].get("coefs", ())) == 1:
                variables[position] = _without_degree(variable)
        else:
            variables[position] = syntax_tree(call)
    return terms.with_variables(variables).remembering(remembered)
