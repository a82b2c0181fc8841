"""Expectations by Gaussian quadrature"""

# Reproduces the figures of R's help page ?statmod::gauss.quad.prob.
import numpy as np
import pandas as pd
from scipy import special

from pystatmod import *

# An expectation is a weighted sum over the nodes. For a polynomial it is exact, and for a
# function such as the logarithm it is close.
normal_rule, gamma_rule = gauss_quad_prob(10, "normal"), gauss_quad_prob(32, "gamma", alpha=5)
pd.DataFrame(
    {
        "E Z^4": [normal_rule.weights @ normal_rule.nodes**4, 3],
        "E log G": [gamma_rule.weights @ np.log(gamma_rule.nodes), special.digamma(5)],
    },
    index=["quadrature", "exact"],
)
