"""What a double glm is fitted to, and what either way of fitting it returns."""

from dataclasses import dataclass, replace

import numpy as np

from pystatmod.double_glm.submodels import Submodels
from pystatmod.families.family import Kernel
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.solvers.irls import Problem
from pystatmod.solvers.least_squares import Solution

CONVERGED = "converged"


@dataclass(frozen=True, eq=False, repr=False)
class Starts:
    """The family's starting means, and the user's starting values."""

    default_mu: Vector
    beta: Vector | None = None
    mu: Vector | None = None
    phi: Vector | None = None


@dataclass(frozen=True, eq=False, repr=False)
class DoubleProblem:
    """The mean model's problem, and the design and offset of the dispersion.

    ``constant`` is the part of minus twice the log-likelihood that holds no parameter.
    """

    mean: Problem
    z: DesignMatrix
    dispersion_offset: Vector | None
    submodels: Submodels
    constant: float
    reml: bool
    starts: Starts

    def in_rows(self, rows: Mask) -> "DoubleProblem":
        def part(values: Vector | None) -> Vector | None:
            return None if values is None else values[rows]

        mean, starts = self.mean, self.starts
        return replace(
            self,
            mean=Problem(
                mean.x[rows], mean.y[rows], mean.prior[rows], part(mean.offset), mean.kernel
            ),
            z=self.z[rows],
            dispersion_offset=part(self.dispersion_offset),
            starts=Starts(starts.default_mu[rows], starts.beta, part(starts.mu), part(starts.phi)),
        )


@dataclass
class Submodel:
    """One submodel after its last least-squares fit. ``eta`` is without the offset."""

    eta: Vector
    fitted: Vector
    response: Vector
    weights: Vector
    solution: Solution | None = None

    @property
    def solved(self) -> Solution:
        assert self.solution is not None
        return self.solution

    def in_all_rows(
        self, used: Mask, x: DesignMatrix, offset: Vector | None, kernel: Kernel
    ) -> "Submodel":
        """With predictions for the rows that were not ``used``, and no weight for them."""
        eta = x @ self.solved.coefficients
        fitted = scatter(self.fitted, used, kernel.linkinv(with_offset(eta, offset)))
        weights = scatter(self.weights, used, np.zeros(len(used)))
        return Submodel(eta, fitted, scatter(self.response, used, eta), weights, self.solution)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A fitted double glm.

    ``status`` is ``CONVERGED``, or else the text of the warning that says why not. ``worsened`` is
    true if an earlier iterate had a higher likelihood.
    """

    mean: Submodel
    dispersion: Submodel
    unit_deviances: Vector
    m2loglik: float
    iterations: int
    status: str = CONVERGED
    worsened: bool = False

    @property
    def converged(self) -> bool:
        return self.status == CONVERGED


def scatter(values: Vector, used: Mask, elsewhere: Vector) -> Vector:
    full = elsewhere.copy()
    full[used] = values
    return full


def with_offset(eta: Vector, offset: Vector | None, rows: slice = slice(None)) -> Vector:
    return eta if offset is None else eta + offset[rows]


def without_offset(eta: Vector, offset: Vector | None) -> Vector:
    return eta if offset is None else eta - offset
