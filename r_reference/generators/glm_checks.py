"""Random problems for glm_nb, qresiduals and glm_scoretest."""

import numpy as np
import pandas as pd

from r_reference.calls import in_python
from r_reference.suite import Case

CASES = 1500

# R works in the lower tail, so its residuals have fewer than nine digits above this.
_RELIABLE = 5.5

# For each family, responses with mean mu.
_FAMILIES = {
    "poisson": lambda rng, mu: rng.poisson(mu),
    "quasipoisson": lambda rng, mu: rng.poisson(mu),
    "binomial": lambda rng, mu: rng.binomial(1, mu / (mu + mu.mean())),
    "gaussian": lambda rng, mu: rng.normal(mu),
    "Gamma('log')": lambda rng, mu: mu * rng.gamma(4, 0.25, len(mu)),
    "inverse.gaussian('log')": lambda rng, mu: rng.wald(mu, 9 * mu),
    "negative.binomial(2.5)": lambda rng, mu: rng.negative_binomial(2.5, 2.5 / (2.5 + mu)),
    "tweedie(2, 0)": lambda rng, mu: mu * rng.gamma(2, 0.5, len(mu)),
}


def _table(rng):
    rows = int(rng.choice([20, 50, 150]))
    table = pd.DataFrame(
        {
            "x": rng.normal(size=rows),
            "z": rng.uniform(size=rows),
            "g": rng.permutation(np.resize(["a", "B", "c"], rows)),
            "w": rng.integers(1, 4, rows) if rng.random() < 0.3 else np.ones(rows),
        },
        index=[f"r{row}" for row in range(rows)],
    )
    mu = np.exp(rng.uniform(0.5, 4) + 0.4 * table.x + 0.3 * (table.g == "a")).to_numpy()
    formula = "y ~ " + rng.choice(["1", "x", "x + g", "x * g", "x + offset(z / 9)", "0 + g"])
    return table, mu, formula


class NegativeBinomialCase(Case):
    """Shuffles also move the weights in their last bits, as the data may all be whole numbers.

    R's theta hardly moves otherwise, and its last bits show in a deviance residual near zero.
    """

    def reordered(self, table):
        places = np.arange(len(table)) % 9 - 4
        return super().reordered(table.assign(w=table.w + np.spacing(table.w) * places))


def _negative_binomial(rng):
    table, mu, formula = _table(rng)
    theta = 10 ** rng.uniform(-0.2, 0.6)
    table["y"] = rng.negative_binomial(theta, theta / (theta + 3 * mu))
    table.loc[rng.random(len(table)) < rng.choice([0, 0.05]), "x"] = np.nan
    extra = rng.choice(["", "", ", init_theta=2", ", maxit=3", ", epsilon=1e-5", ", trace=1"])
    return NegativeBinomialCase(
        "random",
        f"summary(glm.nb({formula}, d, w{extra.replace('_', '.')}))",
        f"summary(glm_nb('{formula}', d, 'w'{extra}))",
        variables={"d": table},
        shuffle="d",
        packages=("MASS",),
        may_warn=("calculate the null deviance did not converge", "[theta-runaway]"),
        # R pads a summary that has no th.warn with an empty component that has no name.
        ignore=("[[][[]*",),
    )


def _checks(rng):
    table, mu, formula = _table(rng)
    family = rng.choice(list(_FAMILIES))
    table["y"] = _FAMILIES[family](rng, mu)
    dispersion = rng.choice(["", ", 0.5"])
    # A shuffle would give the rows other draws, and so excuse any difference.
    randomized = family in ("poisson", "binomial", "negative.binomial(2.5)")
    return Case(
        "random",
        f"fit <- glm({formula}, {family}, d, w); set.seed(1)\n"
        f"list(setNames(pmin(qresid(fit{dispersion}), {_RELIABLE}), rownames(d)), runif(1), "
        f"glm.scoretest(fit, cbind(d$z, d$x^2){dispersion}))",
        f"fit = glm('{formula}', {in_python(family)}, d, 'w'); set_seed(1)\n"
        f"[np.minimum(qresid(fit{dispersion}), {_RELIABLE}), runif(1), "
        f"glm_scoretest(fit, np.c_[d.z, d.x**2]{dispersion})]",
        variables={"d": table},
        may_warn=("leave the prior weights out",),
        shuffle="" if randomized else "d",
        packages=("tweedie",),
    )


def generate(rng):
    return _negative_binomial(rng) if rng.random() < 0.4 else _checks(rng)
