"""Writing one call in both languages, for golden cases, random cases and benchmarks.

``both`` takes R's text where the call is simple, and ``call`` builds it from its parts.
"""

import keyword
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS, FORMULA_ARGUMENTS
from pystatmod.formulas.syntax.spelling import r_name, spelling
from r_reference.suite import Case, case

_TOKEN = re.compile(
    r"""  "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'  # text
        | numeric\(0\) | \d+:\d+\b | \d[\w.]* | [A-Za-z][\w.]*\(? | .""",
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    "TRUE": "True",
    "FALSE": "False",
    "NULL": "None",
    "NA": "np.nan",
    "Inf": "np.inf",
    "numeric(0)": "[]",
    "$": ".",
    "^": "**",
}
_NAMED = re.compile(r"\s*(?:[A-Za-z][\w.]*\s*=(?!=)\s*)?")
_GIVEN_AS_R_CODE = ("family", "data", "newdata", "object")
_GIVEN_AS_TEXT_IN_PYTHON = (*FORMULA_ARGUMENTS, *EXPRESSION_ARGUMENTS, "na_action")


class Code(NamedTuple):
    """An expression in R and in Python."""

    r: str
    py: str


def in_python(r: str) -> str:
    """Respell R code for Python.

    It may hold calls, names, numbers, text, ``c()``, ``list()``, ``1:5``, ``$``, ``^``, ``=`` and
    formulas as arguments. Indexing is not translated.
    """
    return ",".join(part.py for part in _parts(iter(_TOKEN.findall(r))))


def _parts(tokens: Iterator[str]) -> list[Code]:
    """What stands between the commas, up to the bracket that closes the call."""
    parts: list[list[Code]] = [[]]
    for token in tokens:
        if token == ")":
            break
        if token == ",":
            parts.append([])
        elif token.endswith("("):
            parts[-1].append(_bracketed(token[:-1], _parts(tokens)))
        else:
            parts[-1].append(Code(token, _respelt(token)))
    return [_joined(pieces) for pieces in parts]


def _joined(pieces: list[Code]) -> Code:
    r = "".join(piece.r for piece in pieces)
    if Code("~", "~") not in pieces:
        return Code(r, "".join(piece.py for piece in pieces))
    name = _NAMED.match(r)[0]
    return Code(r, in_python(name) + repr(r.removeprefix(name)))


def _bracketed(function: str, parts: list[Code]) -> Code:
    r, py = (",".join(texts) for texts in zip(*parts, strict=True))
    if function in ("c", "list"):
        return Code(f"{function}({r})", f"dict({py})" if "=" in _NAMED.match(r)[0] else f"[{py}]")
    return Code(f"{function}({r})", f"{_respelt(function)}({py})")


def _respelt(token: str) -> str:
    if token in _SPELLINGS:
        return _SPELLINGS[token]
    if ends := re.fullmatch(r"(\d+):(\d+)", token):
        return f"np.arange({ends[1]}, {int(ends[2]) + 1})"
    if not token[:1].isalpha():
        return token
    return token.replace(".", "_") + "_" * keyword.iskeyword(token)


def both(r: str) -> Code:
    """Code that ``in_python`` can respell, such as ``Gamma("log")``."""
    return Code(r, in_python(r))


def quoted(r: str) -> Code:
    """A formula or an expression, which Python takes as text."""
    return Code(r, repr(r))


def _argument(name: str, value: object) -> Code:
    if isinstance(value, Code):
        return value
    if isinstance(value, str) and name in _GIVEN_AS_R_CODE:
        return both(value)
    if isinstance(value, str) and name in _GIVEN_AS_TEXT_IN_PYTHON:
        return quoted(value)
    return Code(spelling(value), repr(value))


def _with_commas(parts: list[Code]) -> Code:
    return Code(", ".join(c.r for c in parts if c.r), ", ".join(c.py for c in parts if c.py))


def named(**arguments: object) -> Code:
    """Arguments by their Python names, without those that are None.

    Formulas, ``weights``, ``subset``, ``family``, ``data`` and the like are given as R's text.
    """
    given = {name: _argument(name, value) for name, value in arguments.items() if value is not None}
    return _with_commas([Code(f"{r_name(n)} = {c.r}", f"{n}={c.py}") for n, c in given.items()])


def call(function: str, /, *positional: Code, **arguments: object) -> Code:
    """A call of one of our functions. See ``named`` for the arguments."""
    r, py = _with_commas([*positional, named(**arguments)])
    return Code(f"{r_name(function)}({r})", f"{function}({py})")


def several(**parts: Code) -> Code:
    """One list of several results."""
    return Code(
        f"list({', '.join(f'{name} = {code.r}' for name, code in parts.items())})",
        f"RList({', '.join(f'{name}={code.py}' for name, code in parts.items())})",
    )


def component(code: Code, name: str) -> Code:
    return Code(f"{code.r}${name}", f'{code.py}["{name}"]')


def after(code: Code, **variables: Code) -> Code:
    """``code``, once these variables have been assigned."""
    return Code(
        "".join(f"{name} <- {value.r}\n" for name, value in variables.items()) + code.r,
        "".join(f"{name} = {value.py}\n" for name, value in variables.items()) + code.py,
    )


def same_call(name: str, r: str, **options: Any) -> None:
    """A golden case from R's text alone."""
    case(name, *both(r), **options)


def random_call(
    rng: np.random.Generator, r: str, variables: dict[str, Any] | None = None, **options: Any
) -> Case:
    """A random case: one call under a random seed, and then where the stream is."""
    code = f"set.seed({rng.integers(-(2**31) + 1, 2**31)}); list(x={r}, then=runif(1))"
    return Case("random", *both(code), variables=variables or {}, **options)
