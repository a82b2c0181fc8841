"""Writing one call in both languages."""

from dataclasses import dataclass

from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS, FORMULA_ARGUMENTS
from pystatmod.formulas.spelling import r_name, spelling


@dataclass(frozen=True)
class Code:
    """An expression in R and in Python."""

    r: str
    py: str


def both(r: str) -> Code:
    """An expression that differs only in the dots of its names, such as ``Gamma("log")``."""
    head, bracket, rest = r.partition("(")
    return Code(r, head.replace(".", "_") + bracket + rest)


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
