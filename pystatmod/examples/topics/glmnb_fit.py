"""Negative binomial regression with a known dispersion, step by step."""

import numpy as np

from pystatmod import *

set_seed(1)
y = rnbinom(10, mu=np.arange(1, 11), size=5)
X = np.column_stack([np.ones(10), np.arange(1, 11)])
fit = glmnb_fit(X, y, dispersion=0.2, trace=True)
fit.coefficients
