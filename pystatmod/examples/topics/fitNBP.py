"""A common negative binomial dispersion for a table of counts"""

# Reproduces the figures of R's help page ?statmod::fitNBP.
import numpy as np
import pandas as pd

from pystatmod import *

# Ten genes in four libraries, two from each group. No gene differs between the groups.
set_seed(1)
counts = np.column_stack([rnbinom(10, size=1.5, mu=4) for library in range(4)])
fit = fitNBP(counts, group=gl(2, 2), lib_size=50_000)

# So the log fold changes are noise.
fit.coefficients.iloc[:, 1] - fit.coefficients.iloc[:, 0]

# Pearson's method tends to underestimate the dispersion, which is 1 / size.
pd.Series({"true": 1 / 1.5, "estimated": fit.dispersion})
