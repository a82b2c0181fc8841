"""R's generic functions: one name, with a method for each class of result."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.values.rlist import RList

F = TypeVar("F", bound=Callable[..., Any])

_METHODS: dict[str, dict[type, Callable[..., Any]]] = {}


def method_of(generic: str, *classes: type) -> Callable[[F], F]:
    """Register a function as the method of a generic for these classes and their subclasses."""

    def register(function: F) -> F:
        _METHODS.setdefault(generic, {}).update(dict.fromkeys(classes, function))
        return function

    return register


def _find_method(generic: str, value: object) -> Callable[..., Any] | None:
    methods = _METHODS.get(generic, {})
    return next((methods[cls] for cls in type(value).__mro__ if cls in methods), None)


def _no_method(generic: str, value: object) -> str:
    message = (
        f"no applicable method for '{generic}' applied to an object of class {type(value).__name__}"
    )
    if generic in ("summary", "plot") and hasattr(value, "columns"):
        return f"{message}: a whole table is not supported, so pass its columns one at a time"
    return message


def _check_call(generic: str, method: Callable[..., Any], /, *args: Any, **kwargs: Any) -> None:
    """Say what a method takes, which the generic's own signature cannot show."""
    signature = inspect.signature(method)
    try:
        signature.bind(*args, **kwargs)
    except TypeError as error:
        raise StatModError(
            f"{generic}() of a {type(args[0]).__name__}: {error}; "
            f"its arguments are {', '.join(signature.parameters)}"
        ) from None


@quiet_floats
def dispatch(generic: str, value: object, /, *args: Any, **kwargs: Any) -> Any:
    """Call the method of ``generic`` that fits ``value``, as R's ``UseMethod`` does."""
    method = _find_method(generic, value)
    if method is None:
        convert = getattr(value, "to_pandas", None)  # a column of polars or pyarrow
        if convert is not None and not hasattr(value, "columns"):
            return dispatch(generic, convert(), *args, **kwargs)
        raise StatModError(_no_method(generic, value))
    try:
        return method(value, *args, **kwargs)
    except TypeError:
        _check_call(generic, method, value, *args, **kwargs)
        raise


class Fit(RList):
    """A fitted model. A generic that is not also a component can be called as a method."""

    def summary(self, *args: Any, **kwargs: Any) -> Any:
        """The same as ``summary(fit, ...)``."""
        return dispatch("summary", self, *args, **kwargs)

    def predict(self, *args: Any, **kwargs: Any) -> Any:
        """The same as ``predict(fit, ...)``."""
        return dispatch("predict", self, *args, **kwargs)

    def _missing_attribute(self, name: str) -> Any:
        if _find_method(name, self) is None:
            return super()._missing_attribute(name)
        return functools.partial(dispatch, name, self)
