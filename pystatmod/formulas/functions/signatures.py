"""R's way of matching the arguments of a call to a function's parameters."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pystatmod.rbase.conditions import StatModError

DOTS = "..."
# Keyword-only parameters that the evaluator fills in, and that a formula cannot name.
_SUPPLIED = ("budget", "captions")


class Signature(NamedTuple):
    """The parameters of a built-in function: those before the dots, and those after."""

    leading: tuple[str, ...]
    has_dots: bool
    trailing: tuple[str, ...]
    required: tuple[str, ...]
    supplied: tuple[str, ...]


@functools.cache
def signature_of(function: Callable[..., Any]) -> Signature:
    parameters = inspect.signature(function).parameters.values()
    leading = [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    keywords = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return Signature(
        leading=tuple(p.name for p in leading),
        has_dots=any(p.kind is p.VAR_POSITIONAL for p in parameters),
        trailing=tuple(name for name in keywords if name not in _SUPPLIED),
        required=tuple(p.name for p in leading if p.default is p.empty),
        supplied=tuple(name for name in keywords if name in _SUPPLIED),
    )


@functools.lru_cache(maxsize=512)
def match_arguments(signature: Signature, names: Sequence[str | None]) -> list[str]:
    """The parameter that each argument goes to: by exact name, by unique prefix, then in order."""
    known = signature.leading + signature.trailing
    spelt = [name and name.replace(".", "_") for name in names]
    targets = [name if name in known else None for name in spelt]
    free = [parameter for parameter in signature.leading if parameter not in targets]
    for position, name in enumerate(spelt):
        if name and not targets[position]:
            matches = [parameter for parameter in free if parameter.startswith(name)]
            if len(matches) > 1:
                raise StatModError(f"argument '{names[position]}' matches several arguments")
            if not (matches or signature.has_dots):
                listed = ", ".join(known).replace("_", ".")
                raise StatModError(f"unused argument '{names[position]}'; it takes {listed}")
            targets[position] = matches[0] if matches else DOTS
    unfilled = (parameter for parameter in free if parameter not in targets)
    matched = [target or next(unfilled, DOTS) for target in targets]
    if DOTS in matched and not signature.has_dots:
        raise StatModError(f"unused argument: it takes no more than {len(known)}")
    for parameter in known:
        if matched.count(parameter) > 1:
            raise StatModError(f"argument '{parameter.replace('_', '.')}' is given twice")
    return matched
