"""Gaussian quadrature"""

# Reproduces the figures of R's help page ?statmod::gauss.quad.
import numpy as np

from pystatmod import *

# Ten nodes integrate x^5 exp(-x) times any polynomial of degree below 20, without error.
rule = gauss_quad(10, "laguerre", alpha=5)
integrals = rule.weights @ np.vander(rule.nodes, 3, increasing=True)

# Times 1, x and x^2, the integrals are 5!, 6! and 7!.
integrals

# The ratio of the first two is the mean of a gamma distribution of shape 6.
integrals[1] / integrals[0]
