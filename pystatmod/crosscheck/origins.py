"""The lines of R code whose results need another tolerance than the rest."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from pystatmod.crosscheck.r_source import CLOSING, OPENING, Word, words
from pystatmod.crosscheck.report import Tolerance

_DISTRIBUTIONS = (
    "norm", "t", "chisq", "f", "gamma", "beta", "exp", "lnorm", "unif", "binom", "pois", "nbinom",
)  # fmt: skip
_TAILS = {f"p{name}" for name in _DISTRIBUTIONS}
_ENDS_OF_VALUES = ("name", "number", "string", *CLOSING)


def _statements(code: str) -> Iterator[list[Word]]:
    """Each statement that lies in no other brackets than the braces of a block."""
    statement: list[Word] = []
    depth = 0
    for word in words(code):
        is_whole = word.kind == "\n" and statement and statement[-1].kind in _ENDS_OF_VALUES
        if depth == 0 and (is_whole or word.kind in (";", "{", "}")):
            yield statement
            statement = []
        elif word.kind != "\n":
            depth += (word.kind in OPENING) - (word.kind in CLOSING)
            statement.append(word)
    yield statement


def lines_from_gam(code: str) -> list[int]:
    """The lines that use a gam, or a variable that was computed from one."""
    derived = {"gam"}
    lines: list[int] = []
    for statement in filter(None, _statements(code)):
        target, *rest = statement
        signs = [word.kind for word in rest]
        is_replaced = signs[:1] in (["<-"], ["="])
        used = [
            word.text
            for before, word in zip(statement, rest, strict=False)
            if word.kind == "name" and before.kind != "$"
        ]
        if derived.intersection(used):
            lines += range(target.line, statement[-1].line + 1)
            if is_replaced or ("<-" in signs and signs[0] in ("$", "[")):
                derived.add(target.text)
        elif is_replaced:
            derived.discard(target.text)
    return lines


def _is_tail(statement: list[Word]) -> bool:
    """Whether it takes a probability and subtracts nothing, so that a tiny one has its digits."""
    depth, has_tail, subtracts = 0, False, False
    for word, after in itertools.pairwise(statement):
        depth += (word.kind in OPENING) - (word.kind in CLOSING)
        has_tail |= depth == 0 and word.text in _TAILS and after.kind == "("
        subtracts |= depth == 0 and word.kind in ("-", "+")
    return has_tail and not subtracts


def lines_of_tails(code: str) -> list[int]:
    return [statement[0].line for statement in _statements(code) if _is_tail(statement)]


def ends_in_tail(code: str) -> bool:
    return any(map(_is_tail, [*filter(None, _statements(code))][-1:]))


def for_tails(tolerance: Tolerance) -> Tolerance:
    """The tolerance with each number measured against itself, until it underflows."""
    return replace(tolerance, floor=0, atol=max(tolerance.atol, 1e-300))
