"""Which exports a compared component came from, so that none is credited with a neighbour's."""

import ast
import collections
import inspect
import itertools
import sys
from types import FrameType

import pystatmod
from pystatmod.formulas.syntax.spelling import r_name
from r_reference.suite import Case

FUNCTIONS = {
    name: value
    for name, value in sorted(vars(pystatmod).items(), key=lambda item: item[0].lower())
    if (name in pystatmod.__all__ or name in ("df", "dt", "sigma")) and not inspect.isclass(value)
}
_BY_CODE = {inspect.unwrap(f).__code__: f for f in FUNCTIONS.values() if inspect.isfunction(f)}
# These return nothing, but decide what follows them.
_SETTINGS = {"set_seed", "RNGkind", "set_r_version"}


def belongs(function: object, *folders: str) -> bool:
    module = getattr(function, "__module__", "")
    return module.removeprefix("pystatmod.").startswith(folders)


def _names(node: ast.AST, context: type = ast.expr_context) -> set[str]:
    found = (one for one in ast.walk(node) if isinstance(one, ast.Name))
    return {one.id for one in found if isinstance(one.ctx, context)}


def _changed_by(statement: ast.stmt) -> set[str]:
    """The variables that a statement binds, assigns into, or calls a method of for its effect."""
    changed = _names(statement, ast.Store)
    for node in ast.walk(statement):
        match node:
            case ast.FunctionDef(name=name):
                changed.add(name)
            case (
                ast.Subscript(value=target, ctx=ast.Store())
                | ast.Attribute(value=target, ctx=ast.Store())
                | ast.Expr(value=ast.Call(func=ast.Attribute(value=target)))
            ):
                changed |= _names(target)
    return changed


def _parts(value: ast.expr) -> dict[str, ast.expr]:
    """The expression of each component, if the value is a list or dict that is written out."""
    if isinstance(value, ast.List) and not any(isinstance(e, ast.Starred) for e in value.elts):
        return {f"[[{i}]]": element for i, element in enumerate(value.elts, 1)}
    if isinstance(value, ast.Call) and ast.unparse(value.func) in ("dict", "RList"):
        parts = {one.arg: one.value for one in value.keywords if one.arg}
        return parts | {r_name(name): part for name, part in parts.items()}
    return {}


class Trace:
    """A run of a case's Python code, with the exports that each of its calls went to."""

    def __init__(self, case: Case) -> None:
        self._case, tree = case, ast.parse(case.py)
        *self._steps, last = tree.body
        self._value = last.value
        self._variables = _names(tree, ast.Store) | set(case.variables)
        self._called: dict[tuple[int, int], set[object]] = collections.defaultdict(set)
        self._sources: dict[ast.AST, frozenset[object]] = {}
        self.reached: set[object] = set()
        sys.settrace(self._note_call)
        try:
            self.outcome = case.run_python()
        finally:
            sys.settrace(None)

    def sources_of(self, component: str) -> frozenset[object]:
        """The exports that feed the component, directly or through variables."""
        if component == "(output)":
            everything = set().union(*map(self._exports_in, [*self._steps, self._value]))
            return frozenset(one for one in everything if not belongs(one, "plots"))
        part = _parts(self._value).get(component.partition("$")[0], self._value)
        if part not in self._sources:
            needed, found = _names(part), self._exports_in(part)
            for step in reversed(self._steps):
                if _changed_by(step) & needed or _names(step) & _SETTINGS:
                    needed |= _names(step)
                    found |= self._exports_in(step)
            self._sources[part] = frozenset(found)
        return self._sources[part]

    def _note_call(self, frame: FrameType, *_: object) -> None:
        if not (function := _BY_CODE.get(frame.f_code)):
            return
        self.reached.add(function)
        while (frame := frame.f_back) and frame.f_code.co_filename != self._case.name:
            module = frame.f_globals.get("__name__", "")
            is_nested = frame.f_code in _BY_CODE and not module.startswith("pystatmod.generics.")
            # What a helper of the cases calls cannot be traced to one component.
            if is_nested or module.startswith("r_reference."):
                return
        if frame:
            positions = itertools.islice(frame.f_code.co_positions(), frame.f_lasti // 2, None)
            _, end_line, _, end_column = next(positions)
            self._called[end_line, end_column].add(function)

    def _exports_in(self, node: ast.AST) -> set[object]:
        """Those that it calls, by a generic too, and those that it passes on, such as a family."""
        found = {FUNCTIONS[name] for name in (_names(node) - self._variables) & FUNCTIONS.keys()}
        for one in ast.walk(node):
            if isinstance(one, ast.Call):
                found |= self._called.get((one.end_lineno, one.end_col_offset), set())
            elif isinstance(one, ast.Constant) and one.value in FUNCTIONS.values():
                # The na_ actions are strings, and may be written out.
                found.add(one.value)
        return found
