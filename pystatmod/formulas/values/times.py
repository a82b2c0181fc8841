"""Dates, times and durations as R holds them: numbers with a unit."""

import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Vector

SECONDS_IN = {"secs": 1.0, "mins": 60.0, "hours": 3600.0, "days": 86400.0, "weeks": 604800.0}
DAY = SECONDS_IN["days"]
TIME_TYPES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)

# The years 1 to 9999, which Python can write.
_FIRST, _LAST = -719162 * DAY, 2932897 * DAY


@dataclass(frozen=True, eq=False)
class Times:
    """Moments as ``seconds`` since 1970 in UTC, or with ``is_duration`` lengths of time.

    ``unit`` is what R counts in: "days" for a Date, "secs" for a POSIXct, and any for a difftime.
    It is None where Python's type does not say, and then the values cannot serve as numbers.
    """

    seconds: Vector
    unit: str | None
    is_duration: bool = False
    zone: datetime.tzinfo | None = None
    name: str = "x"

    def __len__(self) -> int:
        return len(self.seconds)

    @property
    def kind(self) -> str:
        """R's class."""
        return "difftime" if self.is_duration else "POSIXct" if self.unit == "secs" else "Date"

    def numbers(self) -> Vector:
        return self.seconds / SECONDS_IN[self.known_unit()]

    def known_unit(self) -> str:
        if self.unit is not None:
            return self.unit
        if self.is_duration:
            raise StatModError(
                f"the unit of the duration '{self.name}' is not known: say which you want, as in "
                f'as.numeric({self.name}, units = "days"), or apply as.Date() before subtracting'
            )
        raise StatModError(
            f"'{self.name}' could be R's Date, which counts days, or its POSIXct, which counts "
            f"seconds: write as.Date({self.name}) or as.POSIXct({self.name}) in its place, or make "
            "the column one of dates with .dt.date"
        )

    def clock(self) -> pd.DatetimeIndex:
        """The moments in their own time zone."""
        if ((self.seconds < _FIRST) | (self.seconds >= _LAST)).any():
            raise StatModError("a date must lie in the years 1 to 9999")
        moments = pd.DatetimeIndex(_microseconds(self.seconds).astype("datetime64[us]"))
        return moments if self.zone is None else moments.tz_localize("UTC").tz_convert(self.zone)

    def formatted(self, pattern: str | None = None) -> "np.ndarray[Any, Any]":
        """As text. By default the time of day is shown if any moment of a POSIXct has one."""
        codes, distinct = pd.factorize(self.seconds)
        clock = replace(self, seconds=distinct).clock()
        if pattern is None:
            has_time = self.unit == "secs" and (clock.hour + clock.minute + clock.second).any()
            pattern = "%Y-%m-%d %H:%M:%S" if has_time else "%Y-%m-%d"
        words: np.ndarray[Any, Any] = np.array([*clock.strftime(pattern), None], dtype=object)
        return words.take(codes)

    def as_character(self) -> "np.ndarray[Any, Any]":
        """R's ``as.character``, which in later versions looks at each moment by itself."""
        if self.unit != "secs" or not Change.TIMES_SPELT_SINGLY.applies():
            return self.formatted()
        codes, distinct = pd.factorize(self.formatted("%Y-%m-%d %H:%M:%S.%f"))
        words = [text.rstrip("0").removesuffix(".").removesuffix(" 00:00:00") for text in distinct]
        return np.array([*words, None], dtype=object).take(codes)

    def to_python(self) -> Any:
        """An array that ``read_times`` reads back with the same unit, where there is one."""
        if self.is_duration:
            if self.unit is not None:
                return self.numbers()
            return _microseconds(self.seconds).astype("timedelta64[us]")
        clock = self.clock()
        if self.unit == "days":
            return clock.to_numpy().astype("datetime64[D]").astype("datetime64[s]")
        needs_zone = self.unit == "secs" and self.zone is None and _are_whole_days(self.seconds)
        return (clock.tz_localize("UTC") if needs_zone else clock).array


def _microseconds(seconds: Vector) -> "np.ndarray[Any, Any]":
    finite = np.isfinite(seconds)
    counts = np.rint(np.where(finite, seconds, 0) * 1e6).astype(np.int64)
    return np.where(finite, counts, np.iinfo(np.int64).min)


def _are_whole_days(seconds: Vector) -> bool:
    return not (seconds % DAY > 0).any()


def read_times(values: Any, name: str) -> Times:
    """A vector of NumPy's, pandas' or Python's dates, times or durations."""
    zone = None
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "mM"):
        values, zone = _as_numpy(np.asarray(values, dtype=object), name)
    step, _ = np.datetime_data(values.dtype)
    is_duration = values.dtype.kind == "m"
    if is_duration and step in "YM":
        raise StatModError(f"'{name}' counts months or years, whose lengths vary: use days")
    lengths = values if is_duration else values - np.datetime64(0, "s")
    seconds = np.asarray(lengths / np.timedelta64(1, "s"), dtype=np.float64)
    if is_duration:
        unit = {"m": "mins", "h": "hours", "D": "days", "W": "weeks"}.get(step)
    elif zone is not None or not _are_whole_days(seconds):
        unit = "secs"
    else:
        # pandas has no step of days: it holds dates in seconds, and what it parses in finer steps.
        unit = "days" if step in ("Y", "M", "W", "D", "s") else None
    return Times(seconds, unit, is_duration, zone, name)


def read_zoned(moments: Any, name: str) -> Times:
    """pandas' moments with a time zone."""
    in_utc = read_times(moments.tz_convert(None).to_numpy(), name)
    return replace(in_utc, unit="secs", zone=moments.tz)


def _as_numpy(items: "np.ndarray[Any, Any]", name: str) -> tuple[Any, datetime.tzinfo | None]:
    absent = pd.isna(items)
    present, items = items[~absent], np.where(absent, np.array(None), items)
    if all(type(item) is datetime.date for item in present):
        return items.astype("datetime64[D]"), None
    if all(isinstance(item, np.datetime64) for item in present):
        return items.astype("datetime64"), None
    try:
        if isinstance(present[0], datetime.timedelta | np.timedelta64):
            return pd.TimedeltaIndex(items).to_numpy(), None
        moments = pd.DatetimeIndex(items).as_unit("us")
    except (TypeError, ValueError):
        raise StatModError(f"variable '{name}' mixes kinds of time, or time zones") from None
    return (moments if moments.tz is None else moments.tz_convert(None)).to_numpy(), moments.tz
