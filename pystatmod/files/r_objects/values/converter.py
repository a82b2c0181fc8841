"""Turning a tree of R objects into Python values, noting what has no counterpart."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.format.altrep import refuse_sequence
from pystatmod.files.r_objects.format.objects import NA_INTEGER, NULL, RObject
from pystatmod.files.r_objects.format.recursion import Steps
from pystatmod.files.r_objects.values.arrays import (
    COLUMN_BYTES,
    has_numpy_shape,
    shaped,
    table_index,
)
from pystatmod.files.r_objects.values.vectors import Elements, elements_of, is_vector, labels_of
from pystatmod.files.unpacking import Allowance, DamagedFileError
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.values.make_names import make_unique
from pystatmod.rbase.values.marks import is_marked_date, mark_columns, value_labels
from pystatmod.rbase.values.rlist import RList

_MOST_LISTED = 20


class Place(NamedTuple):
    """Where an object lies: ``step``, such as ``$fit``, from the object that holds it."""

    step: str
    within: "Place | None" = None

    def __str__(self) -> str:
        steps, place = [self.step], self.within
        while place is not None:
            steps.append(place.step)
            place = place.within
        text = "".join(reversed(steps))
        return text if len(text) <= 200 else f"{text[:100]} ... {text[-100:]}"


def _listed(places: list[Place]) -> str:
    more = f" and {len(places) - _MOST_LISTED} more" if len(places) > _MOST_LISTED else ""
    return ", ".join(map(str, places[:_MOST_LISTED])) + more


def _object_array(values: list[Any]) -> np.ndarray[Any, Any]:
    return np.fromiter(values, dtype=object, count=len(values))


class Converter:
    """``value`` returns a value, or the steps that will: pass its result to ``complete``."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance
        self.left_out: list[Place] = []
        self.remarks: dict[str, list[Place]] = {}

    def remark(self, place: Place, problem: str) -> None:
        self.remarks.setdefault(problem, []).append(place)

    def warn_of_losses(self) -> None:
        for problem, places in list(self.remarks.items())[:_MOST_LISTED]:
            warn(f"{'each of ' * (len(places) > 1)}{_listed(places)} {problem}")
        if self.left_out:
            warn(
                "R code, environments and other objects with no Python counterpart were read as "
                f"None: {_listed(self.left_out)}"
            )

    def value(self, item: RObject, place: Place) -> Any:
        if item.attributes and not has_numpy_shape(item):
            self.remark(place, "has dimensions that NumPy cannot hold, so it was read as None")
        elif is_vector(item):
            return self.vector(item, place)
        elif item.kind in ("list", "pairlist"):
            return self.container(item, place)
        elif item.kind == "sequence":
            if item.attributes:
                refuse_sequence(item, self.allowance)
            return item.value[0]
        elif item.kind == "promise" and item.value[1].kind != "unbound":
            return self.forced(item, place)
        elif item is not NULL:
            self.left_out.append(place)
        return None

    def forced(self, promise: RObject, place: Place) -> Steps[Any]:
        return (yield self.value(promise.value[1], place))

    def vector(self, item: RObject, place: Place) -> Any:
        if not item.attributes and len(item.value) == 1 and item.kind != "raw":
            # A short cut for long lists of scalars. Missing values take the long way.
            scalar = item.value.item()
            if scalar == scalar and scalar != NA_INTEGER:
                return bool(scalar) if item.kind == "logical" else scalar
        values, labels, is_date = elements_of(item, partial(self.remark, place))
        if item.shape:
            return shaped(values, item, self.allowance)
        names = labels_of((item["year"] if item.kind == "list" else item).attribute("names"))
        if names is not None and len(names) != len(values):
            self.remark(place, "has the wrong number of names, so they were left out")
            names = None
        if names is not None or labels:
            series = pd.Series(values, index=names)
            mark_columns(series, {"": values}, {"": labels} if labels else None, [""] * is_date)
            return series
        if item.kind == "raw":
            return values.tobytes()
        return values.item() if isinstance(values, np.ndarray) and len(values) == 1 else values

    def container(self, item: RObject, place: Place) -> Steps[Any]:
        names = labels_of(item.attribute("names")) if item.kind == "list" else list(item.tags)
        if item.kind == "pairlist" and not any(item.tags):
            names = None
        if names is not None and len(names) != len(item.value):
            raise DamagedFileError("a list has the wrong number of names")
        index = table_index(item.attribute("row.names")) if "data.frame" in item.classes else None
        if index is not None:
            return (yield from self.table(item, names or [""] * len(item.value), index, place))
        keys = [str(name or f"[[{i}]]") for i, name in enumerate(names or (), start=1)]
        keys = make_unique(keys)
        values = []
        for i, element in enumerate(item.value):
            step = f"${keys[i]}" if keys else f"[[{i + 1}]]"
            values.append((yield self.value(element, Place(step, place))))
        if len(item.shape) > 1:
            return shaped(_object_array(values), item, self.allowance)
        return values if names is None else RList(zip(keys, values, strict=True))

    def table(
        self, item: RObject, names: list[Any], index: "pd.Index[Any]", place: Place
    ) -> Steps[pd.DataFrame]:
        columns: list[tuple[str, Elements]] = []
        for name, column in zip(names, item.value, strict=True):
            within = Place(f"${name}", place)
            if column.kind == "sequence":
                refuse_sequence(column, self.allowance)
            if is_vector(column) and len(column.shape) < 2:
                parts = [(name, elements_of(column, partial(self.remark, within)))]
            else:
                parts = list(self.spread((yield self.value(column, within)), name))
            if not all(len(part.values) == len(index) for _, part in parts):
                if column.kind in ("list", "pairlist", "NULL") or is_vector(column):
                    self.remark(within, "has not one value for each row, so it was read as None")
                self.allowance.spend(8 * len(index))
                parts = [(name, Elements(np.full(len(index), None)))]
            columns += parts
        table = pd.DataFrame(dict(enumerate(part.values for _, part in columns)), index=index)
        table = table.set_axis([name for name, _ in columns], axis=1)
        labels = {name: part.labels for name, part in columns if part.labels}
        dates = [name for name, part in columns if part.is_date]
        mark_columns(table, {name: part.values for name, part in columns}, labels, dates)
        return table

    def spread(self, value: Any, name: str) -> Iterator[tuple[str, Elements]]:
        """A column that is a list stays one. A matrix or table becomes several, as R prints it."""
        if not isinstance(value, np.ndarray | pd.DataFrame):
            items = list(value) if isinstance(value, list | RList) else []
            yield name, Elements(pd.Series(_object_array(items), dtype=object).array)
            return
        self.allowance.spend(COLUMN_BYTES * (width := int(np.prod(value.shape[1:]))))
        if isinstance(value, np.ndarray):
            value = pd.DataFrame(np.asarray(value).reshape((len(value), width), order="F"))
        is_numbered = isinstance(value.columns, pd.RangeIndex)
        for number, (label, column) in enumerate(value.items(), start=1):
            suffix = f".{number if is_numbered else label}" if width > 1 else ""
            is_plain = isinstance(column.dtype, np.dtype)
            values = column.to_numpy() if is_plain else column.array
            yield (
                f"{name}{suffix}",
                Elements(values, value_labels(column) or (), is_marked_date(column)),
            )
