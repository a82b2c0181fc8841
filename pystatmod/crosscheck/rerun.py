"""The R call that repeats a fit. Its arguments and variables cross as data."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.crosscheck.snapshots import Snapshot, atomic_snapshot, snapshot
from pystatmod.crosscheck.times import time_snapshot
from pystatmod.families.family import Family, kernel_of
from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS, FORMULA_ARGUMENTS, ModelFit
from pystatmod.formulas.frame.evaluate import names_read
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.spelling import r_name, spelling
from pystatmod.formulas.syntax.tree import Apply, Name, Node, map_children, walk
from pystatmod.formulas.terms.formula import as_formula
from pystatmod.formulas.values.kinds import Factor, LabelledMatrix, Value, to_python
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Table
from pystatmod.formulas.values.times import Times
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.rlist import RList

_OURS_ALONE = ("data", "compat", "mgcv_version")
_PACKAGES = {"glm_nb": ("MASS",), "dglm": ("dglm",), "gam": ("mgcv",)}

_FIT = """.arguments$contrasts <- if (length(.arguments$contrasts))
  lapply(.arguments$contrasts, eval)
.fit <- eval(as.call(c(as.name(.function), .arguments)))
"""
SUMMARY_PARTS = ("coefficients", "dispersion", "sigma", "r.squared", "adj.r.squared", "fstatistic")
_WITH_SUMMARY = f""".summary_parts <- c{SUMMARY_PARTS}
.summary <- suppressWarnings(summary(.fit))
.parts <- intersect(.summary_parts, names(.summary))
.result <- c(unclass(.fit), list(summary = .summary[.parts]))
.result$summary$dispersion.coefficients <- .summary$dispersion.summary$coefficients
.result"""


# A variable of such a name would be taken for R's dots, for its random stream or for our own. It
# crosses under an alias, which spells its name in hexadecimal.
_RESERVED = re.compile(r"\.\.\.|\.\.\d+|\.function|\.arguments|\.Random\.seed")
_ALIAS = re.compile(r"pystatmod\.alias\.([0-9a-f]+)_")


class Rerun(NamedTuple):
    """R code that repeats a fit, the variables that it reads and the packages that it needs."""

    code: str
    variables: dict[str, Snapshot | None]
    packages: set[str]


def _alias(name: str) -> str:
    return f"pystatmod.alias.{name.encode().hex()}_" if _RESERVED.fullmatch(name) else name


def _aliased(node: Node) -> Node:
    if isinstance(node, Name):
        return replace(node, name=_alias(node.name))
    return map_children(node, _aliased)


def without_aliases(value: Snapshot | None) -> Snapshot | None:
    """R's fit with the variables' own names in its labels."""
    text, count = _ALIAS.subn(lambda alias: bytes.fromhex(alias[1]).decode(), json.dumps(value))
    return json.loads(text) if count else value


def rerun_in_r(fit: Any) -> Rerun:
    if not isinstance(fit, ModelFit) or "_given_call" not in vars(fit):
        raise StatModError(
            "only a fit of lm, glm, glm_nb, dglm or gam can be rerun in R by itself: for a "
            f"{type(fit).__name__}, pass the R code that makes it"
        )
    call = fit._given_call
    given = {name: value for name, value in call.arguments.items() if name not in _OURS_ALONE}
    if not isinstance(fit, GamFit):
        given["formula"] = fit["terms"]
    if "dformula" in given:
        given["dformula"] = fit["dispersion.fit"]["terms"]
    if "family" in given:
        given["family"] = _family_text(given["family"], fit["family"])
    if call.function.__name__ == "gam":
        given.setdefault("method", "REML")
        if given.get("control") is not None:
            # mgcv 1.9 refuses outerPIsteps, which no fit of ours depends on.
            control = _with_dots(given["control"])
            given["control"] = {key: control[key] for key in control if key != "outerPIsteps"}
    if isinstance(given.get("contrasts"), Mapping | RList):
        given["contrasts"] = {_alias(name): value for name, value in given["contrasts"].items()}
    code_nodes: list[Node] = []
    arguments = {r_name(name): _argument(name, value, code_nodes) for name, value in given.items()}
    variables = _variables(code_nodes, fit._scope)
    variables[".function"] = snapshot(r_name(call.function.__name__))
    variables[".arguments"] = {"type": "list", "components": arguments}
    packages = set(_PACKAGES.get(call.function.__name__, ()))
    called = {
        part.function for node in code_nodes for part in walk(node) if isinstance(part, Apply)
    }
    packages |= {"splines"} if called & {"ns", "bs"} else set()
    packages |= {"MASS"} if "negative.binomial" in called else set()
    if own := sorted(name for name in called if name and fit._scope.function(name)):
        raise _cannot_cross(f"the function {own[0]} in env")
    if isinstance(fit, GamFit):
        return Rerun(f"{_FIT}.fit", variables, packages)
    return Rerun(_FIT + _WITH_SUMMARY, variables, packages)


def _with_dots(settings: Any) -> Any:
    if not isinstance(settings, Mapping | RList):
        return settings
    return {r_name(name): _with_dots(value) for name, value in settings.items()}


def _cannot_cross(what: str) -> StatModError:
    return StatModError(f"{what} is Python code, which R cannot run: pass the R code for this fit")


def _family_text(given: Any, family: Any) -> str:
    if isinstance(family, Family):
        if not kernel_of(family).separable:
            raise _cannot_cross("your own family or link")
        if family._var_power is not None:
            # R's dglm can read the power only from a named literal.
            link_power = family["link"].removeprefix("mu^")
            return f"tweedie(var.power = {family._var_power!r}, link.power = {link_power})"
    text = r_name(given) if isinstance(given, str) else spelling(given)
    if text is None:
        raise _cannot_cross("your own family")
    return text


def _argument(name: str, value: Any, code_nodes: list[Node]) -> Snapshot | None:
    """An argument as R's call holds it. The syntax trees of those that are code are collected."""
    if name in FORMULA_ARGUMENTS:
        parts = value if isinstance(value, list | tuple) else [value]
        nodes = [as_formula(part).node for part in parts]
        code_nodes += nodes
        text = ", ".join(deparse(_aliased(node)) for node in nodes)
        return {"type": "language", "text": f"list({text})" if parts is value else text}
    if isinstance(value, str) and name in (*EXPRESSION_ARGUMENTS, "na_action", "family"):
        node = parse(value.replace("na_", "na.") if name == "na_action" else value)
        code_nodes.append(node)
        return {"type": "language", "text": deparse(_aliased(node))}
    if name in ("link", "dlink") and not isinstance(value, str):
        if (link := spelling(value)) is None:
            raise _cannot_cross(f"your own {name}")
        return {"type": "language", "text": link}
    if name == "subset" and np.asarray(value).dtype.kind in "iu":
        return snapshot(np.asarray(value) + 1)
    return _setting(value, name)


def _setting(value: Any, name: str) -> Snapshot | None:
    if isinstance(value, Mapping | RList):
        return {"type": "list", "components": {k: _setting(v, name) for k, v in value.items()}}
    if callable(value):
        if not getattr(value, "__module__", "").startswith("pystatmod."):
            raise _cannot_cross(f"the function in {name}")
        return {"type": "language", "text": r_name(value.__name__)}
    return atomic_snapshot(value) if isinstance(value, pd.DataFrame) else snapshot(value)


def _variables(code_nodes: list[Node], scope: Scope) -> dict[str, Snapshot | None]:
    names = list(dict.fromkeys(name for node in code_nodes for name in names_read(node, scope)))
    found = {name: scope.variable(name) for name in names}
    return {
        _alias(name): _value(each.value, names) for name, each in found.items() if each is not None
    }


def _value(value: Value | Table, used_names: list[str]) -> Snapshot | None:
    if isinstance(value, Times):
        return time_snapshot(value)
    if isinstance(value, Table):
        if value.is_fit:
            raise StatModError("a model that uses another fit needs its R code: pass it too")
        columns = [name for name in value if name in used_names] or list(value)
        return {
            "type": "list",
            "components": {
                _alias(name): _value(value.column(name), used_names) for name in columns
            },
        }
    if isinstance(value, LabelledMatrix):
        return atomic_snapshot(
            pd.DataFrame(value.values, columns=list(value.names) if value.names else None)
        )
    node = snapshot(to_python(value))
    if isinstance(value, Factor) and value.is_text and node is not None:
        return {"type": "character", "values": node["values"]}
    return node
