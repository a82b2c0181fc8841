"""What the generic functions share: their help, and the kinds of plain input."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms

Function = TypeVar("Function", bound=Callable[..., Any])

VECTORS = (np.ndarray, pd.Series, list, tuple, range)
FORMULAS = (str, Formula, Terms)


def as_pandas(value: Any) -> Any:
    """A column of polars or pyarrow as a Series. Anything else is returned as it is."""
    is_column = hasattr(type(value), "to_pandas") and not hasattr(value, "columns")
    return value.to_pandas() if is_column else value


def shows_arguments(
    main: Callable[..., Any], *others: Callable[..., Any]
) -> Callable[[Function], Function]:
    """Make ``help`` show the arguments of the main method, then by name those of the others."""

    def decorate(generic: Function) -> Function:
        own = inspect.signature(generic)
        first = next(iter(own.parameters.values()))
        shown = {first.name: first} | {p.name: p for p in _further_parameters(main)}
        for method in others:
            for parameter in _further_parameters(method):
                if parameter.kind is Parameter.POSITIONAL_OR_KEYWORD:
                    default = None if parameter.default is Parameter.empty else parameter.default
                    parameter = parameter.replace(kind=Parameter.KEYWORD_ONLY, default=default)
                if parameter.kind is Parameter.KEYWORD_ONLY:
                    shown.setdefault(parameter.name, parameter)
        in_order = sorted(shown.values(), key=lambda parameter: parameter.kind)
        vars(generic)["__signature__"] = own.replace(parameters=in_order)
        return generic

    return decorate


def _further_parameters(method: Callable[..., Any]) -> list[Parameter]:
    return list(inspect.signature(method).parameters.values())[1:]
