"""The one freedom in R's QR decomposition.

A Householder reflection takes its sign from its pivot. A balanced design can make a pivot zero in
exact arithmetic, so that rounding picks the sign. That changes the later reflections too, and
with them ``qr``, ``R`` and ``effects``. ``qraux`` is 1 + |pivot| / (the column's length), so it
shows where this happens.
"""

from typing import Any

import numpy as np

from pystatmod.crosscheck.snapshots import Snapshot, components_of, numbers
from r_reference.judging.leaves import node_at, with_values

_ZERO_PIVOT = 1e-11


def with_our_signs(ours: Any, theirs: Snapshot | None) -> Snapshot | None:
    """R's value as it would be, had each zero pivot in it been rounded to the sign of ours."""
    if theirs is None or theirs["type"] != "list" or (parts := components_of(ours)) is None:
        return theirs
    inner = {
        name: with_our_signs(parts[name], node)
        if node and node["type"] == "list" and name in parts
        else node
        for name, node in theirs["components"].items()
    }
    theirs = theirs | {"components": inner}
    if "qr" in parts and all(node_at(theirs, ("qr", key)) for key in ("qr", "qraux", "rank")):
        return _refactored(parts["qr"], theirs)
    return theirs


def _refactored(our_qr: Any, fit: Snapshot) -> Snapshot:
    stored = fit["components"]["qr"]["components"]
    packed = numbers(stored["qr"]).reshape(stored["qr"]["dim"], order="F")
    qraux, rank = numbers(stored["qraux"]), stored["rank"]["values"][0]
    rows, columns = packed.shape
    steps = min(rank, rows - 1)
    ours = np.asarray((components_of(our_qr) or {}).get("qr"), dtype=float)
    if ours.shape != packed.shape:
        return fit
    flipped = (ours.diagonal() * packed.diagonal())[:steps] < 0
    if not (flipped & (np.abs(qraux[:steps] - 1) < _ZERO_PIVOT)).any():
        return fit

    effects = node_at(fit, ("effects",))
    work = np.column_stack([np.triu(packed), numbers(effects) if effects else np.zeros(rows)])
    work[rank:, :columns] = 0
    for j in reversed(range(steps)):
        _reflect(work[j:], np.r_[qraux[j], packed[j + 1 :, j]])
    for j in range(steps):
        unit = work[j:, j] / np.linalg.norm(work[j:, j])
        vector = unit * np.sign(-ours[j, j] if abs(unit[0]) < _ZERO_PIVOT else unit[0])
        vector[0] += 1
        _reflect(work[j:], vector)
        qraux[j], packed[j + 1 :, j] = vector[0], vector[1:]
    for j in range(rank):
        packed[j, j:] = work[j, j:columns]

    changed = {("qr", "qr"): packed, ("qr", "qraux"): qraux}
    if effects:
        changed["effects",] = work[:, columns]
    if triangle := node_at(fit, ("R",)):
        changed["R",] = numbers(triangle).reshape(triangle["dim"], order="F")
        changed["R",][:rank] = np.triu(packed[:rank])
    for keys, values in changed.items():
        fit = with_values(fit, keys, values.ravel(order="F").tolist())
    return fit


def _reflect(block: np.ndarray, vector: np.ndarray) -> None:
    """Apply I - v v' / v[0] in place."""
    block -= np.outer(vector, vector @ block) / vector[0]
