"""Where the names in a formula are looked up: the data, then ``env``, then the caller."""

import difflib
import itertools
import keyword
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.kinds import Value
from pystatmod.formulas.values.tables import Index, Table, is_data, is_table
from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.rlist import RList


class Variable(NamedTuple):
    """A private copy of a variable, and the row labels that it came with."""

    value: Value | Table
    labels: "Index | None"


def read_variable(value: Any, name: str) -> Variable:
    """Copy a Python object for use in formulas."""
    index = value.index if isinstance(value, pd.Series | pd.DataFrame) else None
    return Variable(Table(value) if is_table(value) else read_value(value, name), index)


class Scope:
    """The variables that a formula can see.

    A scope copies what it reads, and never refers to the caller's frame: a live one looks up the
    stack at the moment it needs a name. ``frozen`` gives one that a fit can keep.
    """

    __slots__ = ("_env", "_functions", "_is_live", "_outside", "_overlay", "table")

    def __init__(self, data: Any = None, env: Mapping[str, Any] | RList | None = None) -> None:
        if not (env is None or isinstance(env, Mapping | RList)):
            raise StatModError(f"env must be a dict of variables: found {type(env).__name__}")
        self.table = data if data is None or isinstance(data, Table) else Table(data)
        self._env = env
        self._is_live = True
        self._overlay: dict[str, Variable] = {}
        self._outside: dict[str, Variable] = {}
        self._functions: dict[str, Callable[..., Any]] = {}

    @property
    def data(self) -> Any:
        """A copy of the data as they were given, or None."""
        return None if self.table is None else self.table.data

    def frozen(self) -> "Scope":
        """A scope with the data and only those other values that have been used. It pickles."""
        scope = self._copy_with(self.table, None)
        scope._is_live = False
        return scope

    def reopened(self, data: Any = None, env: Mapping[str, Any] | None = None) -> "Scope":
        """A live scope: ``data`` if given or else the old data, ``env``, old values, the caller."""
        scope = self._copy_with(self.table if data is None else data, env)
        if data is not None:
            scope._overlay = {}
        if env is not None:
            scope._outside = {
                name: variable
                for name, variable in self._outside.items()
                if _find(env, name, is_data) is None
            }
        return scope

    def rereading(self, names: Iterable[str], modelled: Container[str]) -> "Scope":
        """This scope without its old values of these names, where the caller has new ones.

        A vector or table among ``modelled`` stays: the caller's of that name may be another.
        """
        scope, visible = self.with_variables({}), caller_variables()
        for name in self._outside.keys() & names:
            old = self._outside[name].value
            is_setting = old.is_fit if isinstance(old, Table) else len(old) == 1
            if (is_setting or name not in modelled) and _find(visible, name, is_data) is not None:
                del scope._outside[name]
        return scope

    def with_variables(self, variables: Mapping[str, Any]) -> "Scope":
        """This scope with these variables ahead of the data. The data are not read again."""
        scope = self._copy_with(self.table, self._env)
        scope._is_live = self._is_live
        scope._overlay |= {name: read_variable(value, name) for name, value in variables.items()}
        return scope

    def behind(self, table: Table, names: Iterable[str]) -> "Scope":
        """A scope of ``table``, and of those of these names that only this scope has."""
        found = {name: self.variable(name) for name in names if table.spelling(name) is None}
        scope = self._copy_with(table, self._env)
        scope._overlay = {name: variable for name, variable in found.items() if variable}
        return scope

    def _copy_with(self, data: Any, env: Mapping[str, Any] | RList | None) -> "Scope":
        scope = Scope(data, env)
        scope._overlay = self._overlay.copy()
        scope._outside = self._outside.copy()
        scope._functions = self._functions.copy()
        return scope

    def variable(self, name: str) -> Variable | None:
        """The variable of this name, or None if there is none."""
        if name in self._overlay:
            return self._overlay[name]
        table = self.table
        if table is not None and (column := table.spelling(name)) is not None:
            return Variable(table.column(column), table.labels_of(column))
        if name not in self._outside and self._is_live:
            value = _find(self._env, name, is_data)
            if value is None:
                value = _find(caller_variables(), name, is_data)
            if value is not None:
                self._outside[name] = read_variable(value, name)
        return self._outside.get(name)

    def earlier_value(self, name: str) -> Value | Table | None:
        """The value that this name had outside the data, if it has been read there."""
        return self._outside[name].value if name in self._outside else None

    def column_named(self, name: str) -> str | None:
        """The column of the data that this name means, if it means one."""
        return None if self.table is None or name in self._overlay else self.table.spelling(name)

    def function(self, name: str) -> Callable[..., Any] | None:
        """The function of this name that was handed over in ``env``, if any."""
        if self._env is not None and (function := _find(self._env, name, callable)) is not None:
            self._functions[name] = function
        return self._functions.get(name)

    def close_names(self, name: str) -> list[str]:
        """The variables that a misspelt name may have meant."""
        known = [*(self.table or ()), *self._outside]
        if self._is_live:
            items = itertools.chain((self._env or {}).items(), caller_variables().items())
            known += [str(key) for key, value in items if is_data(value)]
        by_case = {candidate.lower(): candidate for candidate in reversed(known[:5000])}
        return [by_case[match] for match in difflib.get_close_matches(name[:100].lower(), by_case)]


def _find(
    variables: Mapping[str, Any] | RList | None, name: str, is_wanted: Callable[[Any], bool]
) -> Any:
    """Look for a name as written, then as Python spells it: ``a_b`` for a.b, or ``lambda_``."""
    if variables is not None:
        for spelling in (name, name.replace(".", "_"), name + "_" * keyword.iskeyword(name)):
            value = variables.get(spelling)
            if value is not None and is_wanted(value):
                return value
    return None
