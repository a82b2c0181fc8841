"""Finding and replacing the vectors inside a result and inside R's snapshot of it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pystatmod.crosscheck.snapshots import Snapshot, components_of

NUMERIC = ("double", "integer", "logical")


class Leaf(NamedTuple):
    """A vector or matrix that both sides have, and the names that lead to it."""

    keys: tuple[str, ...]
    ours: Any
    theirs: Snapshot

    @property
    def path(self) -> str:
        return "$".join(self.keys) or "(value)"


def leaves(ours: Any, theirs: Snapshot | None, keys: tuple[str, ...] = ()) -> Iterator[Leaf]:
    if ours is None or theirs is None:
        return
    if "values" in theirs:
        yield Leaf(keys, ours, theirs)
    elif "components" in theirs and (components := components_of(ours)) is not None:
        for name, node in theirs["components"].items():
            if name in components:
                yield from leaves(components[name], node, (*keys, name))


def node_at(node: Snapshot | None, keys: tuple[str, ...]) -> Snapshot | None:
    for key in keys:
        node = node and node.get("components", {}).get(key)
    return node


def with_values(node: Snapshot, keys: tuple[str, ...], values: list[Any]) -> Snapshot:
    """A copy of the snapshot in which one leaf has other values."""
    if not keys:
        return node | {"values": values}
    inner = with_values(node["components"][keys[0]], keys[1:], values)
    return node | {"components": node["components"] | {keys[0]: inner}}
