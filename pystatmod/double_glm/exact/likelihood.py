"""The likelihood that the exact fit maximises, as a function of each row's log dispersion."""

from typing import NamedTuple, Protocol

from pystatmod.distributions.tails.tweedie_density import dispersion_information
from pystatmod.distributions.tails.tweedie_likelihood import TweedieLikelihood
from pystatmod.double_glm.problem import DoubleProblem
from pystatmod.rbase.values.arrays import Vector


class RowLikelihood(Protocol):
    """Minus twice the log-likelihood, given the unit deviances ``d`` of the mean model."""

    def value(self, d: Vector, phi: Vector) -> float: ...

    def slopes(self, d: Vector, phi: Vector) -> tuple[Vector, Vector]:
        """The first and second derivatives by each log(phi)."""

    def information(self, mu: Vector, phi: Vector) -> Vector:
        """The expectation of the second derivative."""

    def rough_information(self, d: Vector, phi: Vector) -> Vector:
        """Something positive and of that size, which is quicker to find."""


class _ClosedForm(NamedTuple):
    """Exact for the normal, gamma and inverse Gaussian families, and otherwise the saddlepoint."""

    problem: DoubleProblem

    def value(self, d: Vector, phi: Vector) -> float:
        terms = self.problem.submodels.likelihood_terms(d, self.problem.mean.prior, phi)
        return self.problem.constant + float(terms.sum())

    def slopes(self, d: Vector, phi: Vector) -> tuple[Vector, Vector]:
        expected, half_variance = self.problem.submodels.deviance_moments(
            self.problem.mean.prior, phi
        )
        first = (expected - d) / phi
        return first, half_variance / phi**2 - first

    def information(self, mu: Vector, phi: Vector) -> Vector:
        return self.problem.submodels.deviance_moments(self.problem.mean.prior, phi)[1] / phi**2

    def rough_information(self, d: Vector, phi: Vector) -> Vector:
        return self.information(d, phi)


class _Series(TweedieLikelihood):
    def __init__(self, y: Vector, weights: Vector, power: float) -> None:
        super().__init__(y, weights, power)
        self.weights = weights

    def value(self, d: Vector, phi: Vector) -> float:
        return float(self.terms(d, phi).sum())

    def information(self, mu: Vector, phi: Vector) -> Vector:
        return dispersion_information(mu, phi / self.weights, self.power)

    def rough_information(self, d: Vector, phi: Vector) -> Vector:
        rough = d / phi
        rough[self.positive] = 1
        return rough


def row_likelihood(problem: DoubleProblem) -> RowLikelihood:
    if (power := problem.submodels.series_power) is None:
        return _ClosedForm(problem)
    return _Series(problem.mean.y, problem.mean.prior, power)
