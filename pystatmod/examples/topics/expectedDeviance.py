"""Mean and variance of the unit deviance, simulated and exact"""

# Reproduces the figures of R's help page ?statmod::expectedDeviance.
import numpy as np
import pandas as pd

from pystatmod import *

# A chi-square on one degree of freedom has mean 1. For rare events the deviance falls far short.
chances = np.linspace(0.001, 0.11, 200)
in_ten_trials = expectedDeviance(chances, "binomial", binom_size=10)
plot(chances, in_ten_trials.mean, type="l", ylab="Expected deviance")

# The exact moments for four distributions.
exact = {
    "Poisson": expectedDeviance(3, "poisson"),
    "binomial": expectedDeviance(0.01, "binomial", binom_size=10),
    "gamma": expectedDeviance(10, "Gamma", gamma_shape=5),
    "negbin": expectedDeviance(10, "negative.binomial", nbinom_size=5),
}
pd.DataFrame({name: dict(moments) for name, moments in exact.items()})

# Simulation comes close to them.
set_seed(1)
n = 10_000
deviances = pd.DataFrame(
    {
        "Poisson": poisson().dev_resids(rpois(n, 3), np.full(n, 3), 1),
        "binomial": binomial().dev_resids(rbinom(n, 10, 0.01) / 10, np.full(n, 0.01), 10),
        "gamma": Gamma().dev_resids(rgamma(n, 5, scale=2), np.full(n, 10), 5),
        "negbin": negative_binomial(5).dev_resids(rnbinom(n, 5, mu=10), np.full(n, 10), 1),
    }
)
deviances.agg(["mean", "var"])
