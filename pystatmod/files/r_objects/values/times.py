"""R's dates and times as pandas' datetimes."""

import datetime
import re
import zoneinfo
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.rbase.values.arrays import Vector

Report = Callable[[str], None]

SECONDS_PER_DAY = 86400
CLOCK_FIELDS = ("year", "mon", "mday", "hour", "min", "sec")

# The seconds from 1970 that nanoseconds can reach, and microseconds.
_NANOSECOND_RANGE, _MICROSECOND_RANGE = 9.2e9, 9.2e12
# Beyond the years 1 to 9999, Python has no rules for time zones.
_ZONED_RANGE = (-62135596800 + SECONDS_PER_DAY, 253402300800 - SECONDS_PER_DAY)
# A POSIX zone with no summer time. Its offset counts westward: GMT+2 is two hours behind.
_FIXED_ZONE = re.compile(
    r"(?:[A-Za-z]{3,}|<[-+A-Za-z0-9]+>)([-+]?)([01]?[0-9]|2[0-3])(?::([0-5][0-9]))?(?::00)?"
)


def datetimes(seconds: Vector, report: Report) -> pd.DatetimeIndex:
    """Seconds from 1970, in the finest unit that is needed and can hold them."""
    if (beyond := np.abs(seconds) > _MICROSECOND_RANGE).any():
        report("has dates that are infinite or too distant for pandas, which were read as NaT")
        seconds = np.where(beyond, np.nan, seconds)
    if not (np.abs(seconds) > _NANOSECOND_RANGE).any():
        return pd.DatetimeIndex(pd.to_datetime(seconds, unit="s"))
    whole = np.floor(seconds)
    times = whole.astype("datetime64[s]")
    if (seconds > whole).any():
        times = times + np.round((seconds - whole) * 1e6).astype("timedelta64[us]")
    return pd.DatetimeIndex(times)


def _time_zone(name: str, report: Report) -> str | datetime.timezone:
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError, TypeError, ImportError):
        if fixed := _FIXED_ZONE.fullmatch(name):
            offset = datetime.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
            return datetime.timezone(offset if fixed[1] == "-" else -offset)
        report(f"has the unknown time zone {name!r}, so its times are given in UTC")
        return "UTC"
    return name


def _zone_for(times: pd.DatetimeIndex, name: str, report: Report) -> str | datetime.timezone:
    zone = _time_zone(name, report)
    seconds = times.dropna().to_numpy().astype("datetime64[s]").astype(np.int64)
    if zone != "UTC" and ((seconds < _ZONED_RANGE[0]) | (seconds > _ZONED_RANGE[1])).any():
        report(f"has times too distant for the zone {name!r}, so they are given in UTC")
        return "UTC"
    return zone


def instants(seconds: Vector, vector: RObject, report: Report) -> Any:
    """A POSIXct vector, in its own time zone or else in UTC."""
    times = datetimes(seconds, report)
    name = next(iter(vector.attribute("tzone").texts()), None) or "UTC"
    return times.tz_localize("UTC").tz_convert(_zone_for(times, name, report)).array


def clock_times(record: RObject, report: Report) -> Any:
    """A POSIXlt list. With no named time zone, it gives the times on the clock and no zone."""
    count = max(len(record[name].value) for name in CLOCK_FIELDS)
    year, month, day, hour, minute, second = (
        np.resize(record[name].floats(), count) for name in CLOCK_FIELDS
    )
    # Fields may lie outside their usual ranges, as in the 32nd of January.
    months = 12 * (year - 70) + month
    first_days = np.where(np.abs(months) < 2**40, months, np.nan).astype("datetime64[M]")
    days = first_days.astype("datetime64[D]").astype(np.int64) + day - 1
    seconds = SECONDS_PER_DAY * days + 3600 * hour + 60 * minute + second
    seconds = np.where(np.isinf(second), second, np.where(np.isnat(first_days), np.nan, seconds))
    clock = datetimes(seconds, report)
    name = next(iter(record.attribute("tzone").texts()), None)
    if not name:
        return clock.array
    summer = record["isdst"]
    is_summer = np.resize(summer.value != 0 if summer.kind == "integer" else True, count)
    zone = _zone_for(clock, name, report)
    return clock.tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward").array
