"""The order in which R sorts text in an English locale, the same on every platform.

This is the Unicode Collation Algorithm: compare letters first, then accents, then case.
Latin text, digits and common punctuation are in exactly R's order. Within another script,
letters follow their code points.
"""

import unicodedata
from collections.abc import Callable

_SIGNS = (
    "\t\n\v\f\r _-\u2010\u2012\u2013\u2014,;:!¡?¿.·'‘’\u201a\u2039\u203a\"“”„«»()[]{}§¶@*/\\&#%‰†‡•"
    "`\xb4^¯¨\xb8°©®←→↑↓+±÷\xd7<=>¬|¦~\u2212\u2044√∞≤≥¤¢$£¥€"
)
_LETTERS = "abcdefghi\u0131jklmnŋopqĸrstŧuvwxyzþ"
_RANKS = {character: rank for rank, character in enumerate(_SIGNS, start=1)}
_RANKS |= {character: rank for rank, character in enumerate("0123456789" + _LETTERS, start=200)}
_OTHER_SIGN, _OTHER_LETTER = 199, 300

_ACCENTS = (
    "\u0301\u0300\u0306\u0302\u030c\u030a\u0308\u030b\u0303\u0307\u0338\u0327\u0328\u0304\u0335"
)
# Letters that sort as accented or doubled letters, although Unicode does not decompose them.
_SPELLINGS = {
    "æ": "a\u0336e",
    "œ": "o\u0336e",
    "ß": "s\u0336s",
    "\u017f": "s\u0336",
    "ø": "o\u0338",
    "đ": "d\u0335",
    "ð": "d\u0336",
    "ħ": "h\u0335",
    "ł": "l\u0335",
    "ŀ": "l\u0336",
}


def _parts(character: str) -> str:
    """The lower-case letters and accents that a character is made of."""
    if character in _RANKS:
        return character
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    lower = character.lower()
    return _SPELLINGS.get(lower) or unicodedata.normalize("NFKD", lower).lower()


def _letter_weights(character: str) -> str:
    weights = ""
    for part in _parts(character):
        if part in _RANKS:
            weights += chr(_RANKS[part])
        elif not unicodedata.combining(part):
            weights += chr(_OTHER_LETTER if part.isalnum() else _OTHER_SIGN) + part
    return weights


def _accent_weights(character: str) -> str:
    return "".join(
        (chr(2 + _ACCENTS.index(part)) if part in _ACCENTS else part)
        if unicodedata.combining(part)
        else "\1"
        for part in _parts(character)
    )


def _case_weights(character: str) -> str:
    parts = _parts(character)
    if unicodedata.decomposition(character).startswith(("<super>", "<sub>")):
        return "\5" * len(parts)
    is_variant = parts != character.lower()
    return chr(1 + 2 * (character != character.lower()) + is_variant) * len(parts)


class _Weights(dict[int, str]):
    """A table for ``str.translate`` that works out each character's weights once."""

    def __init__(self, weigh: Callable[[str], str]) -> None:
        self.weigh = weigh

    def __missing__(self, code: int) -> str:
        weights = self[code] = self.weigh(chr(code))
        return weights


_BY_LETTER, _BY_ACCENT, _BY_CASE = map(_Weights, (_letter_weights, _accent_weights, _case_weights))


def collation_key(text: str) -> str:
    """A sort key that puts text in R's order: ``a``, ``B``, ``c``."""
    text = unicodedata.normalize("NFD", text)
    return f"{text.translate(_BY_LETTER)}\0{text.translate(_BY_ACCENT)}\0{text.translate(_BY_CASE)}"
