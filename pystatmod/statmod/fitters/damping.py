"""Levenberg's damping, which shortens scoring steps until they improve a fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from scipy.linalg import lapack

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Vector

State = TypeVar("State")

TOO_MUCH_DAMPING = "Too much damping - convergence tolerance not achievable"

# A rise in deviance up to this is rounding error, and is accepted on a step's first try.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Move(Generic[State]):
    """An accepted step: where it leads, and the fall in deviance that the score predicts."""

    state: State
    step: Vector
    predicted_gain: float


@dataclass
class Damping:
    """A multiple of the identity that is added to the information, and adapts as steps succeed.

    ``report`` hears of each increase. With ``rank_revealing`` a system counts as singular as soon
    as it is so to working precision, and not only when its factorisation fails.
    """

    amount: float
    report: Callable[[str, float], None] | None
    rank_revealing: bool = False

    @classmethod
    def scaled_to(
        cls, information: Matrix, report: Callable[[str, float], None] | None
    ) -> "Damping":
        """Damping that starts at the mean information divided by the number of parameters."""
        return cls(abs(float(np.trace(information))) / len(information) ** 2, report)

    def search(
        self,
        information: Matrix,
        score: Vector,
        attempt: Callable[[Vector, float], State | None],
        ceiling: float,
    ) -> Move[State] | None:
        """Double the damping until ``attempt`` accepts a step; None once it passes ``ceiling``.

        ``attempt`` is given the step and the rise in deviance to overlook.
        """
        if not (np.isfinite(information).all() and np.isfinite(score).all()):
            raise StatModError(
                "the fit broke down: the fitted values are too large or too small to continue"
            )
        first_try = True
        while True:
            step = self._solve(information, score)
            state = attempt(step, _ROUNDING if first_try else 0.0)
            if state is not None:
                if first_try:
                    self.amount /= 10
                return Move(state, step, float(score @ step))
            if self.amount > ceiling:
                return None
            first_try = False
            self._raise(2)
            if self.report:
                self.report("Damping increased to", self.amount)

    def _raise(self, factor: float) -> None:
        self.amount = max(self.amount * factor, np.finfo(float).tiny)

    def _solve(self, information: Matrix, score: Vector) -> Vector:
        while True:
            damped = information + self.amount * np.eye(len(score))
            _, step, failed = lapack.dposv(damped, score)
            if not (failed or (self.rank_revealing and lapack.dpstrf(damped)[2] < len(score))):
                return np.asarray(step, dtype=np.float64)
            self._raise(10)
