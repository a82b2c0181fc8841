"""The mathematics of a distribution, on arrays of one length that hold no missing value."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from pystatmod.rbase.values.arrays import Mask, Vector

Parameters: TypeAlias = tuple[Vector, ...]
# Where a distribution is really another one, which one, and with what parameters.
SpecialCase: TypeAlias = tuple[Mask, "Law", Parameters]
Ends: TypeAlias = tuple[Vector | float, Vector | float]


class Law(ABC):
    """A family of distributions. ``theta`` holds a vector for each of its parameters.

    The density and the tails are asked only about valid parameters that are no special case, and
    values between the ends of the support.
    """

    # What ``is_valid`` demands, for the warning.
    rule = ""
    is_discrete = False

    @abstractmethod
    def is_valid(self, theta: Parameters) -> Mask: ...

    def special_cases(self, theta: Parameters) -> Iterable[SpecialCase]:
        return ()

    def support(self, theta: Parameters) -> Ends:
        return 0.0, np.inf

    def has_mass_at_start(self, theta: Parameters) -> Mask | bool:
        """Whether the lower end of the support has a probability of its own."""
        return self.is_discrete

    @abstractmethod
    def log_density(self, x: Vector, theta: Parameters) -> Vector: ...

    @abstractmethod
    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        """The log of a tail. It must keep its digits however small the tail, but not next to 1."""

    def tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return np.exp(self.log_small_tail(x, theta, upper))

    def log_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        logs = self.log_small_tail(x, theta, upper)
        if (large := logs > -0.1).any():
            logs[large] = np.log1p(-self.tail(x[large], pick(theta, large), not upper))
        return logs

    @abstractmethod
    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        """A quantile for a tail of at most a half. It is checked unless ``guess_is_exact``."""

    guess_is_exact = False


class PointMass(Law):
    """All the probability at one place, as the limit of a continuous law or of a discrete one."""

    guess_is_exact = True

    def __init__(self, *, is_discrete: bool) -> None:
        self._log_height = 0.0 if is_discrete else np.inf

    def is_valid(self, theta: Parameters) -> Mask:
        return np.ones(len(theta[0]), dtype=bool)

    def support(self, theta: Parameters) -> Ends:
        return -np.inf, np.inf

    def log_density(self, x: Vector, theta: Parameters) -> Vector:
        return np.where(x == theta[0], self._log_height, -np.inf)

    def log_small_tail(self, x: Vector, theta: Parameters, upper: bool) -> Vector:
        return np.where((x < theta[0]) == upper, 0.0, -np.inf)

    def guess(self, p: Vector, log_p: Vector, theta: Parameters, upper: bool) -> Vector:
        return theta[0]


SPIKE, CERTAIN_COUNT = PointMass(is_discrete=False), PointMass(is_discrete=True)


def pick(theta: Parameters, where: Mask | np.typing.NDArray[np.intp]) -> Parameters:
    return tuple(parameter[where] for parameter in theta)


def is_whole(x: Vector) -> Mask:
    """Whether R takes a number for a count."""
    return ~(np.abs(x - np.rint(x)) > 1e-7 * np.maximum(1.0, np.abs(x)))
