"""``simulate``: new responses from the distribution that a glm has fitted."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.tweedie_draws import tweedie_draws
from pystatmod.families.family import Family
from pystatmod.formulas.values.kinds import LabelledMatrix
from pystatmod.rbase.arguments import as_count, as_vector, refuse
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.memory import require_room
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.tables import RTable
from pystatmod.rng.samplers.inverse_gaussian import inverse_gaussians
from pystatmod.rng.stream import RRandom, resolve_rng
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.shape_estimate import estimate_shape
from pystatmod.stats.linear_fit import LinearFit, check_linear

# Its arguments are the stream, the number of draws, the means, dispersion / weight and the family.
Sampler = Callable[[RRandom, int, Vector, Vector, Family], Any]


def _marked(draws: Any) -> Vector:
    """With R's NaN for the draws that are undefined, as in a row of zero weight."""
    return np.where(np.isnan(draws), NOT_A_NUMBER, draws)


def _normal(rng: RRandom, count: int, mu: Vector, phi: Vector, family: Family) -> Any:
    return np.tile(mu, count // len(mu)) + _marked(rng.rnorm(count, 0, np.sqrt(phi)))


def _gamma(rng: RRandom, count: int, mu: Vector, phi: Vector, family: Family) -> Any:
    return _marked(rng.rgamma(count, 1 / phi, scale=phi * mu))


def _inverse_gaussian(rng: RRandom, count: int, mu: Vector, phi: Vector, family: Family) -> Any:
    return inverse_gaussians(rng.twister, count, mu, phi)


def _tweedie(rng: RRandom, count: int, mu: Vector, phi: Vector, family: Family) -> Any:
    power = family._var_power
    if power == 0:
        return _normal(rng, count, mu, phi, family)
    if power is None or power < 1:
        raise StatModError(f"can simulate only for a var_power of 0, or from 1 up: found {power}")
    mu, phi = np.resize(mu, count), np.resize(phi, count)
    draws, known = np.full(count, NOT_A_NUMBER), np.isfinite(mu * phi)
    draws[known] = tweedie_draws(rng, mu[known], phi[known], power)
    return draws


# The families that have a dispersion.
SAMPLERS: Mapping[str, Sampler] = {
    "gaussian": _normal,
    "Gamma": _gamma,
    "inverse.gaussian": _inverse_gaussian,
    "Tweedie": _tweedie,
}


def common_dispersions(fit: LinearFit) -> Vector:
    """Each row's dispersion over its weight, estimated as R does in order to simulate."""
    name, prior = fit.glm_state.family["family"], fit.glm_state.problem.prior
    if name == "gaussian":
        return np.asarray(np.float64(fit["deviance"]) / fit["df.residual"] / prior)
    if name != "Tweedie" and (prior != 1).any():
        role = "shape parameters" if name == "Gamma" else "inverse variances"
        print(f"using weights as {role}", file=sys.stderr)
    return (1 / estimate_shape(fit)[0][-1] if name == "Gamma" else dispersion_of(fit)) / prior


def _padded(fit: LinearFit, values: Vector, filler: float) -> Vector:
    labels = fit.glm_state.labels
    if labels.frame is None or labels.frame.omitted is None:
        return values
    return as_vector(labels.padded(labels.by_row(values)).fillna(filler), "values")


def _response(fit: LinearFit) -> Any:
    """The response as it was given, if the fit keeps its model frame."""
    frame = fit.glm_state.labels.frame
    if frame is None or "model" not in fit:
        return None
    value = frame.values[frame.terms.variable_names[0]]
    return value if isinstance(value, LabelledMatrix) else frame.response


def _binomial(fit: LinearFit, rng: RRandom, mu: Vector, names: list[str]) -> pd.DataFrame:
    """Draws in the form of the response: a factor, two columns of counts, or proportions."""
    prior, response = fit.glm_state.problem.prior, _response(fit)
    refuse(
        prior % 1 != 0,
        prior,
        "cannot simulate from non-integer prior.weights",
        fit.glm_state.labels.index,
    )
    is_factor = isinstance(response, pd.Categorical)
    if is_factor and len(response.categories) != 2:
        raise StatModError("can simulate a factor response only if it has two levels")
    trials = np.ones(len(mu)) if is_factor else _padded(fit, prior, 1.0)
    successes = _by_simulation(rng.rbinom(len(names) * len(mu), trials, mu), len(mu))
    if is_factor:
        codes = np.nan_to_num(successes, nan=-1).astype(np.intp).T
        factors = (pd.Categorical.from_codes(column, response.categories) for column in codes)
        return pd.DataFrame(dict(zip(names, factors, strict=True)))
    if isinstance(response, LabelledMatrix) and response.values.shape[1] == 2:
        heads = [name or f"V{j}" for j, name in enumerate(response.names or ("", ""), 1)]
        pairs = np.stack([successes, trials[:, None].astype(successes.dtype) - successes], axis=2)
        return pd.DataFrame(
            pairs.reshape(len(mu), -1), columns=pd.MultiIndex.from_product([names, heads])
        )
    shares = np.where(trials[:, None] == 0, NOT_A_NUMBER, successes / trials[:, None])
    return pd.DataFrame(shares, columns=name_index(names))


def _by_simulation(draws: Any, rows: int) -> Matrix:
    return np.asarray(draws).reshape((rows, -1), order="F")


def _draws(fit: LinearFit, rng: RRandom, mu: Vector, nsim: int, phi: Vector | None) -> Any:
    family, count = fit.glm_state.family, nsim * len(mu)
    if phi is not None:
        return SAMPLERS[family["family"]](rng, count, mu, _padded(fit, phi, 1.0), family)
    if family["family"] == "poisson":
        if (fit.glm_state.problem.prior != 1).any():
            warn("ignoring prior weights")
        return rng.rpois(count, mu)
    if (theta := fit.get("theta", family._theta)) is not None:
        return rng.rpois(count, np.tile(mu, nsim) * rng.rgamma(count, theta) / theta)
    raise StatModError(f"family '{family['family']}' not implemented: it has no simulate function")


def _table(fit: LinearFit, rng: RRandom, nsim: int) -> pd.DataFrame:
    mu, own = _padded(fit, fit.glm_state.mu, np.nan), fit.glm_state.family.get("simulate")
    names = [f"sim_{number + 1}" for number in range(nsim)]
    if own is not None and not getattr(own, "__module__", "").startswith("pystatmod."):
        draws = own(fit, nsim)
    else:
        phi = fit._row_dispersions()
        if fit.glm_state.family["family"] == "binomial":
            return _binomial(fit, rng, mu, names)
        draws = _draws(fit, rng, mu, nsim, phi)
    return pd.DataFrame(_by_simulation(draws, len(mu)), columns=name_index(names), copy=False)


@quiet_floats
def simulate(
    object: LinearFit, nsim: int = 1, seed: int | None = None, *, rng: RRandom | None = None
) -> RTable:
    """Draw new responses from a fitted model. R: ``simulate``.

    The family is gaussian, Gamma, inverse_gaussian, poisson, binomial, negative binomial or
    tweedie, or has a ``simulate(fit, nsim)`` function of your own. A Tweedie glm is drawn with the
    dispersion of its summary, over the prior weights. R ignores the dispersion model of a double
    glm: fit it with ``compat=False`` to draw each row with its own dispersion.

    Parameters
    ----------
    nsim
        The number of sets of responses.
    seed, rng
        A seed for these draws alone, or a stream to take them from.

    Returns
    -------
    DataFrame
        Columns ``sim_1``, ``sim_2``... For a response of successes and failures, each is a pair.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", poisson, data("warpbreaks"))
    >>> simulate(fit, seed=1).sim_1.tolist()[:3]
    [27, 38, 38]
    """
    check_linear(object)
    count = as_count(nsim, "nsim", least=1, whole=True)
    # The draws, their parameters and the table; and a column's name counts as 30 numbers.
    require_room(count * (4 * len(object.glm_state.mu) + 30), "nsim", count)
    if seed is not None and rng is not None:
        raise StatModError("give seed or rng, not both")
    table = RTable(_table(object, resolve_rng(rng) if seed is None else RRandom(seed), count))
    labels = object.glm_state.labels
    if len(table) > len(object.glm_state.mu):
        table.index = labels.padded(labels.by_row(object.glm_state.mu)).index
    elif labels.index is not None:
        table.index = labels.index
    return table
