"""Generalized linear models with a power variance and a power link."""

import numpy as np

from pystatmod import *

set_seed(1)
y = rgamma(20, shape=5)
x = np.arange(1, 21)

# The Poisson variance with the identity link.
glm("y ~ x", family=tweedie(var_power=1, link_power=1))

# The inverse Gaussian variance with the log link.
glm("y ~ x", family=tweedie(var_power=3, link_power=0))
