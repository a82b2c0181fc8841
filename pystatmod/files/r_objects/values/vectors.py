"""The elements of a vector, by its type and class."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.format.altrep import is_na_real
from pystatmod.files.r_objects.format.objects import ATOMIC_KINDS, NA_INTEGER, RObject
from pystatmod.files.r_objects.format.streams import Array
from pystatmod.files.r_objects.values import times
from pystatmod.files.r_objects.values.labelled import is_labelled, read_labelled
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.marks import INTEGER_NA, ValueLabels

NUMERIC_KINDS = ("logical", "integer", "double")


class Elements(NamedTuple):
    """A NumPy or pandas array, haven's labels for its values, and whether it is R's Date."""

    values: Any
    labels: ValueLabels = ()
    is_date: bool = False


def is_vector(item: RObject) -> bool:
    """Whether this is an atomic vector, or a POSIXlt list, which stands for one."""
    if item.kind == "list" and "POSIXlt" in item.classes:
        return all(item[name].kind in NUMERIC_KINDS for name in times.CLOCK_FIELDS)
    return item.kind in ATOMIC_KINDS


def bare_values(vector: RObject) -> Array:
    """The values, whatever the class. With an NA, integers become floats and logicals objects."""
    values: Array = vector.value
    if vector.kind in ("logical", "integer"):
        is_logical, absent = vector.kind == "logical", values == NA_INTEGER
        values = values != 0 if is_logical else values
        if absent.any():
            return np.where(absent, np.array(None if is_logical else INTEGER_NA), values)
    elif vector.kind == "double" and (absent := np.isnan(values)).any():
        return np.where(absent, np.where(is_na_real(values), np.nan, NOT_A_NUMBER), values)
    return values


def labels_of(vector: RObject) -> list[Any] | None:
    """A vector of names as a list, or None for anything else."""
    return list(bare_values(vector).tolist()) if vector.kind in ATOMIC_KINDS else None


def factor_parts(vector: RObject) -> tuple[Array, list[str]]:
    """A factor's codes, from 0 and with -1 for NA, and its levels. Equal levels are merged."""
    given = labels_of(vector.attribute("levels")) or []
    names = ["NA" if name is None else str(name) for name in given]
    position = {name: code for code, name in enumerate(dict.fromkeys(names))}
    recoding = np.array([-1, *map(position.__getitem__, names)], dtype=np.int32)
    numbers = vector.value
    known = (numbers >= 1) & (numbers <= len(names))
    return recoding[np.where(known, numbers, 0).astype(np.intp)], list(position)


def elements_of(vector: RObject, report: times.Report) -> Elements:
    """The elements of a vector of any class, without its names and dimensions."""
    if vector.kind == "list":
        return Elements(times.clock_times(vector, report))
    classes = vector.classes if vector.kind in NUMERIC_KINDS else []
    if "factor" in classes:
        if "contrasts" in vector.attributes:
            report(
                "is a factor that was saved with contrasts of its own, which were not read: "
                "give them to the fit as contrasts="
            )
        codes, levels = factor_parts(vector)
        dtype = pd.CategoricalDtype(pd.Index(levels, dtype=str), "ordered" in classes)
        return Elements(pd.Categorical.from_codes(codes, dtype=dtype, validate=False))
    if "Date" in classes:
        seconds = np.floor(vector.floats()) * times.SECONDS_PER_DAY
        return Elements(times.datetimes(seconds, report).array, is_date=True)
    if "POSIXct" in classes:
        return Elements(times.instants(vector.floats(), vector, report))
    if "integer64" in classes and vector.kind == "double":
        integers = vector.value.view(np.int64)
        return Elements(pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min))
    values = bare_values(vector)
    if vector.attributes and is_labelled(vector):
        return Elements(*read_labelled(vector, values))
    if vector.kind == "logical" and values.dtype == object and len(vector.shape) < 2:
        return Elements(pd.arrays.BooleanArray(vector.value != 0, vector.value == NA_INTEGER))
    return Elements(values)
