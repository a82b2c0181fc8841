"""Gaussian quadrature for the classical weight functions."""

import math

import numpy as np
from scipy.special import gammaln

from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.statmod.quadrature.golub_welsch import MOST_NODES, standard_rule

_LOG_INTEGRALS = {
    "legendre": math.log(2),
    "chebyshev1": math.log(math.pi),
    "chebyshev2": math.log(math.pi / 2),
    "hermite": math.log(math.pi) / 2,
}


class QuadratureRule(RList):
    """Where to evaluate a function, in rising order, and how to weight the values."""

    nodes: Vector
    weights: Vector


def node_count(n: float) -> int:
    """``n`` without its fraction."""
    count = as_number(n, "n")
    if not -1 < count <= MOST_NODES:
        raise StatModError(
            f"need non-negative number of nodes, at most {MOST_NODES}: found n = {count:g}"
        )
    return int(count)


@quiet_floats
def gauss_quad(n: int, kind: str = "legendre", alpha: float = 0, beta: float = 0) -> QuadratureRule:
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
    kind = match_arg(kind, [*_LOG_INTEGRALS, "jacobi", "laguerre"], "kind")
    if kind == "laguerre":
        a = as_number(alpha, "alpha")
        rule, log_integral = standard_rule(count, kind, a), float(gammaln(a + 1))
    elif kind == "jacobi":
        a, b = as_number(alpha, "alpha"), as_number(beta, "beta")
        rule = standard_rule(count, kind, a, b)
        log_beta = gammaln(a + 1) + gammaln(b + 1) - gammaln(a + b + 2)
        log_integral = (a + b + 1) * math.log(2) + float(log_beta)
    else:
        rule, log_integral = standard_rule(count, kind), _LOG_INTEGRALS[kind]
    weights = np.exp(log_integral + rule[1])
    if math.isinf(log_integral):  # an exponent of -1, which R lets through
        weights[np.isnan(weights)] = NOT_A_NUMBER
    return QuadratureRule(nodes=rule[0].copy(), weights=weights)
