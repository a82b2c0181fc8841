"""Working out the value of an R expression by walking its tree. Python's eval is never used."""

import difflib
import string
from collections.abc import Callable, Mapping
from types import EllipsisType
from typing import Any, TypeAlias

import numpy as np

from pystatmod.formulas.frame.accessors import ACCESSORS, call_accessor, fit_lm
from pystatmod.formulas.functions import BUILTINS
from pystatmod.formulas.functions.contrast_schemes import SCHEMES
from pystatmod.formulas.functions.indexing import member_name, select, subscript
from pystatmod.formulas.functions.operators import binary, unary
from pystatmod.formulas.functions.signatures import DOTS, match_arguments, signature_of
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.syntax.parser import parse
from pystatmod.formulas.syntax.tree import (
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
    variable_names,
    walk,
)
from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import (
    LOGICAL_WITH_NA,
    Array,
    Factor,
    Value,
    cells,
    integers,
    is_text,
    one_text,
    text_vector,
    to_python,
)
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Index, Table, row_names
from pystatmod.rbase.conditions import FormulaError, StatModError, quiet_floats
from pystatmod.rbase.values.rlist import RList

Result: TypeAlias = Value | Table | None

_PACKAGES = ("base", "stats", "splines", "haven", "statmod", "utils")
_CONSTANTS: dict[str, Array | None] = {
    "TRUE": np.array([True]),
    "FALSE": np.array([False]),
    "NULL": None,
    "NA": np.array([np.nan], dtype=LOGICAL_WITH_NA),
    "NA_character_": text_vector([None]),
    "Inf": np.array([np.inf]),
    "NA_integer_": integers(np.array([np.nan])),
    **dict.fromkeys(["NaN", "NA_real_"], np.array([np.nan])),
}
# Unlike the constants, these are hidden by a variable of the same name.
_PRESET = {
    "T": np.array([True]),
    "F": np.array([False]),
    "pi": np.array([np.pi]),
    "letters": text_vector(list(string.ascii_lowercase)),
    "LETTERS": text_vector(list(string.ascii_uppercase)),
}
_CONTRAST_WORDS = {*SCHEMES, *(name.removeprefix("contr.") for name in SCHEMES)}
_FROM_PYTHON = {"True": ["TRUE"], "False": ["FALSE"], "None": ["NULL", "NA"], "nan": ["NA"]}
_FIT_PARAMETERS = ("object", "model", "glm.obj")
_OTHER_FITTERS = ("glm", "glm.nb", "dglm", "gam")
_FACTOR_MAKERS = ("factor", "as.factor", "ordered")
# Every name that a formula may call.
FUNCTION_NAMES = frozenset([*BUILTINS, *ACCESSORS, "get", "lm"])
# Functions that take a table as it is; elsewhere a table stands for a matrix.
_TABLE_FUNCTIONS = ("nrow", "NROW", "rownames", "row.names", "complete.cases")
_LM_SIGNATURE = signature_of(lambda formula, data, subset, weights, na_action, *, offset: None)


def _suggesting(message: str, close: list[str]) -> str:
    return f"{message}; did you mean {' or '.join(map(repr, close))}?" if close else message


class Evaluator:
    """Evaluates the expressions of one model. ``labelled`` collects the row labels it meets."""

    __slots__ = ("budget", "labelled", "scope")

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.budget = Budget(0 if scope.table is None else scope.table.rows or 0)
        self.labelled: dict[str, Index] = {}

    def variable(self, node: Node, remembered: Mapping[str, Any] | None = None) -> Value | None:
        """The value of a whole model variable, in which text may stay compact."""
        if type(node) is Name:
            return self._without_table(self._lookup(node), node)
        match node:
            case Apply(Name(maker), (Argument(None, Name() as name),), bracket="(") if (
                maker in _FACTOR_MAKERS and self.scope.function(maker) is None
            ):
                # Sorting an ID column takes seconds: do it after the model matrix's size check.
                text = self._lookup(name)
                if isinstance(text, Factor) and text.is_text:
                    used = text.without_unused()
                    return Factor(used.codes, used.levels, maker == "ordered", sorts_later=True)
        return self.value(node, remembered)

    def value(self, node: Node, remembered: Mapping[str, Any] | None = None) -> Value | None:
        """The value of an expression. ``remembered`` overrides arguments of its outermost call."""
        return self._without_table(self._result(node, remembered), node)

    def _without_table(self, result: Result, node: Node) -> Value | None:
        if not isinstance(result, Table):
            return result
        if result.is_fit:
            fit = deparse(node)
            raise node.error(f"'{fit}' is a fit, not a variable: write fitted({fit}) or the like")
        return result.matrix(deparse(node))

    def _result(self, node: Node, remembered: Mapping[str, Any] | None = None) -> Result:
        try:
            result = self._dispatch(node, remembered)
        except FormulaError:
            raise
        except StatModError as error:
            called = node.function if isinstance(node, Apply) else None
            raise node.error(f"in {called}(): {error}" if called else str(error)) from None
        except MemoryError:
            raise node.error("the value of this expression cannot fit in memory") from None
        return cells(result) if isinstance(result, Factor) and result.is_text else result

    def _dispatch(self, node: Node, remembered: Mapping[str, Any] | None) -> Result:
        match node:
            case Name():
                return self._lookup(node)
            case Apply(bracket="("):
                return self._call(node, remembered or {})
            case Number(value, integer):
                return np.array([int(value) if integer else value])
            case Operation(("$",), (target, Name(name) | String(name))):
                return self._member(self._result(target), name, node)
            case Operation(operators, operands) if operators[0] not in ("$", "::", ":::"):
                result = self.value(operands[0])
                for symbol, operand in zip(operators, operands[1:], strict=True):
                    result = binary(symbol, result, self.value(operand), self.budget)
                return result
            case Group(inner):
                return self._result(inner)
            case Unary(symbol, operand):
                return unary(symbol, self.value(operand))
            case String(text):
                return text_vector([text])
            case Constant(word):
                return _CONSTANTS[word]
            case Apply(target, arguments) if not any(name for name, _ in arguments):
                indices: list[Value | EllipsisType | None]
                indices = [... if index is None else self.value(index) for _, index in arguments]
                return self._subscript(target, indices or [...])
        raise StatModError("this kind of expression cannot be used in a formula")

    def _subscript(self, target: Node, indices: list[Value | EllipsisType | None]) -> Result:
        whole = self._result(target)
        is_by_name = is_text(indices[0]) and not isinstance(whole, Table)
        if is_by_name and (labels := self.labelled.get(deparse(target))) is not None:
            names = row_names(labels, len(labels))
            indices = [select(indices[0], len(names), names).positions + 1, *indices[1:]]
        return subscript(whole, indices, self.budget)

    def _lookup(self, node: Name) -> Value | Table:
        found = self.scope.variable(node.name)
        if found is not None:
            return self._noted(node.name, *found)
        if node.name in _PRESET:
            return _PRESET[node.name]
        close = _FROM_PYTHON.get(node.name) or self.scope.close_names(node.name)
        raise node.error(_suggesting(f"object '{node.name}' not found", close))

    def _member(self, table: Result, name: str, node: Node) -> Value | Table:
        if not isinstance(table, Table):
            raise StatModError("$ operator is invalid for atomic vectors")
        column = member_name(table, name)
        return self._noted(deparse(node), table.column(column), table.labels_of(column))

    def _noted(self, name: str, value: Value | Table, index: "Index | None") -> Value | Table:
        rows = value.rows or 0 if isinstance(value, Table) else len(value)
        if rows > self.budget.longest:
            self.budget.longest = rows
        if index is not None:
            self.labelled[name] = index
        return value

    def _call(self, node: Apply, remembered: Mapping[str, Any]) -> Result:
        name = node.function
        match node.target:
            case Name() if name and (own := self.scope.function(name)) is not None:
                # env=globals() may hold the exported poly(). Only the built-in remembers its basis.
                if name not in FUNCTION_NAMES or not str(getattr(own, "__module__", "")).startswith(
                    "pystatmod."
                ):
                    return self._call_python(own, node)
            case Operation(_, (Name(package), _)) if name and package not in _PACKAGES:
                raise node.target.error(f"there is no package called '{package}'")
        if name is None:
            raise node.target.error("attempt to apply non-function")
        if name in ACCESSORS:
            return self._call_accessor(name, node)
        if name == "get":
            return self._lookup(Name(self.name_to_get(node), span=node.span))
        if name == "lm":
            return self._fit_lm(node)
        if name in _OTHER_FITTERS:
            raise StatModError("a formula can fit only an lm: give this fit a name first")
        if name not in BUILTINS:
            bare = name.rpartition(".")[2] if name.startswith(("np.", "math.")) else name
            close = difflib.get_close_matches(bare[:100], FUNCTION_NAMES, n=1, cutoff=0.75)
            message = f'could not find function "{name}" (pass your own in env=)'
            raise node.target.error(_suggesting(message, close))
        return self._call_builtin(name, node, remembered)

    def name_to_get(self, call: Apply) -> str:
        """The name of the variable that ``get(v)`` stands for."""
        match call.arguments:
            case [Argument(None | "x", Node() as name)]:
                return one_text(self.value(name), "x")
        raise StatModError("it takes one argument, the name of a variable")

    def _fit_lm(self, node: Apply) -> Table:
        targets = match_arguments(_LM_SIGNATURE, tuple(tag for tag, _ in node.arguments))
        pairs = zip(targets, node.arguments, strict=True)
        given = {target: value for target, (_, value) in pairs if value}
        if not (
            isinstance(formula := given.get("formula"), Operation) and "~" in formula.operators
        ):
            raise StatModError("its formula must be written out, as in lm(y ~ x)")
        scope = self.scope
        if "data" in given:
            if not isinstance(table := self._result(given.pop("data")), Table):
                raise StatModError("'data' must be a table")
            names = [name for part in given.values() for name in names_read(part, scope)]
            scope = scope.behind(table, names)
        texts = {target: deparse(value) for target, value in given.items()}
        if "na_action" in texts:
            texts["na_action"] = texts["na_action"].strip('"')
        return fit_lm(scope, texts)

    def _call_accessor(self, name: str, node: Apply) -> Result:
        given = [(tag, self._result(value)) for tag, value in node.arguments if value]
        first = next((value for tag, value in given if tag in (None, *_FIT_PARAMETERS)), None)
        if not isinstance(first, Table):
            raise StatModError("its first argument must be a fit")
        others = [(tag, _for_python(value)) for tag, value in given if value is not first]
        result = RList(held) if isinstance(held := first.data, dict) else held
        positional = [result, *(value for tag, value in others if tag is None)]
        named = {tag.replace(".", "_"): value for tag, value in others if tag is not None}
        return self._noted(deparse(node), *call_accessor(name, positional, named))

    def _call_builtin(self, name: str, node: Apply, remembered: Mapping[str, Any]) -> Result:
        function = BUILTINS[name]
        signature = signature_of(function)
        targets = match_arguments(signature, tuple([given for given, _ in node.arguments]))
        named: dict[str, object] = dict(remembered)
        dots, captions = [], []
        for target, (given, argument) in zip(targets, node.arguments, strict=True):
            if argument is None or target in remembered:
                continue
            if target != DOTS:
                named[target] = self._argument(name, target, argument)
            elif given and name not in ("c", "cbind", "interaction", "poly", "polym"):
                raise StatModError(f"unused argument '{given}'")
            else:
                dots.append(self._argument(name, target, argument))
                captions.append(given or (argument.name if isinstance(argument, Name) else ""))
        for parameter in signature.required:
            if parameter not in named:
                raise StatModError(f'argument "{parameter}" is missing, with no default')
        for parameter in signature.supplied:
            named[parameter] = self.budget if parameter == "budget" else captions
        leading = [named.pop(parameter) for parameter in signature.leading] if dots else []
        result: Result = function(*leading, *dots, **named)
        return result

    def _argument(self, function: str, parameter: str, node: Node) -> Result | Name:
        if isinstance(node, Name) and (
            parameter == "FUN" or (parameter == "contr" and node.name in _CONTRAST_WORDS)
        ):
            return node
        if function == "as_factor" and (labelled := self._by_value_labels(node)) is not None:
            return labelled
        return self._result(node) if function in _TABLE_FUNCTIONS else self.value(node)

    def _by_value_labels(self, node: Node) -> Value | None:
        """A column of a table as a factor of haven's value labels, if it has any."""
        match node:
            case Name(name) if self.scope.table and (column := self.scope.column_named(name)):
                table: Result = self.scope.table
            case Operation(("$",), (target, Name(name))):
                table = self._result(target)
                column = member_name(table, name) if isinstance(table, Table) else ""
            case _:
                return None
        self._result(node)  # notes the row labels
        return table.labelled_column(column) if isinstance(table, Table) else None

    def _call_python(self, function: Callable[..., Any], node: Apply) -> Result:
        given = [(name, self.python_value(value)) for name, value in node.arguments if value]
        positional = [value for name, value in given if name is None]
        named = {name.replace(".", "_"): value for name, value in given if name is not None}
        result = function(*positional, **named)
        return None if result is None else read_value(result, deparse(node))

    def python_value(self, node: Node) -> Any:
        """An expression as a new array, a Categorical or None. A single value is a scalar."""
        return _for_python(self.value(node))


def _for_python(value: Result) -> Any:
    if value is None or isinstance(value, Table):
        return None if value is None else value.data
    converted = to_python(value)
    return converted.item() if isinstance(value, np.ndarray) and len(value) == 1 else converted


def names_read(node: Node, scope: Scope) -> list[str]:
    """The variables that an expression names, and those that it reaches by ``get``."""
    calls = [part for part in walk(node) if isinstance(part, Apply) and part.function == "get"]
    gotten = [] if scope.function("get") else map(Evaluator(scope).name_to_get, calls)
    return [*variable_names(node), *gotten]


@quiet_floats
def evaluate(expression: str | Node, scope: Scope) -> Any:
    """The value of R text or of a node: an array, a Categorical, None, or a scalar if single."""
    node = parse(expression) if isinstance(expression, str) else expression
    return Evaluator(scope).python_value(node)
