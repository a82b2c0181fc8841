"""Whether a difference from R is one that R shows against itself when rows change their order."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pystatmod.crosscheck.report import Row
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import (
    Snapshot,
    atomic_snapshot,
    components_of,
    numbers,
    pack_labels,
    unpack_labels,
)
from r_reference.judging.leaves import NUMERIC, leaves, node_at, with_values
from r_reference.suite import Case, Outcome

_SAME_ORDER = 10
_LAST_PLACES = 4
# Once R has been seen to vary, its rarer results get this many times the usual shuffles to show.
_PATIENCE = 6
_NUMBER = re.compile(r"-?\d[\d.]*(?:e[-+]\d+)?")
_WORD = re.compile(rf"{_NUMBER.pattern}|[^\s\d]+")
_ROUNDING_ERROR = re.compile(r"-?[\d.]+e-(1[5-9]|[2-9]\d)")
_EXACT_ZERO = re.compile(r"0(\.0*)?e\+00")
# Positions are not sizes, so only an order of the rows that gives ours can vouch for them.
_POSITIONS = ("pivot", "na.action")


def shuffled_answers(case: Case) -> Iterator[Answer]:
    """R's answers with the rows in other orders. Labelled rows are put back in the first order."""
    if not case.shuffle:
        return
    rng, table = np.random.default_rng(0), case.variables[case.shuffle]
    places = {str(label): i for i, label in enumerate(table.index)}
    for turn in range(_PATIENCE * case.shuffles):
        rows = table.iloc[rng.permutation(len(table))]
        twin = case.reordered(_nudged(rows, rng) if case.nudge and turn % 2 else rows)
        answer = twin.ask_r().answer
        yield replace(answer, value=_unshuffled(answer.value, places))


def _nudged(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    def nudge(column: pd.Series) -> pd.Series:
        places = rng.integers(-_LAST_PLACES, _LAST_PLACES + 1, len(column))
        return column + np.spacing(column) * places * (column % 1 != 0)

    return table.assign(**{name: nudge(table[name]) for name in table.select_dtypes(float)})


def _unshuffled(node: Snapshot | None, places: dict[str, int]) -> Snapshot | None:
    if node is None:
        return None
    if node["type"] == "list":
        items = {name: _unshuffled(item, places) for name, item in node["components"].items()}
        return node | {"components": items}
    labels = unpack_labels(_row_labels(node))
    if not labels or not all(label in places for label in labels):
        return node
    return _in_order(node, sorted(range(len(labels)), key=lambda i: places[labels[i]]))


def _row_labels(node: Snapshot) -> object:
    return node.get("row.names") or node.get("names") or node.get("dimnames", [None])[0]


def _in_order(node: Snapshot, order: list[int]) -> Snapshot:
    node = dict(node)
    if labels := unpack_labels(_row_labels(node)):
        moved = pack_labels(labels[i] for i in order)
        if "dimnames" in node:
            node["dimnames"] = [moved, *node["dimnames"][1:]]
        else:
            node["row.names" if "row.names" in node else "names"] = moved
    if "components" in node:
        node["components"] = {k: _in_order(v, order) for k, v in node["components"].items()}
    elif values := node.get("values"):
        node["values"] = [values[s + i] for s in range(0, len(values), len(order)) for i in order]
    return node


def _gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.nan_to_num(np.abs(first - second), nan=np.inf, posinf=np.inf)
    return np.where((first == second) | (np.isnan(first) & np.isnan(second)), 0.0, gaps)


def _spread(node: Snapshot, twin: Snapshot | None) -> np.ndarray | float:
    """How far each of R's numbers has moved. Unlabelled ones may have changed places instead."""
    if twin is None or twin["type"] not in NUMERIC or len(twin["values"]) != len(node["values"]):
        return 0.0
    first, second = numbers(node), numbers(twin)
    if _row_labels(node) != _row_labels(twin):
        return 0.0
    if not _row_labels(node):
        second[first.argsort()] = np.sort(second)
    return _gaps(first, second)


def _texts(answer: Answer) -> dict[str, str]:
    # glm.nb writes its estimate of theta into its call.
    call = (answer.value or {}).get("components", {}).get("call") or {}
    return {
        "(printed)": answer.printed or "",
        "(output)": "\n".join(answer.output),
        "call": call.get("text", ""),
    }


class _Wording:
    """The words in which our text differs from R's, until R has been seen to vary in them."""

    def __init__(self, ours: str, theirs: str) -> None:
        mine, self._theirs = Counter(_WORD.findall(ours)), Counter(_WORD.findall(theirs))
        self._missing, self._extra = self._theirs - mine, mine - self._theirs
        self._lost: Counter[str] = Counter()
        self._gained: Counter[str] = Counter()

    def is_covered_after(self, twin: str) -> bool:
        words = Counter(_WORD.findall(twin))
        self._lost |= self._theirs - words
        self._gained |= words - self._theirs
        # A number that varies can take a value that no shuffle gave.
        unseen = self._extra - self._gained
        stable = self._missing - self._lost
        # Where R prints rounding error for a true zero, every shuffle prints some as exact zeros.
        if any(_ROUNDING_ERROR.fullmatch(word) for word in self._lost):
            stable = [word for word in stable if not _EXACT_ZERO.fullmatch(word)]
        return (
            bool(self._missing or self._extra)
            and not stable
            and unseen.total() <= self._missing.total()
            and all(_NUMBER.fullmatch(word) for word in unseen)
        )


class _Differences:
    """What is left of our differences from one answer of R's, as its other answers come in."""

    def __init__(self, case: Case, outcome: Outcome, answer: Answer) -> None:
        self._case, self._outcome, self._answer = case, outcome, answer
        self.left = case.judge(outcome, answer).failures
        self._at_first = len(self.left)
        sized = {
            row.component
            for row in self.left
            if row.difference is not None and not row.component.endswith(_POSITIONS)
        }
        self._leaves = [leaf for leaf in leaves(outcome.value, answer.value) if leaf.path in sized]
        self._ours = {leaf.path: numbers(atomic_snapshot(leaf.ours)) for leaf in self._leaves}
        self._spreads = {path: np.zeros(len(ours)) for path, ours in self._ours.items()}
        ours = {"(printed)": outcome.printed() or "", "(output)": outcome.output}
        ours["call"] = str((components_of(outcome.value) or {}).get("call", ""))
        self._wordings = {key: _Wording(ours[key], text) for key, text in _texts(answer).items()}

    @property
    def have_shrunk(self) -> bool:
        return len(self.left) < self._at_first

    def consider(self, twin: Answer) -> None:
        covered = {
            key for key, text in _texts(twin).items() if self._wordings[key].is_covered_after(text)
        }
        if any(row.component in self._ours for row in self.left):
            failures = self._case.judge(self._outcome, self._moved_towards_ours(twin)).failures
            covered |= self._ours.keys() - {row.component for row in failures}
        self.left = [row for row in self.left if row.component not in covered]
        if any(row.component not in self._ours for row in self.left):
            rows = self._case.judge(self._outcome, twin).rows
            self.left = [row for row in self.left if not _is_absent_from(row, rows)]

    def _moved_towards_ours(self, twin: Answer) -> Answer:
        """R's answer, with our number wherever R's own spread reaches it."""
        value = self._answer.value
        for leaf in self._leaves:
            ours, spread = self._ours[leaf.path], self._spreads[leaf.path]
            np.maximum(spread, _spread(leaf.theirs, node_at(twin.value, leaf.keys)), out=spread)
            theirs = numbers(leaf.theirs)
            reached = _gaps(ours, theirs) / _SAME_ORDER <= spread
            value = with_values(value, leaf.keys, np.where(reached, ours, theirs).tolist())
        return replace(self._answer, value=value)


def _is_absent_from(failure: Row, rows: list[Row]) -> bool:
    """Whether a comparison with another answer of R's shows that it has this as we do."""
    same = [row for row in rows if row.component == failure.component]
    if failure.component == "(warnings)":
        return all(row.problem != failure.problem for row in same)
    if failure.component.endswith("(names)"):
        parent = failure.component.removesuffix("(names)")
        return not same and any(row.component.startswith(parent) for row in rows)
    # Where R's own shape or labels vary, it has no numbers to hold ours to.
    reshaped = failure.difference is None and any(row.difference is not None for row in same)
    return reshaped or any(not row.problem for row in same)


def beyond_noise(
    case: Case, outcome: Outcome, answer: Answer, twins: Iterable[Answer]
) -> list[Row]:
    """Our differences from R, less those that R shows against itself in ``twins``."""
    if outcome.error is not None:
        is_fragile = answer.error is None and any(
            twin.error is not None for twin in itertools.islice(twins, case.shuffles)
        )
        return [] if is_fragile else case.judge(outcome, answer).rows
    differences = None if answer.error is not None else _Differences(case, outcome, answer)
    for turn, twin in enumerate(twins):
        if turn >= case.shuffles and not (differences and differences.have_shrunk):
            break
        # An order of the rows on which R fails says nothing about our answer.
        if twin.error is not None:
            continue
        if differences is None:
            differences = _Differences(case, outcome, twin)
        else:
            differences.consider(twin)
        if not differences.left:
            break
    return differences.left if differences else case.judge(outcome, answer).rows
