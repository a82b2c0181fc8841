"""Comparing a Python result with R's answer, component by component."""

import difflib
import keyword
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pystatmod.crosscheck.labels import LabelRule, label_problem, same_interval, shape_problem
from pystatmod.crosscheck.report import Report, Row, Tolerance
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import (
    Snapshot,
    atomic_snapshot,
    components_of,
    from_foreign,
    numbers,
)
from pystatmod.crosscheck.times import RESOLUTION, in_seconds, time_text
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.values.rlist import RList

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
    ``zero_based`` accepts row labels that are each one less than R's. ``two_sided`` is for values
    that the user has built in both languages: a table or dict may have no more than R's has.
    """

    tolerance: Tolerance = field(default_factory=Tolerance)
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    explained: Mapping[str, str] = field(default_factory=dict)
    ignore: Iterable[str] = ()
    strict: bool = False
    zero_based: bool = True
    two_sided: bool = False

    @property
    def _label_rule(self) -> LabelRule:
        return "all" if self.strict else "numbered" if self.two_sided else "given"

    @quiet_floats
    def compare(self, result: Any, answer: Answer) -> Report:
        if answer.error is not None:
            return self.report([Row("(error)$R", None, f"R failed: {answer.error}")])
        rows = list(self.rows("", result, answer.value))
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

    def rows(self, path: str, ours: Any, theirs: Snapshot | None) -> Iterator[Row]:
        """The outcome for each part of one value."""
        label, ours = path or "(value)", from_foreign(ours)
        if theirs is None:
            if ours is not None or self.strict or self.two_sided:
                yield Row(label, None, "" if ours is None else "R has NULL")
        elif theirs["type"] == "opaque":
            return
        elif ours is None and (self.strict or theirs.get("values") != [None]):
            yield Row(label, None, f"None, where R has a {theirs['type']}")
        elif theirs["type"] == "language":
            # Where R keeps code to evaluate, as in a family's initialize, we keep a function.
            if self.two_sided or not callable(ours):
                text = " ".join(str(ours).split())
                if not self.strict and _unspaced(text) == _unspaced(theirs["text"]):
                    text = theirs["text"]
                yield from self.text_rows(label, text, theirs["text"])
        elif "components" in theirs:
            yield from self._list_rows(path, ours, theirs)
        else:
            if isinstance(ours, Mapping) and not self.strict:
                ours = pd.Series(dict(ours), dtype=object)
            try:
                yield self._atomic_row(label, atomic_snapshot(ours), theirs)
            except StatModError:
                yield Row(label, None, f"a {type(ours).__name__}, where R has a {theirs['type']}")

    def _list_rows(self, path: str, ours: Any, theirs: Snapshot) -> Iterator[Row]:
        components = components_of(ours if self.strict else _as_container(ours, theirs))
        if components is None:
            problem = f"a {type(ours).__name__}, where R has a {theirs['type']}"
            yield Row(path or "(value)", None, problem)
            return

        def inside(name: str) -> str:
            return f"{path}${name}" if path else name

        if not self.strict and not isinstance(components, RList):
            components = with_r_names(components, theirs["components"])
        if isinstance(ours, pd.DataFrame):
            components = {name: _unlabelled(column) for name, column in components.items()}
            theirs = theirs | {"components": _without_labels(theirs["components"])}
            if "row.names" in theirs and not self.ignores(inside("(rows)")):
                labels = [str(row) for row in ours.index], theirs["row.names"]
                problem = label_problem(*labels, self._label_rule, self.zero_based)
                yield Row(inside("(rows)"), None, problem)
        expected = [name for name in theirs["components"] if not self.ignores(inside(name))]
        found = [name for name in list(components.keys()) if not self.ignores(inside(name))]
        if self.strict:
            problem = "" if found == expected else f"{found}, where R has {expected}"
            if problem or not expected:
                yield Row(inside("(names)"), None, problem)
        for name in expected:
            if name in components:
                yield from self.rows(inside(name), components[name], theirs["components"][name])
            elif not self.strict:
                yield Row(inside(name), None, "only R has this component")
        # Our own kinds of result may have components that R's lack.
        if self.two_sided and type(components) in (dict, RList):
            for name in found:
                if name not in theirs["components"] and components[name] is not None:
                    yield Row(inside(name), None, "only Python has this component")
            if not found and not theirs["components"]:
                yield Row(path)

    def _atomic_row(self, path: str, ours: Snapshot, theirs: Snapshot) -> Row:
        if path.endswith("prior.weights") and "names" not in theirs:
            ours.pop("names", None)
        problem = shape_problem(ours, theirs, self._label_rule, self.zero_based)
        if problem:
            return Row(path, None, problem)
        if "time" in ours:
            return Row(path, None, _time_problem(ours, theirs))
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
            place = self._place(worst, ours)
            problem = f"{float(found[worst])!r}{place}, R has {float(expected[worst])!r}"
        return Row(path, float(errors[worst]), problem, explanation)

    def _place(self, position: int, ours: Snapshot) -> str:
        return "" if self.two_sided and len(ours["values"]) == 1 else f" at position {position}"

    def _text_problem(self, ours: Snapshot, theirs: Snapshot) -> str:
        if not self.strict and "levels" in ours and "levels" in theirs:
            ours = _with_r_intervals(ours, theirs["levels"])
        for i, (found, expected) in enumerate(zip(ours["values"], theirs["values"], strict=True)):
            if found != expected:
                return f"{found!r}{self._place(i, ours)}, R has {expected!r}"
        if self.strict or ours["type"] == theirs["type"]:
            for key in ("levels", "ordered"):
                if ours.get(key) != theirs.get(key):
                    return f"{key} {ours.get(key)}, R has {theirs.get(key)}"
        return ""


def python_name(name: str) -> str:
    """Python's spelling of an R name."""
    return name.replace(".", "_") + "_" * keyword.iskeyword(name)


def with_r_names(ours: Mapping[str, Any], r_names: Iterable[str]) -> dict[str, Any]:
    """``ours``, with each key that is Python's spelling of one of R's names spelt as R's."""
    wanted = list(r_names)
    absent = dict.fromkeys(name for name in wanted if name not in ours)
    spellings = {python_name(name): name for name in absent}
    spellings |= {name.title(): name for name in ("TRUE", "FALSE") if name in absent}
    spellings |= {name: name for name in wanted}
    return {spellings.get(key, key): value for key, value in ours.items()}


def _as_container(ours: Any, theirs: Snapshot) -> Any:
    """A vector or named tuple as the list or dict that stands for R's list."""
    is_named = any(not name.startswith("[[") for name in theirs["components"])
    if isinstance(ours, pd.Series):
        return dict(ours.items()) if is_named else ours.tolist()
    if is_named and isinstance(ours, tuple) and hasattr(ours, "_asdict"):
        return ours._asdict()
    if isinstance(ours, range) or (isinstance(ours, np.ndarray) and ours.ndim == 1):
        return list(ours)
    return ours


def _with_r_intervals(factor: Snapshot, r_levels: list[str | None]) -> Snapshot:
    """A factor from ``pandas.cut`` as R's ``cut`` gives it: in R's spelling, and not ordered."""
    levels = factor["levels"]
    if len(levels) != len(r_levels) or not all(map(same_interval, levels, r_levels)):
        return factor
    spelt = dict(zip(levels, r_levels, strict=True))
    return {"type": "character", "values": [spelt.get(text) for text in factor["values"]]}


def _unspaced(code: str) -> str:
    return code.replace(" ", "").replace("'", '"')


def _time_problem(ours: Snapshot, theirs: Snapshot) -> str:
    """Times must be the same, since a relative error would grow with the years since 1970."""
    kind = theirs.get("time") or theirs["type"]
    if "time" not in theirs or (kind == "difftime") != (ours["time"] == "difftime"):
        return f"a {ours['time']}, where R has a {kind}"
    found = in_seconds(ours, numbers(ours))
    expected = in_seconds(theirs, numbers(theirs), on_the_clock="tzone" not in ours)
    same = np.isclose(found, expected, rtol=1e-15, atol=RESOLUTION, equal_nan=True)
    if same.all():
        return ""
    i = int(same.argmin())
    return f"{time_text(found[i], kind)} at position {i}, R has {time_text(expected[i], kind)}"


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
