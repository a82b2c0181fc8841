"""The call of a saved fit: printed as R stored it, and able to fit again."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pystatmod.files.r_objects.fits.code import called, code_text, syntax_tree
from pystatmod.files.r_objects.format.objects import ATOMIC_KINDS, RObject
from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS, Call
from pystatmod.formulas.frame.evaluate import evaluate
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import Constant
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import StatModError, gathered_warnings


@dataclass(frozen=True, repr=False)
class SavedCall(Call):
    """A call that prints its function as R's user wrote it, such as ``MASS::glm.nb``."""

    head: str = ""

    def on_one_line(self) -> str:
        function, bracket, arguments = super().on_one_line().partition("(")
        return (self.head or function) + bracket + arguments


def _printable(code: RObject) -> str:
    """Text that a call can print. Our parser must be able to read it, to break its lines."""
    with contextlib.suppress(StatModError):
        return deparse(parse(code_text(code)))
    return "`<code>`"


def plain_value(code: RObject, scope: Scope) -> Any:
    """The value of an argument such as ``maxit = 50``, or its text if the file lacks a part."""
    with contextlib.suppress(StatModError), gathered_warnings():
        return evaluate(syntax_tree(code), scope)
    return _printable(code)


def _argument(name: str, code: RObject, scope: Scope, convert: Callable[[RObject], Any]) -> Any:
    if syntax_tree(code) == Constant("NULL"):
        return None
    if code.kind in ATOMIC_KINDS and name != "subset":
        return convert(code)
    return (
        code_text(code)
        if name in (*EXPRESSION_ARGUMENTS, "na_action")
        else plain_value(code, scope)
    )


def restore_call(
    function: Callable[..., Any],
    saved: RObject,
    known: Mapping[str, Any],
    scope: Scope,
    convert: Callable[[RObject], Any],
) -> SavedCall:
    """``known`` holds the values of those arguments that the fit's own components give."""
    if saved.kind != "language":
        return SavedCall(function, {"formula": known["formula"]}, {})
    arguments, spellings = {}, {}
    for tag, code in list(saved.items())[1:]:
        if name := tag.replace(".", "_"):
            value = known[name] if name in known else _argument(name, code, scope, convert)
            arguments[name], spellings[name] = value, _printable(code)
    is_named = called(saved) or called(saved.value[0]) in ("::", ":::")
    return SavedCall(function, arguments, spellings, _printable(saved.value[0]) if is_named else "")
