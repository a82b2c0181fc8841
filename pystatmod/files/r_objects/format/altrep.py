"""Writing out the vectors that R stores as a recipe: sequences, wrappers and deferred strings."""

import numpy as np

from pystatmod.files.r_objects.format.objects import NA_INTEGER, RObject
from pystatmod.files.r_objects.format.streams import Array
from pystatmod.files.unpacking import Allowance, DamagedFileError
from pystatmod.rbase.printing.formatting import number_text

_SEQUENCE_KINDS = {"compact_intseq": "integer", "compact_realseq": "double"}
_NA_PAYLOAD = 1954
# What a new string counts for. Making one from a double is the slower.
_STRING_BYTES = {"integer": 64, "double": 256}


def is_na_real(values: Array) -> Array:
    """Which doubles are R's NA, as against any other NaN."""
    return np.asarray(np.isnan(values) & (values.view(np.int64) & 0xFFFF_FFFF == _NA_PAYLOAD))


def expand(description: RObject, state: RObject, allowance: Allowance) -> RObject:
    """The plain vector for the ``state`` of the class in ``description``."""
    parts = description.value if description.kind == "pairlist" else []
    if [part.kind for part in parts[:2]] != ["symbol", "symbol"]:
        raise DamagedFileError("a compact vector has no class")
    name, package = parts[0].value, parts[1].value
    if package == "base" and name in _SEQUENCE_KINDS:
        return _sequence(_SEQUENCE_KINDS[name], state, allowance)
    if package == "base" and (name == "deferred_string" or name.startswith("wrap_")):
        if state.kind not in ("pairlist", "list") or not state.value:
            raise DamagedFileError("a compact vector has no contents")
        inner = state.value[0]
        if name == "deferred_string":
            return _deferred_strings(inner, state.value[-1], allowance)
        return RObject(inner.kind, inner.value, inner.tags)
    if package == "arrow":
        return RObject(state.kind, state.value, state.tags)
    return RObject("vector of a package's own class")


def _sequence(kind: str, state: RObject, allowance: Allowance) -> RObject:
    numbers = state.value if state.kind in ("double", "integer") else np.empty(0)
    if len(numbers) != 3 or not (np.abs(numbers) <= 2**53).all():
        raise DamagedFileError("a sequence has no length, start and step")
    count, start, step = map(int, numbers)
    if count < 0 or abs(step) != 1:
        raise DamagedFileError("a sequence has an impossible length or step")
    stop = start + count * step
    if not allowance.has_room(8 * count):
        return RObject("sequence", (range(start, stop, step), kind))
    allowance.spend(8 * count)
    return RObject(kind, np.arange(start, stop, step, dtype="i8" if kind == "integer" else "f8"))


def refuse_sequence(sequence: RObject, allowance: Allowance) -> None:
    """Raise the error for a sequence that is needed in full and is too long."""
    allowance.spend(8 * len(sequence.value[0]))


def _deferred_strings(numbers: RObject, penalty: RObject, allowance: Allowance) -> RObject:
    """R's ``as.character`` of numbers. ``penalty`` is its option ``scipen`` at the time."""
    if numbers.kind == "sequence":
        refuse_sequence(numbers, allowance)
    if numbers.kind not in _STRING_BYTES or penalty.kind != "integer" or len(penalty.value) != 1:
        raise DamagedFileError("deferred strings have no numbers")
    allowance.spend(_STRING_BYTES[numbers.kind] * len(numbers.value))
    values = numbers.value.tolist()
    if numbers.kind == "integer":
        texts, absent = list(map(str, values)), numbers.value == NA_INTEGER
    else:
        scipen = int(penalty.value[0])
        spelt = {value: _double_text(value, scipen) for value in set(values) if value == value}
        texts, absent = [spelt.get(value, "NaN") for value in values], is_na_real(numbers.value)
    strings = np.array(texts, dtype=object)
    strings[absent] = None
    return RObject("character", strings)


def _double_text(value: float, scipen: int) -> str:
    if not scipen or not np.isfinite(value):
        return number_text(value)
    mantissa, exponent = f"{value + 0.0:.14e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    decimals = max(0, len(mantissa.partition(".")[2]) - int(exponent))
    fixed, scientific = f"{value + 0.0:.{decimals}f}", f"{mantissa}e{exponent}"
    return fixed if len(fixed) <= len(scientific) + scipen else scientific
