"""Gaussian quadrature for the classical weight functions."""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy.special import gammaln

from pystatmod.rbase.arguments import as_count, as_number, match_arg
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.statmod.quadrature.golub_welsch import (
    MOST_NODES,
    beta_rule,
    gamma_rule,
    hermite_rule,
)

WeightFunction: TypeAlias = Literal[
    "legendre", "chebyshev1", "chebyshev2", "hermite", "jacobi", "laguerre"
]

# The weight functions that are symmetric beta densities: their shape and their integral.
_SYMMETRIC_BETAS = {
    "legendre": (1.0, 2.0),
    "chebyshev1": (0.5, math.pi),
    "chebyshev2": (1.5, math.pi / 2),
}


class QuadratureRule(RList):
    """Where to evaluate a function, in rising order, and how to weight the values."""

    nodes: Vector
    weights: Vector


def node_count(n: float) -> int:
    """``n`` without its fraction."""
    count = np.trunc(as_number(n, "n"))
    return as_count(count, "n", most=MOST_NODES, rule="need non-negative number of nodes")


@quiet_floats
def gauss_quad(
    n: int, kind: WeightFunction = "legendre", alpha: float = 0, beta: float = 0
) -> QuadratureRule:
    """Nodes and weights for Gaussian quadrature: statmod's ``gauss.quad``.

    ``sum(weights * f(nodes))`` approximates the integral of ``w(x) f(x)``, and equals it if
    ``f`` is a polynomial of degree below ``2 n``.

    ==============  ====================================  ================
    kind            w(x)                                  interval
    ==============  ====================================  ================
    "legendre"      1                                     (-1, 1)
    "chebyshev1"    1 / sqrt(1 - x^2)                     (-1, 1)
    "chebyshev2"    sqrt(1 - x^2)                         (-1, 1)
    "hermite"       exp(-x^2)                             (-inf, inf)
    "jacobi"        (1 - x)^alpha (1 + x)^beta            (-1, 1)
    "laguerre"      x^alpha exp(-x)                       (0, inf)
    ==============  ====================================  ================

    Parameters
    ----------
    n : int
        The number of nodes.
    kind : str
        The weight function.
    alpha, beta : float
        Its exponents, above -1.

    Returns
    -------
    RList
        The arrays ``nodes`` and ``weights``.

    Examples
    --------
    >>> rule = gauss_quad(3)
    >>> round(float(sum(rule.weights * rule.nodes**4)), 12)
    0.4
    """
    count = node_count(n)
    if count == 0:
        return QuadratureRule(nodes=np.empty(0), weights=np.empty(0))
    chosen = match_arg(kind, get_args(WeightFunction), "kind")
    if chosen == "hermite":
        rule, log_integral = hermite_rule(count), math.log(math.pi) / 2
    elif chosen == "laguerre":
        shape = as_number(alpha, "alpha") + 1
        rule, log_integral = gamma_rule(count, shape), float(gammaln(shape))
    elif chosen == "jacobi":
        right, left = as_number(alpha, "alpha") + 1, as_number(beta, "beta") + 1
        rule = beta_rule(count, left, right)
        log_beta = gammaln(right) + gammaln(left) - gammaln(left + right)
        log_integral = (left + right - 1) * math.log(2) + float(log_beta)
    else:
        shape, integral = _SYMMETRIC_BETAS[chosen]
        rule, log_integral = beta_rule(count, shape, shape), math.log(integral)
    weights = np.exp(log_integral + rule.log_weights)
    if math.isinf(log_integral):  # an exponent of -1, which R lets through
        weights[np.isnan(weights)] = NOT_A_NUMBER
    return QuadratureRule(nodes=rule.nodes.copy(), weights=weights)
