"""Starting values for the exact fit that lie inside the range of each submodel."""

import itertools
from collections.abc import Iterator

import numpy as np

from pystatmod.double_glm.problem import DoubleProblem, with_offset, without_offset
from pystatmod.families.family import Kernel
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector
from pystatmod.solvers.irls import evaluate, scoring_step
from pystatmod.solvers.least_squares import LM_TOLERANCE, weighted_least_squares
from pystatmod.solvers.valid_starts import is_usable

_LEVELS = (1.0, 0.1, 10.0, 1e-3, 1e3)
# Each extra start makes the log dispersions linear in one column, with this standard deviation.
_TILT = 3.0
_MOST_TILTS = 4
# Larger problems have one maximum in practice, and fewer starts are tried.
_MOST_ROWS, _MOST_COLUMNS = 20_000, 60


def _is_large(problem: DoubleProblem) -> bool:
    rows, columns = problem.mean.x.shape
    return bool(rows > _MOST_ROWS or columns + problem.z.shape[1] > _MOST_COLUMNS)


def _coefficients_for(
    x: DesignMatrix, kernel: Kernel, offset: Vector | None, target: Vector | float
) -> Vector:
    linked = kernel.linkfun(np.full(len(x), target))
    if offset is None and x.shape[1] and not np.ptp(linked) and (x[:, 0] == 1).all():
        return np.append(linked[0], np.zeros(x.shape[1] - 1))
    return weighted_least_squares(x, without_offset(linked, offset)).coefficients


def _mean_candidates(problem: DoubleProblem) -> Iterator[Vector]:
    mean, starts = problem.mean, problem.starts
    mu = starts.default_mu if starts.mu is None else starts.mu
    centre = float(np.average(starts.default_mu, weights=mean.prior))
    if _is_large(problem):
        yield _coefficients_for(
            mean.x, mean.kernel, mean.offset, centre if starts.mu is None else mu
        )
    origin = evaluate(mean, None, mean.kernel.linkfun(mu))
    yield scoring_step(mean, origin, LM_TOLERANCE).solution.coefficients
    yield _coefficients_for(mean.x, mean.kernel, mean.offset, mu)
    for level in _LEVELS:
        yield _coefficients_for(mean.x, mean.kernel, mean.offset, level * centre)
    yield _coefficients_for(mean.x, mean.kernel, mean.offset, float(np.abs(mean.y).mean()))


def first_beta(problem: DoubleProblem) -> Vector:
    """The user's coefficients if they are usable, or else the best of several guesses."""
    mean, given = problem.mean, problem.starts.beta
    if given is not None and is_usable(mean, evaluate(mean, given)):
        return given
    usable = []
    for beta in _mean_candidates(problem):
        if is_usable(mean, point := evaluate(mean, beta)):
            usable.append((point.deviance, beta))
        if usable and _is_large(problem):
            break
    if not usable:
        raise StatModError(
            "cannot find valid starting values: please specify betastart, so that every mean lies "
            f"in the range of the {mean.kernel.name} family"
        )
    return min(usable, key=lambda pair: pair[0])[1]


def dispersions_at(problem: DoubleProblem, gamma: Vector) -> tuple[Vector, Vector] | None:
    """The linear predictor of the dispersions and their values, if they are all possible."""
    kernel = problem.submodels.dispersion
    eta = with_offset(problem.z @ gamma, problem.dispersion_offset)
    phi = kernel.linkinv(eta)
    return (eta, phi) if kernel.valideta(eta) and kernel.validmu(phi) else None


def first_gammas(problem: DoubleProblem, pooled: float) -> list[Vector]:
    """The user's dispersions alone; or a constant one, then others tilted each way.

    The likelihood can have several maxima, as when the mean model can fit either end of a curve.
    """

    def gamma_for(phi: Vector | float) -> Vector:
        return _coefficients_for(
            problem.z, problem.submodels.dispersion, problem.dispersion_offset, phi
        )

    if problem.starts.phi is not None:
        given = gamma_for(problem.starts.phi)
        if dispersions_at(problem, given) is not None:
            return [given]
    level_guesses = (gamma_for(level * pooled) for level in _LEVELS)
    constant = next((g for g in level_guesses if dispersions_at(problem, g) is not None), None)
    if constant is None:
        raise StatModError(
            "cannot find valid starting values for the dispersions: please specify phistart, or "
            "use another dlink"
        )
    if _is_large(problem):
        return [constant]
    columns = (problem.z[:, j] for j in range(problem.z.shape[1]))
    tilted = [
        gamma_for(pooled * np.exp(sign * _TILT * (column - column.mean()) / column.std()))
        for column in itertools.islice(filter(np.ptp, columns), _MOST_TILTS)
        for sign in (-1, 1)
    ]
    return [constant, *(gamma for gamma in tilted if dispersions_at(problem, gamma) is not None)]
