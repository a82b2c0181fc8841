"""Gamma regression with the identity link, step by step"""

# Reproduces the figures of R's help page ?statmod::glmgam.fit.
import numpy as np
import pandas as pd

from pystatmod import *

# The fitter takes a design matrix: here a straight line in time.
line = np.vander(range(1, 11), 2, increasing=True)

# The responses have a mean of 5 at all times. The deviance falls at every step of the trace.
set_seed(1)
fit = glmgam_fit(line, rgamma(len(line), shape=5), trace=True)
pd.DataFrame({"true": [5, 0], "estimated": fit.coefficients}, index=["intercept", "slope"])
