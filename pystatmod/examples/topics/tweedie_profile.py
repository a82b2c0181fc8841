"""Insurance claims with many zeros: the Tweedie power, then a model for the dispersion"""

import numpy as np
import pandas as pd

from pystatmod import *

# The cost a year of 3,000 policies. One that ran for longer has a smaller dispersion.
set_seed(1)
policies = pd.DataFrame({"age": runif(3000, -1, 1), "years": runif(3000, 0.2, 1)})
mu, phi = np.exp(1 - 0.5 * policies.age), 4 * np.exp(0.4 * policies.age)
policies["cost"] = rtweedie(3000, 1.5, mu, phi / policies.years)

# compat=False lets the weights into the density, which R's function does not.
profile = tweedie_profile("cost ~ age", data=policies, weights="years", compat=False)
print(round(profile.xi_max, 3), profile.ci.round(3))

# compat=False maximises the exact likelihood. R's saddlepoint approximation fails with zeros.
family = tweedie(var_power=1.5, link_power=0)
fit = dglm("cost ~ age", "~ age", family, data=policies, weights="years", compat=False)
summary(fit)
