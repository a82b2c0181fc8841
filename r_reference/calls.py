"""Writing one call in both languages: from R text if it is simple, or else from its parts."""

import re
from dataclasses import dataclass

from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS, FORMULA_ARGUMENTS
from pystatmod.formulas.syntax.spelling import r_name, spelling
from r_reference.suite import Case, case

_SPELLINGS = {"TRUE": "True", "FALSE": "False", "NA": "np.nan", "Inf": "np.inf", "NULL": "None"}


def in_python(call: str) -> str:
    """Respell a call of numbers, text, named lists and flat ``c()`` vectors for Python."""
    call = re.sub(r"\b(TRUE|FALSE|NA|Inf|NULL)\b", lambda word: _SPELLINGS[word[0]], call)
    call = re.sub(r"\bc\(([^()]*)\)", r"[\1]", call).replace("numeric(0)", "[]")
    call = re.sub(r"\blist\(", "dict(", call)
    call = re.sub(
        r"\b(\d+):(\d+)\b", lambda ends: f"np.arange({ends[1]}, {int(ends[2]) + 1})", call
    )
    call = re.sub(r"[a-zA-Z][\w.]*(?=[(=])", lambda name: name[0].replace(".", "_"), call)
    return call.replace("np_", "np.").replace("lambda=", "lambda_=")


def same_call(name: str, call: str, **options) -> None:
    """A golden case that is one such call."""
    case(name, r=call, py=in_python(call), **options)


def random_call(rng, call: str, variables=None, **options) -> Case:
    """A random case: one such call under a random seed, and then where the stream is."""
    code = f"set.seed({rng.integers(-(2**31) + 1, 2**31)}); list(x={call}, then=runif(1))"
    return Case("random", code, in_python(code), variables=variables or {}, **options)


@dataclass(frozen=True)
class Code:
    """An expression in R and in Python."""

    r: str
    py: str


def both(r: str) -> Code:
    """A name, or a simple call such as ``Gamma("log")``, from its R text."""
    return Code(r, in_python(r) if "(" in r else r.replace(".", "_"))


def _argument(name: str, value: object) -> Code:
    if isinstance(value, Code):
        return value
    if isinstance(value, str) and name in ("family", "data", "newdata", "object"):
        return both(value)
    if isinstance(value, str) and name in (*FORMULA_ARGUMENTS, *EXPRESSION_ARGUMENTS, "na_action"):
        return Code(value, repr(value))
    return Code(spelling(value), repr(value))


def call(function: str, *positional: Code, **arguments: object) -> Code:
    """A call of one of our functions. Formulas, ``family`` and ``data`` are given as text."""
    named = {name: _argument(name, value) for name, value in arguments.items() if value is not None}
    in_r = [*(c.r for c in positional), *(f"{r_name(n)} = {c.r}" for n, c in named.items())]
    in_python = [*(c.py for c in positional), *(f"{n}={c.py}" for n, c in named.items())]
    return Code(f"{r_name(function)}({', '.join(in_r)})", f"{function}({', '.join(in_python)})")
