"""R's functions on text, for use in formulas."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pystatmod.formulas.functions.patterns import pattern_occurs
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import (
    Array,
    compact_text,
    is_integer,
    logical,
    missing,
    one_count,
    one_flag,
    one_text,
    text_vector,
    texts,
)
from pystatmod.rbase.arguments import recycle
from pystatmod.rbase.values.spellings import question_doubles


def r_as_character(x: object) -> Array:
    words = texts(x)
    if isinstance(x, np.ndarray) and x.dtype == np.float64 and not is_integer(x):
        question_doubles(x, words)
    return words


def _each(change: Callable[[str], Any], x: object) -> Array:
    return text_vector([None if word is None else change(word) for word in r_as_character(x)])


def _test(check: Callable[[str], bool], x: object) -> Array:
    return logical(_each(check, x).astype(bool), missing(x))


def r_paste(*values: object, sep: object = " ", budget: Budget) -> Array:
    columns = [r_as_character(value) for value in values]
    if not any(map(len, columns)):
        return text_vector([])
    separator = one_text(sep, "sep")
    columns = [np.where(missing(c), "NA", c) if len(c) else text_vector([""]) for c in columns]
    width = sum(max(map(len, column)) + len(separator) for column in columns)
    budget.reserve(max(map(len, columns)), len(columns) + width // 8)
    return text_vector(list(map(separator.join, zip(*recycle(*columns), strict=True))))


def r_paste0(*values: object, budget: Budget) -> Array:
    return r_paste(*values, sep="", budget=budget)


def r_substr(x: object, start: object, stop: object) -> Array:
    piece = slice(max(one_count(start, "start") - 1, 0), one_count(stop, "stop"))
    return _each(lambda word: word[piece], x)


def r_grepl(
    pattern: object, x: object, ignore_case: object = False, *, fixed: object = False
) -> Array:
    source, words = one_text(pattern, "pattern"), compact_text(r_as_character(x))
    if one_flag(fixed, "fixed"):
        found = [source in word for word in words.levels]
    else:
        found = pattern_occurs(source, words.levels, one_flag(ignore_case, "ignore.case"))
    return np.array([*found, False]).take(words.codes)


def r_toupper(x: object) -> Array:
    return _each(str.upper, x)


def r_tolower(x: object) -> Array:
    return _each(str.lower, x)


def r_trimws(x: object) -> Array:
    return _each(lambda word: word.strip(" \t\r\n"), x)


def r_nchar(x: object) -> Array:
    return _each(len, x).astype(np.float64)


def r_substring(text: object, first: object, last: object = 1_000_000) -> Array:
    return r_substr(text, first, last)


def r_starts_with(x: object, prefix: object) -> Array:
    return _test(lambda word: word.startswith(one_text(prefix, "prefix")), x)


def r_ends_with(x: object, suffix: object) -> Array:
    return _test(lambda word: word.endswith(one_text(suffix, "suffix")), x)
