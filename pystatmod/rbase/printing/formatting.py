"""R's rules for turning numbers into text, and for rounding them."""

import math
import struct
from collections.abc import Iterable
from typing import Any, overload

import numpy as np

from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.values.arrays import EPSILON, Vector

# A plain nan stands for R's NA. Where R has NaN, store this nan instead: it differs only in its
# spare bits, which copies and arithmetic carry along, and it prints as "NaN". Put it in with NumPy:
# pandas would assign a plain nan in its place.
_NAN_BITS = struct.pack("<Q", 0x7FF8_0000_004E_614E)
NOT_A_NUMBER: float = struct.unpack("<d", _NAN_BITS)[0]

_DOUBLE_DIGITS = 15
_MOST_DIGITS = 22


def _powers_of_ten() -> Vector:
    """1e0 to 1e308 by repeated squaring, as R's rounding has them; then infinity."""
    powers = [1.0, 10.0]
    for exponent in range(2, 310):
        top = 1 << (exponent.bit_length() - 1)
        split = top if top < exponent else top // 2
        powers.append(powers[exponent - split] * powers[split])
    return np.array(powers)


_POWERS_OF_TEN = _powers_of_ten()


def _ten_to_size_of(exponent: Vector) -> Vector:
    return _POWERS_OF_TEN[np.fmin(np.abs(exponent), len(_POWERS_OF_TEN) - 1).astype(np.intp)]


def is_not_a_number(x: float) -> bool:
    """Whether ``x`` stands for R's NaN, as opposed to NA or a number."""
    return struct.pack("<d", abs(x)) == _NAN_BITS


def check_digits(digits: int | None, default: int = 7) -> int:
    """The number of significant digits that a user's ``digits=`` asks for."""
    if digits is None:
        return default
    if not isinstance(digits, int | float | np.number) or not 1 <= digits <= _MOST_DIGITS:
        raise StatModError(
            f"invalid printing digits {digits!r}: digits must be from 1 to {_MOST_DIGITS}"
        )
    return int(digits)


def _measure(magnitude: float, digits: int) -> tuple[int, int, int]:
    """Exponent, significant digits needed, and digits before the point, after rounding."""
    mantissa, _, power = f"{magnitude:.{digits - 1}e}".partition("e")
    exponent = int(power)
    needed = max(1, len(mantissa.replace(".", "").rstrip("0")))
    # 99996 is 1e+05 to four digits, but fixed notation shows all its five digits unrounded.
    if 0 < exponent <= 27 and magnitude < 10**exponent - 0.5 / 10 ** max(0, digits - exponent):
        return exponent, needed, exponent
    return exponent, needed, max(1, exponent + 1)


def common_notation(finite: Iterable[float], digits: int, nsmall: int) -> tuple[int, str]:
    """The width and format that show every number to ``digits``: fixed unless that is wider."""
    whole = decimals = mantissa = sign = 0
    exponent_width = 4
    for x in finite:
        exponent, needed, before_point = _measure(abs(x), max(digits, 1))
        whole = max(whole, before_point + (x < 0))
        decimals = max(decimals, needed - exponent - 1)
        mantissa = max(mantissa, needed - 1)
        sign |= x < 0
        if abs(exponent) >= 100:
            exponent_width = 5
    scientific_width = sign + 1 + (mantissa > 0) + mantissa + exponent_width
    if whole + (decimals > 0) + decimals > scientific_width:
        return scientific_width, f".{mantissa}e"
    decimals = max(decimals, nsmall)
    return whole and whole + (decimals > 0) + decimals, f"z.{decimals}f"


def _special_text(x: float, na_print: str) -> str:
    if x == x:
        return "Inf" if x > 0 else "-Inf"
    return "NaN" if is_not_a_number(x) else na_print


def format_numbers(
    values: Any, digits: int = 7, nsmall: int = 0, *, na_print: str = "NA"
) -> list[str]:
    """R's ``format``: a common notation and number of decimals, padded to a common width.

    An array of integers is written in full, as R writes its integers.
    """
    array = np.asarray(values).ravel(order="F")
    if array.dtype.kind in "iu":
        width, cells = 0, [str(x) for x in array.tolist()]
    else:
        numbers = array.astype(np.float64).tolist()
        width, notation = common_notation(set(filter(math.isfinite, numbers)), digits, nsmall)
        cells = [
            format(x + 0.0, notation) if math.isfinite(x) else _special_text(x, na_print)
            for x in numbers
        ]
    width = max([width, *map(len, cells)])
    return [cell.rjust(width) for cell in cells]


def format_number(x: float, digits: int = 7, nsmall: int = 0) -> str:
    """One number as R's ``format`` and ``cat`` write it."""
    if isinstance(x, int | np.integer):
        return str(int(x))
    x = float(x)
    if not math.isfinite(x):
        return _special_text(x, "NA")
    return format(x + 0.0, common_notation([x], digits, nsmall)[1])


def number_text(x: float) -> str:
    """R's ``as.character`` of a number: up to 15 significant digits."""
    if 1e-3 <= abs(x) < 9e4:  # never scientific, so Python's quicker rule gives the same text
        return f"{x:.15g}"
    return format_number(x, _DOUBLE_DIGITS)


def format_pval(pv: Any, digits: int = 5, eps: float = EPSILON, na_form: str = "NA") -> list[str]:
    """R's ``format.pval``: small and ordinary p-values formatted apart, tiny ones as a bound."""
    p = np.asarray(pv, dtype=np.float64).ravel()
    cells = np.full(len(p), na_form, dtype=object)
    shown = p >= eps
    ordinary = p >= (1e-4 if digits > 1 else 1e-3)
    for group in (shown & ordinary, shown & ~ordinary):
        cells[group] = format_numbers(p[group], digits)

    # The bound gives up digits, and then its space, so as not to widen the column.
    room = max(map(len, cells[shown]), default=0)
    bound_digits = max(1, digits - 2)
    if room and bound_digits + 6 > room:
        bound_digits = max(1, min(bound_digits, room - 7))
    space = "" if bound_digits == 1 and room <= 6 else " "
    cells[p < eps] = f"<{space}{format_number(eps, bound_digits)}"
    return list(cells)


@overload
def round_digits(x: float, digits: float = 0) -> float: ...
@overload
def round_digits(x: Vector, digits: float | Vector = 0) -> Vector: ...
@quiet_floats
def round_digits(x: float | Vector, digits: float | Vector = 0) -> float | Vector:
    """R's ``round``: the nearer of the two decimals either side of ``x``, the even one if tied."""
    values = np.asarray(x, dtype=np.float64)
    size = np.abs(values)
    places = np.floor(np.asarray(digits, dtype=np.float64) + 0.5)
    power = _ten_to_size_of(np.clip(places, -308, 308))
    scale = np.where(places < 0, 1 / power, power)
    steps = np.floor(size * scale)
    below, above = steps / scale, np.ceil(size * scale) / scale
    down = (size - below < above - size) | ((size - below == above - size) & (steps % 2 == 0))
    binary_exponent = np.frexp(size)[1] - 1
    already_exact = places + (binary_exponent + 0.5) * math.log10(2) > _DOUBLE_DIGITS
    keep = (already_exact & (places != 0)) | ~np.isfinite(values)
    rounded = np.where(keep, values, np.copysign(np.where(down, below, above), values))
    return rounded if rounded.ndim else float(rounded)


@overload
def signif(x: float, digits: float = 6) -> float: ...
@overload
def signif(x: Vector, digits: float | Vector = 6) -> Vector: ...
@quiet_floats
def signif(x: float | Vector, digits: float | Vector = 6) -> float | Vector:
    """R's ``signif``: round to significant digits."""
    values = np.asarray(x, dtype=np.float64)
    wanted = np.maximum(np.floor(np.asarray(digits, dtype=np.float64) + 0.5), 1)
    places = wanted - 1 - np.floor(np.log10(np.abs(values)))
    scale = _ten_to_size_of(places)
    rounded = np.where(places > 0, np.rint(values * scale) / scale, np.rint(values / scale) * scale)
    result = np.where(np.isfinite(rounded) & (wanted <= _MOST_DIGITS), rounded, values)
    return result if result.ndim else float(result)


def zapsmall(x: Any, digits: int = 7) -> Vector:
    """R's ``zapsmall``: round so that numbers tiny beside the largest become zero."""
    values = np.asarray(x, dtype=np.float64)
    largest = np.abs(values[~np.isnan(values)]).max(initial=0.0)
    return round_digits(values, max(0.0, digits - math.log10(largest)) if largest else digits)
