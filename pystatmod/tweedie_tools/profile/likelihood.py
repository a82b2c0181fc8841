"""The likelihood of a glm as a function of its Tweedie power."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pystatmod.distributions.tails.stirling import LOG_2PI
from pystatmod.distributions.tails.tweedie_likelihood import TweedieLikelihood
from pystatmod.families.family import kernel_of, start_values
from pystatmod.families.tweedie import tweedie
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.rbase.values.arrays import EPSILON, Mask, Vector
from pystatmod.solvers.irls import Settings
from pystatmod.stats.generalized.glm import PosedModel
from pystatmod.stats.generalized.glm_fit import fit_problem
from pystatmod.stats.generalized.refitting import Refitter
from pystatmod.stats.generalized.result import MatrixFit
from pystatmod.stats.generalized.solving import Guess
from pystatmod.tweedie_tools.dtweedie_saddle import saddlepoint_logs
from pystatmod.tweedie_tools.tweedie_dev import unit_deviances

# The deviance of a large portfolio is in the millions, and differences of 0.001 matter.
_CLOSELY = Settings(epsilon=1e-12)


class PowerFits:
    """The glms of one design at any power."""

    def __init__(self, model: PosedModel, link_power: float) -> None:
        self.model, self.link_power = model, link_power
        self._coefficients: dict[float, Vector] = {}

    def as_in_r(self, power: float, settings: Settings, guess: Guess | None = None) -> MatrixFit:
        family, data = tweedie(power, self.link_power), self.model.problem
        problem, start = (
            replace(data, kernel=kernel_of(family)),
            start_values(family, data.y, data.prior),
        )
        fit = fit_problem(
            family, problem, start, self.model.labels, guess or Guess(), settings, True
        )
        if fit["converged"]:
            self._coefficients[power] = fit.glm_state.solution.coefficients
        return MatrixFit.from_state(fit._components, fit.glm_state)

    def best_predictor(self, power: float, settings: Settings = _CLOSELY) -> tuple[Vector, Vector]:
        """The linear predictor and the means, at the maximum, from the nearest power's fit."""
        family, data = tweedie(power, self.link_power), self.model.problem
        problem = replace(data, kernel=kernel_of(family))
        if self._coefficients:
            nearest = min(self._coefficients, key=lambda known: abs(known - power))
            eta = data.x @ self._coefficients[nearest] + (0 if data.offset is None else data.offset)
        else:
            centre = np.average(data.y, weights=data.prior)
            eta = problem.kernel.linkfun((data.y + centre) / 2)
        refitter = Refitter(problem, problem.kernel.linkinv(eta), settings, follows_r=False)
        point = refitter.fit(problem, eta).result.point
        assert point.coefficients is not None
        self._coefficients[power] = point.coefficients
        return point.eta, point.mu


@dataclass(frozen=True, eq=False, repr=False)
class DispersionRule:
    """How the dispersion and the log-likelihood are found from the means of the ``used`` rows.

    ``eps`` is None for the exact density, and otherwise that of the saddlepoint approximation.
    """

    y: Vector
    weights: Vector
    used: Mask
    eps: float | None = None
    by_likelihood: bool = True

    def _deviances(self, power: float, mu: Vector) -> Vector:
        return self.weights * unit_deviances(self.y, mu[self.used], power)

    def mean_deviance(self, power: float, mu: Vector) -> float:
        return float(self._deviances(power, mu).mean())

    def dispersion(
        self, power: float, mu: Vector, within: tuple[float, float] | None = None
    ) -> float:
        """The estimate. Given an interval, it is searched for there, as roughly as R does."""
        d = self._deviances(power, mu)
        if power == 0 or not self.by_likelihood:
            return float(d.mean())
        likelihood = TweedieLikelihood(self.y, self.weights, power)
        if within is None:
            return likelihood.best_dispersion(d)
        from scipy.optimize import fminbound

        def m2loglik(phi: float) -> float:
            return likelihood.total(d, phi)

        return float(fminbound(m2loglik, min(within), max(within), xtol=float(EPSILON**0.25)))

    def log_likelihood(self, power: float, mu: Vector, phi: float) -> float:
        if power == 0:
            terms = self._deviances(power, mu) / phi + np.log(phi / self.weights) + LOG_2PI
            return -float(terms.sum()) / 2
        if self.eps is not None:
            logs = saddlepoint_logs(self.y, mu[self.used], phi / self.weights, power, self.eps)
            return float(logs.sum())
        likelihood = TweedieLikelihood(self.y, self.weights, power)
        return -likelihood.total(self._deviances(power, mu), phi) / 2


class ProfileLikelihood:
    """The log-likelihood at the best coefficients and dispersion for each power."""

    def __init__(self, fits: PowerFits, criterion: DispersionRule) -> None:
        self.fits, self.criterion = fits, criterion
        self._known: dict[float, tuple[float, float]] = {}

    def at(self, power: float) -> tuple[float, float]:
        """The log-likelihood and the dispersion. They are nan where the glm cannot be fitted."""
        if power not in self._known:
            try:
                with gathered_warnings():
                    mu = self.fits.best_predictor(power)[1]
                phi = self.criterion.dispersion(power, mu)
                self._known[power] = self.criterion.log_likelihood(power, mu, phi), phi
            except StatModError:
                self._known[power] = math.nan, math.nan
        return self._known[power]
