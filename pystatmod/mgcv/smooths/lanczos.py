"""The dominant eigenvectors of a large symmetric matrix, by the Lanczos iteration."""

import functools
from collections.abc import Callable

import numpy as np

from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector

_TOLERANCE = EPSILON**0.7
_PERIOD = 6075


@functools.cache
def _start_cycle() -> Vector:
    """mgcv's starting vector: one period of a small congruential generator.

    With the same start and the same number of steps, the eigenvectors get mgcv's signs, and
    those of repeated eigenvalues its directions. ARPACK would give neither.
    """
    states = [1]
    for _ in range(_PERIOD):
        states.append((106 * states[-1] + 1283) % _PERIOD)
    cycle: Vector = np.array(states[1:]) / _PERIOD - 0.5
    return cycle


def dominant_eigen(
    multiply: Callable[[Vector], Vector], n: int, count: int
) -> tuple[Vector, Matrix]:
    """The ``count`` eigenvalues of largest size, in decreasing order, and their vectors.

    ``multiply`` applies the matrix, which has ``n`` rows, to a vector.
    """
    check_every = min(max(10, count // 2), max(1, n // 10))
    found = np.empty((0, n))
    diagonal, lengths = np.empty(n), np.empty(n)
    direction = np.resize(_start_cycle(), n)
    direction /= np.linalg.norm(direction)
    for step in range(n):
        found = np.vstack([found, direction])
        direction = multiply(direction)
        diagonal[step] = direction @ found[-1]
        for _ in range(2):
            direction -= (found @ direction) @ found
        lengths[step] = np.linalg.norm(direction)
        direction /= lengths[step]
        if (step >= count and step % check_every == 0) or step == n - 1:
            tridiagonal = np.diag(diagonal[: step + 1]) + np.diag(lengths[:step], -1)
            values, vectors = np.linalg.eigh(tridiagonal)
            chosen = np.sort(np.argsort(np.abs(values))[-count:])[::-1]
            errors = np.abs(lengths[step] * vectors[-1, chosen[values[chosen] > 0]])
            if errors.max(initial=0) <= _TOLERANCE * np.abs(values).max():
                break
    return values[chosen], found.T @ vectors[:, chosen]
