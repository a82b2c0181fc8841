"""The least deviance of a glm, even if it is at infinity or at the edge of the link's range.

IRLS can be trusted with neither. This is Newton's method with a line search, on the linear
predictor, and a logarithmic barrier keeps that within any bounds.
"""

import math
from dataclasses import dataclass

import numpy as np

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.solvers.step_halving import halve_step

# The heights of the barrier, in units of scaled deviance.
BARRIERS = (0.1, 1e-3, 1e-5, 1e-7, 1e-9)
_TO_EDGE = 0.99
_MOST_STEPS = 300
_MOST_IDLE = 12
_MOST_HALVINGS = 50
_SETTLED = 1e-9
_RANK_TOLERANCE = 1e-12
# Larger means would overflow in a variance function, and tell nothing more.
_LARGEST_MEAN = 1e50
_DIFFERENCE_STEP = 1e-4
_LONGEST_STEP = 30.0


def projection(x: DesignMatrix, target: Vector, weights: Vector) -> Vector:
    """The fitted values of a regression whose weights may span many orders of magnitude."""
    if not x.shape[1]:
        return np.zeros(len(target))
    return np.asarray(x @ weighted_least_squares(x, target, weights, _RANK_TOLERANCE).coefficients)


def _is_outside(problem: Problem, level: float) -> bool:
    kernel, eta = problem.kernel, np.full(len(problem.y), level)
    mu = kernel.linkinv(eta)
    return not (kernel.valideta(eta) and kernel.validmu(mu) and kernel.variance(mu).min() > 0)


@dataclass(frozen=True, eq=False, repr=False)
class DevianceSurface:
    """The scaled deviance as a function of the linear predictor.

    ``size`` is that of a typical linear predictor. Each of the ``edges`` is a bound and the sign
    of the direction into the range.
    """

    problem: Problem
    dispersion: float
    size: float
    edges: tuple[tuple[float, int], ...]

    @classmethod
    def around(
        cls, problem: Problem, eta: Vector, dispersion: float, size: float
    ) -> "DevianceSurface":
        """The surface on which a valid ``eta`` lies. A link's range can end only at 0 or 1."""
        used = eta[problem.prior > 0]
        edges = tuple(
            (edge, inward)
            for edge in (0.0, 1.0)
            for inward in (1, -1)
            if (inward * (used - edge)).min() > 0 and _is_outside(problem, edge - inward * 1e-3)
        )
        return cls(problem, dispersion, size, edges)

    def _used(self, values: Vector) -> Vector:
        return np.where(self.problem.prior > 0, values, 0.0)

    def _gaps(self, eta: Vector) -> list[tuple[Vector, int]]:
        """For each edge, every row's distance from it."""
        used = self.problem.prior > 0
        return [(np.where(used, way * (eta - edge), np.inf), way) for edge, way in self.edges]

    def _nearness(self, eta: Vector) -> list[tuple[Vector, int]]:
        """The gaps as shares of ``size``, up to 1, where the barrier ends.

        A deviance can level off as the mean grows, and a barrier that fell for ever would then
        carry the fit to infinity.
        """
        return [(np.minimum(gap / self.size, 1.0), way) for gap, way in self._gaps(eta)]

    def is_at_edge(self, eta: Vector) -> bool:
        return any(gap.min() < _DIFFERENCE_STEP * self.size for gap, _ in self._gaps(eta))

    def _means(self, eta: Vector) -> Vector:
        return np.minimum(self.problem.kernel.linkinv(eta), _LARGEST_MEAN)

    def height(self, eta: Vector, barrier: float = 0.0) -> float:
        problem = self.problem
        rows = problem.kernel.dev_resids(problem.y, self._means(eta), problem.prior)
        walls = sum(barrier * (near - 1 - np.log(near)) for near, _ in self._nearness(eta))
        total = float(self._used(rows / self.dispersion + walls).sum())
        return total if math.isfinite(total) else math.inf

    def _deviance_slopes(self, eta: Vector) -> Vector:
        problem, mu = self.problem, self._means(eta)
        change = np.minimum(problem.kernel.mu_eta(eta), _LARGEST_MEAN) / problem.kernel.variance(mu)
        return self._used(2 * problem.prior * (mu - problem.y) * change / self.dispersion)

    def _slopes(self, eta: Vector, barrier: float) -> Vector:
        pushes = sum(way * (1 / near - 1) for near, way in self._nearness(eta))
        slopes, y = self._deviance_slopes(eta), self.problem.y
        if not self.edges:
            # A mean that its link holds just off a response of 0 or 1 can come no closer.
            slopes[((y == 0) | (y == 1)) & (np.abs(self._means(eta) - y) < 4 * EPSILON)] = 0
        return slopes - barrier * pushes / self.size

    def curvatures(self, eta: Vector, barrier: float = 0.0) -> Vector:
        """Each row's second derivative, raised where that would send its step too far."""
        gaps = [gap for gap, _ in self._gaps(eta)]
        step = _DIFFERENCE_STEP * np.minimum.reduce([np.abs(eta) + self.size, *gaps])
        above, below = self._deviance_slopes(eta + step), self._deviance_slopes(eta - step)
        least = np.abs(above + below) / (2 * (_LONGEST_STEP * self.size + np.abs(eta)))
        own = np.fmax((above - below) / (2 * step), least)
        return np.asarray(own + sum(barrier / gap**2 for gap in gaps))

    def newton_move(
        self, x: DesignMatrix, eta: Vector, barrier: float, forced: Vector | float = 0.0
    ) -> Vector:
        """The best change of ``eta`` by the columns of ``x``, on top of a ``forced`` one."""
        weights = self.curvatures(eta, barrier)
        wanted = np.where(weights > 0, -self._slopes(eta, barrier) / weights, 0.0)
        return forced + projection(x, wanted - forced, weights)

    def room(self, eta: Vector, move: Vector) -> float:
        """How much of a move, up to all, can be made without touching an edge."""
        closing = [float((-way * move / gap).max()) for gap, way in self._gaps(eta)]
        return _TO_EDGE / max([_TO_EDGE, *closing])

    def _downhill(self, eta: Vector, move: Vector, barrier: float, fall: float) -> Vector | None:
        start, room = self.height(eta, barrier), self.room(eta, move)

        def try_fraction(fraction: float) -> Vector | None:
            end = eta + fraction * room * move
            gain = start - self.height(end, barrier)
            if gain > 1e-4 * fraction * room * fall:
                return end
            # Links hold their means off 0 and 1. The deviance is flat there, but not its slope.
            return end if gain >= 0 and self._slopes(end, barrier) @ move < 0 else None

        return halve_step(try_fraction, _MOST_HALVINGS)

    def settle(self, x: DesignMatrix, eta: Vector, barrier: float) -> Vector:
        """The lowest point that the columns of ``x`` lead to, with the barrier at this height."""
        heights = [self.height(eta, barrier)]
        for _ in range(_MOST_STEPS if x.shape[1] else 0):
            move = self.newton_move(x, eta, barrier)
            fall = -float(self._slopes(eta, barrier) @ move)
            if not fall > _SETTLED + 1e-13 * abs(heights[-1]):
                break
            if (lower := self._downhill(eta, move, barrier, fall)) is None:
                break
            eta = lower
            heights.append(self.height(eta, barrier))
            if len(heights) > _MOST_IDLE and heights[-_MOST_IDLE] - heights[-1] < _SETTLED:
                break
        return eta

    def lowest(self, x: DesignMatrix, eta: Vector) -> Vector:
        """The linear predictor of least deviance that the columns of ``x`` lead to."""
        for barrier in BARRIERS if self.edges else (0.0,):
            eta = self.settle(x, eta, barrier)
        return eta
