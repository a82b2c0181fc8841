"""Reading R code without running it. Unlike the formulas' tokenizer, this takes any script."""

import re
from pathlib import Path
from typing import NamedTuple

from pystatmod.rbase.conditions import StatModError

_WORD = re.compile(
    r"""(?P<space>[^\S\n]+|\#[^\n]*)
    |(?P<raw>[rR](?P<quote>["'])(?P<dashes>-*)(?:\(.*?\)|\[.*?\]|\{.*?\})(?P=dashes)(?P=quote))
    |(?P<string>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')
    |(?P<number>\.?\d[\w.]*)
    |(?P<name>[\w.]+|`[^`]+`)
    |(?P<symbol>%[^%\n]*%|:::?|<<?-|->>?|\|>|[<>=!]=|.)""",
    re.VERBOSE | re.DOTALL,
)
OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")


class Word(NamedTuple):
    """``kind`` is name, string, number or the symbol itself; ``text`` has no quotes."""

    kind: str
    text: str
    line: int
    start: int


def read_code(path: Path) -> str:
    if not path.is_file():
        raise StatModError(f"cannot open the script {path}: there is no such file")
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        return path.read_text(encoding="latin-1")


def words(code: str) -> list[Word]:
    """The code's tokens. A line break is one, and comments are not."""
    found, line = [], 1
    for match in _WORD.finditer(code):
        kind, text = match.lastgroup, match[0]
        if kind == "raw":
            margin = len(match["dashes"]) + 2
            kind, text = "string", text[1 + margin : -margin]
        elif kind == "string" or (kind == "name" and text.startswith("`")):
            text = text[1:-1]
        if kind != "space":
            found.append(Word(text if kind == "symbol" else str(kind), text, line, match.start()))
        line += match[0].count("\n")
    return found


def statements(code: str) -> list[str]:
    """The code, cut at each line break or semicolon outside brackets."""
    cuts, depth = [-1], 0
    for word in words(code):
        depth += (word.kind in OPENING) - (word.kind in CLOSING)
        if depth == 0 and word.kind in ("\n", ";"):
            cuts.append(word.start)
    pieces = [code[start + 1 : end] for start, end in zip(cuts, [*cuts[1:], None], strict=True)]
    return [piece.strip() for piece in pieces if words(piece)]


def quoted_texts(code: str) -> list[str]:
    return [word.text for word in words(code) if word.kind == "string"]
