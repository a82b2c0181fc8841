"""The file in which a test's record is kept."""

import re
from collections.abc import Iterable

from pystatmod.crosscheck.records import digest_text

# File systems allow 255 bytes, of which ".json" takes five.
_LONGEST = 250


def plain_name(test: str, number: int = 1) -> str:
    """The name for a test's check of this number. Tests that differ in punctuation share it."""
    return re.sub(r"[^\w.-]+", "_", test + (f"_{number}" if number > 1 else ""))


def distinct_name(test: str, number: int) -> str:
    return f"{plain_name(test, number)[:50]}-{digest_text(f'{test} {number}')[:8]}"


def is_usable(test: str, number: int, module_tests: Iterable[str]) -> bool:
    """Whether the plain name is this check's alone, on file systems that ignore case too."""
    name = plain_name(test, number)
    others = {plain_name(other).casefold() for other in module_tests if other != test}
    is_shared = name.casefold() in others or plain_name(test).casefold() in others
    return not is_shared and len(name.encode()) <= _LONGEST
