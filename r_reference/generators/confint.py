"""Random profile intervals on sparse data: empty cells, separation, boundaries and plateaus."""

from dataclasses import replace

import numpy as np

from r_reference.calls import after, both, call
from r_reference.generators.methods import FIT, ConfintCase
from r_reference.problems import pick, random_problem

CASES = 150

_COUNTS = ["poisson", "poisson", "quasipoisson", "negative.binomial(2.5)", 'poisson("sqrt")']
_BINARY = ["binomial", "binomial", 'binomial("probit")', 'binomial("cloglog")']
# Their deviances level off as the mean grows.
_SKEWED = [f'inverse.gaussian("{link}")' for link in ("identity", "log", "inverse")]


def generate(rng):
    problem = random_problem(rng, (12, 40))
    table = problem.table.drop(columns="m", errors="ignore").assign(y=0).dropna()
    if (kind := rng.random()) < 0.4:
        family, means = pick(rng, _COUNTS), pick(rng, [0.7, 3, 30]) * np.exp(0.3 * table.x1)
        table["y"] = rng.poisson(means * (table.h != pick(rng, ["b", "A", "c"])))
    elif kind > 0.8:
        family = pick(rng, _SKEWED)
        table["y"] = rng.wald(2.0 + 3 * (table.h == "c"), pick(rng, [2, 8]))
    else:
        family, signal = pick(rng, _BINARY), pick(rng, [1, 4, 20]) * table.x1
        table["y"] = (rng.logistic(size=len(table)) < signal + 4 * (table.h == "c")).astype(int)
    terms = pick(rng, [["h"], ["x1"], ["h", "x1"], ["h", "b", "0"], ["h * b"], ["x1", "t", "b"]])
    problem = replace(
        problem, table=table, response="y", terms=terms, family=both(family), arguments={}
    )
    fit = call("glm", formula=problem.formula, family=problem.family, data="d")
    return ConfintCase(
        "confint",
        *after(call("confint", FIT), fit=fit),
        variables={"d": table},
        shuffle="d",
        shuffles=3,
        may_warn=("R's profile fails", "numerically 0", "did not converge"),
        problem=problem,
        fit=fit,
        level=0.95,
    )
