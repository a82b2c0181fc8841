"""Turning what users pass into arrays, and giving results the shape of the input."""

import math
from collections.abc import Sequence, Sized
from typing import Any, overload

import numpy as np
import pandas as pd

from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Mask, Matrix, Vector


def match_arg(value: object, choices: Sequence[str], name: str) -> str:
    """The choice that ``value`` spells or uniquely begins."""
    if isinstance(value, str):
        if value in choices:
            return value
        matches = [choice for choice in choices if value and choice.startswith(value)]
        if len(matches) == 1:
            return matches[0]
    listed = ", ".join(f'"{choice}"' for choice in choices)
    raise StatModError(f"{name} should be one of {listed}: found {value!r}")


def as_floats(value: Any, name: str) -> Vector:
    """``value`` as a float array of its own shape, with nan for every kind of missing value.

    The result may share memory with ``value``: never write to it.
    """
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        raise StatModError(f"{name} must be numeric: found a factor")
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, as_floats(value.data, name))
    try:
        array = np.asarray(value)
        if array.dtype == object:
            if any(isinstance(item, str | bytes) for item in array.flat):
                raise TypeError
            array = np.where(pd.isna(array), np.nan, array)
        elif array.dtype.kind not in "biuf":
            raise TypeError
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        if isinstance(value, pd.DataFrame):
            for label, column in value.items():
                as_floats(column, f"column {label!r} of {name}")
        raise StatModError(
            f"{name} must be numeric: found {sketch(value, 'non-numeric')}"
        ) from None


def sketch(value: object, contents: str = "") -> str:
    """A value as an error message quotes it: in full if short, otherwise by its type and size.

    ``contents`` is an adjective for its elements, such as "non-numeric".
    """
    text = repr(value)
    if len(text) <= 60 and "\n" not in text:
        return text
    kind = "array" if isinstance(value, np.ndarray) else type(value).__name__
    text = f"{'an' if kind[0] in 'aeiouAEIOU' else 'a'} {kind}"
    shape = getattr(value, "shape", None)
    if not isinstance(shape, tuple):
        shape = (len(value),) if isinstance(value, Sized) else ()
    if shape:
        text += f" of length {shape[0]}" if len(shape) == 1 else f" of shape {shape}"
    return f"{text} with {contents} values" if shape and contents else text


def as_vector(value: Any, name: str) -> Vector:
    """``value`` as one dimension of floats. A matrix is read down its columns, as in R."""
    return as_floats(value, name).ravel(order="F")


def as_matrix(value: Any, name: str) -> Matrix:
    """``value`` as a float matrix. A vector becomes one column, as in R's ``as.matrix``."""
    array = as_floats(value, name)
    if array.ndim > 2:
        raise StatModError(f"{name} must be a matrix: found {array.ndim} dimensions")
    return array if array.ndim == 2 else array.reshape(-1, 1)


def as_number(value: Any, name: str) -> float:
    """``value`` as one float that is not missing."""
    if type(value) in (float, int) and value == value:
        return float(value)
    array = as_floats(value, name)
    if array.size != 1 or np.isnan(array).any():
        raise StatModError(f"{name} must be a single number: found {sketch(value)}")
    return float(array.item())


def as_count(
    value: Any,
    name: str,
    *,
    least: int = 0,
    most: float = math.inf,
    whole: bool = False,
    rule: str = "",
) -> int:
    """``value`` as one finite count from ``least`` to ``most``.

    A fraction is dropped as in R, or refused if ``whole``. ``rule`` opens the error message, for
    a function whose users know R's phrase.
    """
    number = as_number(value, name)
    if least <= number <= most and number < math.inf and (not whole or number.is_integer()):
        return int(number)
    kind = "a whole number" if whole else "a count"
    span = f"at least {least}" + (f" and at most {most:.0f}" if most < math.inf else "")
    problem = f"{name} must be {kind}, {span}: found {number:.15g}"
    raise StatModError(f"{rule}; {problem}" if rule else problem)


@overload
def one_each(value: VectorLike, name: str, count: int, units: str = ...) -> Vector: ...
@overload
def one_each(
    value: VectorLike | None, name: str, count: int, units: str = ...
) -> Vector | None: ...
def one_each(value: Any, name: str, count: int, units: str = "rows") -> Vector | None:
    """A new vector with a number for each of ``count`` units. One number serves for all."""
    if value is None:
        return None
    vector = as_vector(value, name)
    if len(vector) not in (1, count):
        raise StatModError(
            f"{name} must have a value for each of {count} {units}: found {len(vector)}"
        )
    return vector.copy() if len(vector) == count else np.full(count, vector[0])


def column_names(value: Any) -> list[str] | None:
    """R's ``colnames``: the labels of a table's columns, unless they are the default ones."""
    if isinstance(value, pd.DataFrame) and not isinstance(value.columns, pd.RangeIndex):
        return [str(label) for label in value.columns]
    return None


def recycle(*vectors: Vector, warn_uneven: bool = False) -> list[Vector]:
    """Repeat vectors to the length of the longest; one empty vector empties them all."""
    lengths = [len(vector) for vector in vectors]
    n = max(lengths) if min(lengths) else 0
    if warn_uneven and n and any(n % length for length in lengths):
        warn("longer object length is not a multiple of shorter object length")
    return [recycle_to(vector, n) for vector in vectors]


def recycle_to(vector: Vector, n: int) -> Vector:
    """R's ``rep_len``. The result may be a read-only view."""
    if len(vector) == n:
        return vector
    return np.broadcast_to(vector, n) if len(vector) == 1 else np.resize(vector, n)


def shaped_like(values: np.ndarray[Any, Any], template: Any) -> Any:
    """Give a flat result the shape and labels of ``template``, if it has as many elements."""
    if values.size != np.size(template):
        return values
    if isinstance(template, pd.Series):
        return pd.Series(values, index=template.index)
    shape = np.shape(template)
    if not shape:
        return values.item()
    shaped = values.reshape(shape, order="F")
    if isinstance(template, pd.DataFrame):
        return pd.DataFrame(shaped, index=template.index, columns=template.columns)
    return shaped


class BadValue(StatModError):
    """A value that breaks a rule. ``in_rows`` restates the error with the label of its row."""

    def __init__(self, rule: str, value: object, position: int) -> None:
        super().__init__(rule, value, position)

    def __str__(self) -> str:
        return "{}: found {} at position {}".format(*self.args)

    def in_rows(self, index: "pd.Index[Any]") -> StatModError:
        rule, value, position = self.args
        label = index[position : position + 1].tolist()[0]
        return StatModError(f"{rule}: found {value} in row {label!r}")


def refuse(bad: Mask, values: Any, rule: str, index: "pd.Index[Any] | None" = None) -> None:
    """If anything is ``bad``, raise an error that gives the rule and the first offender."""
    if np.count_nonzero(bad):
        first = np.unravel_index(bad.argmax(), bad.shape)
        error = BadValue(rule, np.asarray(values)[first], int(first[0]) if first else 0)
        raise error if index is None else error.in_rows(index)
