"""Calling the method of a generic function, with R's errors."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from pystatmod.rbase.conditions import StatModError, quiet_floats

R = TypeVar("R")


def no_method(generic: str, value: object) -> StatModError:
    message = (
        f"no applicable method for '{generic}' applied to an object of class {type(value).__name__}"
    )
    if generic in ("summary", "plot") and hasattr(value, "columns"):
        message += ": a whole table is not supported, so pass its columns one at a time"
    return StatModError(message)


@quiet_floats
def call_method(
    generic: str, method: Callable[..., R] | None, value: object, /, *args: Any, **kwargs: Any
) -> R:
    """Call ``method`` on ``value``. A wrong argument gives an error that lists the right ones."""
    if method is None:
        raise no_method(generic, value)
    try:
        return method(value, *args, **kwargs)
    except TypeError:
        signature = inspect.signature(method)
        try:
            signature.bind(value, *args, **kwargs)
        except TypeError as error:
            names = ["object" if name == "self" else name for name in signature.parameters]
            raise StatModError(
                f"{generic}() of a {type(value).__name__}: {error}; "
                f"its arguments are {', '.join(names)}"
            ) from None
        raise
