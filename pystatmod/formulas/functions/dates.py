"""R's functions and operators on dates, for use in formulas."""

import datetime
import functools
import re
import zoneinfo
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.values.kinds import (
    Array,
    Factor,
    cells,
    is_text,
    numbers,
    one_flag,
    one_text,
    text_vector,
    unitless,
)
from pystatmod.formulas.values.times import DAY, SECONDS_IN, Times
from pystatmod.rbase.arguments import match_arg, recycle
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector

_DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d")
_TIME_FORMATS = tuple(
    date + time for time in (" %H:%M:%S.%f", " %H:%M:%S", " %H:%M", "") for date in _DATE_FORMATS
)
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%D": "%m/%d/%y", "%R": "%H:%M"}
_READ_FIELDS = "YymdbBjaAHIMSp%"
_WRITTEN_FIELDS = _READ_FIELDS + "uwUWVG"
_EPOCH = datetime.datetime(1970, 1, 1)
_LEFT_OVER = "unconverted data remains: "


def _pattern(format: object, fields: str) -> str:
    pattern = re.sub(
        "%.", lambda code: _SHORTHANDS.get(code[0], code[0]), one_text(format, "format")
    )
    if unknown := [code for code in re.findall("%(.?)", pattern) if not code or code not in fields]:
        listed = " ".join(f"%{code}" for code in fields)
        raise StatModError(f"%{unknown[0]} is not supported in 'format', which may hold {listed}")
    return pattern


def _read_moment(word: str, pattern: str) -> float:
    """Seconds since 1970 by the clock, or nan. As in R, text after the last field is ignored."""
    try:
        return (datetime.datetime.strptime(word, pattern) - _EPOCH).total_seconds()
    except ValueError as error:
        _, found, rest = str(error).partition(_LEFT_OVER)
        is_tail = found and rest and str(error).startswith(_LEFT_OVER) and word.endswith(rest)
        return _read_moment(word.removesuffix(rest), pattern) if is_tail else np.nan
    except re.error:
        raise StatModError("'format' must not repeat a field") from None


def _parsed(x: object, format: object, usual: Sequence[str], deciding: int | None) -> Vector:
    """Text as seconds. With no format, the first ``deciding`` words choose among the usual ones."""
    codes, distinct = pd.factorize(cells(x))
    words = [word.strip() for word in distinct]
    if format is not None:
        pattern: str | None = _pattern(format, _READ_FIELDS)
        if not all(re.search(field, str(pattern)) for field in ("%[Yy]", "%[mbBj]", "%[dj]")):
            raise StatModError("'format' must give the year, the month and the day")
    else:
        sample = list(filter(None, words))[:deciding]
        fitting = (p for p in usual if not any(np.isnan(_read_moment(w, p)) for w in sample))
        pattern = next(fitting, None)
    if pattern is None:
        raise StatModError(
            "character string is not in a standard unambiguous format: write dates as "
            '"2021-06-30", or give as.Date() a format such as "%d/%m/%Y"'
        )
    return np.array([*(_read_moment(word, pattern) for word in words), np.nan]).take(codes)


def _is_words(x: object) -> bool:
    return is_text(x) or isinstance(x, Factor)


def _zone(tz: object) -> datetime.tzinfo | None:
    name = "" if tz is None else one_text(tz, "tz")
    if name in ("UTC", "GMT"):
        return datetime.UTC
    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise StatModError(f"unknown timezone {name!r}") from None


def _seconds_of(clock: pd.DatetimeIndex) -> Vector:
    return np.asarray((clock.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def _on_clock_of(zone: datetime.tzinfo | None, readings: Vector) -> Times:
    """The moments at which the clocks of ``zone`` showed these readings."""
    if zone is not None:
        clock = Times(readings, "secs").clock()
        summer = np.ones(len(clock), dtype=bool)
        readings = _seconds_of(clock.tz_localize(zone, summer, "NaT").tz_convert(None))
    return Times(readings, "secs", zone=zone)


def _moments(x: object) -> Times:
    if not isinstance(x, Times) or x.is_duration:
        raise StatModError("dates are needed here: make them with as.Date()")
    return x


def _origin(origin: object) -> Vector:
    return np.zeros(1) if origin is None else r_as_posixct(origin).seconds[:1]


def r_as_date(
    x: object, format: object = None, *, origin: object = None, tz: object = None
) -> Times:
    if _is_words(x):
        seconds = _parsed(x, format, _DATE_FORMATS, deciding=1)
    elif isinstance(x, Times):
        # R takes the day in UTC, whatever the zone of x, unless it is told otherwise.
        zone = _zone(format if tz is None else tz) if x.unit == "secs" and x.zone else None
        seconds = _seconds_of(replace(_moments(x), zone=zone).clock().tz_localize(None))
    else:
        return Times(numbers(x) * DAY + _origin(format if origin is None else origin), "days")
    return Times(np.floor(seconds / DAY) * DAY, "days")


def r_as_posixct(
    x: object, tz: object = None, *, format: object = None, origin: object = None
) -> Times:
    if _is_words(x):
        return _on_clock_of(_zone(tz), _parsed(x, format, _TIME_FORMATS, deciding=None))
    if isinstance(x, Times):
        return replace(_moments(x), unit="secs")
    return Times(numbers(x) + _origin(origin), "secs", zone=_zone(tz))


def r_format(x: object, format: object = None) -> Array:
    return _moments(x).formatted(None if format is None else _pattern(format, _WRITTEN_FIELDS))


def calendar_names(full: str, short: str) -> Callable[..., Array]:
    """``months`` or ``weekdays``, from their two formats."""
    return lambda x, abbreviate=False: _moments(x).formatted(
        short if one_flag(abbreviate, "abbreviate") else full
    )


def r_julian(x: object, origin: object = None) -> Vector:
    """The days since 1970, or since ``origin``."""
    return (_moments(x).seconds - _origin(origin)) / DAY


def r_quarters(x: object) -> Array:
    months = _moments(x).formatted("%m")
    return text_vector([f"Q{(int(month) + 2) // 3 if month else 'NA'}" for month in months])


def in_units(duration: object, units: object) -> Times:
    if not (isinstance(duration, Times) and duration.is_duration):
        raise StatModError("'units' applies only to a duration")
    return replace(duration, unit=match_arg(one_text(units, "units"), list(SECONDS_IN), "units"))


def _duration(seconds: Vector, unit: str | None, name: str) -> Times:
    """A difference of two moments of this unit. Of times, R picks the unit by the shortest."""
    if unit == "secs":
        shortest = np.fmin.reduce(np.abs(seconds), initial=np.nan)
        unit = next((u for u in ("days", "hours", "mins") if shortest >= SECONDS_IN[u]), "secs")
    return Times(seconds, unit, is_duration=True, name=name)


def r_difftime(time1: object, time2: object, tz: object = None, units: object = None) -> Times:
    later, earlier = recycle(r_as_posixct(time1, tz).seconds, r_as_posixct(time2, tz).seconds)
    elapsed = _duration(later - earlier, "secs", "x")
    is_automatic = units is None or one_text(units, "units") == "auto"
    return elapsed if is_automatic else in_units(elapsed, units)


def lagged_differences(x: Times, lag: int) -> Times:
    steps = x.seconds[lag:] - x.seconds[:-lag]
    return replace(x, seconds=steps) if x.is_duration else _duration(steps, x.unit, x.name)


def seconds_beside(value: object, model: Times) -> Vector:
    """A value to go with ``model``: text is read as a date, and a number in its unit."""
    if isinstance(value, Times):
        if value.is_duration != model.is_duration:
            raise StatModError("a date cannot be compared or combined with a duration")
        return value.seconds
    if _is_words(value) and not model.is_duration:
        if model.unit == "days":
            return r_as_date(value).seconds
        return _on_clock_of(model.zone, r_as_posixct(value).seconds).seconds
    amounts = numbers(value)
    if np.isnan(amounts).all():
        return amounts
    return amounts * SECONDS_IN[model.known_unit()]


def time_arithmetic(symbol: str, left: object, right: object) -> Times | Vector | None:
    """``left symbol right`` where one is a date or a duration; None if R's plain rules hold."""
    times = [side for side in (left, right) if isinstance(side, Times)]
    moments = [side for side in times if not side.is_duration]
    first = (moments or times)[0]
    is_difference = symbol == "-" and len(moments) == 2
    if moments and not is_difference:
        is_shift = len(moments) == 1 and (symbol == "+" or (symbol == "-" and first is left))
        if not is_shift:
            raise StatModError(f'{symbol} not defined for "{first.kind}" objects: use as.numeric()')
    if symbol in "+-":
        x, y = recycle(*(_shift(side, first) for side in (left, right)), warn_uneven=True)
        seconds = x + y if symbol == "+" else x - y
        if is_difference:
            return _duration(seconds, _common_unit(times), first.name)
        if moments and len(times) == 2 and first.unit == "days":
            seconds = np.rint(seconds / DAY) * DAY
        return replace(first, seconds=seconds, unit=_common_unit(moments or times))
    if (symbol == "*" and len(times) == 1) or (symbol == "/" and first is left):
        x, y = recycle(numbers(unitless(left)), numbers(unitless(right)), warn_uneven=True)
        seconds = x * y if symbol == "*" else x / y
        return seconds if len(times) == 2 else replace(first, seconds=seconds)
    return None


def _common_unit(times: Sequence[Times]) -> str | None:
    """R does not mix its two kinds of moment, so one of a known kind tells that of the other."""
    units = [side.unit for side in times if side.unit is not None]
    return "secs" if len(set(units)) > 1 else units[0] if units else None


def _shift(value: object, model: Times) -> Vector:
    return value.seconds if isinstance(value, Times) else seconds_beside(numbers(value), model)


def keeping_times(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let a function that picks or averages values, such as ``min``, give dates for dates."""

    @functools.wraps(function)
    def on_seconds(*values: object, **options: Any) -> Any:
        model = values[0] if values else options.get("x")
        if not isinstance(model, Times):
            return function(*values, **options)
        if values:
            result = function(*(seconds_beside(value, model) for value in values), **options)
        else:
            result = function(**options | {"x": model.seconds})
        return replace(model, seconds=numbers(result))

    return on_seconds
