"""Gaussian rules from the recurrence of their orthogonal polynomials (Golub and Welsch, 1969).

The nodes are the eigenvalues of the recurrence's tridiagonal matrix, and the weights the squares
of the first components of its eigenvectors.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.rng.compiling import compilable, runner

# Up to this size the QL algorithm is used. It repeats R's rounding errors, which decide how
# a middle node such as 4e-17 prints. Above it, LAPACK is much quicker.
_MOST_FOR_QL = 100
_MOST_SWEEPS = 30
# The time is quadratic in the number of nodes: some minutes at this size.
MOST_NODES = 100_000

Recurrence = tuple[Vector, Vector]


def _legendre(k: Vector) -> Recurrence:
    return np.zeros(len(k)), k / np.sqrt(4 * k * k - 1)


def _chebyshev1(k: Vector) -> Recurrence:
    return np.zeros(len(k)), np.where(k == 1, math.sqrt(0.5), 0.5)


def _chebyshev2(k: Vector) -> Recurrence:
    return np.zeros(len(k)), np.full(len(k), 0.5)


def _hermite(k: Vector) -> Recurrence:
    return np.zeros(len(k)), np.sqrt(k / 2)


def _laguerre(k: Vector, alpha: float, less: int = 0) -> Recurrence:
    """For the weight x^(alpha - less) exp(-x).

    ``less`` is 1 where users give shapes rather than exponents. Converting one to the other
    first would round differently from R, and the QL algorithm magnifies that to 1e-11.
    """
    return 2 * k - 1 + less + alpha - 2 * less, np.sqrt(k * (k + alpha - less))


def _jacobi(k: Vector, alpha: float, beta: float, less: int = 0) -> Recurrence:
    """For the weight (1 - x)^(alpha - less) (1 + x)^(beta - less)."""
    total = np.float64(alpha + beta)
    span = total - 2 * less + 2 * k
    diagonal = ((beta - less) ** 2 - (alpha - less) ** 2) / (span - 2) / span
    product = 4 * k * (k + alpha - less) * (k + beta - less) * (k + total - 2 * less)
    squares = product / (span**2 - 1) / span**2
    # The general terms can be 0 / 0 at k = 1.
    to_shape = 1 - less
    shapes = total + 2 * to_shape
    diagonal[0] = (beta - alpha) / shapes
    squares[0] = 4 * (alpha + to_shape) * (beta + to_shape) / shapes**2 / (total + (3 - 2 * less))
    return diagonal, np.sqrt(squares)


def _beta(k: Vector, alpha: float, beta: float) -> Recurrence:
    """The beta distribution, stretched to (-1, 1), is the mirror image of Jacobi's weight."""
    diagonal, beside = _jacobi(k, alpha, beta, less=1)
    return 0.0 - diagonal, beside


_RECURRENCES: dict[str, Callable[..., Recurrence]] = {
    "legendre": _legendre,
    "chebyshev1": _chebyshev1,
    "chebyshev2": _chebyshev2,
    "hermite": _hermite,
    "laguerre": _laguerre,
    "jacobi": _jacobi,
    "gamma": functools.partial(_laguerre, less=1),
    "beta": _beta,
}


@compilable
def _rotation(along: float, across: float) -> tuple[float, float, float]:
    """Cosine, sine and radius of the rotation that turns this vector onto the first axis."""
    steep = abs(across) >= abs(along)
    larger, ratio = (across, along / across) if steep else (along, across / along)
    stretch = math.sqrt(ratio * ratio + 1.0)
    major = 1.0 / stretch
    minor = ratio * major
    return (minor, major, larger * stretch) if steep else (major, minor, larger * stretch)


@compilable
def _sweep(diagonal: Vector, beside: Vector, first_row: Vector, top: int, bottom: int) -> None:
    """One implicit QL step with Wilkinson's shift, chasing the bulge up from ``bottom``."""
    gap = (diagonal[top + 1] - diagonal[top]) / (2.0 * beside[top])
    pull = beside[top] / (gap + math.copysign(math.sqrt(gap * gap + 1.0), gap))
    pivot = diagonal[bottom] - diagonal[top] + pull
    cosine, sine, transfer = 1.0, 1.0, 0.0
    for row in range(bottom, top, -1):
        coupling = cosine * beside[row - 1]
        cosine, sine, beside[row] = _rotation(pivot, sine * beside[row - 1])
        lower = diagonal[row] - transfer
        mixed = (diagonal[row - 1] - lower) * sine + 2.0 * cosine * coupling
        transfer = sine * mixed
        diagonal[row] = lower + transfer
        pivot = cosine * mixed - coupling
        left, right = first_row[row - 1], first_row[row]
        first_row[row - 1] = cosine * left - sine * right
        first_row[row] = sine * left + cosine * right
    diagonal[top] -= transfer
    beside[top], beside[bottom] = pivot, 0.0


def _diagonalise(diagonal: Vector, beside: Vector, first_row: Vector) -> bool:
    """The implicit QL algorithm of Martin and Wilkinson (1968), in place. True if it converged."""
    last = len(diagonal) - 1
    for top in range(last):
        for _ in range(_MOST_SWEEPS):
            bottom = top
            while bottom < last and abs(beside[bottom]) > EPSILON * (
                abs(diagonal[bottom]) + abs(diagonal[bottom + 1])
            ):
                bottom += 1
            if bottom == top:
                break
            _sweep(diagonal, beside, first_row, top, bottom)
        else:
            return False
    return True


def _christoffel(nodes: Vector, diagonal: Vector, beside: Vector) -> tuple[Vector, Vector]:
    """Newton's correction to each node, and the log of its weight, 1 / sum(p_k(node)^2)."""
    previous, current = np.zeros(len(nodes)), np.ones(len(nodes))
    squares, log_scale = np.zeros(len(nodes)), np.zeros(len(nodes))
    before = 0.0
    for k, (centre, after) in enumerate(zip(diagonal.tolist(), beside.tolist(), strict=True)):
        squares += current * current
        previous, current = current, ((nodes - centre) * current - before * previous) / after
        before = after
        if k % 16 == 0:  # keep the polynomials from overflowing
            shift = np.frexp(squares)[1] // 2
            previous, current = np.ldexp(previous, -shift), np.ldexp(current, -shift)
            squares = np.ldexp(squares, -2 * shift)
            log_scale += 2 * shift
    return -before * previous * current / squares, -np.log(squares) - log_scale * math.log(2)


def _large_rule(diagonal: Vector, beside: Vector) -> tuple[Vector, Vector]:
    nodes = eigvalsh_tridiagonal(diagonal, beside[:-1], lapack_driver="sterf").astype(np.float64)
    mirrored = 0 if diagonal.any() else len(nodes) // 2
    nodes = nodes[mirrored:]
    nodes += _christoffel(nodes, diagonal, beside)[0]
    log_weights = _christoffel(nodes, diagonal, beside)[1]
    return np.append(-nodes[::-1][:mirrored], nodes), np.append(
        log_weights[::-1][:mirrored], log_weights
    )


@functools.lru_cache(maxsize=64)
def standard_rule(n: int, kind: str, *parameters: float) -> tuple[Vector, Vector]:
    """Nodes, and logs of weights that sum to 1. The arrays are shared: never write to them."""
    k = np.arange(1.0, n + 1)
    diagonal, beside = _RECURRENCES[kind](k, *parameters)
    if not (np.isfinite(diagonal).all() and np.isfinite(beside[:-1]).all()):
        raise StatModError("alpha or beta is out of range: the weight function has no integral")
    if n > _MOST_FOR_QL and beside.all():
        nodes, log_weights = _large_rule(diagonal, beside)
        # The recurrence loses accuracy when nearly all the weight lies on one node.
        if abs(np.exp(log_weights).sum() - 1) < 1e-14 * n:
            return nodes, log_weights
    first_row = np.where(k == 1, 1.0, 0.0)
    if not runner(_diagonalise, n * n / 2)(diagonal, beside, first_row):
        raise StatModError(f"the nodes of the {kind} rule did not converge")
    order = np.argsort(diagonal, kind="stable")
    return diagonal[order], 2 * np.log(np.abs(first_row[order]))
