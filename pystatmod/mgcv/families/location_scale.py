"""What the location-scale families share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

from pystatmod.families.elementwise import Elementwise
from pystatmod.families.links import LINK_FUNCTIONS, Link, any_eta, make_link
from pystatmod.mgcv.families.derivatives import Derivatives
from pystatmod.mgcv.releases import MgcvRelease
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.rng.stream import RRandom


def link_with(name: str, functions: Sequence[Callable[..., Vector]], *constants: float) -> Link:
    """A link from its function, inverse and inverse's slope, which take these constants first."""
    bound: list[Callable[..., Any]] = [*(partial(f, *constants) for f in functions), any_eta]
    return Link(zip(LINK_FUNCTIONS, map(Elementwise, bound), strict=True), name=name)


class LocationScaleFamily(RList, ABC):
    """A response distribution with one linear predictor for its mean and one for its scale."""

    family: str
    link: list[str]
    nlp: int
    b: float
    linfo: list[Link]

    def __init__(self, name: str, link: Sequence[str], allowed: list[list[str]], b: float) -> None:
        if isinstance(link, str) or len(link) != 2:
            raise StatModError(f"{name} requires 2 links specified as character strings")
        for given, choices, parameter in zip(link, allowed, ("mean", "scale"), strict=True):
            if given not in choices:
                raise StatModError(
                    f"{given} link not available for the {parameter} of {name}: "
                    f"use {' or '.join(choices)}"
                )
        if not math.isfinite(b):
            raise StatModError(f"b must be finite: found {b}")
        super().__init__(family=name, link=list(link), nlp=2, b=b, linfo=Lazy(self._links))

    def _links(self) -> list[Link]:
        return [make_link(self.link[0]), self._scale_link()]

    def _missing_attribute(self, name: str) -> Any:
        # A family that 0.1.0 pickled has no such component.
        return self._links() if name == "linfo" else super()._missing_attribute(name)

    def as_in(self, release: MgcvRelease) -> Self:
        """The family as a release of mgcv defines it."""
        return self

    def link_shift(self, release: MgcvRelease) -> float:
        """What to add to the second linear predictor to get the same scale under a release."""
        return 0.0

    def to_text(self, digits: int | None = None) -> str:
        return f"\nFamily: {self.family} \nLink function: {' '.join(self.link)} \n"

    @abstractmethod
    def _scale_link(self) -> Link:
        """The link from the second column of fitted values to its linear predictor."""

    @abstractmethod
    def half_deviance(self, y: Vector, eta: Vector, order: int) -> Derivatives:
        """Half the unit deviance, as a function of the first linear predictor."""

    @abstractmethod
    def log_dispersion(self, eta: Vector, order: int) -> Derivatives:
        """log(phi), as a function of the second linear predictor."""

    @abstractmethod
    def normaliser(self, log_dispersion: Vector, order: int) -> Derivatives:
        """The part of the log-likelihood that depends on the dispersion alone."""

    @abstractmethod
    def data_term(self, y: Vector) -> Vector:
        """The part of the log-likelihood that depends on the response alone."""

    @abstractmethod
    def fitted(self, eta: Matrix) -> tuple[Matrix, Matrix]:
        """The two columns of fitted values, and their slopes in their linear predictors."""

    @abstractmethod
    def spread(self, fitted: Matrix) -> Vector:
        """The standard deviation of the response."""

    @abstractmethod
    def deviance_residuals(self, y: Vector, fitted: Matrix) -> Vector:
        """Signed roots of the unit deviances over the dispersions."""

    @abstractmethod
    def simulate(self, fitted: Matrix, rng: RRandom) -> Vector:
        """One new response for each row."""

    @abstractmethod
    def starting_mean(self, y: Vector) -> Vector:
        """What mgcv regresses on the first model matrix to get started."""

    @abstractmethod
    def starting_scale(self, y: Vector, eta: Vector) -> Vector:
        """What mgcv then regresses on the second."""
