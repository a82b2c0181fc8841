"""Controls for the judge: our result with one thing made wrong, which it must not let pass."""

import copy
import itertools
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import pystatmod
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import atomic_snapshot, components_of, numbers
from r_reference.judging.judge import decide
from r_reference.judging.leaves import NUMERIC, Leaf, leaves
from r_reference.judging.noise import shuffled_answers
from r_reference.judging.verdicts import Verdict
from r_reference.suite import Case, Outcome

_SMALLEST_ERROR = 1e-5
_WRONG = "corrupted"


def _replaced(value: Any, keys: tuple[str, ...], new: Any) -> Any:
    if not keys:
        return new
    if isinstance(value, pd.DataFrame):
        table = value.copy()
        table.isetitem([str(name) for name in table.columns].index(keys[0]), new)
        return table
    components = dict(components_of(value).items())
    return components | {keys[0]: _replaced(components[keys[0]], keys[1:], new)}


def _with_leaf(outcome: Outcome, leaf: Leaf, new: Any) -> Outcome:
    """The printed text stays as it was, so that only the value can give the change away."""
    value = _replaced(outcome.value, leaf.keys, new)
    return replace(outcome, value=value, printout=outcome.printed())


def _compared(case: Case, outcome: Outcome, answer: Answer) -> list[Leaf]:
    """The leaves that the case claims to check."""
    exempt = replace(case.comparer, ignore=(*case.ignore, *case.explained))
    return [
        leaf
        for leaf in leaves(outcome.value, answer.value)
        if leaf.theirs["values"] and not exempt.ignores(leaf.path)
    ]


def _wrong_numbers(case: Case, outcome: Outcome, answer: Answer) -> list[Callable[[], Outcome]]:
    def corrupt(leaf: Leaf) -> Outcome:
        holds = [
            tolerance
            for pattern, tolerance in case.tolerances.items()
            if replace(case.comparer, ignore=(pattern,)).ignores(leaf.path)
        ]
        tolerance = [*holds, case.tolerance][0]
        ours = leaf.ours if isinstance(leaf.ours, pd.Series | pd.DataFrame) else np.array(leaf.ours)
        values = numbers(atomic_snapshot(ours))
        sizes = np.where(np.isfinite(values), np.abs(values), -1.0)
        share = max(_SMALLEST_ERROR, 10 * tolerance.rtol)
        errors = np.zeros(len(values))
        errors[sizes.argmax()] = (sizes.max() or 1) * share + 10 * tolerance.atol
        return _with_leaf(outcome, leaf, ours + errors.reshape(ours.shape, order="F"))

    return [
        lambda leaf=leaf: corrupt(leaf)
        for leaf in _compared(case, outcome, answer)
        if leaf.theirs["type"] in NUMERIC
        and np.isfinite(numbers(leaf.theirs)).any()
        and np.asarray(leaf.ours).dtype != object
    ]


def _wrong_names(case: Case, outcome: Outcome, answer: Answer) -> list[Callable[[], Outcome]]:
    def relabel(leaf: Leaf) -> Outcome:
        return _with_leaf(outcome, leaf, leaf.ours.set_axis([_WRONG, *leaf.ours.index[1:]]))

    def reword(leaf: Leaf) -> Outcome:
        if leaf.theirs["type"] == "factor":
            levels = pd.Categorical(leaf.ours)
            return _with_leaf(outcome, leaf, levels.rename_categories(lambda name: f"{name}?"))
        texts = np.array(leaf.ours, dtype=object)
        texts.flat[0] = _WRONG
        return _with_leaf(outcome, leaf, texts)

    def rename(name: str) -> Outcome:
        if isinstance(outcome.value, pd.DataFrame):
            value = outcome.value.rename(columns=lambda key: _WRONG if str(key) == name else key)
        else:
            items = components_of(outcome.value).items()
            value = {_WRONG if key == name else key: item for key, item in items}
        return replace(outcome, value=value, printout=outcome.printed())

    found = []
    for leaf in _compared(case, outcome, answer):
        if leaf.theirs["type"] not in NUMERIC and any(leaf.theirs["values"]):
            found.append(lambda leaf=leaf: reword(leaf))
        elif "names" in leaf.theirs and isinstance(leaf.ours, pd.Series):
            is_column = "row.names" in answer.value or leaf.keys[-2:-1] == ("model",)
            found += [lambda leaf=leaf: relabel(leaf)] * (not is_column)
        elif "dimnames" in leaf.theirs and isinstance(leaf.ours, pd.DataFrame):
            found.append(lambda leaf=leaf: relabel(leaf))
        if len(leaf.keys) == 1:
            found.append(lambda leaf=leaf: rename(leaf.keys[0]))
    return found


def _wrong_warnings(case: Case, outcome: Outcome, answer: Answer) -> list[Callable[[], Outcome]]:
    if case.comparer.ignores("(warnings)") or "(warnings)" in case.explained:
        return []
    category = pystatmod.StatModWarning
    wrong = warnings.WarningMessage(category(_WRONG), category, "", 0)
    found = [lambda: replace(outcome, warnings=[*outcome.warnings, wrong])]
    silenced = replace(outcome, warnings=[])
    return found + [lambda: silenced] * bool(case.warns or set(answer.warnings) - {"NaNs produced"})


def _wrong_lines(case: Case, outcome: Outcome, answer: Answer) -> list[Callable[[], Outcome]]:
    def variants(text: str) -> list[str]:
        changed = [re.sub(r"\S", _WRONG, text, count=1), re.sub(r"\d", "77", text, count=1)]
        return [f"{text}{_WRONG}", *(one for one in changed if one != text)]

    found = []
    if not case.comparer.ignores("(output)"):
        found += [lambda t=t: replace(outcome, output=t) for t in variants(outcome.output)]
    if answer.printed is not None and "(printed)" not in case.explained and outcome.printed():
        found = [lambda t=t: replace(outcome, printout=t) for t in variants(outcome.printed())]
    return found


CORRUPTIONS = {
    "number": _wrong_numbers,
    "name": _wrong_names,
    "warning": _wrong_warnings,
    "printed line": _wrong_lines,
}


def verdicts_when_corrupted(
    case: Case, outcome: Outcome, answer: Answer, rng: np.random.Generator, most: int = 1
) -> list[tuple[str, Verdict]]:
    """The verdicts on up to ``most`` corruptions of each kind that the result has room for."""
    (asked,) = itertools.tee(shuffled_answers(case), 1)

    def twins(judged: Case) -> Any:
        return copy.copy(asked) if judged is case else shuffled_answers(judged)

    verdicts = []
    for kind, makers_of in CORRUPTIONS.items():
        makers = makers_of(case, outcome, answer)
        for i in rng.permutation(len(makers))[:most]:
            verdicts.append((kind, decide(case, makers[i](), answer, twins).verdict))
    return verdicts
