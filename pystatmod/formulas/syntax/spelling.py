"""Writing a Python argument as the R code that a user would have typed for it."""

import dis
import functools
import keyword
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from pystatmod.formulas.syntax.deparse import quote_name
from pystatmod.rbase.caller import caller_variables, user_frame
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.cells import escape
from pystatmod.rbase.values.rlist import RList

P = ParamSpec("P")
L = TypeVar("L", bound=RList)

LITERALS = (str, bool, int, float, type(None), np.generic)
_LONGEST_SPELT_VECTOR = 30


def r_name(name: str) -> str:
    """R's spelling of one of our function or argument names."""
    return name[:-1] if keyword.iskeyword(name[:-1]) else name.replace("_", ".")


def remembers_spelling(function: Callable[P, L]) -> Callable[P, L]:
    """Let the result be spelt as the call that made it, such as ``Gamma(link = "log")``."""

    @functools.wraps(function)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> L:
        result = function(*args, **kwargs)
        result._made_by = (function.__name__, args, kwargs)
        return result

    return remembering


def spelling(value: Any) -> str | None:
    """R code for a value that is short enough to be written out."""
    if isinstance(value, LITERALS):
        return _literal(value.item() if isinstance(value, np.generic) else value)
    if isinstance(value, RList) and "_made_by" in vars(value):
        name, args, kwargs = vars(value)["_made_by"]
        return _call_text(r_name(name), args, {r_name(k): v for k, v in kwargs.items()})
    if isinstance(value, Mapping):
        return _call_text("list", (), value)
    if isinstance(value, np.ndarray) and value.ndim == 1 and len(value) <= _LONGEST_SPELT_VECTOR:
        value = value.tolist()
    if isinstance(value, list | tuple) and len(value) <= _LONGEST_SPELT_VECTOR:
        return _call_text("c" if all(isinstance(v, LITERALS) for v in value) else "list", value, {})
    if callable(value) and getattr(value, "__name__", "").isidentifier():
        ours = getattr(value, "__module__", "").startswith("pystatmod.")
        return quote_name(r_name(value.__name__) if ours else value.__name__)
    return None


def _literal(value: Any) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    return number_text(float(value)) if isinstance(value, int | float) else escape(str(value), True)


def _call_text(function: str, args: Any, kwargs: Mapping[Any, Any]) -> str | None:
    values = [spelling(value) for value in (*args, *kwargs.values())]
    if None in values:
        return None
    tags = [""] * len(args) + [f"{quote_name(str(name))} = " for name in kwargs]
    return f"{function}({', '.join(f'{t}{v}' for t, v in zip(tags, values, strict=True))})"


def variable_name(value: Any) -> str | None:
    """The name under which the user's code holds this very object."""
    names = [
        name
        for scope in caller_variables().maps
        for name, held in dict(scope).items()
        if held is value and not name.startswith("_")
    ]
    if len(names) > 1:
        frame, _ = user_frame()
        loaded = [name for offset, name in _loads(frame.f_code) if offset <= frame.f_lasti]
        return next((name for name in reversed(loaded) if name in names), names[0])
    return names[0] if names else None


@functools.lru_cache(maxsize=16)
def _loads(code: Any) -> list[tuple[int, str]]:
    """Where a piece of code reads which variable. It tells apart two names for one object."""
    return [
        (step.offset, name)
        for step in dis.get_instructions(code)
        if step.opname.startswith("LOAD_") and step.opname not in ("LOAD_CONST", "LOAD_ATTR")
        for name in (step.argval if isinstance(step.argval, tuple) else [step.argval])
    ]


def column_spelling(value: Any, data: Any, data_name: str | None) -> str | None:
    """``d$x`` for a Series that is a column of the data."""
    if data_name and isinstance(value, pd.Series) and isinstance(data, pd.DataFrame):
        is_column = isinstance(value.name, str) and value.name in data.columns
        if is_column and value.equals(data[value.name]):
            return f"{data_name}${quote_name(str(value.name))}"
    return None
