"""R's readRDS and load: the rdata package parses the file, and the values take our types."""

import re
import warnings
from collections.abc import Iterator, MutableMapping
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.text.decoding import Source, read_content
from pystatmod.rbase.conditions import StatModError, import_extra, quiet_floats, warn
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.factor import factor
from pystatmod.rbase.values.make_names import make_unique
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import row_index

_WORKSPACE_START = re.compile(rb"RD[XAB][23]\r?\n")
_OBJECT_START = re.compile(rb"[XAB]\r?\n")
_LATIN1_FLAG, _UTF8_FLAG = 1 << 2, 1 << 3
_ATOMIC_TYPES = ("LGL", "INT", "REAL", "CPLX", "STR")
_SECONDS_PER_DAY = 86400
_NA_PAYLOAD = 1954  # the low word that tells R's NA from other NaNs


def _bits(node: Any) -> np.ndarray[Any, Any]:
    """A vector of doubles, read as 64-bit integers."""
    return np.array(node.value, dtype=np.float64).view(np.int64)


class _Converter:
    """Turns rdata's tree of R objects into Python values, noting what has no counterpart."""

    def __init__(self, native_encoding: str | None) -> None:
        self.native_encoding = native_encoding or "utf-8"
        self.left_out: list[str] = []

    def text(self, node: Any) -> str | None:
        """The text of a string or a symbol."""
        node = node.referenced_object or node
        if node.info.type.name == "SYM":
            return self.text(node.value)
        if node.value is None:
            return None
        encoding = "utf-8" if node.info.gp & _UTF8_FLAG else self.native_encoding
        try:
            return str(node.value.decode("cp1252" if node.info.gp & _LATIN1_FLAG else encoding))
        except (UnicodeDecodeError, LookupError):
            return self._unmarked_text(node.value)

    @staticmethod
    def _unmarked_text(content: bytes) -> str:
        try:
            return content.decode()
        except UnicodeDecodeError:
            text = content.decode("latin-1")
            warn(f"the file does not say how {text!r} is encoded, so it was read as Latin-1")
            return text

    def pairs(self, node: Any) -> Iterator[tuple[str, Any]]:
        """The names and nodes of a pair list, such as a workspace or an object's attributes."""
        while node is not None and node.info.type.name == "LIST":
            yield (self.text(node.tag) or "") if node.tag else "", node.value[0]
            node = node.value[1]

    def elements(self, node: Any) -> np.ndarray[Any, Any]:
        """A vector's bare values. Integers with NA become floats, and logicals objects."""
        kind = node.info.type.name
        if kind == "STR":
            return np.array([self.text(item) for item in node.value], dtype=object)
        values, missing = np.ma.getdata(node.value), np.ma.getmaskarray(node.value)
        if missing.any():
            return np.where(missing, np.array(None if kind == "LGL" else np.nan), values)
        if kind == "REAL":
            is_na = _bits(node) & 0xFFFF_FFFF == _NA_PAYLOAD
            return np.where(np.isnan(values), np.where(is_na, np.nan, NOT_A_NUMBER), values)
        return np.array(values, dtype=np.int64 if kind == "INT" else None)

    def labels(self, node: Any) -> list[Any] | None:
        is_absent = node is None or node.info.type.name == "NILVALUE"
        return None if is_absent else self.elements(node).tolist()

    def vector(self, node: Any) -> Any:
        """A vector of any class, without its names and dimensions."""
        attributes = dict(self.pairs(node.attributes))
        classes = self.labels(attributes.get("class")) or []
        values = self.elements(node)
        if "factor" in classes:
            if "contrasts" in attributes:
                warn(
                    "a factor was saved with contrasts of its own, which were not read: "
                    "give them to the fit as contrasts="
                )
            names = [
                "NA" if name is None else name for name in self.labels(attributes["levels"]) or []
            ]
            numbers = np.arange(1, len(names) + 1, dtype=values.dtype)
            return factor(values, numbers, names, ordered="ordered" in classes)
        if "Date" in classes:
            return pd.to_datetime(np.floor(values) * _SECONDS_PER_DAY, unit="s").array
        if "POSIXct" in classes:
            zone = (self.labels(attributes.get("tzone")) or [""])[0] or "UTC"
            return pd.to_datetime(values, unit="s", utc=True).tz_convert(zone).array
        if "integer64" in classes:
            integers = _bits(node)
            return pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min)
        if node.info.type.name == "LGL" and values.dtype == object:
            return pd.array(values.tolist(), dtype="boolean")
        return values

    def value(self, node: Any, path: str) -> Any:
        kind = node.info.type.name
        attributes = dict(self.pairs(node.attributes))
        names = self.labels(attributes.get("names"))
        if kind == "VEC":
            if "data.frame" in (self.labels(attributes.get("class")) or []):
                return self.table(node, names or [], attributes["row.names"], path)
            if names is None:
                return [self.value(item, f"{path}[[{i}]]") for i, item in enumerate(node.value, 1)]
            keys = make_unique([name or f"[[{i}]]" for i, name in enumerate(names, 1)])
            return RList(
                (key, self.value(item, f"{path}${key}"))
                for key, item in zip(keys, node.value, strict=True)
            )
        if kind not in _ATOMIC_TYPES:
            if kind != "NILVALUE":
                self.left_out.append(path)
            return None
        if "dim" in attributes:
            return self.array(node, attributes)
        values = self.vector(node)
        if names is not None:
            return pd.Series(values, index=names)
        return values.item() if isinstance(values, np.ndarray) and len(values) == 1 else values

    def array(self, node: Any, attributes: dict[str, Any]) -> Any:
        values = self.elements(node).reshape(self.elements(attributes["dim"]), order="F")
        if "dimnames" not in attributes or values.ndim > 2:
            return values
        axes = [self.labels(axis) for axis in attributes["dimnames"].value]
        return (
            pd.Series(values, axes[0])
            if values.ndim == 1
            else pd.DataFrame(values, axes[0], axes[1])
        )

    def columns(self, node: Any, name: str, path: str) -> Iterator[tuple[str, Any]]:
        """A table's column. One that is a matrix or a table becomes several, as R prints it."""
        is_atomic = node.info.type.name in _ATOMIC_TYPES
        if is_atomic and len(self.labels(dict(self.pairs(node.attributes)).get("dim")) or []) < 2:
            yield name, self.vector(node)
            return
        value = self.value(node, path)
        if isinstance(value, list | RList):
            yield name, pd.Series(list(value), dtype=object).array
            return
        inner = pd.DataFrame(value)
        is_numbered = isinstance(inner.columns, pd.RangeIndex)
        for number, (label, column) in enumerate(inner.items(), start=1):
            suffix = f".{number if is_numbered else label}" if inner.shape[1] > 1 else ""
            yield name + suffix, column.array

    def table(self, node: Any, names: list[str], row_names: Any, path: str) -> pd.DataFrame:
        labels = self.elements(row_names)
        # R stores automatic row names as NA and the number of rows.
        if labels.dtype == np.float64 and len(labels) == 2 and np.isnan(labels[0]):
            index: pd.Index[Any] = pd.RangeIndex(1, int(abs(labels[1])) + 1)
        else:
            index = row_index([str(label) for label in labels])
        columns = [
            column
            for name, item in zip(names, node.value, strict=True)
            for column in self.columns(item, name, f"{path}${name}")
        ]
        table = pd.DataFrame(dict(enumerate(values for _, values in columns)), index=index)
        return table.set_axis([name for name, _ in columns], axis=1)

    def warn_of_losses(self) -> None:
        if self.left_out:
            warn(f"R code and environments were read as None: {', '.join(self.left_out)}")


def _parse(file: Source, workspace: bool) -> tuple[Any, _Converter]:
    content = read_content(file)
    if isinstance(content, str):
        raise StatModError('file must be a path, or a file opened with mode "rb"')
    if _WORKSPACE_START.match(content):
        if not workspace:
            raise StatModError(
                "the file was written by R's save(), not saveRDS(): read it with load"
            )
    elif not _OBJECT_START.match(content):
        raise StatModError("unknown input format: R's save() or saveRDS() did not write the file")
    elif workspace:
        raise StatModError(
            "the file was written by R's saveRDS(), not save(): read it with readRDS"
        )
    parser = import_extra("rdata.parser", "rds")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = parser.parse_data(content, extension=".rda" if workspace else ".rds")
    except Exception as error:  # rdata fails with many types, assertions among them
        raise StatModError(
            f"the file is damaged, or holds an object that rdata cannot parse: {error!r}"
        ) from error
    return parsed.object, _Converter(parsed.extra.encoding)


@quiet_floats
def readRDS(file: Source) -> Any:
    """R's ``readRDS``: the object that ``saveRDS`` wrote. It needs rdata, but not R.

    Parameters
    ----------
    file : path or binary file

    Returns
    -------
    object
        A DataFrame for a data frame or a labelled matrix, a Categorical for a factor, a Series
        for a named vector, an array or a number for other vectors, an ``RList`` for a named list
        and a list for an unnamed one. R code and environments become None, with a warning.

    Examples
    --------
    >>> trial = readRDS("trial.rds")  # doctest: +SKIP
    """
    node, converter = _parse(file, workspace=False)
    value = converter.value(node, "x")
    converter.warn_of_losses()
    return value


@quiet_floats
def load(file: Source, envir: MutableMapping[str, Any] | None = None) -> RList:
    """R's ``load``: the objects that ``save`` wrote, converted as ``readRDS`` converts them.

    Parameters
    ----------
    file : path or binary file
    envir : dict, optional
        Also store each object here, with underscores for the dots in its name. Pass ``globals()``
        to have them as variables, as in R.

    Returns
    -------
    RList
        The objects, by name.

    Examples
    --------
    >>> trial = load("study.RData").trial  # doctest: +SKIP
    """
    node, converter = _parse(file, workspace=True)
    objects = RList((name, converter.value(item, name)) for name, item in converter.pairs(node))
    converter.warn_of_losses()
    if envir is not None:
        envir.update({name.replace(".", "_"): value for name, value in objects.items()})
    return objects
