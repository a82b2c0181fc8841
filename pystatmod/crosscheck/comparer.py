"""Comparing a Python result with R's answer, component by component."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Report, Row, Tolerance
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import (
    Labels,
    Snapshot,
    atomic_snapshot,
    components_of,
    numbers,
    unpack_labels,
)
from pystatmod.rbase.conditions import StatModError, quiet_floats

T = TypeVar("T")

# These components hold positions, which start at 0 here and at 1 in R.
_POSITIONS = ("pivot", "na.action")
_TEXT_TYPES = ("character", "factor")


@dataclass(frozen=True)
class Comparer:
    """The rules of a comparison.

    Components are named by their path, such as ``qr$pivot``; the printed text is ``(printed)``.
    The keys of ``tolerances`` and ``explained`` and the items of ``ignore`` are shell-style
    patterns, and cover what lies inside the component that they match.

    ``strict`` also demands R's order of components, no others, and labels wherever R has them.
    ``zero_based`` accepts row labels that are each one less than R's.
    """

    tolerance: Tolerance = field(default_factory=Tolerance)
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    explained: Mapping[str, str] = field(default_factory=dict)
    ignore: Iterable[str] = ()
    strict: bool = False
    zero_based: bool = True

    @quiet_floats
    def compare(self, result: Any, answer: Answer) -> Report:
        if answer.error is not None:
            return self.report([Row("(error)$R", None, f"R failed: {answer.error}")])
        rows = list(self._rows("", result, answer.value))
        if answer.printed is not None and hasattr(type(result), "to_text"):
            rows += self.text_rows("(printed)", str(result), answer.printed)
        return self.report(rows)

    def report(self, rows: Iterable[Row]) -> Report:
        """A report of these rows, with the documented differences marked."""
        return Report(
            [
                replace(row, explanation=_lookup(row.component, self.explained) or row.explanation)
                for row in rows
            ]
        )

    def pruned(self, node: Snapshot | None, prefix: str = "") -> Snapshot | None:
        """R's value without the components that are ignored."""
        if node is None or "components" not in node:
            return node
        kept = {
            name: self.pruned(item, f"{prefix}{name}$")
            for name, item in node["components"].items()
            if not self.ignores(prefix + name)
        }
        return node | {"components": kept}

    def ignores(self, path: str) -> bool:
        return bool(_lookup(path, dict.fromkeys(self.ignore, True)))

    def text_rows(self, path: str, ours: str, theirs: str) -> list[Row]:
        if self.ignores(path):
            return []
        if ours == theirs:
            return [Row(path)]
        lines = difflib.unified_diff(theirs.split("\n"), ours.split("\n"), lineterm="", n=0)
        shown = [f"    {line}|" for line in list(lines)[2:] if not line.startswith("@@")]
        return [Row(path, None, "\n".join(["- R, + Python", *shown[:24]]))]

    def _rows(self, path: str, ours: Any, theirs: Snapshot | None) -> Iterator[Row]:
        label = path or "(value)"
        if theirs is None or theirs["type"] == "opaque":
            if theirs is None and (ours is not None or self.strict):
                yield Row(label, None, "" if ours is None else "R has NULL")
        elif ours is None:
            yield Row(label, None, f"None, where R has a {theirs['type']}")
        elif theirs["type"] == "language":
            # Where R keeps code to evaluate, as in a family's initialize, we keep a function.
            if not callable(ours):
                yield from self.text_rows(label, " ".join(str(ours).split()), theirs["text"])
        elif "components" in theirs:
            yield from self._list_rows(path, ours, theirs)
        else:
            try:
                yield self._atomic_row(label, atomic_snapshot(ours), theirs)
            except StatModError:
                yield Row(label, None, f"a {type(ours).__name__}, where R has a {theirs['type']}")

    def _list_rows(self, path: str, ours: Any, theirs: Snapshot) -> Iterator[Row]:
        label = path or "(value)"
        components = components_of(ours)
        if components is None:
            yield Row(label, None, f"a {type(ours).__name__}, where R has a {theirs['type']}")
            return

        def inside(name: str) -> str:
            return f"{path}${name}" if path else name

        if isinstance(ours, pd.DataFrame):
            components = {name: _unlabelled(column) for name, column in components.items()}
            theirs = theirs | {"components": _without_labels(theirs["components"])}
            rows = [str(row) for row in ours.index]
            if "row.names" in theirs and not self.ignores(inside("(rows)")):
                problem = self._label_problem(rows, theirs["row.names"])
                yield Row(inside("(rows)"), None, problem)
        expected = [name for name in theirs["components"] if not self.ignores(inside(name))]
        found = [name for name in list(components.keys()) if not self.ignores(inside(name))]
        if self.strict:
            problem = "" if found == expected else f"{found}, where R has {expected}"
            if problem or not expected:
                yield Row(inside("(names)"), None, problem)
        for name in expected:
            if name in components:
                yield from self._rows(inside(name), components[name], theirs["components"][name])
            elif not self.strict:
                yield Row(inside(name), None, "only R has this component")

    def _atomic_row(self, path: str, ours: Snapshot, theirs: Snapshot) -> Row:
        if path.endswith("prior.weights") and "names" not in theirs:
            ours.pop("names", None)
        problem = self._shape_problem(ours, theirs)
        if problem:
            return Row(path, None, problem)
        if ours["type"] in _TEXT_TYPES or theirs["type"] in _TEXT_TYPES:
            return Row(path, None, self._text_problem(ours, theirs))
        shift = 1 if path.rpartition("$")[2] in _POSITIONS else 0
        tolerance = _lookup(path, self.tolerances) or self.tolerance
        found, expected = numbers(ours) + shift, numbers(theirs)
        if not len(expected):
            return Row(path)
        rows = theirs.get("dim", [len(found)])[0]
        errors = _relative_errors(found, expected, rows, tolerance)
        explanation = ""
        if errors.max() <= tolerance.rtol and tolerance.reason:
            tolerance, explanation = self.tolerance, tolerance.reason
            errors = _relative_errors(found, expected, rows, tolerance)
        worst = int(errors.argmax())
        if errors[worst] > tolerance.rtol:
            problem = (
                f"{float(found[worst])!r} at position {worst}, R has {float(expected[worst])!r}"
            )
        return Row(path, float(errors[worst]), problem, explanation)

    def _shape_problem(self, ours: Snapshot, theirs: Snapshot) -> str:
        shapes = [node.get("dim", [len(node["values"])]) for node in (ours, theirs)]
        compared = shapes if self.strict else [[n for n in shape if n != 1] for shape in shapes]
        if compared[0] != compared[1]:
            return f"shape {shapes[0]}, R has {shapes[1]}"
        axes = [
            node.get("dimnames") or [node.get("names")] * len(shapes[0]) for node in (ours, theirs)
        ]
        for extent, found, expected in zip(shapes[0], *axes, strict=False):
            if expected is not None and not any(expected):
                expected = None
            if found is None and expected is not None and self.strict and self.zero_based:
                found = [str(i) for i in range(extent)]
            # A per-observation result has the labels of the data's rows even where R's has none.
            if expected is None and all(
                str(label).isdecimal() for label in unpack_labels(found) or ()
            ):
                continue
            if (found and expected) or (self.strict and (found or expected)):
                problem = self._label_problem(found, expected)
                if problem:
                    return problem
        return ""

    def _label_problem(self, ours: Labels, theirs: Labels) -> str:
        found, expected = unpack_labels(ours) or [], unpack_labels(theirs) or []
        shifted = [str(int(text) + 1) if text and text.isdecimal() else None for text in found]
        only_numbered = not self.strict and all(text and text.isdecimal() for text in expected)
        if found == expected or only_numbered or (self.zero_based and shifted == expected):
            return ""
        pairs = enumerate(zip(found, expected, strict=False))
        start = next((i for i, (mine, other) in pairs if mine != other), 0)
        return f"labels {found[start : start + 4]}, R has {expected[start : start + 4]}"

    def _text_problem(self, ours: Snapshot, theirs: Snapshot) -> str:
        for i, (found, expected) in enumerate(zip(ours["values"], theirs["values"], strict=True)):
            if found != expected:
                return f"{found!r} at position {i}, R has {expected!r}"
        if self.strict or ours["type"] == theirs["type"]:
            for key in ("levels", "ordered"):
                if ours.get(key) != theirs.get(key):
                    return f"{key} {ours.get(key)}, R has {theirs.get(key)}"
        return ""


def _unlabelled(column: "pd.Series[Any]") -> Any:
    """A table's column without its row labels. A column of arrays stands for a matrix."""
    if len(column) and isinstance(column.iloc[0], np.ndarray):
        return np.stack(column.tolist())
    return column.array


def _without_labels(columns: dict[str, Snapshot | None]) -> dict[str, Snapshot | None]:
    return {
        name: node and {key: item for key, item in node.items() if key not in ("names", "dimnames")}
        for name, node in columns.items()
    }


def _lookup(path: str, patterns: Mapping[str, T]) -> T | None:
    for pattern, value in patterns.items():
        if path == pattern or fnmatchcase(path, pattern) or fnmatchcase(path, f"{pattern}$*"):
            return value
    return None


def _relative_errors(found: Any, expected: Any, rows: int, tolerance: Tolerance) -> Any:
    sizes = np.where(np.isfinite(expected), np.abs(expected), 0.0)
    largest = np.repeat(sizes.reshape(-1, rows).max(axis=1), rows)
    scale = np.maximum(sizes, tolerance.floor * largest)
    gaps = np.abs(found - expected)
    if tolerance.rtol:
        scale = np.maximum(scale, tolerance.atol / tolerance.rtol)
    else:
        gaps = np.where(gaps <= tolerance.atol, 0.0, gaps)
    same = (gaps == 0) | (found == expected) | (np.isnan(found) & np.isnan(expected))
    return np.where(same, 0.0, np.nan_to_num(gaps / scale, nan=np.inf, posinf=np.inf))
