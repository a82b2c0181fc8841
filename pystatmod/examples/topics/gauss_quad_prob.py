"""Expectations by Gaussian quadrature"""

import numpy as np

from pystatmod import *

# The fourth moment of a standard normal is 3
out = gauss_quad_prob(10, "normal")
sum(out.weights * out.nodes**4)

# The mean log of a gamma variate of shape 5 is digamma(5) = 1.506118
out = gauss_quad_prob(32, "gamma", alpha=5)
sum(out.weights * np.log(out.nodes))
