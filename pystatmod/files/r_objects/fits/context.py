"""What a file holds of a fit's surroundings: its data, and the names that its formula uses."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.files.r_objects.fits.code import MissingCode, code_text, look_up, syntax_tree
from pystatmod.files.r_objects.fits.variables import (
    AbsentTable,
    SavedTable,
    exact_columns,
)
from pystatmod.files.r_objects.format.objects import ATOMIC_KINDS, NULL, RObject
from pystatmod.formulas.calls import EXPRESSION_ARGUMENTS
from pystatmod.formulas.syntax.tree import Apply, Name, Node, variable_names, walk
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Table
from pystatmod.rbase.conditions import StatModError


@dataclass(frozen=True)
class Reading:
    """The file that a fit is being read from.

    ``convert`` gives the Python value of an object, and ``remark`` warns of something in the fit.
    """

    workspace: Mapping[str, RObject]
    convert: Callable[[RObject], Any]
    remark: Callable[[str], None]


def functions_in(nodes: Iterable[Node]) -> list[str]:
    """The functions that are called by a bare name, which a user's own could mask."""
    calls = (part for node in nodes for part in walk(node) if isinstance(part, Apply))
    return [call.function for call in calls if call.function and isinstance(call.target, Name)]


class Context:
    """The surroundings of ``fit``, whose ``parts`` are its submodels with their terms."""

    def __init__(self, fit: RObject, parts: list[tuple[RObject, Terms]], reading: Reading) -> None:
        self.fit, self.reading = fit, reading
        self.environment = fit["terms"].attribute(".Environment")
        self.expressions = [node for _, terms in parts for node in terms.variables]
        self.expressions += [
            syntax_tree(code) for name, code in fit["call"].items() if name in EXPRESSION_ARGUMENTS
        ]
        self.names = {name for node in self.expressions for name in variable_names(node)}
        self.own_functions = {
            name for name in functions_in(self.expressions) if self.find(name).kind == "closure"
        }
        self.frame_columns = {
            name: column
            for part, terms in parts
            for node, (name, column) in zip(terms.variables, part["model"].items(), strict=False)
            if isinstance(node, Name)
        }
        self.data, self.data_may_have_changed = self._find_data()
        self.frame_table = self._table_of_columns(self.frame_columns)

    def find(self, name: str) -> RObject:
        return look_up(name, self.environment, self.reading.workspace)

    def _as_table(self, item: RObject) -> Table | None:
        data = self.reading.convert(item) if item.kind == "list" else None
        if isinstance(data, pd.DataFrame):
            return SavedTable(data, exact_columns(dict(item.items())))
        return None if data is None or isinstance(data, list | np.ndarray) else Table(data)

    def _find_data(self) -> tuple[Table | None, bool]:
        """The table that the call names, and whether it is not the fit's own copy."""
        named = self.fit["call"]["data"]
        for own in (self.fit["data"], named):
            if own.kind == "list":
                return self._as_table(own), False
        return self._as_table(self.find(named.value) if named.kind == "symbol" else NULL), True

    def _table_of_columns(self, columns: Mapping[str, RObject]) -> Table | None:
        frame = self.fit["model"]
        if frame.kind != "list":
            return None
        table = RObject("list", list(columns.values()))
        names = RObject("character", np.array(list(columns), dtype=object))
        table.attributes = {**frame.attributes, "names": names}
        return self._as_table(table)

    @property
    def has_every_row(self) -> bool:
        """Whether the model frame has all the rows of the data."""
        was_cut = "na.action" in self.fit["model"].attributes
        return not was_cut and self.fit["call"]["subset"] is NULL

    def _outside(self, table: Table | None) -> dict[str, Any]:
        """The variables that the model uses and that lie in the file, but not in ``table``."""
        found = {name: self.find(name) for name in sorted(self.names - set(table or ()))}
        return {
            name: self.reading.convert(item)
            for name, item in found.items()
            if item.kind in ATOMIC_KINDS or "data.frame" in item.classes
        }

    def scope(self, table: Table | None) -> Scope:
        """The variables and functions that the file holds, with ``table`` as the data."""
        variables = self._outside(table)
        functions = {
            name: MissingCode(f"the function {name}() that the saved fit's formula called in R")
            for name in self.own_functions
        }
        scope = Scope(None, variables)
        for name in variables:
            scope.variable(name)
        scope = scope.reopened(table, functions)
        for name in functions:
            scope.function(name)
        return scope.frozen()

    def scope_for_refits(self) -> Scope:
        named = self.fit["call"]["data"]
        if self.data is not None or named is NULL:
            return self.scope(self.data)
        unheld = [name for name in self.names - set(self.frame_columns) if self.find(name) is NULL]
        if self.frame_table is not None and self.has_every_row and not unheld:
            return self.scope(self.frame_table)
        return self.scope(AbsentTable(code_text(named)))

    def note_unknown_cause(self) -> None:
        """Distrust every function of the model, since its data do not give its model matrix."""
        if not (functions := functions_in(self.expressions)):
            raise StatModError("its data do not give its model matrix")
        self.own_functions.update(functions)
