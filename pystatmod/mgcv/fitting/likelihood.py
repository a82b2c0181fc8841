"""The log-likelihood of a location-scale model and its derivatives in the coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pystatmod.mgcv.families.derivatives import Derivatives, chain
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.linalg import row_dots
from pystatmod.rbase.values.arrays import Matrix, Vector

_BLOCK_ROWS = 2048


@dataclass(frozen=True, eq=False, repr=False)
class Partials:
    """The log-likelihood of each observation, as ``normaliser - half_deviance * precision``."""

    half_deviance: Derivatives
    precision: Derivatives
    normaliser: Derivatives

    def __call__(self, order: int, in_scale: int) -> Vector:
        """The derivative of this order, taken ``in_scale`` times in the second predictor."""
        product = self.half_deviance[order - in_scale] * self.precision[in_scale]
        return self.normaliser[order] - product if order == in_scale else -product


@dataclass(frozen=True, eq=False, repr=False)
class Likelihood:
    """A response, and a model matrix and an offset for each of the two linear predictors.

    Quantities for the pairs (mean, mean), (mean, scale) and (scale, scale) come in lists of three.
    """

    family: LocationScaleFamily
    y: Vector
    designs: tuple[Matrix, Matrix]
    offsets: Matrix
    weights: Vector | None = None

    @cached_property
    def columns(self) -> tuple[slice, slice]:
        """Where each predictor's coefficients lie."""
        first, second = (design.shape[1] for design in self.designs)
        return slice(0, first), slice(first, first + second)

    @cached_property
    def _constant(self) -> float:
        terms = self.family.data_term(self.y)
        return float(terms.sum() if self.weights is None else terms @ self.weights)

    def changes(self, step: Vector | Matrix) -> list[Matrix]:
        """How each predictor moves with a step in the coefficients, or with each of several."""
        return [design @ step[at] for design, at in zip(self.designs, self.columns, strict=True)]

    def predictors(self, coefficients: Vector) -> Matrix:
        """The linear predictors, one to a row."""
        return np.array(self.changes(coefficients)) + self.offsets

    def partials(self, eta: Matrix, order: int) -> Partials:
        """The derivatives in the linear predictors, up to order 0, 2 or 4."""
        log_dispersion = self.family.log_dispersion(eta[1], order)
        precision = np.exp(-log_dispersion[0])
        half_deviance = self.family.half_deviance(self.y, eta[0], order)
        normaliser = chain(self.family.normaliser(log_dispersion[0], order), log_dispersion)
        if self.weights is not None:
            half_deviance = [self.weights * values for values in half_deviance]
            normaliser = [self.weights * values for values in normaliser]
        alternating = ([precision, -precision] * 3)[: order + 1]
        return Partials(half_deviance, chain(alternating, log_dispersion), normaliser)

    def value(self, partials: Partials) -> float:
        """The log-likelihood."""
        return float(partials(0, 0).sum()) + self._constant

    def gather(self, slopes: list[Vector]) -> Vector:
        """The gradient in the coefficients of a sum with these slopes in the two predictors."""
        return np.concatenate([s @ design for s, design in zip(slopes, self.designs, strict=True)])

    def information(self, partials: Partials) -> Matrix:
        """Minus the Hessian of the log-likelihood."""
        return -self.cross_product([partials(2, pair) for pair in range(3)])

    def cross_product(self, curvatures: list[Vector]) -> Matrix:
        """The Hessian in the coefficients of a sum with these curvatures in the predictors."""
        mean, scale = self.columns
        total = np.zeros((scale.stop, scale.stop))
        for rows in self._blocks():
            first, second = (design[rows] for design in self.designs)
            total[mean, mean] += (first.T * curvatures[0][rows]) @ first
            total[scale, mean] += (second.T * curvatures[1][rows]) @ first
            total[scale, scale] += (second.T * curvatures[2][rows]) @ second
        total[mean, scale] = total[scale, mean].T
        return total

    def trace_weights(self, matrix: Matrix) -> Matrix:
        """The weights on the curvatures that give the trace of ``matrix @ cross_product``."""
        mean, scale = self.columns
        weights = np.empty((3, len(self.y)))
        for rows in self._blocks():
            first, second = (design[rows] for design in self.designs)
            weights[0, rows] = row_dots(first @ matrix[mean, mean], first)
            weights[1, rows] = 2 * row_dots(first @ matrix[mean, scale], second)
            weights[2, rows] = row_dots(second @ matrix[scale, scale], second)
        return weights

    def _blocks(self) -> list[slice]:
        return [slice(row, row + _BLOCK_ROWS) for row in range(0, len(self.y), _BLOCK_ROWS)]
