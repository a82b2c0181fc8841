"""The breaks at which dates are cut: given ones, or the starts of calendar periods."""

import numpy as np

from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import Factor, is_text, one_text
from pystatmod.formulas.values.times import Times
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector

# For each period, NumPy's unit and how many of those it lasts.
_PERIODS = {
    "days": ("D", 1),
    "weeks": ("D", 7),
    "months": ("M", 1),
    "quarters": ("M", 3),
    "years": ("M", 12),
}
# 1 January 1970 was a Thursday.
_FIRST_MONDAY = 4


def _period_starts(x: Times, period: str, from_monday: bool, budget: Budget) -> Vector:
    """From the start of the period that holds the first date to the first start after the last."""
    count, _, word = period.rpartition(" ")
    if count and not (count.isdecimal() and 0 < int(count) < 10**6):
        raise StatModError(f"""'breaks' must be like "month" or "2 weeks": found {period!r}""")
    word = match_arg(word, list(_PERIODS), "breaks")
    unit, length = _PERIODS[word]
    days = x.clock().dropna().to_numpy()
    if not len(days):
        raise StatModError("'x' has no dates to cut")
    first, last = np.sort(days)[[0, -1]].astype(f"datetime64[{unit}]").astype(np.int64)
    shift = _FIRST_MONDAY - (not from_monday) if word == "weeks" else 0
    first, step = first - (first - shift) % length, length * int(count or 1)
    budget.reserve((last - first) // step, 10)
    starts = np.arange(first, last + step + 1, step).astype(f"datetime64[{unit}]")
    return starts.astype("datetime64[s]").astype(np.float64)


def date_breaks(x: Times, breaks: object, from_monday: bool, budget: Budget) -> Times:
    """The ends of the intervals, in order."""
    if x.is_duration or x.unit == "secs":
        raise StatModError("times and durations cannot be cut: cut as.Date(x) or as.numeric(x)")
    if is_text(breaks) or isinstance(breaks, Factor):
        return Times(_period_starts(x, one_text(breaks, "breaks"), from_monday, budget), "days")
    if isinstance(breaks, Times) and not breaks.is_duration:
        return Times(np.sort(breaks.seconds[~np.isnan(breaks.seconds)]), "days")
    raise StatModError(
        """the 'breaks' of dates must be dates or a period such as "month": """
        "for equal intervals, cut as.numeric(x)"
    )
