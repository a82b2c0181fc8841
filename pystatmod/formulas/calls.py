"""The call that made a fit: R's ``match.call``, to print and to run again."""

import copy
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pystatmod.formulas.syntax.deparse import deparse, deparse_lines, quote_name
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.spelling import (
    LITERALS,
    column_spelling,
    r_name,
    spelling,
    variable_name,
)
from pystatmod.formulas.terms.formula import as_formula
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.storage.pickling import Stored

P = ParamSpec("P")
R = TypeVar("R")

FORMULA_ARGUMENTS = ("formula", "dformula")
# Text in these arguments is an R expression, not a string.
EXPRESSION_ARGUMENTS = ("weights", "subset", "offset", "etastart", "mustart", "phistart", "random")


@dataclass(frozen=True)
class Call(Stored):
    """A fitting function with the arguments that it was given, in the order of its signature.

    ``spellings`` has the R text of those that are not to be written out, such as a variable's
    name. The data are not among the values: the fit's scope holds them.
    """

    function: Callable[..., Any]
    arguments: Mapping[str, Any]
    spellings: Mapping[str, str]

    def updated(self, changes: Mapping[str, Any]) -> "Call":
        """This call with other arguments. As in R, new ones go last, and None removes one."""
        arguments, spellings = dict(self.arguments), dict(self.spellings)
        for name, value in changes.items():
            spellings.pop(name, None)
            if name == "env" or value is None:
                arguments.pop(name, None)
            elif isinstance(value, LITERALS) or name in FORMULA_ARGUMENTS or callable(value):
                arguments[name] = value
            else:
                arguments[name] = None if name == "data" else _private_copy(value)
                found = variable_name(value)
                text = (found and quote_name(found)) or column_spelling(
                    value, changes.get("data"), spellings.get("data")
                )
                if text:
                    spellings[name] = text
        return Call(self.function, arguments, spellings)

    def spelt(self, **spellings: str) -> "Call":
        """This call with these arguments printed as this R text."""
        arguments = dict(self.arguments) | {n: None for n in spellings if n not in self.arguments}
        return replace(self, arguments=arguments, spellings={**self.spellings, **spellings})

    def run(self, scope: Scope) -> Any:
        """Fit again, on the variables of ``scope``."""
        bare = inspect.unwrap(self.function)
        matched = replace(self, arguments=_in_signature_order(bare, self.arguments))
        return _run(bare, (), {**self.arguments, "data": scope}, lambda: matched)

    def _argument_text(self, name: str, value: Any) -> str:
        if name in self.spellings:
            return self.spellings[name]
        if name in FORMULA_ARGUMENTS:
            if isinstance(value, list | tuple):
                return f"list({', '.join(str(as_formula(part)) for part in value)})"
            return str(as_formula(value))
        if isinstance(value, str) and (name in EXPRESSION_ARGUMENTS or name == "na_action"):
            return deparse(parse(value))
        return (None if name == "data" else spelling(value)) or r_name(name)

    def on_one_line(self) -> str:
        arguments = (
            f"{r_name(n)} = {self._argument_text(n, v)}" for n, v in self.arguments.items()
        )
        name = self.spellings.get("(function)") or r_name(self.function.__name__)
        return f"{name}({', '.join(arguments)})"

    def to_text(self, digits: int | None = None) -> str:
        """The call in R's syntax, broken into lines as R breaks it."""
        return "\n".join(deparse_lines(self.on_one_line()))

    def __repr__(self) -> str:
        return for_console(self.to_text())


class ModelFit(Fit):
    """A fit that was made from a formula, and can be made again."""

    call: Call
    _scope: Scope
    # The call as the user made it. glm_nb adds its estimate of theta to the component.
    _given_call: Call

    def _attach_call(self, call: Call) -> None:
        self["call"] = call


def open_scope(data: Any, env: Mapping[str, Any] | None) -> Scope:
    """The scope of a fitting function's ``data`` and ``env``. ``Call.run`` passes one as data."""
    return data if isinstance(data, Scope) else Scope(data, env)


def records_call(function: Callable[P, R]) -> Callable[P, R]:
    """Give the fit that ``function`` returns its ``call``, and keep NumPy's warnings quiet."""
    parameters = _positions(function)

    @quiet_floats
    @functools.wraps(function)
    def recording(*args: P.args, **kwargs: P.kwargs) -> R:
        def call() -> Call:
            given = dict(zip(parameters, args, strict=False), **kwargs)
            return Call(recording, {}, {}).updated(_in_signature_order(function, given))

        return _run(function, args, kwargs, call)

    return recording


@functools.cache
def _positions(function: Callable[..., Any]) -> dict[str, int]:
    return {name: i for i, name in enumerate(inspect.signature(function).parameters)}


def _in_signature_order(function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    order = _positions(function)
    return dict(sorted(given.items(), key=lambda item: order.get(item[0], len(order))))


def _run(
    function: Callable[..., R], args: Any, kwargs: Mapping[str, Any], call: Callable[[], Call]
) -> R:
    with np.errstate(all="ignore"):
        result = function(*args, **kwargs)
    if isinstance(result, ModelFit):
        result._given_call = call()
        result._attach_call(result._given_call)
    return result


def _private_copy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _private_copy(item) for key, item in value.items()}
    return value.copy() if hasattr(type(value), "copy") else copy.copy(value)
