"""mgcv's starting values.

The search for smoothing parameters stops a little short of the optimum, so the last printed digits
of a fit depend on where it began. mgcv changed its rules in version 1.9-2.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, orth, qr

from pystatmod.mgcv.fitting.likelihood import Likelihood
from pystatmod.mgcv.fitting.penalties import Penalty
from pystatmod.mgcv.linalg import descending_eigen, numerical_rank
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.solvers.householder import triangle_of

_MAX_ADJUSTMENTS = 50
_TARGET_FREEDOM = 0.4
_SP_GRID = 5.0 ** np.arange(-100, 101)
_PENALTY_SHARE = 0.3


@dataclass(frozen=True, eq=False, repr=False)
class StartingRule:
    """How one version of mgcv begins."""

    least_freedom: float
    """The share of its degrees of freedom that a first regression must keep."""
    relaxation: float
    """The factor by which the root of its penalty is eased until it does."""
    guess_sp: Callable[[Matrix, Sequence[Penalty]], Vector]
    """Smoothing parameters, from the information at the starting coefficients."""


def balanced_root(penalties: Sequence[Penalty], size: int) -> Matrix:
    """A root of the sum of the penalties, each scaled to size one, with as many rows as rank."""
    total = np.zeros((size, size))
    for penalty in penalties:
        total[penalty.columns, penalty.columns] += penalty.matrix / np.linalg.norm(penalty.matrix)
    values, vectors = descending_eigen(total)
    rank = numerical_rank(values, EPSILON**0.66)
    return np.sqrt(values[:rank, None]) * vectors.T[:rank]


def starting_coefficients(likelihood: Likelihood, root: Matrix, rule: StartingRule) -> Vector:
    """Regress the response, and then the size of its residuals, with a light penalty."""
    family, y, offsets = likelihood.family, likelihood.y, likelihood.offsets
    mean_design, scale_design = likelihood.designs
    mean_root, scale_root = (root[:, columns] for columns in likelihood.columns)
    mean = _light_ridge(mean_design, mean_root, family.starting_mean(y) - offsets[0], rule)
    sizes = family.starting_scale(y, mean_design @ mean) - offsets[1]
    return np.concatenate([mean, _light_ridge(scale_design, scale_root, sizes, rule)])


def _light_ridge(design: Matrix, root: Matrix, target: Vector, rule: StartingRule) -> Vector:
    """A penalised regression that gives up a tenth or so of its degrees of freedom."""
    size = design.shape[1]
    if not size:
        return np.empty(0)
    reduced = triangle_of(np.column_stack([design, target]))[:size]
    reduced = np.pad(reduced, [(0, size - len(reduced)), (0, 0)])
    triangle, projected = reduced[:, :size], reduced[:, size]
    lengths: Vector = np.linalg.norm(triangle, axis=0)
    lengths[lengths == 0] = 1

    def stacked(weight: float) -> Matrix:
        return np.vstack([triangle, weight * root]) / lengths

    def adjusted(weight: float, factor: float, low: float, high: float) -> float:
        for _ in range(_MAX_ADJUSTMENTS):
            if low <= np.sum(orth(stacked(weight))[:size] ** 2) <= high:
                break
            weight *= factor
        return weight

    weight = 0.0
    if root.any():
        pivoted, _ = qr(triangle, mode="r", pivoting=True)
        weight = 0.01 * float(np.linalg.norm(pivoted, 1) / np.linalg.norm(root, 1))
        rank = np.linalg.matrix_rank(stacked(0))
        supplied = np.linalg.matrix_rank(stacked(weight)) - rank
        shrinkable = min(np.count_nonzero(root.any(axis=0)), len(root)) - supplied
        if shrinkable > 0:
            weight = adjusted(weight, 10, 0, rank - shrinkable / 10)
        weight = adjusted(weight, rule.relaxation, rule.least_freedom * rank, np.inf)
    solution = np.linalg.lstsq(stacked(weight), np.r_[projected, np.zeros(len(root))])[0]
    return np.asarray(solution / lengths, dtype=float)


def _balance_diagonals(information: Matrix, penalties: Sequence[Penalty]) -> Vector:
    """For each penalty, the largest power of five that leaves its coefficients 40% free."""
    curvatures = np.abs(np.diag(information))
    reached = []
    sharing = np.zeros(len(curvatures))
    for penalty in penalties:
        acts = np.abs(penalty.matrix).sum(axis=1) > penalty.matrix.max() * EPSILON**0.75
        reached.append(acts & (curvatures[penalty.columns] > 0))
        sharing[penalty.columns] += reached[-1]
    sp = np.ones(len(penalties))
    for i, (penalty, rows) in enumerate(zip(penalties, reached, strict=True)):
        if rows.any():
            from_data = curvatures[penalty.columns][rows] / sharing[penalty.columns][rows]
            from_penalty = np.diag(penalty.matrix)[rows] * max(rows.sum() / penalty.rank, 1)
            totals = from_data + _SP_GRID[:, None] * from_penalty
            squared = np.mean(from_data / totals, axis=1) * from_data.mean() / totals.mean(axis=1)
            sp[i] = _SP_GRID[squared >= _TARGET_FREEDOM**2].max(initial=_SP_GRID[0])
    return sp


def _balance_sizes(information: Matrix, penalties: Sequence[Penalty]) -> Vector:
    """Make each penalty a set share of the information, on the functions that it penalises."""
    sp = np.ones(len(penalties))
    for i, penalty in enumerate(penalties):
        span = np.eye(len(penalty.matrix))
        if penalty.rank < len(span):
            span = penalty.matrix[:, lapack.dpstrf(penalty.matrix)[1][: penalty.rank] - 1]
        from_data = np.abs(span.T @ information[penalty.columns, penalty.columns] @ span).max()
        sp[i] = _PENALTY_SHARE * from_data / np.abs(span.T @ penalty.matrix @ span).max() or 1
    return sp


EARLIER_RULE = StartingRule(least_freedom=0.7, relaxation=0.05, guess_sp=_balance_diagonals)
LATER_RULE = StartingRule(least_freedom=0.85, relaxation=0.2, guess_sp=_balance_sizes)
