"""Mean and variance of the unit deviance, simulated and exact"""

import numpy as np
import pandas as pd

from pystatmod import *

set_seed(1)
nsim = 10_000

# Poisson
y = rpois(nsim, 3)
d = poisson().dev_resids(y, np.full(nsim, 3), 1)
pd.Series({"mean": d.mean(), "variance": d.var(ddof=1)})
pd.Series(dict(expectedDeviance(3, "poisson")))

# Binomial
y = rbinom(nsim, size=10, prob=0.01)
d = binomial().dev_resids(y / 10, np.full(nsim, 0.01), 10)
pd.Series({"mean": d.mean(), "variance": d.var(ddof=1)})
pd.Series(dict(expectedDeviance(0.01, "binomial", binom_size=10)))

# Gamma
y = 2 * rgamma(nsim, shape=5)
d = Gamma().dev_resids(y, np.full(nsim, 10), 5)
pd.Series({"mean": d.mean(), "variance": d.var(ddof=1)})
pd.Series(dict(expectedDeviance(10, "Gamma", gamma_shape=5)))

# Negative binomial
y = rnbinom(nsim, size=5, mu=10)
d = negative_binomial(theta=5).dev_resids(y, np.full(nsim, 10), 1)
pd.Series({"mean": d.mean(), "variance": d.var(ddof=1)})
pd.Series(dict(expectedDeviance(10, "negative.binomial", nbinom_size=5)))

# For rare events the binomial deviance is far smaller than a chi-square
p = np.linspace(0.001, 0.11, 200)
plot(p, expectedDeviance(p, "binomial", binom_size=10).mean, type="l", ylab="Expected deviance")
