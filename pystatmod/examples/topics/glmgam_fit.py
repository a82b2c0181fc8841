"""Gamma regression with the identity link, step by step."""

import numpy as np

from pystatmod import *

set_seed(1)
y = rgamma(10, shape=5)
X = np.column_stack([np.ones(10), np.arange(1, 11)])
fit = glmgam_fit(X, y, trace=True)
fit.coefficients
