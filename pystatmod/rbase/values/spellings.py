"""Noticing text that fails to match only because R spells a whole double as 1e+05."""

import re
from collections.abc import Iterable

import numpy as np

from pystatmod.rbase.conditions import warn
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.marks import LARGEST_INTEGER

_POWER_OF_TEN = re.compile(r"-?[1-9](\.[0-9]+)?e\+0[5-9]")
_REMEDY = (
    "If the variable is integer, as pandas cannot show beside a missing value, "
    'use as.integer() in the formula or astype("Int64")'
)


def question_spellings(found: Iterable[str | None], wanted: Iterable[str | None]) -> None:
    """Warn if a value is ``found`` as 1e+05 but ``wanted`` as 100000."""
    asked = set(wanted)
    if not any(text and text.endswith("00000") for text in asked):
        return
    for text in dict.fromkeys(found):
        if text and text not in asked and _POWER_OF_TEN.fullmatch(text):
            whole = f"{float(text):.0f}"
            if whole in asked:
                warn(
                    f'"{whole}" does not match the same number in the data, which is a double and '
                    f'so is spelt "{text}". {_REMEDY}'
                )
                return


def question_doubles(numbers: Vector, spelt: Iterable[str | None]) -> None:
    """Warn if ``numbers`` may be integers that pandas made doubles, and one is ``spelt`` 1e+05."""
    absent = np.isnan(numbers)
    present = numbers[~absent]
    if not absent.any() or (np.abs(present) > LARGEST_INTEGER).any() or (present % 1).any():
        return
    for text in dict.fromkeys(spelt):
        if text and _POWER_OF_TEN.fullmatch(text):
            warn(f'{float(text):.0f} is a double here, and so is spelt "{text}". {_REMEDY}')
            return
