"""Splitting R text into tokens."""

import re
from typing import NamedTuple

from pystatmod.rbase.conditions import FormulaError

_ESCAPES = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))

# Python's names may begin with an underscore, so ours may too.
_TOKEN = re.compile(
    r"""(?P<space>\s+|\#[^\n]*)
    |(?P<number>(?:0[xX][0-9a-fA-F]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)L?)
    |(?P<name>(?:[^\W\d]|\.)[\w.\u0300-\u036f]*)
    |(?P<string>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')
    |(?P<quoted>`(?:[^`\\]|\\.)++`)
    |(?P<symbol>%[^%\n]*%|:::?|<<?-|->|[<>=!]=|&&|\|\||\*\*|\[\[|[-+*/^:~<>=!&|$,()\[\]])
    |(?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(
    r"\\(?:([0-7]{1,3})|(x[0-9a-f]{1,2}|(?-i:u)[0-9a-f]{1,4}|(?-i:U)[0-9a-f]{1,8}"
    r"|u\{[0-9a-f]{1,8}\})|(.))",
    re.IGNORECASE | re.DOTALL,
)


class Token(NamedTuple):
    """``kind`` is number, name, string, quoted, end, or the symbol itself."""

    kind: str
    text: str
    start: int
    end: int


def tokenize(text: str) -> list[Token]:
    """The tokens of ``text``, closed by one of kind ``end``."""
    tokens = []
    for found in _TOKEN.finditer(text):
        kind, word = found.lastgroup or "", found.group()
        if kind == "stray":
            problem = "is never closed" if word in "\"'`%" else "is not allowed here"
            raise FormulaError(f"malformed formula: {word!r} {problem}", text, *found.span())
        if kind == "symbol":
            kind = "^" if word == "**" else word
        elif kind in ("string", "quoted"):
            word = _unquote(text, *found.span())
        if kind != "space":
            tokens.append(Token(kind, word, *found.span()))
    return [*tokens, Token("end", "", len(text), len(text))]


def _unquote(text: str, start: int, end: int) -> str:
    def character(found: re.Match[str]) -> str:
        octal, hexadecimal, letter = found.groups()
        if letter is None:
            code = int(octal, 8) if octal else int(hexadecimal[1:].strip("{}"), 16)
            if 0 < code < 0xD800 or 0xDFFF < code <= 0x10FFFF:
                return chr(code)
        elif letter in _ESCAPES or letter in "\\\"'` \n":
            return _ESCAPES.get(letter, letter)
        raise FormulaError(f"malformed formula: unknown escape {found.group()}", text, start, end)

    return _ESCAPE.sub(character, text[start + 1 : end - 1])
