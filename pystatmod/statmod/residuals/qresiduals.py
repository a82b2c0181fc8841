"""Randomized quantile residuals of generalized linear models."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.invgauss import invgauss_log_tails
from pystatmod.rbase.arguments import as_vector, one_each, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.statmod.matrix_input import fitted_rows
from pystatmod.statmod.residuals import quantile_scores as scores
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import pearson_dispersion
from pystatmod.stats.linear_fit import LinearFit, check_glm, check_linear

# Dispersions that agree this closely give the same residuals, for any use.
_CLOSE = 0.01


@checked()
@quiet_floats
def qresiduals(
    glm_obj: GlmFit,
    dispersion: VectorLike | None = None,
    *,
    compat: bool = True,
    rng: RRandom | None = None,
) -> "pd.Series[float]":
    """Residuals that are standard normal if the model is right (R's ``qresiduals``).

    Each is the normal quantile of the response's fitted distribution function (Dunn and Smyth,
    1996, Journal of Computational and Graphical Statistics 5). Where that function jumps, a point
    of the jump is drawn at random. ``qresid`` is the same function.

    Parameters
    ----------
    glm_obj : GlmFit
        A result of ``glm``, ``glm_nb`` or ``dglm``. Its family picks one of the ``qres_*``.
    dispersion : float or array_like, optional
        Estimated by default. Poisson, binomial and negative binomial fits have none. A double glm
        that was fitted with ``compat=False`` has one for each row.
    compat : bool
        R ignores the dispersion model of a double glm: True does the same for R's fit, with a
        warning, and False uses it. See also ``qres_invgauss`` and ``qres_tweedie``.
    rng : RRandom, optional
        The stream to draw from, in place of the one that ``set_seed`` starts.

    Returns
    -------
    Series
        The residuals, labelled as the rows of the data.

    Examples
    --------
    >>> set_seed(1)
    >>> qresiduals(glm("count ~ spray", poisson, data("InsectSprays"))).round(3).tolist()[:3]
    [-1.265, -2.158, 1.414]
    """
    check_glm(glm_obj, "glm_obj")
    match glm_obj["family"]["family"]:
        case "binomial":
            return qres_binom(glm_obj, rng=rng)
        case "poisson":
            return qres_pois(glm_obj, rng=rng)
        case "Gamma":
            return qres_gamma(glm_obj, dispersion, compat=compat)
        case "inverse.gaussian":
            return qres_invgauss(glm_obj, dispersion, compat=compat)
        case "Tweedie":
            return qres_tweedie(glm_obj, dispersion, compat=compat, rng=rng)
        case name if name.startswith("Negative Binomial"):
            return qres_nbinom(glm_obj, rng=rng)
    return qres_default(glm_obj, dispersion, compat=compat)


qresid = qresiduals


@quiet_floats
def qres_binom(glm_obj: GlmFit, *, rng: RRandom | None = None) -> "pd.Series[float]":
    """``qresiduals`` for binomial responses (R's ``qres.binom``).

    Examples
    --------
    >>> len(qres_binom(glm("am ~ wt", binomial, data("mtcars"))))
    32
    """
    y, mu, trials = _observations(glm_obj)
    return _labelled(scores.binomial_scores(y, trials, mu, resolve_rng(rng)), glm_obj)


@quiet_floats
def qres_pois(glm_obj: GlmFit, *, rng: RRandom | None = None) -> "pd.Series[float]":
    """``qresiduals`` for Poisson responses (R's ``qres.pois``). Prior weights play no part.

    Examples
    --------
    >>> len(qres_pois(glm("carb ~ wt", quasipoisson, data("mtcars"))))
    32
    """
    y, mu, _ = _observations(glm_obj)
    return _labelled(scores.poisson_scores(y, mu, resolve_rng(rng)), glm_obj)


@quiet_floats
def qres_nbinom(glm_obj: GlmFit, *, rng: RRandom | None = None) -> "pd.Series[float]":
    """``qresiduals`` for negative binomial responses (R's ``qres.nbinom``).

    Examples
    --------
    >>> len(qres_nbinom(glm("carb ~ wt", negative_binomial(2), data("mtcars"))))
    32
    """
    y, mu, _ = _observations(glm_obj)
    size = glm_obj.get("theta", glm_obj["family"]._theta)
    if size is None:
        raise StatModError("glm_obj has no theta: fit it with glm_nb or negative_binomial")
    return _labelled(scores.negative_binomial_scores(y, mu, size, resolve_rng(rng)), glm_obj)


@checked()
@quiet_floats
def qres_gamma(
    glm_obj: GlmFit, dispersion: VectorLike | None = None, *, compat: bool = True
) -> "pd.Series[float]":
    """``qresiduals`` for gamma responses (R's ``qres.gamma``).

    Examples
    --------
    >>> qres_gamma(glm("lot1 ~ log(u)", Gamma, data("clotting"))).round(2).tolist()[:2]
    [-0.79, 1.76]
    """
    y, mu, weights = _observations(glm_obj)
    phi = _dispersions(dispersion, glm_obj, mu**2, compat)
    return _labelled(scores.gamma_scores(y, mu, weights / phi), glm_obj)


@checked()
@quiet_floats
def qres_invgauss(
    glm_obj: GlmFit, dispersion: VectorLike | None = None, *, compat: bool = True
) -> "pd.Series[float]":
    """``qresiduals`` for inverse Gaussian responses (R's ``qres.invgauss``).

    R leaves prior weights out of the distribution, and its default dispersion divides by
    ``mu**2 * y``. So does this, with an ``RDefectWarning`` if there are weights. ``compat=False``
    uses the weights, and Pearson's dispersion.

    Examples
    --------
    >>> y = [1, 2, 4, 9]
    >>> qres_invgauss(glm("y ~ 1", inverse_gaussian), compat=False).round(3).tolist()[0]
    -1.426
    """
    y, mu, weights = _observations(glm_obj)
    compat = compat and not _is_exact(glm_obj)
    phi = _dispersions(dispersion, glm_obj, mu**2 * (y if compat else mu), compat)
    if not compat:
        phi = np.where(weights > 0, phi / weights, np.nan)
    elif np.any(weights != 1):
        warn_defect(
            "qresiduals-weights",
            called_function(),
            "these are R's residuals, which leave the prior weights out of the inverse Gaussian "
            "distribution",
            "compat=False uses them",
        )
    return _labelled(scores.normal_scores(*invgauss_log_tails(y, mu, phi)), glm_obj)


@checked()
@quiet_floats
def qres_tweedie(
    glm_obj: GlmFit,
    dispersion: VectorLike | None = None,
    *,
    compat: bool = True,
    rng: RRandom | None = None,
) -> "pd.Series[float]":
    """``qresiduals`` for a ``tweedie`` family (R's ``qres.tweedie``).

    Only exact zeros are randomized, and only for a variance power between 1 and 2. There R
    cuts its series short if the fitted values vary widely: we do the same, with a warning, unless
    ``compat=False``.

    Examples
    --------
    >>> len(qres_tweedie(glm("count ~ spray", tweedie(1.5, 0), data("InsectSprays"))))
    72
    """
    y, mu, weights = _observations(glm_obj)
    power = glm_obj["family"]._var_power
    if power is None:
        raise StatModError("glm_obj has no variance power: fit it with the tweedie family")
    if power < 1 and power != 0:
        raise StatModError(f"quantile residuals need a var_power of 0, or from 1 up: found {power}")
    compat = compat and not _is_exact(glm_obj)
    phi = _dispersions(dispersion, glm_obj, mu**power, compat) / weights
    return _labelled(scores.tweedie_scores(y, mu, phi, power, compat, resolve_rng(rng)), glm_obj)


@checked()
@quiet_floats
def qres_default(
    glm_obj: LinearFit, dispersion: VectorLike | None = None, *, compat: bool = True
) -> "pd.Series[float]":
    """Deviance residuals over the root of the dispersion, for any glm or lm (R's ``qres.default``).

    Examples
    --------
    >>> qres_default(glm("dist ~ speed", data=data("cars"))).round(3).tolist()[:2]
    [0.25, 0.77]
    """
    check_linear(glm_obj, "glm_obj")
    residuals = glm_obj._bare_residuals("deviance")
    if dispersion is not None:
        dispersion = _given_dispersions(dispersion, glm_obj)
    else:
        pooled = pearson_dispersion(glm_obj) if glm_obj["df.residual"] > 0 else 1.0
        dispersion = _by_row(glm_obj, pooled, compat)
    return _labelled(residuals / np.sqrt(dispersion), glm_obj)


class _Observations(NamedTuple):
    y: Vector
    mu: Vector
    weights: Vector


def _observations(fit: GlmFit) -> _Observations:
    check_glm(fit, "glm_obj")
    return _Observations(
        fit.glm_state.problem.y, fit.glm_state.mu, np.asarray(fit["prior.weights"])
    )


def _given_dispersions(dispersion: Any, fit: LinearFit) -> Vector:
    given = fitted_rows(as_vector(dispersion, "dispersion"), dispersion, "dispersion", fit)
    refuse(~((given > 0) & (given < np.inf)), given, "dispersion must be positive and finite")
    return one_each(given, "dispersion", len(fit.glm_state.mu), "observations")


def _is_exact(fit: LinearFit) -> bool:
    """Whether this is a double glm that is not R's, so that R has no residuals to match."""
    return getattr(fit, "_exact", False)


def _by_row(fit: LinearFit, pooled: float, compat: bool) -> Vector:
    """R's one estimate for every row, or the fitted dispersions of a double glm."""
    as_r = np.full(len(fit.glm_state.mu), pooled)
    if "dispersion.fit" not in fit:
        return as_r
    phi: Vector = fit["dispersion.fit"].glm_state.mu
    if _is_exact(fit) or not compat:
        return phi
    # Two estimates of one dispersion differ by chance, but seldom by a factor of 2.
    if phi.max() > (1 + _CLOSE) * phi.min() or not 0.5 < phi[0] / pooled < 2:
        warn_defect(
            "qresiduals-dglm",
            called_function(),
            f"these are R's residuals, which ignore the dispersion model and take {pooled:.3g} "
            f"for dispersions from {phi.min():.3g} to {phi.max():.3g}",
            "compat=False uses them",
        )
    return as_r


def _dispersions(dispersion: Any, fit: GlmFit, variances: Vector, compat: bool) -> Vector:
    """The user's dispersions, or one estimate from squared errors over these variances."""
    y, mu, weights = _observations(fit)
    if dispersion is not None:
        return _given_dispersions(dispersion, fit)
    if fit["df.residual"] <= 0:
        raise StatModError("No residual df available to estimate dispersion: give dispersion")
    estimate = weights @ ((y - mu) ** 2 / variances) / fit["df.residual"]
    if not estimate > 0:
        raise StatModError(f"the dispersion is estimated as {estimate}: give dispersion")
    return _by_row(fit, estimate, compat)


def _labelled(residuals: Vector, fit: LinearFit) -> "pd.Series[float]":
    labels = fit.glm_state.labels
    labelled: pd.Series[float] = labels.padded(labels.by_row(residuals))
    return labelled
