"""Gaussian quadrature for expectations under common distributions."""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np

from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.statmod.quadrature.gauss_quad import QuadratureRule, node_count
from pystatmod.statmod.quadrature.golub_welsch import beta_rule, gamma_rule, hermite_rule

Distribution: TypeAlias = Literal["uniform", "beta1", "beta2", "normal", "beta", "gamma"]

_NAMED_BETAS = {"beta1": (0.5, 0.5), "beta2": (1.5, 1.5)}


@quiet_floats
def gauss_quad_prob(
    n: int,
    dist: Distribution = "uniform",
    l: float = 0,  # noqa: E741 (R's name)
    u: float = 1,
    mu: float = 0,
    sigma: float = 1,
    alpha: float = 1,
    beta: float = 1,
) -> QuadratureRule:
    """Nodes and weights for expectations: statmod's ``gauss.quad.prob``.

    ``sum(weights * f(nodes))`` approximates the mean of ``f(X)``, and equals it if ``f`` is a
    polynomial of degree below ``2 n``.

    Parameters
    ----------
    n : int
        The number of nodes.
    dist : {"uniform", "normal", "beta", "gamma", "beta1", "beta2"}
        The distribution of X. The last two are Beta(0.5, 0.5) and Beta(1.5, 1.5).
    l, u : float
        The ends of the uniform distribution.
    mu, sigma : float
        The mean and standard deviation of the normal.
    alpha, beta : float
        The two shapes of the beta, or the shape and scale of the gamma.

    Returns
    -------
    RList
        The arrays ``nodes`` and ``weights``. The weights sum to 1.

    Examples
    --------
    >>> rule = gauss_quad_prob(10, "normal")
    >>> round(float(sum(rule.weights * rule.nodes**4)), 12)
    3.0
    """
    count = node_count(n)
    if count == 0:
        return QuadratureRule(nodes=np.empty(0), weights=np.empty(0))
    chosen = match_arg(dist, get_args(Distribution), "dist")
    if chosen == "uniform":
        x, log_weights = beta_rule(count, 1.0, 1.0)
        low, high = as_number(l, "l"), as_number(u, "u")
        nodes = low + (high - low) * (x + 1) / 2
    elif chosen == "normal":
        x, log_weights = hermite_rule(count)
        nodes = as_number(mu, "mu") + math.sqrt(2) * as_number(sigma, "sigma") * x
    elif chosen == "gamma":
        x, log_weights = gamma_rule(count, as_number(alpha, "alpha"))
        nodes = as_number(beta, "beta") * x
    else:
        shapes = _NAMED_BETAS.get(chosen) or (as_number(alpha, "alpha"), as_number(beta, "beta"))
        x, log_weights = beta_rule(count, *shapes)
        nodes = (x + 1) / 2
    return QuadratureRule(nodes=nodes, weights=np.exp(log_weights))
