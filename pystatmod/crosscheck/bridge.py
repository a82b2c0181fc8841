"""Carrying snapshots into and out of an embedded R. Everything crosses as data, never as source."""

import functools
import importlib
import os
import shutil
import warnings
from typing import Any

import numpy as np

from pystatmod.crosscheck.snapshots import (
    Labels,
    Snapshot,
    pack_double,
    pack_labels,
    unpack_labels,
)

_NA_PAYLOAD = 1954  # the low word that tells R's NA from other NaNs


class RNotAvailable(ImportError):
    """R, rpy2 or an R package is missing. ``missing`` names it; the message says what to do."""

    def __init__(self, message: str, missing: str = "R") -> None:
        super().__init__(message)
        self.missing = missing


@functools.cache
def start_r() -> Any:
    """rpy2's low-level interface, with R running."""
    if not (os.environ.get("R_HOME") or shutil.which("R") or os.name == "nt"):
        raise RNotAvailable(
            "R was not found. Install it (on Debian: apt-get install r-base-core r-base-dev), "
            "and put it on the PATH or set R_HOME."
        )
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        # rpy2 warns of each environment variable that R sets, which -W error would make fatal.
        with warnings.catch_warnings(action="ignore"):
            interface = importlib.import_module("rpy2.rinterface")
            interface.initr()
    except Exception as error:  # rpy2 fails with many types when it does not fit the R it finds
        if isinstance(error, ModuleNotFoundError):
            message = (
                "rpy2 is not installed. It comes with pystatmod's 'r' extra: "
                'run pip install ".[r]" in the pystatmod checkout.'
            )
        else:
            message = f"rpy2 could not start R ({error})."
        raise RNotAvailable(
            f"{message} rpy2 3.6 cannot load R 4.2 (it misses the symbol R_getVar): "
            "with that R, run pip install rpy2==3.5.17.",
            "rpy2",
        ) from error
    finally:
        # rpy2 takes over R's library path, on which child processes can find another Python's.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if library_path is not None:
            os.environ["LD_LIBRARY_PATH"] = library_path
    return interface


@functools.cache
def r_function(source: str) -> Any:
    """An R function, from source that is written in this package."""
    interface = start_r()
    return interface.evalr(source, envir=interface.baseenv["new.env"]())


def to_r(node: Snapshot | None) -> Any:
    """The R object that a snapshot describes."""
    r = start_r()
    if node is None:
        return r.NULL
    if node["type"] == "language":
        return r.baseenv["str2lang"](_strings([node["text"]]))
    attributes: dict[str, Any] = {}
    if "components" in node:
        value = r.ListSexpVector([to_r(item) for item in node["components"].values()])
        if not all(name.startswith("[[") for name in node["components"]):
            attributes["names"] = _strings(list(node["components"]))
        if node["type"] == "data.frame":
            attributes |= {"row.names": _row_names(node), "class": _strings(["data.frame"])}
    elif node["type"] == "factor":
        codes = {level: i for i, level in enumerate(node["levels"], 1)}
        value = r.IntSexpVector([codes.get(text, r.NA_Integer) for text in node["values"]])
        classes = ["ordered", "factor"] if node["ordered"] else ["factor"]
        attributes = {"levels": _strings(node["levels"]), "class": _strings(classes)}
    else:
        value = _vector(node["type"], node["values"])
    if "names" in node:
        attributes["names"] = _strings(node["names"])
    if "dim" in node:
        attributes["dim"] = r.IntSexpVector(node["dim"])
    if "dimnames" in node:
        attributes["dimnames"] = r.ListSexpVector([_strings(axis) for axis in node["dimnames"]])
    return r.baseenv["structure"](value, **attributes) if attributes else value


def _vector(kind: str, values: list[Any]) -> Any:
    r = start_r()
    if kind == "character":
        return _strings(values)
    if kind == "double":
        return r.FloatSexpVector([r.NA_Real if item is None else float(item) for item in values])
    integers = r.IntSexpVector([r.NA_Integer if item is None else int(item) for item in values])
    return integers if kind == "integer" else r.baseenv["as.logical"](integers)


def _strings(labels: Labels) -> Any:
    r = start_r()
    texts = unpack_labels(labels)
    if texts is None:
        return r.NULL
    return r.StrSexpVector([r.NA_Character if text is None else text for text in texts])


def _row_names(node: Snapshot) -> Any:
    labels = unpack_labels(node["row.names"]) or []
    if isinstance(node["row.names"], str) or len(set(labels)) < len(labels):
        return start_r().IntSexpVector(range(1, len(labels) + 1))
    return _strings(labels)


_DESCRIBE = """function(boxed) {
  describe <- function(x) {
    if (is.null(x)) return(list("NULL"))
    if (is.call(x) || is.name(x)) {
      attributes(x) <- NULL
      return(list("language", paste(trimws(deparse(x, 500L)), collapse = " ")))
    }
    if (is.list(x))
      return(list(if (is.data.frame(x)) "data.frame" else "list", lapply(unclass(x), describe),
                  names(x), if (is.data.frame(x)) row.names(x)))
    if (!is.atomic(x) || is.complex(x) || is.raw(x)) return(list("opaque"))
    kind <- if (is.factor(x)) "factor" else typeof(x)
    values <- if (is.factor(x)) as.character(x) else as.vector(unclass(x))
    is_array <- length(dim(x)) > 1L
    list(kind, if (is.logical(values)) as.integer(values) else values, if (!is_array) names(x),
         if (is_array) dim(x), if (is_array) dimnames(x), levels(x), is.ordered(x))
  }
  describe(boxed[[1L]])
}"""


def from_r(boxed: Any) -> Snapshot | None:
    """The snapshot of an R value. It comes in a list of one, so that a call is not evaluated."""
    return _read(r_function(_DESCRIBE)(boxed))


def texts_from_r(vector: Any) -> list[Any]:
    r = start_r()
    if vector is r.NULL or vector.typeof == r.RTYPES.NILSXP:
        return []
    return [None if text is r.NA_Character else str(text) for text in vector]


def _read(description: Any) -> Snapshot | None:
    kind = description[0][0]
    if kind == "NULL":
        return None
    node: Snapshot = {"type": kind}
    if kind == "language":
        node["text"] = description[1][0]
    elif kind in ("list", "data.frame"):
        if kind == "data.frame":
            node["row.names"] = pack_labels(texts_from_r(description[3]))
        names = texts_from_r(description[2])
        components = node["components"] = {}
        for i, item in enumerate(description[1]):
            named = names and names[i] and names[i] not in components
            components[names[i] if named else f"[[{i + 1}]]"] = _read(item)
    elif kind != "opaque":
        node |= _read_atomic(kind, *list(description)[1:])
    return node


def _read_atomic(
    kind: str, values: Any, names: Any, dim: Any, dimnames: Any, levels: Any, ordered: Any
) -> Snapshot:
    nothing = start_r().RTYPES.NILSXP
    node: Snapshot = {}
    if texts_from_r(names):
        node["names"] = pack_labels(texts_from_r(names))
    if dim.typeof != nothing:
        node["dim"] = [int(extent) for extent in dim]
    if dimnames.typeof != nothing:
        node["dimnames"] = [pack_labels(texts_from_r(axis)) or None for axis in dimnames]
    if kind == "factor":
        node |= {"levels": texts_from_r(levels), "ordered": bool(ordered[0])}
    if kind in ("factor", "character"):
        return node | {"values": texts_from_r(values)}
    # Not through rpy2's memoryview(), which corrupts the reference count of None.
    array = np.array(values) if len(values) else np.zeros(0)
    if kind == "double":
        is_nan = np.isnan(array) & (array.view(np.uint64) & np.uint64(0xFFFFFFFF) != _NA_PAYLOAD)
        pairs = zip(array.tolist(), is_nan.tolist(), strict=True)
        return node | {"values": ["NaN" if nan else pack_double(item) for item, nan in pairs]}
    convert = bool if kind == "logical" else int
    missing = np.iinfo(np.int32).min
    return node | {
        "values": [None if item == missing else convert(item) for item in array.tolist()]
    }
