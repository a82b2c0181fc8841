"""The functions that an R script calls, and what pystatmod has for each. Nothing is run."""

import inspect
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import pystatmod
from pystatmod.crosscheck.comparer import python_name
from pystatmod.crosscheck.r_source import CLOSING, OPENING, Word, quoted_texts, read_code, words
from pystatmod.crosscheck.read_files import working_folder
from pystatmod.formulas.functions import BUILTINS
from pystatmod.formulas.syntax.tree import KEYWORDS

NOT_OFFERED = "not offered"

_PORTED = (
    "base", "stats", "utils", "graphics", "splines", "MASS", "statmod", "dglm", "mgcv", "tweedie",
    "haven",
)  # fmt: skip
# The only exports whose R names have an underscore. readr's read_csv is not our read.csv.
_FROM_HAVEN = ("as_factor",)
_SMOOTHS = ("s", "te", "ti")
_ASSIGNS = ("<-", "<<-", "=")
_PIPES = ("%>%", "%<>%", "%T>%")
_APPLIERS = {"lapply": 1, "sapply": 1, "vapply": 1, "apply": 2, "tapply": 2, "aggregate": 2}
_FAMILY_SECOND = {"glm": 1, "gam": 1, "dglm": 2}
_END = Word("", "", 0, 0)


class _Use(NamedTuple):
    package: str
    name: str
    line: int
    start: int
    in_formula: bool


class _Bracket:
    """An open bracket: the function that it calls, and how far its arguments have got."""

    def __init__(self, use: _Use | None, in_formula: bool) -> None:
        self.use, self.position = use, 0
        self.inherited = self.in_formula = in_formula


def _uses(script: list[Word]) -> Iterator[_Use]:
    """Each call, and each function that is handed over as a family or to be applied."""
    padded = [_END] * 4 + script + [_END] * 2
    stack = [_Bracket(None, False)]
    latest = None
    for i, word in enumerate(script, 4):
        before, after, top = padded[i - 1], padded[i + 1], stack[-1]
        previous, latest = latest, None
        if word.kind == "name" and word.text not in KEYWORDS and before.kind not in ("$", "@"):
            is_qualified = before.kind in ("::", ":::")
            package = padded[i - 2].text if is_qualified else ""
            use = _Use(package, word.text, word.line, word.start, top.in_formula)
            start = i - 2 * is_qualified
            if after.kind == "(":
                latest = use
            elif after.kind not in ("::", ":::") and _is_handed_over(padded, start, after, top):
                yield use
        elif word.kind in OPENING:
            stack.append(_Bracket(previous, top.in_formula))
        elif word.kind in CLOSING and len(stack) > 1:
            if called := stack.pop().use:
                yield called._replace(name=called.name + "<-" * (after.kind in ("<-", "<<-")))
        elif word.kind == "~":
            top.in_formula = True
        elif word.kind in (",", ";") or (word.kind == "\n" and before.kind not in (*"~+-*:",)):
            top.position += word.kind == ","
            top.in_formula = top.inherited


def _is_handed_over(script: list[Word], start: int, after: Word, bracket: _Bracket) -> bool:
    earlier = [word for word in script[start - 4 : start] if word.kind != "\n"]
    if earlier and earlier[-1].kind in _PIPES:
        return True
    if bracket.use is None or after.kind not in (",", ")", "\n") or len(earlier) < 2:
        return False
    if earlier[-1].kind == "=":
        return earlier[-2].text in ("family", "FUN", "na.action")
    place = (_APPLIERS | _FAMILY_SECOND).get(bracket.use.name)
    is_function = bracket.use.name in _APPLIERS or _export(script[start].text) is not None
    return earlier[-1].kind == "," and bracket.position == place and is_function


def _defined(script: list[Word]) -> Iterator[str]:
    """The names that are given a function's definition."""
    solid = [word for word in script if word.kind != "\n"]
    depth = 0
    for word, sign, value in zip(solid, solid[1:], solid[2:], strict=False):
        depth += (word.kind == "(") - (word.kind == ")")
        is_argument = sign.kind == "=" and depth > 0
        if sign.kind in _ASSIGNS and value.text in ("function", "\\") and not is_argument:
            yield word.text


def _export(name: str) -> str | None:
    if "_" in name and name not in _FROM_HAVEN:
        return None
    for spelling in (python_name(name), f"{name}_"):
        found = vars(pystatmod).get(spelling)
        is_function = found is not None and not (inspect.isclass(found) or inspect.ismodule(found))
        if is_function and not spelling.startswith("_"):
            return spelling
    return None


def _counterpart(uses: list[_Use]) -> str:
    package, name = uses[0][:2]
    if package and package not in _PORTED:
        return NOT_OFFERED
    if export := _export(name):
        return export
    if name in BUILTINS or (name in _SMOOTHS and any(use.in_formula for use in uses)):
        if all(use.in_formula for use in uses):
            return f"{name}, in a formula"
        return f"{NOT_OFFERED} outside formulas"
    return NOT_OFFERED


def _with_sourced(path: Path, folder: Path, seen: set[Path]) -> Iterator[tuple[Path, list[Word]]]:
    """The words of a script, and of each that it sources by name."""
    seen.add(path.resolve())
    script = words(read_code(path))
    yield path, script
    for i, word in enumerate(script):
        if word[:2] == ("name", "source"):
            for named in (each for each in script[i + 2 : i + 5] if each.kind == "string"):
                inner = folder / named.text
                if os.path.isfile(inner) and inner.resolve() not in seen:
                    yield from _with_sourced(inner, folder, seen)


def r_functions(r_script: str | os.PathLike[str]) -> pd.DataFrame:
    """The functions that an R script calls, each with its name in pystatmod.

    The script is read, with those that it sources by name. It is not run, and R is not needed.

    Returns
    -------
    DataFrame
        A row for each function, in the order of first use. ``pystatmod`` is its name here, or says
        that it is not offered or is the script's own. ``file`` and ``line`` are its first use.
    """
    path = Path(r_script)
    folder = working_folder(path, quoted_texts(read_code(path)))
    scripts = list(_with_sourced(path, folder, set()))
    own = {name for _, script in scripts for name in _defined(script)}
    uses: dict[str, list[_Use]] = {}
    files: dict[str, str] = {}
    for file, script in scripts:
        for use in sorted(_uses(script), key=lambda use: use.start):
            label = f"{use.package}::{use.name}" if use.package else use.name
            uses.setdefault(label, []).append(use)
            files.setdefault(label, file.name)
    rows = {}
    for label, found in uses.items():
        counterpart = "the script's own" if label in own else _counterpart(found)
        rows[label] = counterpart, files[label], found[0].line
    return pd.DataFrame(list(rows.values()), list(rows), ["pystatmod", "file", "line"])
