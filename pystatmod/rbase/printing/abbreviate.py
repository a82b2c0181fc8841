"""Short forms of names that stay distinct, as R's ``abbreviate`` makes them."""

import collections
from collections.abc import Callable, Sequence


def _is_vowel(letter: str) -> bool:
    return letter in "aeiouàáâãäåèéêëìíîïòóôõöøùúûü"


# What is dropped, in order, and whether only at the end of a word.
_EXPENDABLE: tuple[tuple[Callable[[str], bool], bool], ...] = (
    (_is_vowel, True),
    (_is_vowel, False),
    (str.islower, True),
    (str.islower, False),
    (lambda letter: not letter.isspace(), False),
)


def _shortened(name: str, length: int) -> str:
    """Drop letters from the right, never the first of a word; then spaces, if it is still long."""
    letters = list(name)
    excess = sum(not letter.isspace() for letter in letters) - length
    for is_expendable, only_last in _EXPENDABLE:
        for place in range(len(letters) - 1, 0, -1):
            ends_word = place + 1 == len(letters) or letters[place + 1].isspace()
            is_free = not letters[place - 1].isspace() and (ends_word or not only_last)
            if excess > 0 and is_free and is_expendable(letters[place]):
                del letters[place]
                excess -= 1
    for place in range(len(letters) - 1, 0, -1):
        if len(letters) > length and letters[place].isspace():
            del letters[place]
    return "".join(letters)


def abbreviate(names: Sequence[str], length: int = 4) -> list[str]:
    """Each name in ``length`` characters, or in as many more as it takes to tell it apart."""
    short: dict[str, str] = {}
    clashing = {name.strip() for name in names}
    while clashing:
        short |= {name: _shortened(name, length) for name in clashing}
        counts = collections.Counter(short.values())
        clashing = {name for name, form in short.items() if counts[form] > 1}
        length += 1
    return [short[name.strip()] for name in names]
