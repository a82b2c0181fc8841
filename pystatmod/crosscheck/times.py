"""Dates, times and durations. R holds each as a number whose class is the snapshot's ``time``."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.values.arrays import Vector

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
# A double holds the seconds since 1970 to a few tenths of this.
RESOLUTION = 1e-6


def time_fields(items: list[Any]) -> dict[str, Any] | None:
    """The fields of a snapshot of these items, if they are times. ``None`` stands for NA.

    pandas has no type for dates, so times without a zone that are all midnight count as dates.
    """
    present = [item for item in items if item is not None]
    fields: dict[str, Any]
    if present and all(isinstance(item, datetime.timedelta | np.timedelta64) for item in present):
        fields = {"time": "difftime", "units": "secs"}
        numbers = [pd.Timedelta(item) / pd.Timedelta(seconds=1) for item in present]
    elif present and all(isinstance(item, datetime.date | np.datetime64) for item in present):
        stamps = [pd.Timestamp(item) for item in present]
        fields, numbers = {"time": "POSIXct"}, [stamp.timestamp() for stamp in stamps]
        if (zone := stamps[0].tzinfo) is not None:
            fields["tzone"] = getattr(zone, "key", None) or getattr(zone, "zone", None) or "UTC"
        elif not any(number % _SECONDS["days"] for number in numbers):
            fields, numbers = {"time": "Date"}, [number / _SECONDS["days"] for number in numbers]
    else:
        return None
    rest = iter(numbers)
    return fields | {"values": [None if item is None else next(rest) for item in items]}


def in_seconds(node: dict[str, Any], values: Vector, on_the_clock: bool = False) -> Vector:
    """A snapshot's values in seconds: since 1970 in UTC, or as the clocks of its zone show them."""
    unit = _SECONDS[node.get("units", "days" if node["time"] == "Date" else "secs")]
    return np.asarray(values * unit + (node.get("offsets", 0.0) if on_the_clock else 0.0))


def time_text(seconds: float, kind: str) -> str:
    if not np.isfinite(seconds):
        return "NA" if np.isnan(seconds) else str(seconds)
    if kind == "difftime":
        return f"{seconds:g} seconds"
    text = str(np.datetime64(round(seconds * 1e6), "us")).replace("T", " ")
    return text.removesuffix(".000000").removesuffix(" 00:00:00")
