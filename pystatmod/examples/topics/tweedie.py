"""Generalized linear models with a power variance and a power link"""

# Reproduces the figures of R's help page ?statmod::tweedie.
import pandas as pd

from pystatmod import *

set_seed(1)
series = pd.DataFrame({"x": range(1, 21), "y": rgamma(20, shape=5)})

# var_power is 1 for Poisson's variance and 3 for the inverse Gaussian's. link_power is 1 for the
# identity, and 0 for the logarithm.
powers = {"additive": (1, 1), "multiplicative": (3, 0)}
fits = {name: glm("y ~ x", tweedie(*pair), series) for name, pair in powers.items()}
pd.DataFrame(
    {
        name: {**coef(fit), "deviance": fit.deviance, "null deviance": fit.null_deviance}
        for name, fit in fits.items()
    }
)
