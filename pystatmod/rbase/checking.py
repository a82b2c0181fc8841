"""Checks that a flag is True or False, and that Series given together have the same index."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import sketch
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.tracebacks import drop_own_frames

P = ParamSpec("P")
R = TypeVar("R")

_LABELLED = (pd.Series, pd.DataFrame)


def check_flag(value: object, name: str) -> None:
    """Refuse what R would not take for TRUE or FALSE. To Python, ``"FALSE"`` is true."""
    if not isinstance(value, bool | np.bool_ | Real) or value != value:
        raise StatModError(f"{name} must be True or False: found {sketch(value)}")


def require_aligned(
    labelled: Mapping[str, "pd.Index[Any]"], labels: "pd.Index[Any]", owner: str
) -> None:
    """Refuse a Series that is as long as the data but whose rows are labelled otherwise."""
    for name, index in labelled.items():
        if index is not labels and len(index) == len(labels) and not index.equals(labels):
            # Indexes of different types can hold the same labels and still not be equal.
            pairs = zip(index.astype(object), labels.astype(object), strict=True)
            clash = next((pair for pair in pairs if repr(pair[0]) != repr(pair[1])), None)
            if clash is not None:
                raise StatModError(
                    f"the index of '{name}' disagrees with that of {owner}: found {clash[0]!r} in "
                    f"place of {clash[1]!r}; reindex it, or use .to_numpy() to match by position"
                )


def check_same_rows(indexes: Mapping[str, "pd.Index[Any]"]) -> None:
    """Refuse any two indexes of one length that disagree. A single value goes with every row."""
    for owner, labels in list(indexes.items())[:-1]:
        if len(labels) > 1:
            require_aligned(indexes, labels, owner)


def _alternatives(annotation: object, namespace: dict[str, Any]) -> set[object]:
    """Which of bool, NoneType and anything else (``object``) an annotation allows."""
    if isinstance(annotation, str):
        # One at a time, since another parameter's type may exist only for the type checker.
        holder = SimpleNamespace(__annotations__={"value": annotation})
        try:
            annotation = get_type_hints(holder, namespace)["value"]
        except (NameError, TypeError, AttributeError):
            return {object}
    is_union = get_origin(annotation) in (Union, UnionType)
    members = get_args(annotation) if is_union else (annotation,)
    return {member if member in (bool, NoneType) else object for member in members}


def checked(same_rows: Sequence[str] = ()) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Check the parameters annotated as ``bool``, and that those in ``same_rows`` are aligned."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        parameters = inspect.signature(function).parameters
        positional = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
        namespace = getattr(inspect.unwrap(function), "__globals__", {})
        types = {name: _alternatives(p.annotation, namespace) for name, p in parameters.items()}
        optional = {name for name in types if types[name] == {bool, NoneType}}
        flags = optional | {name for name in types if types[name] == {bool}}
        by_row = {parameters[name].name for name in same_rows}

        def check(*given: tuple[str, object]) -> None:
            indexes = {}
            for name, value in given:
                if name in by_row and isinstance(value, _LABELLED):
                    indexes[name] = value.index
                elif name in flags and not (value is None and name in optional):
                    check_flag(value, name)
            if len(indexes) > 1:
                check_same_rows(indexes)

        @functools.wraps(function)
        def check_and_call(*args: P.args, **kwargs: P.kwargs) -> R:
            try:
                check(*zip(positional, args, strict=False), *kwargs.items())
                return function(*args, **kwargs)
            except StatModError as error:
                drop_own_frames(error)
                raise

        return check_and_call

    return decorate
