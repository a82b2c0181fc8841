"""The vectors that haven makes from SPSS, Stata and SAS files: value labels and missing codes."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.files.r_objects.format.streams import Array
from pystatmod.rbase.values.cells import as_text
from pystatmod.rbase.values.marks import ValueLabels, labelled_missing

_NUMBERS = ("integer", "double")


def is_labelled(vector: RObject) -> bool:
    # haven's classes had no prefix before its version 2.
    wanted = {"haven_labelled", "haven_labelled_spss", "labelled", "labelled_spss"}
    return vector.kind in (*_NUMBERS, "character") and not wanted.isdisjoint(vector.classes)


def _comparable(vector: RObject, name: str) -> Array:
    """The values in an attribute, if they are of the vector's own sort."""
    held = vector.attribute(name)
    if vector.kind == "character":
        return np.array(held.texts(), dtype=object)
    return held.floats() if held.kind in _NUMBERS else np.empty(0)


def _is_missing_code(values: Array, vector: RObject) -> Array:
    """Which values SPSS declares to be missing, as R's ``is.na`` finds them."""
    present = ~pd.isna(values)
    coded: Array = pd.Index(values).isin(_comparable(vector, "na_values"))
    limits = _comparable(vector, "na_range")
    if len(limits) == 2 and not pd.isna(limits).any():
        coded[present] |= (values[present] >= limits[0]) & (values[present] <= limits[1])
    return np.asarray(coded & present)


def _missing_tags(vector: RObject) -> Array:
    """The letter of each of Stata's missing values, such as ``.a``, as a number; otherwise 0."""
    if vector.kind != "double":
        return np.zeros(len(vector.value), dtype=np.int64)
    return np.where(np.isnan(vector.value), vector.value.view(np.int64) >> 32 & 0xFF, 0)


def read_labelled(vector: RObject, values: Array) -> tuple[Array, ValueLabels]:
    """The bare ``values`` with their missing codes made missing, and the value labels."""
    given = vector.attribute("labels")
    codes = _comparable(vector, "labels").tolist()
    names = [str(name) for name in given.attribute("names").texts()]
    labels: list[tuple[Any, str]] = [
        (None if pd.isna(code) else code, name) for code, name in zip(codes, names, strict=False)
    ]
    coded = _is_missing_code(values, vector)
    if vector.kind == "character":
        return np.where(coded, np.array(None), values), labels
    is_integer = vector.kind == "integer"
    if coded.any():
        # haven's as_factor makes a level of a missing code, even of one that has no label.
        known = {code for code, _ in labels}
        unnamed = [code for code in np.unique(values[coded]).tolist() if code not in known]
        labels += [(code, as_text(int(code) if is_integer else code)) for code in unnamed]
        position = {code: place for place, (code, _) in reversed(list(enumerate(labels)))}
        places = np.array([position[code] for code in values[coded].tolist()])
        values = values.astype(np.float64)
        values[coded] = labelled_missing(places, is_integer)
    if given.kind == "double" and (tags := _missing_tags(vector)).any():
        for tag, place in {tag: i for i, tag in enumerate(_missing_tags(given)) if tag}.items():
            values[tags == tag] = labelled_missing(np.array([place]), False)
    return values, labels
