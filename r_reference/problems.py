"""Random tables and models, with the awkward features that real ones have."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from r_reference.calls import Code, both
from r_reference.independent.likelihoods import likelihood_of
from r_reference.independent.models import Glm

FAMILIES = {
    "real": ["gaussian", 'gaussian("identity")', "quasi()", "tweedie(var.power = 0)"],
    "positive": [
        "Gamma",
        'Gamma("log")',
        'Gamma("identity")',
        'gaussian("log")',
        'gaussian("inverse")',
        "inverse.gaussian",
        'inverse.gaussian("log")',
        'inverse.gaussian("inverse")',
        'quasi("log", "mu^2")',
        'quasi(power(0.5), "mu^3")',
        "tweedie(var.power = 2, link.power = 0)",
        "tweedie(var.power = 2.5, link.power = 0)",
        "tweedie(var.power = 3, link.power = -1)",
        'Digamma("log")',
    ],
    "count": [
        "poisson",
        "poisson",
        'poisson("sqrt")',
        'poisson("identity")',
        "quasipoisson",
        'quasi("log", "mu")',
        "negative.binomial(2.5)",
        "tweedie(var.power = 1.5, link.power = 0)",
        "tweedie(var.power = 1)",
    ],
    "binary": ["binomial", 'binomial("probit")', 'binomial("cloglog")', "quasibinomial"],
    "trials": [
        "binomial",
        'binomial("cauchit")',
        'binomial("log")',
        'binomial("probit")',
        'quasibinomial("cloglog")',
    ],
}
TERMS = [
    "x1", "x2", "g", "h", "b", "o", "x1:x2", "g * x1", "g:h", "g * h", "I(x1^2)", "poly(t, 2)",
    "log(t)", "twin", "g/x2", "scale(t)",
]  # fmt: skip
OFFSET = "offset(log(e))"


@dataclass(frozen=True)
class Problem:
    """A table ``d``, and the arguments of a glm on it."""

    table: pd.DataFrame
    response: str
    terms: list[str]
    family: Code
    arguments: dict[str, object]

    @property
    def formula(self) -> str:
        return f"{self.response} ~ {' + '.join(self.terms) or '1'}"

    def rows_with_weight(self, rows: pd.Index) -> pd.Index:
        return rows[self.table.w[rows] > 0] if "weights" in self.arguments else rows

    def log_exposure(self, rows: pd.Index) -> np.ndarray:
        return np.log(self.table.e[rows].to_numpy())

    def model(self, rows: pd.Index, x: np.ndarray) -> Glm:
        """The problem on these rows and this design, for the judges that do without R."""
        table = self.table.loc[rows]
        trials = table.m.to_numpy(float) if "m" in table else np.ones(len(rows))
        weights = trials * (table.w.to_numpy() if "weights" in self.arguments else 1)
        offset = self.log_exposure(rows) * (OFFSET in self.terms)
        y = table.y.to_numpy(float) / trials
        return Glm(likelihood_of(self.family.r), y, weights, x, offset)


def pick(rng: np.random.Generator, choices: list) -> object:
    return choices[rng.integers(len(choices))]


def _covariates(rng: np.random.Generator, n: int) -> pd.DataFrame:
    levels = ["lo", "mid", "Hi", "top"][: rng.integers(2, 5)]
    table = pd.DataFrame(
        {
            "x1": rng.normal(size=n),
            "x2": rng.uniform(-1, 1, n),
            "t": rng.uniform(1, 10, n),
            "g": pd.Categorical(
                rng.choice(levels, n), [*levels, *["unused"] * (rng.random() < 0.1)]
            ),
            "h": rng.choice(["b", "A", "c"], n, p=[0.45, 0.4, 0.15]),
            "b": rng.random(n) < 0.5,
            "o": pd.Categorical(rng.choice(["S", "M", "L"], n), ["S", "M", "L"], ordered=True),
            "e": rng.uniform(0.8, 1.25, n),
            "w": rng.integers(1, 5, n).astype(float),
        },
        index=pd.RangeIndex(1, n + 1),
    )
    return table.assign(twin=2 * table.x1 - 1)


def _add_response(rng: np.random.Generator, table: pd.DataFrame, kind: str) -> str:
    n = len(table)
    strength = 4.0 if kind == "binary" and rng.random() < 0.15 else 0.3
    signal = strength * table.x1.to_numpy() + 0.2 * table.x2.to_numpy() + 0.2 * table.b.to_numpy()
    spread = np.exp(0.4 * table.x2.to_numpy())
    if kind == "real":
        table["y"] = 10.0 ** pick(rng, [0, 0, 0, -5, 6]) * (
            2 + signal + spread * rng.normal(size=n)
        )
    elif kind == "positive":
        shape = pick(rng, [3, 10, 40]) / spread
        table["y"] = np.exp(1 + signal) * rng.gamma(shape) / shape
    elif kind == "count":
        table["y"] = rng.poisson(pick(rng, [1, 5, 200]) * np.exp(signal) * table.e)
    elif kind == "binary":
        table["y"] = (rng.logistic(size=n) < signal).astype(int)
        return pick(rng, ["y", "y == 1", "factor(y)"])
    else:
        table["m"] = rng.integers(5, 30, n)
        table["y"] = rng.binomial(table.m, 1 / (1 + np.exp(0.7 - signal)))
        return "cbind(y, m - y)"
    return "y"


def random_problem(rng: np.random.Generator, rows: tuple[int, int] = (8, 60)) -> Problem:
    table = _covariates(rng, int(rng.integers(*rows)))
    kind = pick(rng, ["real", "positive", "positive", "count", "count", "binary", "trials"])
    response = _add_response(rng, table, kind)
    family = pick(rng, FAMILIES[kind])
    terms = [str(term) for term in rng.choice(TERMS, rng.integers(0, 4), replace=False)]
    if rng.random() < 0.1:
        table["x2"] *= 10.0 ** pick(rng, [-8, 8])
    elif rng.random() < 0.1:
        table["x2"] += 2000
    if rng.random() < 0.15:
        terms.append(OFFSET)
    if terms and rng.random() < 0.1:
        terms.append("0")
    arguments: dict[str, object] = {}
    if rng.random() < 0.3:
        arguments["weights"] = "w"
        if rng.random() < 0.3:
            table.loc[rng.choice(table.index, 2), "w"] = 0.0
    if rng.random() < 0.15:
        arguments["subset"] = pick(rng, ["t > 2", 'h != "c"', "x1 < 1 & t < 9"])
    if rng.random() < 0.25:
        for column in rng.choice(["x1", "x2", "g", "y"], 2):
            table[column] = table[column].mask(table.index == rng.choice(table.index))
    if "g" in terms and rng.random() < 0.3:
        arguments["contrasts"] = {"g": pick(rng, ["contr.sum", "contr.helmert", "contr.SAS"])}
    return Problem(table, response, terms, both(family), arguments)
