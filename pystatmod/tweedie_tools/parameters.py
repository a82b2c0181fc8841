"""The arguments that the functions of the Tweedie distribution share."""

import math

import numpy as np

from pystatmod.rbase.arguments import as_number, as_vector, recycle_to, refuse
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector


def positive_parameter(value: VectorLike | None, name: str, count: int, like: str) -> Vector:
    """A mean or a dispersion for each of the ``count`` values of the argument ``like``."""
    if value is None:
        raise StatModError(f"{name} must be given")
    vector = as_vector(value, name)
    refuse((vector <= 0) | (vector == np.inf), vector, f"{name} must be positive and finite")
    if len(vector) not in (1, count):
        raise StatModError(
            f"{name} must be scalar, or the same length as {like}: found {len(vector)} for {count}"
        )
    return recycle_to(vector, count)


def mean_and_dispersion(
    mu: VectorLike | None, phi: VectorLike | None, count: int, like: str
) -> tuple[Vector, Vector]:
    return positive_parameter(mu, "mu", count, like), positive_parameter(phi, "phi", count, like)


def chosen_power(xi: float | None, power: float | None, normal_too: bool = False) -> float:
    """The index, under either of its names. ``normal_too`` also allows those up to 0."""
    if xi is None and power is None:
        raise StatModError("Either xi or power must be given")
    name, index = (
        ("power", as_number(power, "power")) if xi is None else ("xi", as_number(xi, "xi"))
    )
    if power is not None and index != as_number(power, "power"):
        print("Different values for xi and power given; the value of xi used.")
    if not (1 <= index < math.inf or (normal_too and -math.inf < index <= 0)):
        cause = " (no Tweedie distribution has a power between 0 and 1)" * (0 < index < 1)
        raise StatModError(f"{name} must be at least 1, and finite: found {index:g}{cause}")
    return index
