"""Files that R writes for us to read, and one plain form for comparing what each side read."""

import functools
import io
import json

import numpy as np
import pandas as pd

from pystatmod import RList, levels, load
from pystatmod.files.r_objects.values.named_array import NamedArray
from pystatmod.rbase.values.marks import is_marked_integer

# R code for the bytes of the file f, as text.
CONTENT_OF_F = 'paste(readBin(f, "raw", file.size(f)), collapse = "")'

R_PLAIN = """
cells <- function(x) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.factor(x)) return(list(kind = if (is.ordered(x)) "ordered" else "factor",
    values = as.character(x), levels = levels(x)))
  if (inherits(x, "Date")) return(list(kind = "time", values = 86400 * as.numeric(x)))
  if (inherits(x, "POSIXct")) return(list(kind = "time", values = as.numeric(x),
    clock = as.numeric(as.POSIXlt(x)$hour)))
  if (is.complex(x)) return(list(kind = "complex", values = unname(c(Re(x), Im(x)))))
  if (is.list(x)) return(list(kind = "list", values = items(x)))
  list(kind = typeof(x), values = if (is.raw(x)) as.integer(x) else as.vector(x))
}
items <- function(x) c(list(count = length(x)),
  setNames(lapply(unname(as.list(x)), plain), sprintf("item%d", seq_along(x))))
plain <- function(x) {
  if (is.null(x) || !(is.atomic(x) || is.list(x))) return("nothing")
  if (is.data.frame(x)) return(list(rows = rownames(x), names = names(x),
    columns = setNames(lapply(x, cells), sprintf("column%d", seq_along(x)))))
  labels <- unlist(if (is.null(dim(x))) names(x) else dimnames(x), use.names = FALSE)
  list(cells = cells(x), shape = c(0, dim(x)), labels = c("", labels))
}
"""


def opened(content):
    """The file whose bytes ``CONTENT_OF_F`` gave."""
    return io.BytesIO(bytes.fromhex(np.asarray(content).item()))


@functools.cache
def workspace(content):
    """The objects of a file that several cases share."""
    return load(opened(content))


def in_a_new_session(script):
    """R code for the content of the file ``f`` that ``script`` writes in a session of its own."""
    return f"""local({{
        f <- tempfile(); script <- tempfile()
        writeLines(c("f <- commandArgs(TRUE)", {json.dumps(script)}), script)
        rscript <- file.path(R.home("bin"), "Rscript")
        stopifnot(system2(rscript, c(script, f), stdout = FALSE, stderr = FALSE) == 0)
        {CONTENT_OF_F}
    }})"""


def _texts(values):
    return np.array([None if pd.isna(value) else str(value) for value in values], dtype=object)


def _cells(x):
    if isinstance(x, list):
        return {"kind": "list", "values": _items(x)}
    if isinstance(x, bytes):
        x = np.frombuffer(x, np.uint8)
    if x is None or np.isscalar(x):
        x = np.array([x], dtype=object if isinstance(x, str) else None)
    x = x if isinstance(x, pd.Series) else pd.Series(x, dtype=x.dtype)
    if isinstance(x.dtype, pd.CategoricalDtype):
        kind = "ordered" if x.dtype.ordered else "factor"
        return {"kind": kind, "values": _texts(x), "levels": _texts(levels(x))}
    if x.dtype.kind == "M":
        start = pd.Timestamp(0, unit="s", tz=x.dt.tz)
        clock = {} if x.dt.tz is None else {"clock": x.dt.hour.to_numpy(float)}
        return {"kind": "time", "values": (x - start).dt.total_seconds().to_numpy(), **clock}
    if x.dtype.kind == "c":
        return {"kind": "complex", "values": np.r_[x.to_numpy().real, x.to_numpy().imag]}
    if x.dtype.kind in "iuf":
        is_integer = x.dtype.kind == "i" or is_marked_integer(x.to_numpy())
        kind = "raw" if x.dtype == np.uint8 else "integer" if is_integer else "double"
        return {"kind": kind, "values": x.to_numpy(float)}
    if x.dtype.kind == "b" or pd.api.types.infer_dtype(x) == "boolean":
        return {"kind": "logical", "values": pd.array(x, dtype="boolean")}
    if pd.api.types.infer_dtype(x) in ("string", "empty") or x.isna().all():
        return {"kind": "character", "values": _texts(x)}
    return _cells(x.tolist())


def _items(x):
    return {"count": len(x)} | {f"item{i}": plain(item) for i, item in enumerate(x, 1)}


def plain(x):
    """What ``plain`` of ``R_PLAIN`` gives for the R object that was read as ``x``.

    A table is told from a matrix by its column names, which must begin with "column".
    """
    if x is None:
        return "nothing"
    shape, labels = (), []
    if isinstance(x, pd.DataFrame) and str(x.columns[0]).startswith("column"):
        columns = {f"column{i}": _cells(column) for i, (_, column) in enumerate(x.items(), 1)}
        return {"rows": _texts(x.index), "names": _texts(x.columns), "columns": columns}
    if isinstance(x, pd.DataFrame):
        axes = [axis for axis in x.axes if not isinstance(axis, pd.RangeIndex)]
        shape, labels = x.shape, [label for axis in axes for label in axis]
        x = pd.concat([column for _, column in x.items()])
    elif isinstance(x, np.ndarray) and x.ndim > 1:
        axes = x.dimnames if isinstance(x, NamedArray) else ()
        shape, labels = x.shape, [label for axis in axes for label in axis]
        x = np.asarray(x).ravel(order="F")
    elif isinstance(x, RList | pd.Series):
        labels, x = list(x.keys()), list(x) if isinstance(x, RList) else x
    return {"cells": _cells(x), "shape": np.array([0, *shape]), "labels": _texts(["", *labels])}
