"""Gaussian quadrature"""

from math import gamma

from pystatmod import *

# A gamma distribution of shape 6 has mean 6
out = gauss_quad(10, "laguerre", alpha=5)
sum(out.weights * out.nodes) / gamma(6)
