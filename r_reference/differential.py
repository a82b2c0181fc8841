"""Compare pystatmod with live R on random problems."""

import argparse
import collections
import importlib
import pkgutil
import sys
import traceback
import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.report import Report
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import Snapshot, numbers, restore, unpack_labels
from r_reference import generators
from r_reference.suite import Case

AREAS = [module.name for module in pkgutil.iter_modules(generators.__path__)]
VERDICTS = ("agree", "documented", "noise", "unexplained", "skipped")
_SHUFFLES = 30
_SAME_ORDER = 10


def make_case(area: str, seed: int) -> Case:
    generator = importlib.import_module(f"{generators.__name__}.{area}")
    return generator.generate(np.random.default_rng([zlib.crc32(area.encode()), seed]))


def _shuffled(case: Case) -> Iterator[Case]:
    """The same problem with the rows of its tables in other orders. Rows keep their labels."""
    rng = np.random.default_rng(0)
    tables = {k: v for k, v in case.variables.items() if isinstance(v, pd.DataFrame)}
    for _ in range(_SHUFFLES if tables else 0):
        moved = {name: table.iloc[rng.permutation(len(table))] for name, table in tables.items()}
        yield replace(case, variables={**case.variables, **moved})


def _realigned(node: Snapshot | None, model: Snapshot | None) -> Snapshot | None:
    """``node`` with its rows in the order of ``model``'s, or ``model`` if labels cannot do that."""
    if node is None or model is None:
        return node
    if "components" in node and "components" in model:
        if node.get("row.names") != model.get("row.names"):
            return model
        inner = model["components"]
        items = {k: _realigned(v, inner.get(k)) for k, v in node["components"].items()}
        return node | {"components": items}
    found, wanted = (
        unpack_labels(n.get("names") or n.get("dimnames", [None])[0]) for n in (node, model)
    )
    if not found or not wanted:
        return _in_rank_order(node, model)
    if found == wanted:
        return node
    if sorted(found) != sorted(wanted) or len(node["values"]) != len(model["values"]):
        return model
    position = {label: i for i, label in enumerate(found)}
    starts = range(0, len(node["values"]), len(found))
    return model | {"values": [node["values"][s + position[k]] for s in starts for k in wanted]}


def _in_rank_order(node: Snapshot, model: Snapshot) -> Snapshot:
    """Unlabelled numbers in the order that brings them closest to ``model``'s."""
    if not (
        node["type"] == model["type"] == "double" and len(node["values"]) == len(model["values"])
    ):
        return node
    values = np.empty(len(node["values"]), dtype=object)
    values[numbers(model).argsort()] = np.array(node["values"], dtype=object)[
        numbers(node).argsort()
    ]
    return node | {"values": values.tolist()}


def _words(text: str) -> list[str]:
    return sorted(text.split())


def _is_noise(case: Case, answer: Answer, report: Report) -> bool:
    """Whether R disagrees with itself as much as with us, when only the order of rows changes."""
    ours = {row.component: row.difference for row in report.failures}
    comparer = replace(case.comparer, explained={})
    for twin in _shuffled(case):
        other = twin.ask_r().answer
        if (other.error is None) != (answer.error is None):
            return True
        if other.error is not None:
            continue
        if set(other.warnings) != set(answer.warnings):
            ours.pop("(warnings)", None)
        # Text may list the rows, so only its words count, not their order.
        if _words(other.printed or "") != _words(answer.printed or ""):
            ours.pop("(printed)", None)
        if _words(" ".join(other.output)) != _words(" ".join(answer.output)):
            ours.pop("(output)", None)
        rows = comparer.compare(restore(_realigned(other.value, answer.value)), answer).rows
        for row in rows:
            size = ours.get(row.component)
            if size is None or row.difference is None:
                if row.problem:
                    ours.pop(row.component, None)
            elif row.difference * _SAME_ORDER >= size:
                del ours[row.component]
        if not ours:
            return True
    return False


def judge(case: Case) -> tuple[str, str]:
    """The verdict on a case, and the evidence."""
    try:
        answer = case.ask_r().answer
    except RNotAvailable as error:
        return "skipped", str(error)
    try:
        report = case.judge(case.run_python(), answer)
    except Exception:
        return "unexplained", traceback.format_exc(limit=-3)
    if report.ok:
        return "documented" if any(row.problem for row in report.rows) else "agree", ""
    evidence = str(Report(report.failures))
    return "noise" if _is_noise(case, answer, report) else "unexplained", evidence


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", help=f"any of {', '.join(AREAS)}; all by default")
    parser.add_argument("--cases", type=int, help="for each area; by default its CASES")
    parser.add_argument("--fraction", type=float, default=1.0, help="run this share of the cases")
    parser.add_argument("--seed", type=int, default=0, help="the number of the first case")
    parser.add_argument("--show", type=int, default=10, help="unexplained cases to print, by area")
    options = parser.parse_args()
    table = {}
    for area in options.areas or AREAS:
        generator = importlib.import_module(f"{generators.__name__}.{area}")
        count = max(1, round((options.cases or generator.CASES) * options.fraction))
        tally = table[area] = collections.Counter(dict.fromkeys(VERDICTS, 0))
        for seed in range(options.seed, options.seed + count):
            case = make_case(area, seed)
            verdict, evidence = judge(case)
            tally[verdict] += 1
            if verdict == "unexplained" and tally[verdict] <= options.show:
                print(f"--- {area} --seed {seed} --cases 1\n{case.py}\n{evidence}\n", flush=True)
    counts = pd.DataFrame.from_dict(table, orient="index")
    counts.insert(0, "cases", counts.sum(axis=1))
    counts.loc["all"] = counts.sum()
    print(counts.to_string())
    sys.exit(bool(counts.loc["all", "unexplained"]))


if __name__ == "__main__":
    main()
