"""The likelihood of a Tweedie glm, which ``logLik`` and ``AIC`` leave missing."""

import sys
from typing import NamedTuple

import numpy as np

from pystatmod.distributions.tails.tweedie_likelihood import TweedieLikelihood, check_support
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn_defect
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear_fit import check_glm
from pystatmod.tweedie_tools.dtweedie import log_densities
from pystatmod.tweedie_tools.parameters import positive_parameter
from pystatmod.tweedie_tools.tweedie_dev import unit_deviances

# An error in minus twice the log-likelihood that can change a choice between models.
_MATERIAL = 1.0


class _Rows(NamedTuple):
    """The rows of a fit that have a weight."""

    y: Vector
    mu: Vector
    weights: Vector
    power: float

    def m2loglik_as_r(self, phi: Vector) -> float:
        """R counts a row as often as its weight says."""
        return float(-2 * self.weights @ log_densities(self.y, self.mu, phi, self.power))

    def m2loglik(self, phi: Vector | None) -> float:
        """With each dispersion over its weight; without ``phi``, at the best one."""
        d = self.weights * unit_deviances(self.y, self.mu, self.power)
        likelihood = TweedieLikelihood(self.y, self.weights, self.power)
        if phi is None:
            return likelihood.total(d, likelihood.best_dispersion(d))
        return float(likelihood.terms(d, phi).sum())


def _power_of(fit: GlmFit) -> float:
    check_glm(fit, "glm_obj")
    power: float | None = fit["family"]._var_power
    if power is None:
        raise StatModError("glm_obj has no variance power: fit it with the tweedie family")
    check_support(fit.glm_state.problem.y[fit.glm_state.problem.prior > 0], power)
    if power < 1:
        raise StatModError(f"the var_power of glm_obj must be at least 1: found {power:g}")
    return power


def _criterion(
    caller: str, fit: GlmFit, dispersion: VectorLike | None, k: float, compat: bool
) -> float:
    power, data = _power_of(fit), fit.glm_state.problem
    is_double = "dispersion.fit" in fit
    if is_double and dispersion is None and (not compat or getattr(fit, "_exact", False)):
        likelihood = fit.logLik()
        return -2 * likelihood + k * likelihood.df
    used = data.prior > 0
    rows = _Rows(data.y[used], fit.glm_state.mu[used], data.prior[used], power)
    if dispersion is None:
        given, penalty = None, k * (int(fit["rank"]) + 1)
        phi = np.full(len(rows.y), fit["deviance"] / data.prior.sum())
    else:
        given = phi = positive_parameter(dispersion, "dispersion", len(used), "the fit")[used]
        penalty = k * int(fit["rank"])
    if power == 1:
        return rows.m2loglik_as_r(phi) + penalty
    right = rows.m2loglik(given)
    if not compat:
        return right + penalty
    as_r = rows.m2loglik_as_r(phi)
    if not abs(as_r - right) <= _MATERIAL:
        causes = {
            "takes the mean deviance for the dispersion": given is None,
            "counts weights as frequencies": bool((rows.weights != 1).any()),
            "ignores the dispersion model": is_double and given is None,
        }
        warn_defect(
            "aictweedie-dispersion",
            caller,
            f"this is R's value, but R {' and '.join(text for text in causes if causes[text])}, "
            f"which moves minus twice the log-likelihood by {as_r - right:+.1f} and can favour "
            "the wrong power",
            "use compat=False for the maximised likelihood",
        )
    return as_r + penalty


@checked()
@quiet_floats
def AICtweedie(
    glm_obj: GlmFit,
    dispersion: VectorLike | None = None,
    k: float = 2,
    verbose: bool = True,
    *,
    compat: bool = True,
) -> float:
    """Akaike's criterion for a fit with the ``tweedie`` family. R: ``AICtweedie``.

    Parameters
    ----------
    dispersion
        A known dispersion. By default it is estimated, and counts as a parameter.
    k
        The penalty for each parameter.
    verbose
        Whether to suggest ``dispersion=1`` at power 1.
    compat
        R estimates the dispersion by the mean deviance, which is biased when there are zeros, and
        counts weights as frequencies. True does the same, and warns when it matters. False
        maximises the likelihood, with a dispersion of ``phi / weights`` as in the glm itself. For
        a double glm that was fitted with ``compat=False`` this is ``AIC``.

    Examples
    --------
    >>> fit = glm("count ~ spray", tweedie(1.2, 0), data("InsectSprays"))
    >>> round(AICtweedie(fit, compat=False), 2)
    375.88
    """
    if _power_of(glm_obj) == 1 and verbose and dispersion is None:
        advice = "Consider using  dispersion=1  in call to  AICtweedie()."
        print(f"*** Tweedie index power = 1: {advice}\n", file=sys.stderr)
    return _criterion("AICtweedie", glm_obj, dispersion, as_number(k, "k"), compat)


@checked()
@quiet_floats
def logLiktweedie(
    glm_obj: GlmFit, dispersion: VectorLike | None = None, *, compat: bool = True
) -> float:
    """The log-likelihood of a fit with the ``tweedie`` family. R: ``logLiktweedie``.

    The arguments are those of ``AICtweedie``.

    Examples
    --------
    >>> fit = glm("count ~ spray", tweedie(1.2, 0), data("InsectSprays"))
    >>> round(logLiktweedie(fit, compat=False), 2)
    -180.94
    """
    if _power_of(glm_obj) == 1:
        advice = "Consider using  dispersion = 1  in call to  logLiktweedie()."
        print(f"*** Tweedie index power = 1: {advice}\n", file=sys.stderr)
    return _criterion("logLiktweedie", glm_obj, dispersion, 0, compat) / -2
