"""Dates, times and durations. R holds each as a number whose class is the snapshot's ``time``."""

from typing import Any

import numpy as np

from pystatmod.formulas.values.times import DAY, SECONDS_IN, TIME_TYPES, Times, read_times
from pystatmod.rbase.values.arrays import Vector

# A double holds the seconds since 1970 to a few tenths of this.
RESOLUTION = 1e-6


def as_times(items: list[Any]) -> Times | None:
    """These items as times, if that is what they are. ``None`` stands for NA."""
    present = [item for item in items if item is not None]
    if not present or not all(isinstance(item, TIME_TYPES) for item in present):
        return None
    return read_times(np.array(items, dtype=object), "x")


def time_snapshot(times: Times) -> dict[str, Any]:
    """pandas has no type for dates, so times without a zone that are all midnight count as such."""
    node = {"type": "double", "time": times.kind}
    unit = times.unit or ("secs" if times.is_duration else "days")
    if times.is_duration:
        node["units"] = unit
    elif (zone := times.zone) is not None:
        node["tzone"] = getattr(zone, "key", None) or getattr(zone, "zone", None) or "UTC"
    values = (times.seconds / SECONDS_IN[unit]).tolist()
    return node | {"values": [value if np.isfinite(value) else None for value in values]}


def in_seconds(node: dict[str, Any], values: Vector, on_the_clock: bool = False) -> Vector:
    """A snapshot's values in seconds: since 1970 in UTC, or as the clocks of its zone show them."""
    unit = DAY if node["time"] == "Date" else SECONDS_IN[node.get("units", "secs")]
    return np.asarray(values * unit + (node.get("offsets", 0.0) if on_the_clock else 0.0))


def time_text(seconds: float, kind: str) -> str:
    if not np.isfinite(seconds):
        return "NA" if np.isnan(seconds) else str(seconds)
    if kind == "difftime":
        return f"{seconds:g} seconds"
    text = str(np.datetime64(round(seconds * 1e6), "us")).replace("T", " ")
    return text.removesuffix(".000000").removesuffix(" 00:00:00")
