"""Running a Python script in this process, and noting where each variable gets its value."""

import ast
import os
import sys
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

import pystatmod

_NOTE = "__pystatmod_note__"
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda, ast.comprehension)
# Methods that change their object. pandas' do so when called with inplace.
_CHANGING = ("append", "extend", "insert", "pop", "remove", "reverse", "sort", "update", "fill")


@dataclass
class PythonRun:
    """A script's variables. ``lines`` has the last line to set each name, or ``name$key``."""

    variables: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    counters: set[str] = field(default_factory=set)
    stopped: int | None = None
    error: str | None = None


def _changed_by(target: ast.expr) -> tuple[str, str | None] | None:
    """The variable that a target such as ``d.loc[0, "x"]`` changes, and the key if it has one."""
    key = None
    while isinstance(target, ast.Attribute | ast.Subscript):
        if isinstance(target, ast.Subscript):
            index = target.slice
            last = index.elts[-1] if isinstance(index, ast.Tuple) and index.elts else index
            key = last.value if isinstance(last, ast.Constant) else None
        elif target.attr not in ("loc", "at"):
            key = target.attr
        target = target.value
    return (
        (target.id, key if isinstance(key, str) else None) if isinstance(target, ast.Name) else None
    )


def _targets(node: ast.AST) -> list[tuple[str, str | None]]:
    """What a statement sets, without the statements inside it."""
    if isinstance(node, _SCOPES):
        return [(node.name, None)] if hasattr(node, "name") else []
    target: ast.expr | None = None
    match node:
        case ast.Name(ctx=ast.Store()) | ast.Subscript(ctx=ast.Store() | ast.Del()):
            target = node
        case ast.Attribute(ctx=ast.Store()):
            target = node
        case ast.Call(func=ast.Attribute(value=owner, attr=method), keywords=keywords):
            if method in _CHANGING or any(word.arg == "inplace" for word in keywords):
                target = owner
    found = [changed] if target and (changed := _changed_by(target)) else []
    inner = [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.stmt)]
    return found + [changed for child in inner for changed in _targets(child)]


def _noted(statements: list[ast.stmt], is_top: bool) -> list[ast.stmt]:
    """The statements, with a call that notes what each has set."""

    def note(statement: ast.stmt, targets: Any, is_loop: bool, look: bool) -> ast.stmt:
        call = ast.parse(f"{_NOTE}({statement.lineno}, {tuple(targets)!r}, {is_loop}, {look})")
        for node in ast.walk(call):
            ast.copy_location(node, statement)
        return call.body[0]

    result = []
    for statement in statements:
        result.append(statement)
        is_block = not isinstance(statement, _SCOPES) and hasattr(statement, "body")
        targets = _targets(statement)
        if is_block or isinstance(statement, ast.Match):
            branches = [*getattr(statement, "handlers", ()), *getattr(statement, "cases", ())]
            for owner in (statement, *branches):
                for part in ("body", "orelse", "finalbody"):
                    if getattr(owner, part, None):
                        setattr(owner, part, _noted(getattr(owner, part), False))
            if targets and (body := getattr(statement, "body", None)):
                body.insert(0, note(statement, targets, isinstance(statement, ast.For), False))
            targets = []
        is_docstring = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
        is_future = isinstance(statement, ast.ImportFrom) and statement.module == "__future__"
        if targets or (is_top and not is_docstring and not is_future):
            result.append(note(statement, targets, False, is_top))
    return result


class _Notebook:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.run = PythonRun()
        self.assigned: set[str] = set()
        self._namespace = namespace
        self._seen: dict[str, Any] = {}
        self._recent: set[str] = set()
        self._parts: dict[str, list[str]] = {}

    def note(self, line: int, targets: Any, is_loop: bool, look: bool) -> None:
        """``look`` also finds what an import, or a function with ``global``, has set."""
        for name, key in targets:
            self._set(name, key, line)
            self.assigned.add(name)
            (self.run.counters.add if is_loop else self.run.counters.discard)(name)
        if look:
            for name, value in self._namespace.items():
                if name not in self._recent and self._seen.get(name, self) is not value:
                    self._set(name, None, line)
            self._seen, self._recent = dict(self._namespace), set()

    def _set(self, name: str, key: str | None, line: int) -> None:
        lines = self.run.lines
        if key is None:
            for part in self._parts.pop(name, ()):
                lines.pop(part, None)
        else:
            if f"{name}${key}" not in lines:
                self._parts.setdefault(name, []).append(f"{name}${key}")
            # "name$" stands for the parts that are as they were.
            if f"{name}$" not in lines and name in lines:
                self._parts[name].append(f"{name}$")
                lines[f"{name}$"] = lines[name]
            lines[f"{name}${key}"] = line
        lines[name] = line
        self._recent.add(name)


def run_python_script(script: Path, shown_as: str) -> PythonRun:
    """Run the script as the main program."""
    module = sys.modules["__main__"] = ModuleType("__main__")
    module.__file__ = os.fspath(script)
    sys.argv, sys.path[:0] = [os.fspath(script)], [os.fspath(script.parent)]
    namespace = vars(module)
    notebook = _Notebook(namespace)
    namespace[_NOTE], run = notebook.note, notebook.run
    try:
        tree = ast.parse(script.read_bytes(), script)
        last_line = tree.body[-1].lineno if tree.body else 0
        tree.body = _noted(tree.body, True)
        exec(compile(tree, script, "exec", dont_inherit=True), namespace)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame.lineno for frame in frames if frame.filename == os.fspath(script)]
        line = own[-1] if own else getattr(error, "lineno", None)
        if not isinstance(error, SystemExit) or error.code:
            cause = "".join(traceback.format_exception_only(error)).strip()
            run.error = f"{shown_as} failed{f' at line {line}' if line else ''}: {cause}"
            return run
        if own and own[0] and own[0] < last_line:
            run.stopped = line
    exports = vars(pystatmod)
    run.variables = {
        name: value
        for name, value in namespace.items()
        if not name.startswith("__") and not isinstance(value, ModuleType)
        if name in notebook.assigned or not (exports.get(name, run) is value or _is_tool(value))
    }
    return run


def _is_tool(value: Any) -> bool:
    """Whether an imported value is a library's function or class, not the user's own."""
    module = sys.modules.get(getattr(value, "__module__", None) or type(value).__module__)
    is_own = str(getattr(module, "__file__", "")).startswith(sys.path[0] + os.sep)
    is_own = is_own and "-packages" not in str(getattr(module, "__file__", ""))
    return (callable(value) and not is_own) or type(value).__module__ == "__future__"
