"""The answer of a later R to a case: the golden one, amended by each version up to that one."""

import functools
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pystatmod.crosscheck.records import Record, digest_text
from pystatmod.crosscheck.session import Answer
from pystatmod.crosscheck.snapshots import Snapshot, numbers
from r_reference.suite import GOLDEN, Case
from r_reference.webr import RELEASES

VERSIONS = tuple(RELEASES)
FOLDER = GOLDEN.with_name("golden_changes")

_TEXTS = ("error", "warnings", "output", "printed")
# Numbers this close, as a share of the largest beside them, differ by rounding alone.
_ROUNDING = 1e-10

Amendment = dict[str, Any]


def path_of(version: str, area: str) -> Path:
    return FOLDER / version / f"{area}.json"


@functools.cache
def amendments(version: str, area: str) -> dict[str, Amendment]:
    """By the name of the case."""
    path = path_of(version, area)
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def store(version: str, area: str, found: dict[str, Amendment]) -> None:
    path = path_of(version, area)
    lines = [
        f" {json.dumps(name)}: {json.dumps(item, ensure_ascii=False, allow_nan=False)}"
        for name, item in found.items()
    ]
    if lines:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
    else:
        path.unlink(missing_ok=True)
    amendments.cache_clear()


def current_amendment(case: Case, version: str) -> Amendment | None:
    """What is stored for this version, unless the case's R code has changed since."""
    found = amendments(version, case.area).get(case.name)
    return found if found and found["code"] == digest_text(case.r) else None


def changed_in(case: Case) -> list[str]:
    """The versions that answer otherwise than the one before."""
    return [version for version in VERSIONS if case.name in amendments(version, case.area)]


def answer_before(case: Case, version: str) -> Answer:
    """That of the version before, which is empty if that could not run the case."""
    answer = Answer(None) if case.since else Record.read(case.path).answer
    for earlier in VERSIONS[: VERSIONS.index(version)]:
        answer = _amended_by(earlier, case, answer)
    return answer


def answer_under(case: Case, version: str) -> Answer:
    return _amended_by(version, case, answer_before(case, version))


def _amended_by(version: str, case: Case, answer: Answer) -> Answer:
    if (amendment := amendments(version, case.area).get(case.name)) is None:
        return answer
    if amendment["code"] != digest_text(case.r):
        raise ValueError(f"the R code has changed: run python -m r_reference.later {case.area}")
    return amended(answer, amendment)


def amended(answer: Answer, amendment: Amendment) -> Answer:
    value = answer.value
    for keys, node in amendment.get("values", ()):
        value = _with_node(value, keys, node)
    return replace(answer, value=value, **{k: amendment[k] for k in _TEXTS if k in amendment})


def _with_node(tree: Any, keys: list[str], node: Snapshot | None) -> Snapshot | None:
    if not keys:
        return node
    parts = tree["components"]
    return tree | {"components": parts | {keys[0]: _with_node(parts.get(keys[0]), keys[1:], node)}}


def amendment_of(case: Case, old: Answer, new: Answer, whole: bool = False) -> Amendment:
    """What turns ``old`` into ``new``: but for rounding, unless the ``whole`` value is wanted."""
    found: Amendment = {"R": new.versions["R"], "code": digest_text(case.r)}
    found |= {k: getattr(new, k) for k in _TEXTS if getattr(new, k) != getattr(old, k)}
    values = [[[], new.value]] if whole else _differences(old.value, new.value, [])
    return found | ({"values": values} if values else {})


def _differences(old: Snapshot | None, new: Snapshot | None, keys: list[str]) -> list[Any]:
    if old == new:
        return []
    if old is None or new is None or _outline(old) != _outline(new):
        return [[keys, new]]
    if "components" not in new:
        return [] if new["type"] == "double" and _are_close(old, new) else [[keys, new]]
    before, after = old["components"], new["components"]
    if list(after)[: len(before)] != list(before):
        return [[keys, new]]
    found = [item for k in before for item in _differences(before[k], after[k], [*keys, k])]
    return found + [[[*keys, k], after[k]] for k in after if k not in before]


def _outline(node: Snapshot) -> dict[str, Any]:
    return {
        key: len(item) if key == "values" else item
        for key, item in node.items()
        if key != "components"
    }


def _are_close(old: Snapshot, new: Snapshot) -> bool:
    before, after = numbers(old), numbers(new)
    slack = _ROUNDING * np.abs(after[np.isfinite(after)]).max(initial=0.0)
    return bool(np.allclose(before, after, rtol=0, atol=slack, equal_nan=True))
