"""R's d, p and q functions, for use in formulas."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from pystatmod.distributions.continuous.beta import dbeta, pbeta, qbeta
from pystatmod.distributions.continuous.chisquare import dchisq, pchisq, qchisq
from pystatmod.distributions.continuous.exponential import dexp, pexp, qexp
from pystatmod.distributions.continuous.f_dist import df, pf, qf
from pystatmod.distributions.continuous.gamma import dgamma, pgamma, qgamma
from pystatmod.distributions.continuous.lognormal import dlnorm, plnorm, qlnorm
from pystatmod.distributions.continuous.normal import dnorm, pnorm, qnorm
from pystatmod.distributions.continuous.t_dist import dt, pt, qt
from pystatmod.distributions.continuous.uniform import dunif, punif, qunif
from pystatmod.distributions.discrete.binomial import dbinom, pbinom, qbinom
from pystatmod.distributions.discrete.neg_binomial import dnbinom, pnbinom, qnbinom
from pystatmod.distributions.discrete.poisson import dpois, ppois, qpois
from pystatmod.distributions.ppoints import ppoints
from pystatmod.formulas.limits import Budget
from pystatmod.formulas.values.kinds import Value, elements, like, numbers, one_flag, one_number
from pystatmod.rbase.values.arrays import Vector

_FLAGS = ("log", "lower_tail", "log_p")
_FAMILIES: tuple[tuple[Callable[..., Any], ...], ...] = (
    (dnorm, pnorm, qnorm),
    (dt, pt, qt),
    (dchisq, pchisq, qchisq),
    (df, pf, qf),
    (dgamma, pgamma, qgamma),
    (dbeta, pbeta, qbeta),
    (dexp, pexp, qexp),
    (dlnorm, plnorm, qlnorm),
    (dunif, punif, qunif),
    (dbinom, pbinom, qbinom),
    (dpois, ppois, qpois),
    (dnbinom, pnbinom, qnbinom),
)


def _on_values(function: Callable[..., Any]) -> Callable[..., Value]:
    """An exported function, with the same parameters, on R's values."""

    @functools.wraps(function)
    def apply(**given: object) -> Value:
        arguments = {
            name: one_flag(value, name.replace("_", ".")) if name in _FLAGS else numbers(value)
            for name, value in given.items()
        }
        return like(np.atleast_1d(function(**arguments)), *given.values())

    return apply


DISTRIBUTIONS = {one.__name__: _on_values(one) for family in _FAMILIES for one in family}


def r_ppoints(n: object, a: object = None, *, budget: Budget) -> Vector:
    count = one_number(n, "n") if len(elements(n)) == 1 else len(elements(n))
    budget.reserve(count)
    return ppoints(count, None if a is None else one_number(a, "a"))
