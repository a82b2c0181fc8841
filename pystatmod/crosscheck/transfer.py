"""Snapshots as the parts that ``build`` and ``describe`` in ``answer.R`` take and give."""

from typing import Any

import numpy as np

from pystatmod.crosscheck.engines.wire import NA_DOUBLE_BITS, NA_INTEGER
from pystatmod.crosscheck.snapshots import (
    Snapshot,
    numbers,
    pack_double,
    pack_labels,
    unpack_labels,
)

_LOW_WORD = 0xFFFFFFFF  # it tells R's NA from other NaNs
_TIME_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "Date": {"class": "Date"},
    "POSIXct": {"class": ["POSIXct", "POSIXt"], "tzone": "UTC"},
    "difftime": {"class": "difftime"},
}


def to_r(node: Snapshot | None) -> dict[str, Any] | None:
    """The type, values and attributes of the R object that a snapshot describes."""
    if node is None or node["type"] == "opaque":
        return None
    kind = node["type"]
    if kind == "language":
        return {"type": kind, "values": node["text"]}
    attributes: dict[str, Any] = {}
    values: Any
    if "components" in node:
        kind, values = "list", tuple(map(to_r, node["components"].values()))
        if not all(name.startswith("[[") for name in node["components"]):
            attributes["names"] = list(node["components"])
        if node["type"] == "data.frame":
            attributes |= {"names": list(node["components"])}
            attributes |= {"row.names": _row_names(node), "class": "data.frame"}
    elif kind == "factor":
        codes = {level: i for i, level in enumerate(node["levels"], 1)}
        values = np.array([codes.get(text, NA_INTEGER) for text in node["values"]], np.int32)
        classes = ["ordered", "factor"] if node["ordered"] else ["factor"]
        attributes = {"levels": list(node["levels"]), "class": classes}
    else:
        values = _vector(node)
    if "time" in node:
        attributes |= _TIME_ATTRIBUTES[node["time"]]
        attributes |= {key: node[key] for key in ("units", "tzone") if key in node}
    if "dim" in node:
        attributes["dim"] = np.array(node["dim"], np.int32)
    if "names" in node:
        attributes["names"] = unpack_labels(node["names"])
    if "dimnames" in node:
        attributes["dimnames"] = tuple(map(unpack_labels, node["dimnames"]))
    return {"type": kind, "values": values, "attributes": attributes or None}


def _vector(node: Snapshot) -> Any:
    values = node["values"]
    if node["type"] == "character":
        return list(values)
    if node["type"] == "double":
        doubles = numbers(node)
        doubles.view(np.uint64)[np.array([item is None for item in values], bool)] = NA_DOUBLE_BITS
        return doubles
    return np.array([NA_INTEGER if item is None else item for item in values], np.int32)


def _row_names(node: Snapshot) -> Any:
    labels = unpack_labels(node["row.names"]) or []
    if isinstance(node["row.names"], str) or len(set(labels)) < len(labels):
        return np.arange(1, len(labels) + 1)
    return labels


def from_r(parts: dict[str, Any] | None) -> Snapshot | None:
    """The snapshot of a value that R has described."""
    if parts is None:
        return None
    kind = parts["type"][0]
    node: Snapshot = {"type": kind}
    if kind == "language":
        node["text"] = parts["text"][0]
    elif kind in ("list", "data.frame"):
        if kind == "data.frame":
            node["row.names"] = pack_labels(parts["rows"])
        names = parts["names"]
        components = node["components"] = {}
        for i, item in enumerate(parts["values"]):
            named = names and names[i] and names[i] not in components
            components[names[i] if named else f"[[{i + 1}]]"] = from_r(item)
    elif kind != "opaque":
        node |= _attributes(kind, parts) | {"values": _values(kind, parts["values"])}
    return node


def _attributes(kind: str, parts: dict[str, Any]) -> Snapshot:
    node: Snapshot = {}
    if parts["names"]:
        node["names"] = pack_labels(parts["names"])
    if parts["dim"] is not None:
        node["dim"] = parts["dim"].tolist()
    if parts["dimnames"] is not None:
        node["dimnames"] = [pack_labels(axis or ()) or None for axis in parts["dimnames"]]
    if kind == "factor":
        node |= {"levels": parts["levels"] or [], "ordered": bool(parts["ordered"][0])}
    node |= {key: parts[key][0] for key in ("time", "units") if parts[key]}
    if parts["offsets"] is not None and (offsets := np.nan_to_num(parts["offsets"])).any():
        node["offsets"] = offsets.tolist()
    return node


def _values(kind: str, values: Any) -> list[Any]:
    if kind in ("factor", "character"):
        return list(values)
    if kind == "double":
        is_nan = np.isnan(values) & (
            values.view(np.uint64) & _LOW_WORD != NA_DOUBLE_BITS & _LOW_WORD
        )
        pairs = zip(values.tolist(), is_nan.tolist(), strict=True)
        return ["NaN" if nan else pack_double(item) for item, nan in pairs]
    convert = bool if kind == "logical" else int
    return [None if item == NA_INTEGER else convert(item) for item in values.tolist()]
