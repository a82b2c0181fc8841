"""An R object as a file holds it."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

ATOMIC_KINDS = frozenset(["logical", "integer", "double", "complex", "character", "raw"])
# What stands for NA in a vector of integers or logical values.
NA_INTEGER = -(2**31)

_NO_ATTRIBUTES: Mapping[str, "RObject"] = MappingProxyType({})


class RObject:
    """One object. ``kind`` is R's ``typeof``, and decides what ``value`` is.

    - an atomic vector: an array, of int64 for logical values and with None for NA in text
    - list, expression: a list of objects
    - pairlist, language: the same, with the name of each (or "") in ``tags``
    - symbol, namespace: its name
    - closure: its environment, arguments and body
    - promise: its environment, value and code
    - environment: its parent and a dict of its variables
    - bytecode: the code that it was compiled from
    - sequence: a range that was too long to write out, and the kind of its elements
    """

    __slots__ = ("attributes", "kind", "tags", "value")

    def __init__(self, kind: str, value: Any = None, tags: Sequence[str] = ()) -> None:
        self.kind = kind
        self.value = value
        self.tags = tags
        self.attributes = _NO_ATTRIBUTES

    def attribute(self, name: str) -> "RObject":
        return self.attributes.get(name, NULL)

    def texts(self) -> list[Any]:
        """The elements of a character vector, and none for anything else."""
        return list(self.value.tolist()) if self.kind == "character" else []

    @property
    def classes(self) -> list[str]:
        """Its classes, and those of the S3 class that an S4 object extends, such as data.frame."""
        return self.attribute("class").texts() + self.attribute(".S3Class").texts()

    @property
    def shape(self) -> tuple[int, ...]:
        """The ``dim`` attribute, or nothing."""
        dim = self.attribute("dim")
        return tuple(dim.value.tolist()) if dim.kind == "integer" else ()

    def items(self) -> Iterator[tuple[str, "RObject"]]:
        """The names and elements of a list, a pair list or a call."""
        if self.kind in ("pairlist", "language"):
            return zip(self.tags, self.value, strict=True)
        if self.kind == "list":
            return zip(self.attribute("names").texts(), self.value, strict=False)
        return iter(())

    def __getitem__(self, name: str) -> "RObject":
        """R's ``x[[name]]``, which is NULL if there is no such element."""
        return next((item for key, item in self.items() if key == name), NULL)

    def floats(self) -> np.ndarray[Any, Any]:
        """A copy of the elements of a numeric or logical vector, with nan for NA."""
        is_absent = np.isnan(self.value) if self.kind == "double" else self.value == NA_INTEGER
        return np.where(is_absent, np.nan, self.value)


NULL = RObject("NULL")
