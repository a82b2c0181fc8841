"""Negative binomial regression with a known dispersion, step by step"""

# Reproduces the figures of R's help page ?statmod::glmnb.fit.
import numpy as np
import pandas as pd

from pystatmod import *

# Counts whose mean equals the dose, with a dispersion of 1 / size.
dose, size = np.arange(1, 11), 5
set_seed(1)
counts = rnbinom(len(dose), size, mu=dose)

# The link is the logarithm, so a line in the dose only approximates those means.
fit = glmnb_fit(np.vander(dose, 2, increasing=True), counts, dispersion=1 / size, trace=True)
pd.DataFrame({"dose": dose, "count": counts, "fitted": fit.fitted_values})
