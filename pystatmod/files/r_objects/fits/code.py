"""The R code in a saved fit as syntax trees, and the variables that its environments hold."""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from pystatmod.files.r_objects.format.objects import NA_INTEGER, NULL, RObject
from pystatmod.formulas.limits import MAX_NESTING
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.tree import (
    PREFIX_PRECEDENCE,
    Apply,
    Argument,
    Constant,
    Group,
    Name,
    Node,
    Number,
    Operation,
    String,
    Unary,
    precedence,
)
from pystatmod.rbase.conditions import StatModError

_MOST_NODES = 200_000
# do.call() puts whole vectors and tables into a call. Longer ones than this are not spelt out.
_LONGEST_VECTOR = 100
_MOST_PARENTS = 100


class MissingCode:
    """Stands for an R function, and refuses to be called."""

    def __init__(self, what: str) -> None:
        self.what = what
        # Formulas use a built-in function in place of any of ours that has its name.
        self.__module__ = "R"

    def __call__(self, *arguments: Any, **options: Any) -> NoReturn:
        raise StatModError(f"this needs {self.what}, whose R code cannot be run here")

    def __repr__(self) -> str:
        return f"<{self.what}>"


def source_of(code: RObject) -> RObject:
    """Code as it was before it was compiled."""
    return code.value if code.kind == "bytecode" else code


def called(code: RObject) -> str:
    """The name of the function or operator that ``code`` calls, or else ""."""
    is_named = code.kind == "language" and code.value and code.value[0].kind == "symbol"
    return code.value[0].value if is_named else ""


def syntax_tree(code: RObject) -> Node:
    """Code as a tree. What formulas have no syntax for, such as ``if``, becomes a plain call."""
    return _TreeBuilder().node(code, 0)


def code_text(code: RObject) -> str:
    return deparse(syntax_tree(code))


def _constant(value: Any, kind: str) -> Node:
    if kind == "character":
        return Constant("NA_character_") if value is None else String(value)
    if kind != "double" and value == NA_INTEGER:
        return Constant("NA" if kind == "logical" else "NA_integer_")
    if kind == "logical":
        return Constant("TRUE" if value else "FALSE")
    if value < 0:
        return Unary("-", _constant(-value, kind))
    if not np.isfinite(value):
        return Constant("Inf" if value > 0 else "NA_real_")
    return Number(float(value), integer=kind == "integer")


def _grouped(node: Node, rank: int) -> Node:
    """In parentheses if it binds less tightly than ``rank``, as code made by a program can."""
    is_loose = isinstance(node, Operation) and precedence(node.operators[0]) < rank
    return Group(node) if is_loose else node


class _TreeBuilder:
    def __init__(self) -> None:
        self.count = 0

    def spend(self, depth: int) -> None:
        self.count += 1
        if depth > MAX_NESTING or self.count > _MOST_NODES:
            raise StatModError("its code is too long, or nested too deeply")

    def node(self, code: RObject, depth: int) -> Node:
        self.spend(depth)
        code = source_of(code)
        if code is NULL:
            return Constant("NULL")
        if code.kind == "symbol":
            return Name(code.value)
        if code.kind == "language" and code.value:
            return self.call(code, depth + 1)
        is_plain = code.kind in ("logical", "integer", "double", "character") and not code.shape
        if is_plain and not code.classes and len(code.value) <= _LONGEST_VECTOR:
            cells = [_constant(value, code.kind) for value in code.value.tolist()]
            self.count += len(cells)
            listed = Apply(Name("c"), tuple(Argument(None, cell) for cell in cells))
            return cells[0] if len(cells) == 1 else listed
        return Name(f"<{next(iter(code.classes), code.kind)}>")

    def call(self, code: RObject, depth: int) -> Node:
        name, count = called(code), len(code.value) - 1
        if count == 2 and precedence(name):
            return self.operation(code, depth)
        if count == 1 and (name == "(" or name in PREFIX_PRECEDENCE):
            inner = self.node(code.value[1], depth)
            if name == "(":
                return Group(inner)
            return Unary(name, _grouped(inner, PREFIX_PRECEDENCE[name]))
        is_index = name in ("[", "[[") and count > 0
        target, *others = list(code.items())[is_index:]
        arguments = tuple(
            Argument(tag or None, None if _is_empty(part) else self.node(part, depth))
            for tag, part in others
        )
        return Apply(self.node(target[1], depth), arguments, name if is_index else "(")

    def operation(self, code: RObject, depth: int) -> Node:
        """R nests a sum to the left, one level for each term. The tree holds it flat."""
        rank, operators, operands = precedence(called(code)), list[str](), list[Node]()
        while precedence(called(code)) == rank and len(code.value) == 3:
            if operators and operators[0] in ("^", "$"):
                break
            self.spend(depth)
            operators.append(called(code))
            right = self.node(code.value[2], depth)
            operands.append(_grouped(right, rank + (operators[-1] != "^")))
            code = code.value[1]
        operands.append(_grouped(self.node(code, depth), rank + (operators[-1] == "^")))
        return Operation(tuple(reversed(operators)), tuple(reversed(operands)))


def _is_empty(argument: RObject) -> bool:
    return argument.kind == "symbol" and not argument.value


def look_up(name: str, environment: RObject, workspace: Mapping[str, RObject]) -> RObject:
    """What the file holds under ``name``, seen from an environment; NULL if nothing.

    R saves no global environment, but ``workspace``, the objects saved beside a fit, may be it.
    """
    for _ in range(_MOST_PARENTS):
        if environment.kind != "environment":
            break
        environment, variables = environment.value
        found: RObject | None = variables.get(name)
        if found is not None:
            if found.kind != "promise":
                return found
            # An argument that was never used has only its code, which may be a constant.
            _, value, code = found.value
            return source_of(code) if value.kind == "unbound" else value
    return workspace.get(name, NULL) if environment.kind == "global environment" else NULL
