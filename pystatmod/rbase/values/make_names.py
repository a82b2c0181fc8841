"""R's rules for names that can be written without backticks."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from pystatmod.rbase.checking import checked
from pystatmod.rbase.values.cells import as_text

_RESERVED = re.compile(
    "if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN"
    "|NA|NA_(integer|real|character|complex)_"
)


def _is_name_character(character: str) -> bool:
    return character.isalpha() or character.isdecimal() or character in "._"


def _starts_well(name: str) -> bool:
    return name[:1].isalpha() or (name[:1] == "." and not name[1:2].isdecimal())


def is_syntactic(name: str) -> bool:
    """Whether R code can spell this name without backticks."""
    return (
        _starts_well(name) and all(map(_is_name_character, name)) and not _RESERVED.fullmatch(name)
    )


def make_unique(names: list[str]) -> list[str]:
    """R's ``make.unique``: repeats gain ``.1``, ``.2`` and so on."""
    taken = set(names)
    repeats: dict[str, int] = {}
    unique = []
    for name in names:
        candidate = name
        while name in repeats and candidate in taken:
            repeats[name] += 1
            candidate = f"{name}.{repeats[name]}"
        repeats.setdefault(name, 0)
        taken.add(candidate)
        unique.append(candidate)
    return unique


def _mend(name: str, allow_underscore: bool) -> str:
    if not _starts_well(name):
        name = "X" + name
    name = "".join(character if _is_name_character(character) else "." for character in name)
    if not allow_underscore:
        name = name.replace("_", ".")
    return name + "." if _RESERVED.fullmatch(name) else name


@checked()
def make_names(names: str | Iterable[Any], unique: bool = False, allow_: bool = True) -> list[str]:
    """R's ``make.names``: turn text into names that a formula can use without backticks.

    Parameters
    ----------
    names : str or iterable
        The text, such as the columns of a table.
    unique : bool
        Number the repeats. Names that needed no change have the first claim.
    allow_ : bool
        Keep underscores; otherwise they become dots.

    Examples
    --------
    >>> make_names(["dose (mg)", "2nd", "x", "x"], unique=True)
    ['dose..mg.', 'X2nd', 'x', 'x.1']
    """
    given = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    texts = ["NA" if pd.isna(name) else as_text(name) for name in given]
    mended = [_mend(text, allow_) for text in texts]
    if unique:
        order = sorted(range(len(texts)), key=lambda i: mended[i] != texts[i])
        for i, name in zip(order, make_unique([mended[i] for i in order]), strict=True):
            mended[i] = name
    return mended
