"""Whether the shape and labels of a value are R's."""

import math
import re
from typing import Literal, TypeAlias

from pystatmod.crosscheck.snapshots import Labels, Snapshot, unpack_labels

# Which labels must agree. "given": those that both sides have, unless R's are only numbers.
# "numbered": those too, unless one side just counts its rows. "all": wherever either has any.
LabelRule: TypeAlias = Literal["given", "numbered", "all"]

_ABSENT_ROW = re.compile(r"NA(\.\d+)?")
_PERCENT = re.compile(r"(\d+(?:\.\d+)?) ?%")
_INTERVAL = re.compile(r"([(\[])([^,]+), ?([^,]+)([)\]])")


def shape_problem(ours: Snapshot, theirs: Snapshot, rule: LabelRule, zero_based: bool) -> str:
    """How the extents or labels of two vectors or arrays differ, or nothing."""
    shapes = [node.get("dim", [len(node["values"])]) for node in (ours, theirs)]
    axes = [
        list(zip(shape, node.get("dimnames") or [node.get("names")] * len(shape), strict=True))
        for shape, node in zip(shapes, (ours, theirs), strict=True)
    ]
    if rule != "all" and shapes[0] != shapes[1]:
        axes = [[axis for axis in side if axis[0] != 1] for side in axes]
    if [extent for extent, _ in axes[0]] != [extent for extent, _ in axes[1]]:
        return f"shape {shapes[0]}, R has {shapes[1]}"
    for (extent, found), (_, expected) in zip(*axes, strict=True):
        if expected is not None and not any(expected):
            expected = None
        if found is None and expected is not None and rule == "all" and zero_based:
            found = [str(i) for i in range(extent)]
        # A per-observation result has the labels of the data's rows even where R's has none.
        if expected is None and _are_numbers(unpack_labels(found) or []):
            continue
        is_compared = (found and expected) or (rule == "all" and (found or expected))
        if is_compared and (problem := label_problem(found, expected, rule, zero_based)):
            return problem
    return ""


def label_problem(ours: Labels, theirs: Labels, rule: LabelRule, zero_based: bool) -> str:
    """The first labels that differ, or nothing. ``zero_based`` lets each be one less than R's."""
    found, expected = unpack_labels(ours) or [], unpack_labels(theirs) or []
    if found == expected or (rule == "given" and _are_numbers(expected)):
        return ""
    shifted = [_counted_from_one(text or "") for text in found]
    if zero_based and shifted == expected:
        return ""
    if rule != "all":
        if len(found) == len(expected) and all(map(_means_the_same, found, expected)):
            return ""
        is_unlabelled = _counts(shifted) or _counts(expected)
        if is_unlabelled and _are_numbers(found) and _are_numbers(expected):
            return ""
    pairs = enumerate(zip(found, expected, strict=False))
    start = next((i for i, (mine, other) in pairs if mine != other), 0)
    return f"labels {found[start : start + 4]}, R has {expected[start : start + 4]}"


def _counted_from_one(label: str) -> str | None:
    """R's label for a numbered row. A row whose subset is NA has no number on either side."""
    if label.isdecimal():
        return str(int(label) + 1)
    return label if _ABSENT_ROW.fullmatch(label) else None


def _are_numbers(labels: list[str | None]) -> bool:
    return all(label and label.isdecimal() for label in labels)


def _counts(labels: list[str | None]) -> bool:
    return all(label == str(i) for i, label in enumerate(labels, 1))


def _means_the_same(ours: str | None, theirs: str | None) -> bool:
    """Whether two labels differ only as R and pandas write them."""
    found, expected = _meaning(ours), _meaning(theirs)
    if isinstance(found, float) and (percent := _PERCENT.fullmatch(theirs or "")):
        return math.isclose(100 * found, float(percent[1]), rel_tol=1e-6)  # R writes 7 digits
    if isinstance(found, float) and isinstance(expected, float):
        return math.isclose(found, expected, rel_tol=1e-14)  # R writes 15 digits
    return found == expected or same_interval(ours, theirs)


def same_interval(ours: str | None, theirs: str | None) -> bool:
    """Whether both are one interval of ``cut``, such as ``(0.0, 2.5]`` and ``(0,2.5]``."""
    found, expected = (_INTERVAL.fullmatch(label or "") for label in (ours, theirs))
    if not (found and expected):
        return False
    return list(map(_meaning, found.groups())) == list(map(_meaning, expected.groups()))


def _meaning(label: str | None) -> str | float:
    """A label without the ways in which R and Python spell the same thing."""
    if label in (None, "nan", "<NA>"):
        return "NA"
    text = {"True": "TRUE", "False": "FALSE"}.get(str(label), str(label))
    try:
        return float(text)
    except ValueError:
        return text.removesuffix(" 00:00:00").replace(".", "_")
