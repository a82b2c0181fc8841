"""R's extended regular expressions, matched in time proportional to the text.

Python's ``re`` backtracks, so that ``(a+)+$`` can take years. Here a pattern becomes Thompson's
automaton, all of whose paths are followed at once; ``re`` only tests single characters.
"""

import functools
import re
import string
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from pystatmod.formulas.limits import MAX_NESTING
from pystatmod.rbase.conditions import StatModError

_MAX_STATES = 10_000
_MAX_REPEATS = 255
# States that may be visited in working out new moves. Moves already known are free.
_MAX_STEPS = 2_000_000
_MAX_BACKTRACKING = 10**8

_PIECE = re.compile(
    r"""(?P<set>\[\^?+\]?+(?:\[:[a-z]*+:\]|[^\]])*+\])
    |(?P<repeat>(?:[*+?]|\{[0-9]{0,9}+(?:,[0-9]{0,9}+)?+\})\??+)
    |\(\?:|\\x[0-9a-fA-F]{2}|\\.|.""",
    re.VERBOSE | re.DOTALL,
)
_SET_MEMBER = re.compile(r"\[:([a-z]*):\]|(.)-([^\]])|(.)", re.DOTALL)
_BOUNDS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_CLASSES: dict[str, Callable[[str], bool]] = {
    "alpha": str.isalpha,
    "alnum": str.isalnum,
    "upper": str.isupper,
    "lower": str.islower,
    "space": str.isspace,
    "print": str.isprintable,
    "digit": string.digits.__contains__,
    "xdigit": string.hexdigits.__contains__,
    "blank": " \t".__contains__,
    "cntrl": lambda letter: letter < " " or letter == "\x7f",
    "graph": lambda letter: letter.isprintable() and not letter.isspace(),
    "punct": lambda letter: letter.isprintable() and not (letter.isspace() or letter.isalnum()),
}

# What lies on one side of a position: the edge of the text, part of a word, or anything else.
_EDGE, _WORD, _OTHER = range(3)
_ANCHORS: dict[str, Callable[[int, int], bool]] = {
    "^": lambda before, after: before == _EDGE,
    "$": lambda before, after: after == _EDGE,
    r"\<": lambda before, after: before != _WORD and after == _WORD,
    r"\>": lambda before, after: before == _WORD and after != _WORD,
    r"\b": lambda before, after: (before == _WORD) != (after == _WORD),
    r"\B": lambda before, after: (before == _WORD) == (after == _WORD),
}


class _Repetition(NamedTuple):
    item: "_Item"
    least: int
    most: int | None


# A piece of the pattern, a repetition, or a list of alternatives that are each a sequence.
_Item: TypeAlias = "str | _Repetition | list[list[_Item]]"


class _State(NamedTuple):
    """Passed by reading a character that matches ``piece``, at an anchor, or freely if it is ""."""

    piece: str
    successors: list[int]


def _invalid(reason: object) -> StatModError:
    return StatModError(f"invalid regular expression: {reason}")


def _too_complex() -> StatModError:
    return StatModError("the regular expression is too complex to be matched quickly")


def _repetition(item: _Item, piece: str) -> _Repetition:
    if piece[0] in _BOUNDS:
        return _Repetition(item, *_BOUNDS[piece[0]])
    low, comma, high = piece.strip("{}?").partition(",")
    least, most = int(low or 0), int(high) if high else None if comma else int(low or 0)
    if not (low or comma) or not least <= (least if most is None else most) <= _MAX_REPEATS:
        raise _invalid(f"the bounds {piece} must be in order, and at most {_MAX_REPEATS}")
    return _Repetition(item, least, most)


def _parse(pieces: Sequence[re.Match[str]]) -> _Item:
    groups: list[list[list[_Item]]] = [[[]]]
    for found in pieces:
        piece, sequence = found[0], groups[-1][-1]
        if piece in ("(", "(?:"):
            groups.append([[]])
            sequence.append(groups[-1])
        elif piece == ")" and len(groups) > 1:
            groups.pop()
        elif piece == "|":
            groups[-1].append([])
        elif found["repeat"] and sequence:
            if isinstance(sequence[-1], _Repetition):
                raise _invalid(f"{piece} follows another repetition")
            sequence.append(_repetition(sequence.pop(), piece))
        elif piece in ("[", "{", "\\"):
            raise _invalid(f"{piece} at character {found.start() + 1} is incomplete")
        elif not found["repeat"]:
            sequence.append(piece)
        if len(groups) > MAX_NESTING:
            raise _too_complex()
    if len(groups) > 1:
        raise _invalid("missing ')'")
    return groups[0]


def _set_test(piece: str, ignore_case: bool) -> Callable[[str], bool]:
    """The test for ``[...]``, inside which a backslash is an ordinary character."""
    is_negated, members = piece[1] == "^", piece[1:-1].removeprefix("^")
    classes, ranges = [], []
    for found in _SET_MEMBER.finditer(members):
        name, low, high, single = found.groups()
        if name in _CLASSES:
            classes.append(_CLASSES[name])
        elif single or (low and low <= high):
            ranges.append((single or low, single or high))
        else:
            raise _invalid(f"{found[0]} is neither a class nor a range")

    def is_member(letter: str) -> bool:
        is_in_range = any(low <= letter <= high for low, high in ranges)
        return is_in_range or any(test(letter) for test in classes)

    def matches(letter: str) -> bool:
        forms = (letter, letter.lower()[0], letter.upper()[0]) if ignore_case else (letter,)
        return any(map(is_member, forms)) != is_negated

    return matches


def _character_test(piece: str, ignore_case: bool) -> Callable[[str], object]:
    if piece[0] == "[":
        return _set_test(piece, ignore_case)
    flags = re.DOTALL | (re.IGNORECASE if ignore_case else 0)
    try:
        return re.compile(r"\)" if piece == ")" else piece, flags).match
    except re.error as error:
        raise _invalid(error) from None


class _Automaton:
    """State 0 is the match. A move from a set of states is worked out when first needed."""

    def __init__(self, pattern: _Item, ignore_case: bool) -> None:
        self.states, self.steps = [_State("", [])], 0
        self.start = self._entry(pattern, 0)
        pieces = {state.piece for state in self.states} - {"", *_ANCHORS}
        self.tests = {piece: _character_test(piece, ignore_case) for piece in pieces}
        self.move = functools.cache(self._move)

    def _add(self, piece: str, *successors: int) -> int:
        if len(self.states) > _MAX_STATES:
            raise _too_complex()
        self.states.append(_State(piece, list(successors)))
        return len(self.states) - 1

    def _entry(self, item: _Item, then: int) -> int:
        """The first of new states that match ``item`` and lead to ``then``."""
        if isinstance(item, str):
            return self._add(item, then)
        if isinstance(item, list):
            entries = []
            for sequence in item:
                entries.append(then)
                for part in reversed(sequence):
                    entries[-1] = self._entry(part, entries[-1])
            return self._add("", *entries)
        entry = self._add("", then)
        if item.most is None:
            self.states[entry].successors.append(self._entry(item.item, entry))
        for _ in range(item.least, item.most or 0):
            entry = self._add("", self._entry(item.item, entry), then)
        for _ in range(item.least):
            entry = self._entry(item.item, entry)
        return entry

    def _move(
        self, waiting: frozenset[int], before: int, letter: str
    ) -> tuple[frozenset[int], int] | None:
        """The states after ``letter`` ("" at the end) and its kind; None after a match."""
        after = _WORD if letter.isalnum() or letter == "_" else _OTHER if letter else _EDGE
        pending, seen, reached = [self.start, *waiting], set[int](), set[int]()
        while pending:
            if (number := pending.pop()) in seen:
                continue
            seen.add(number)
            piece, successors = self.states[number]
            if not piece or (piece in _ANCHORS and _ANCHORS[piece](before, after)):
                pending += successors
            elif letter and piece in self.tests and self.tests[piece](letter):
                reached.update(successors)
        self.steps += len(seen)
        if self.steps > _MAX_STEPS:
            raise _too_complex()
        return None if 0 in seen else (frozenset(reached), after)

    def occurs_in(self, word: str) -> bool:
        place: tuple[frozenset[int], int] | None = (frozenset(), _EDGE)
        for letter in (*word, ""):
            if place is not None:
                place = self.move(*place, letter)
        return place is None


def _by_backtracking(
    source: str, pieces: Sequence[re.Match[str]], words: Sequence[str], ignore_case: bool
) -> list[bool]:
    """Back-references and look-ahead are beyond an automaton. ``re`` may try easy cases."""
    repeats = [found for found in pieces if found["repeat"] and source[found.start() - 1] != "("]
    choices = 2 ** min(source.count("|"), 64)
    ways = sum(choices * (len(word) + 1) ** min(len(repeats) + 1, 64) for word in words)
    if ways > _MAX_BACKTRACKING or any(source[found.start() - 1] == ")" for found in repeats):
        raise _too_complex()
    if re.search(r"\[\[|\[:|\\[<>]|--|&&|~~|\|\||\(\?[^=!<:]", source):
        raise _invalid("this syntax is not supported beside a back-reference or look-ahead")
    try:
        compiled = re.compile(source, re.IGNORECASE if ignore_case else 0)
    except (re.error, OverflowError, RecursionError) as error:
        raise _invalid(error) from None
    return [compiled.search(word) is not None for word in words]


def pattern_occurs(source: str, words: Sequence[str], ignore_case: bool) -> list[bool]:
    """Whether each word holds a match of the pattern."""
    if len(source) > _MAX_STATES:
        raise _too_complex()
    if source.startswith("(?i)"):
        source, ignore_case = source.removeprefix("(?i)"), True
    pieces = list(_PIECE.finditer(source))
    if any(re.match(r"\\[1-9]|\(\?[^:]", source[found.start() :][:3]) for found in pieces):
        return _by_backtracking(source, pieces, words, ignore_case)
    return list(map(_Automaton(_parse(pieces), ignore_case).occurs_in, words))
