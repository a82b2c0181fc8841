"""Approximate REML for gamma regression with a model for the dispersion."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.stirling import (
    gamma_normaliser,
    log_minus_digamma,
    trigamma_minus_inverse,
)
from pystatmod.families.digamma import canonic_digamma
from pystatmod.families.family import Kernel, kernel_of
from pystatmod.families.links import Link, as_link
from pystatmod.families.standard import Gamma
from pystatmod.rbase.arguments import as_number, column_names, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import MatrixLike, VectorLike
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.irls import IrlsResult, Problem, Settings, evaluate, irls
from pystatmod.solvers.least_squares import weighted_least_squares, with_missing
from pystatmod.statmod.matrix_input import (
    cat,
    check_columns,
    finite_matrix,
    finite_vector,
    named_coefficients,
    rows_like,
    standard_errors,
)
from pystatmod.statmod.reml.information import hat_terms, invert_information


class RemlScoreGammaFit(RList):
    """The result of ``remlscoregamma``."""

    beta: "pd.Series[float]"
    se_beta: Vector
    gamma: Matrix
    se_gam: Vector
    mu: "Vector | pd.Series[float]"
    phi: Vector
    deviance: float
    h: Vector


@checked(same_rows=("y", "X", "Z"))
@quiet_floats
def remlscoregamma(
    y: VectorLike,
    X: MatrixLike,
    Z: MatrixLike,
    mlink: str | float | Link = "log",
    dlink: str | float | Link = "log",
    trace: bool = False,
    tol: float = 1e-5,
    maxit: int = 40,
) -> RemlScoreGammaFit:
    """Fit the mean and the dispersion of gamma responses by REML (R's ``remlscoregamma``).

    The method is that of Smyth, Huele and Verbyla (2001), Statistical Modelling 1.

    Parameters
    ----------
    y : array_like
        Positive responses.
    X, Z : array_like
        The designs of the mean and of the dispersion.
    mlink, dlink : str, float or link
        Their links. A number is a power, with 0 for the logarithm.
    trace : bool
        Print each step.
    tol : float
        Stop when a step is expected to lower the deviance by less than this.
    maxit : int
        Stop after ``maxit + 1`` steps.

    Returns
    -------
    RList
        ``beta``, ``se.beta``, ``gamma`` (one column), ``se.gam``, the fitted means ``mu`` and
        dispersions ``phi``, the ``deviance`` and the leverages ``h``. As in R, the deviance is
        too large by ``2 * sum(log(y))``.

    Examples
    --------
    >>> cars = data("cars")
    >>> design = np.column_stack([np.ones(50), np.log(cars.speed)])
    >>> remlscoregamma(cars.dist, design, design).beta.round(2).tolist()
    [-0.36, 1.49]
    """
    response = finite_vector(y, "y")
    refuse(response <= 0, response, "non-positive values not allowed for the 'Gamma' family")
    x, z = finite_matrix(X, "X", len(response)), finite_matrix(Z, "Z", len(response))
    check_columns(x, "X")
    check_columns(z, "Z")
    kept = weighted_least_squares(z, response).kept
    if not (len(kept) and x.any()):
        raise StatModError("X and Z must each have a column that is not all zero")
    kernel = kernel_of(Gamma(as_link(mlink, "mlink")))
    model = _DoubleGammaProblem(
        response,
        np.asfortranarray(x),
        np.asfortranarray(z[:, kept]),
        kernel,
        as_link(dlink, "dlink"),
    )
    state, leverages, covariance = _score(
        model, as_number(tol, "tol"), as_number(maxit, "maxit"), trace
    )
    solution = state.mean_fit.step.solution
    return RemlScoreGammaFit(
        {
            "beta": named_coefficients(solution.with_missing(), column_names(X), "X"),
            "se.beta": standard_errors(solution),
            "gamma": with_missing(state.gamma, kept, z.shape[1])[:, None],
            "se.gam": with_missing(np.sqrt(covariance.diagonal()), kept, z.shape[1]),
            "mu": rows_like(state.mu, y),
            "phi": state.phi,
            "deviance": model.deviance(state),
            "h": leverages,
        }
    )


@dataclass(frozen=True, eq=False, repr=False)
class _DoubleGammaState:
    gamma: Vector
    phi: Vector
    mean_fit: IrlsResult
    mu: Vector


@dataclass(frozen=True, eq=False, repr=False)
class _DoubleGammaProblem:
    y: Vector
    x: Matrix
    z: Matrix
    kernel: Kernel
    dlink: Link

    def fit_mean(self, phi: Vector, start: Vector) -> IrlsResult:
        problem = Problem(self.x, self.y, 1 / phi, None, self.kernel)
        point = evaluate(problem, None, self.kernel.linkfun(start))
        if not point.valid:
            raise StatModError("y is outside the range of mlink")
        return irls(problem, point, Settings())

    def unit_deviances(self, mu: Vector) -> Vector:
        return self.kernel.dev_resids(self.y, mu, np.ones(len(mu)))

    def evaluate(self, gamma: Vector, start: Vector) -> _DoubleGammaState:
        phi = self.dlink.linkinv(self.z @ gamma)
        refuse(
            ~((phi > 0) & (phi < np.inf)),
            phi,
            "the dispersions must stay positive and finite; try another dlink or a simpler Z",
        )
        fit = self.fit_mean(phi, start)
        return _DoubleGammaState(gamma, phi, fit, fit.point.mu)

    def start(self) -> _DoubleGammaState:
        """One dispersion for all, or the nearest to it that z can express."""
        rows = len(self.y)
        fit = self.fit_mean(np.ones(rows), self.y)
        mu, df = fit.point.mu, rows - fit.step.solution.rank
        if df == 0 or not fit.point.deviance > 1e-15 * rows:
            raise StatModError("X fits y exactly, so there is no dispersion to model")
        phi = np.full(rows, -rows / df / canonic_digamma(fit.point.deviance / rows))
        target = self.dlink.linkfun(phi)
        if not np.isfinite(target[0]):
            raise StatModError(f"the dispersion is outside the range of dlink: found {phi[0]:.4g}")
        gamma = weighted_least_squares(self.z, target).coefficients
        if np.abs(target - self.z @ gamma).mean() > 1e-12 * phi[0]:
            return self.evaluate(gamma, mu)
        return _DoubleGammaState(gamma, phi, self.fit_mean(phi, mu), mu)

    def deviance(self, state: _DoubleGammaState) -> float:
        shape = 1 / state.phi
        normalisers = gamma_normaliser(shape)
        terms = 2 * normalisers + self.unit_deviances(state.mu) * shape + 4 * np.log(self.y)
        return float(terms.sum()) + state.mean_fit.step.solution.log_determinant()

    def scoring_terms(self, state: _DoubleGammaState) -> tuple[Vector, Matrix, Vector]:
        """The score and the information for gamma, and the leverages."""
        shape, step = 1 / state.phi, state.mean_fit.step
        slopes = (self.z.T * (self.dlink.mu_eta(self.dlink.linkfun(state.phi)) * shape)).T
        leverages, hat_squares = hat_terms(self.x, step.weights, step.solution, slopes)
        # A fitted mean is about gamma with shape / leverage: subtract its deviance's moments.
        share = np.maximum(leverages, 1e-100)
        means = 2 * (log_minus_digamma(shape) - log_minus_digamma(shape / share))
        spread = trigamma_minus_inverse(shape) - trigamma_minus_inverse(shape / share) / share
        information = (slopes.T * (2 * spread * shape**2 - leverages)) @ slopes + hat_squares
        score = ((self.unit_deviances(state.mu) - means) * shape) @ slopes
        return score / 2, information / 2, leverages


def _score(
    model: _DoubleGammaProblem, tol: float, maxit: float, trace: bool
) -> tuple[_DoubleGammaState, Vector, Matrix]:
    """The last state, with the leverages and the covariance of gamma from the one before it."""

    def report() -> None:
        if trace:
            deviance = format_number(model.deviance(state), 13)
            cat("Iter =", iteration, ", Dev =", deviance, " Gamma", state.gamma)

    state, iteration = model.start(), 0
    report()
    while True:
        iteration += 1
        score, information, leverages = model.scoring_terms(state)
        covariance = invert_information(information, model.z)
        step = covariance @ score
        state = model.evaluate(state.gamma + step, state.mu)
        report()
        if score @ step < tol:
            return state, leverages, covariance
        if iteration > maxit:
            warn("Max iterations exceeded", ConvergenceWarning)
            return state, leverages, covariance
